"""The same observations under each model of the control."""

import numpy as np
import pytest

from support.oracle import adjust_dense
from support.surveys import expected, run_case, simulate

PAPERS_ORDER = ["all fixed", *(f"{how} {name}" for how in ("fixed", "weighted") for name in "ABC"), "full"]


def points_of(outcome, variant):
    return {row["id"]: row for row in outcome.rows("variant_points") if row["variant"] == variant}


def test_the_papers_eight_variants():
    outcome = run_case("compare-datums", "benchmark-chain")
    rows = {row["variant"]: row for row in outcome.rows("variants")}
    wanted = [values for name, values in expected("benchmark-chain").items() if name != "base"]
    assert list(rows) == [*PAPERS_ORDER[:-1], "equal", "diagonal", "free", "full"]
    for variant, values in zip(PAPERS_ORDER, wanted):
        assert (rows[variant]["dof"], rows[variant]["variance_factor"]) == pytest.approx(
            (values["dof"], values["variance_factor"]), abs=1e-4
        )
        for name, point in points_of(outcome, variant).items():
            assert (point["h"], point["sd_h"]) == pytest.approx(tuple(values["points"][name].values()), abs=1e-5)
            assert point["diff_h"] == pytest.approx(
                1000 * (values["points"][name]["h"] - wanted[-1]["points"][name]["h"]), abs=0.01
            )


def test_the_printed_differences_of_the_new_points():
    # Jasińska and Preweda, Table 2, from heights rounded to 0.1 mm. Their variant 1 is not least squares.
    outcome = run_case("compare-datums", "benchmark-chain")
    printed = {"A": (-1.8, -1.8, -1.8), "B": (9.2, 9.2, 9.3), "C": (1.9, 1.9, 1.9)}
    for variant in PAPERS_ORDER[1:-1]:
        points = points_of(outcome, variant)
        assert [-points[name]["diff_h"] for name in "123"] == pytest.approx(printed[variant[-1]], abs=0.1)


def test_in_the_plane_a_point_alone_also_holds_an_azimuth():
    rng = np.random.default_rng(0)
    survey = simulate(rng).control(rng, "P0", "P1", "P8")
    outcome = survey.run("compare-datums")
    dense = adjust_dense(
        [{**point, "role": "new"} for point in survey.points], survey.observations, hold="P0", toward="P8"
    )
    own = dense.variance_factor * survey.covariance[0]["cov"]
    for name, point in points_of(outcome, "fixed P0").items():
        variance = dense.variance_factor * dense.block([(name, "e")])[0, 0]
        weighted = points_of(outcome, "weighted P0")[name]
        assert [point["e"], weighted["e"]] == pytest.approx([dense.at[name][0]] * 2, abs=1e-7, rel=0)
        assert [point["sd_e"] ** 2, weighted["sd_e"] ** 2] == pytest.approx([variance, variance + own], abs=1e-3)


def test_the_report_has_the_chart(tmp_path):
    run_case("compare-datums", "benchmark-chain").save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "B weighted alone</text>" in page
