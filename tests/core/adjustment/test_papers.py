"""The papers' adjustments, against an independent dense computation, to 0.01 mm."""

import pytest

import trigpoint
from support.surveys import CASES, by_id, column, expected, read_rows, run_case

CHAIN = CASES / "benchmark-chain"


def check(outcome, values):
    assert outcome.summary["dof"] == values["dof"]
    for name in ("variance_factor", "variance_factor_observations"):
        assert outcome.summary[name] == pytest.approx(values[name], abs=2e-5)
    points = by_id(outcome)
    for name, fields in values["points"].items():
        for key, value in fields.items():
            assert points[name][key] == pytest.approx(value, abs=1e-3 if key.startswith("sd") else 1e-5), (name, key)
    assert column(outcome, "observations", "residual") == pytest.approx(values["residuals"], abs=1e-3)


@pytest.mark.parametrize("case", ["tie-triangle", "random-benchmarks"])
@pytest.mark.parametrize("sigma", ["observations", "aposteriori"])
def test_control_as_random_parameters(case, sigma):
    check(run_case("adjust", case, sigma=sigma), expected(case)[f"sigma={sigma}"])


@pytest.mark.parametrize(
    ("variant", "options"),
    [
        ("variant 1: ABC fixed", {"control": "exact"}),
        *[(f"variant {k}: {name} fixed", {"datum": "minimal", "hold": name}) for k, name in enumerate("ABC", 2)],
        *[(f"variant {k}: {name} control", {"control": "single", "hold": name}) for k, name in enumerate("ABC", 5)],
        ("variant 8: ABC control", {}),
    ],
)
def test_benchmark_variants(variant, options):
    check(run_case("adjust", "benchmark-chain", **options), expected("benchmark-chain")[variant])


def test_a_result_feeds_the_next_network_unedited(tmp_path):
    base = trigpoint.run("adjust", CHAIN / "base-points.csv", CHAIN / "base-observations.csv")
    check(base, expected("benchmark-chain")["base"])
    base.save(tmp_path)
    rigorous = expected("benchmark-chain")["variant 8: ABC control"]
    check(run_case("adjust", "benchmark-chain", covariance=tmp_path / "covariance.csv"), rigorous)
    bare = [{"id": row["id"]} for row in read_rows(CHAIN / "points.csv")]
    chained = run_case(
        "adjust", "benchmark-chain", points=bare, covariance=tmp_path / "covariance.csv", known=tmp_path / "points.csv"
    )
    assert column(chained, "points", "h") == pytest.approx([p["h"] for p in rigorous["points"].values()], abs=1e-5)
    assert column(chained, "points", "sd_h") == pytest.approx(
        [p["sd_h"] for p in rigorous["points"].values()], abs=1e-3
    )


def test_published_coordinates_stand_beside_the_estimates():
    point = by_id(run_case("adjust", "tie-triangle"))["2"]
    assert (point["e_published"], point["n_published"]) == (0, 400)
    assert point["dn"] == pytest.approx(26.0, abs=0.01)


def test_levelling_is_weighted_by_length_or_set_ups():
    for case, options, key in (
        ("benchmark-chain", {"levelling_sd": 1.3}, "variant 8: ABC control"),
        ("random-benchmarks", {"setup_sd": 0.2}, "sigma=aposteriori"),
    ):
        rows = [{**row, "sd": ""} for row in read_rows(CASES / case / "observations.csv")]
        folder = CASES / case
        outcome = trigpoint.run("adjust", folder / "points.csv", rows, covariance=folder / "covariance.csv", **options)
        check(outcome, expected(case)[key])
