"""Seeded properties of the adjustment."""

import numpy as np
import pytest

from support.oracle import adjust_dense
from support.surveys import by_id, column, measure, simulate

PLANE = ("distance", "direction")
SPACE = ("direction", "slope", "zenith")


def one_by_one(survey, _):
    survey.fix("P0").fix("P2", role="new").point("P2")["role_n"] = "fixed"


def with_azimuth(survey, rng):
    survey.observations += measure(rng, survey.truth, [{"type": "azimuth", "from": "P0", "to": "P4"}])


def fixed_and_datum(survey, _):
    survey.fix("P0").fix("P5", "P8", role="datum")


def mixed_dimensions(survey, rng):
    survey.fix("P0", "P8")
    survey.truth.update(B=[0, 0, 99.0], F=[100.0, 90.0, 0])
    survey.points += [{"id": "B", "h": 99.1}, {"id": "F", "e": 100.02, "n": 90.01}]
    rows = [{"type": "dh", "from": name, "to": "B"} for name in ("P0", "P1")]
    rows += [{"type": "distance", "from": name, "to": "F"} for name in ("P0", "P1", "P3")]
    survey.observations += measure(rng, survey.truth, rows)


# Kinds, what is known, options, and the defect.
SCENES = {
    "fixed": ((*PLANE, "angle", "azimuth"), lambda s, _: s.fix("P0", "P8"), {}, 0),
    "one by one": (PLANE, one_by_one, {}, 0),
    "control": (PLANE, lambda s, rng: s.control(rng, "P0", "P2", "P8"), {}, 0),
    "free": (PLANE, None, {}, 3),
    "free, no scale": (("direction",), None, {}, 4),
    "free, oriented": (PLANE, with_azimuth, {}, 2),
    "angles, oriented": (("angle",), with_azimuth, {}, 3),
    "datum points": (PLANE, lambda s, _: s.fix("P0", "P1", "P5", role="datum"), {}, 3),
    "fixed and datum": (PLANE, fixed_and_datum, {}, 1),
    "minimal": (PLANE, None, {"hold": "P1", "toward": "P6"}, 3),
    "minimal, no scale": (("angle",), None, {"hold": "P1", "toward": "P6"}, 4),
    "levelling": (("dh",), lambda s, rng: s.control(rng, "P0", "P7", axes="h"), {}, 0),
    "free levelling": (("dh",), None, {}, 1),
    "3D": (SPACE, lambda s, rng: s.control(rng, "P0", "P8", axes="enh"), {}, 0),
    "free 3D": (SPACE, None, {}, 4),
    "plane and levelling": ((*PLANE, "dh"), None, {}, 4),
    "vectors": (("vector", "distance"), lambda s, _: s.fix("P4"), {}, 0),
    "free vectors": (("vector",), None, {}, 3),
    "1D, 2D and 3D points": (SPACE, mixed_dimensions, {}, 0),
}


def scene(name, seed=0, side=3):
    kinds, known, options, defect = SCENES[name]
    rng = np.random.default_rng(seed)
    survey = simulate(rng, kinds, side)
    if known:
        known(survey, rng)
    return survey, options, defect


@pytest.mark.parametrize(("name", "side"), [*[(name, 3) for name in SCENES], ("free", 7)])
def test_sparse_equals_dense(name, side):
    survey, options, defect = scene(name, side=side)
    dense = adjust_dense(survey.points, survey.observations, survey.covariance, **options)
    outcome = survey.run(sigma="apriori", datum="minimal" if options else "roles", **options)
    assert (outcome.summary["dof"], outcome.summary["defect"], dense.defect) == (dense.dof, defect, defect)
    assert outcome.summary["variance_factor"] == pytest.approx(dense.variance_factor, rel=1e-7)

    points = by_id(outcome)
    sd = np.sqrt(np.abs(np.diag(dense.cofactors)))
    assert [points[p][a] for p, a in dense.unknowns] == pytest.approx(
        [dense.at[p]["enh".index(a)] for p, a in dense.unknowns], abs=1e-7, rel=0
    )
    assert [points[p][f"sd_{a}"] for p, a in dense.unknowns] == pytest.approx(sd, abs=1e-4)
    for row in outcome.rows("covariance")[::7]:
        pair = dense.block([(row["point_a"], row["axis_a"]), (row["point_b"], row["axis_b"])])
        assert row["cov"] == pytest.approx(pair[0, 1], abs=1e-5 * np.sqrt(pair[0, 0] * pair[1, 1]))
    fields = {"residual": dense.residuals, "redundancy": dense.redundancy, "std_residual": dense.w, "mdb": dense.mdb}
    for field, values in {**fields, "sd_adjusted": dense.sd_adjusted, "mdb_effect": dense.effect}.items():
        wanted = values[: len(survey.observations)]
        assert column(outcome, "observations", field) == pytest.approx(wanted, abs=2e-5, rel=1e-5, nan_ok=True), field


def test_ellipses_are_the_eigenvectors_of_the_blocks():
    survey, _, _ = scene("control")
    dense = adjust_dense(survey.points, survey.observations, survey.covariance)
    for name, point in by_id(survey.run()).items():
        sizes, axes = np.linalg.eigh(dense.variance_factor * dense.block([(name, "e"), (name, "n")]))
        assert [point["b"], point["a"]] == pytest.approx(np.sqrt(sizes), abs=1e-4)
        assert point["azimuth"] == pytest.approx(np.arctan2(*axes[:, 1]) * 200 / np.pi % 200, abs=1e-3)


@pytest.mark.parametrize("name", [name for name in SCENES if name not in ("control", "levelling", "3D")])
def test_redundancy_numbers_sum_to_the_degrees_of_freedom(name):
    survey, options, _ = scene(name, seed=1, side=9)
    outcome = survey.run(datum="minimal" if options else "roles", **options)
    assert column(outcome, "observations", "redundancy").sum() == pytest.approx(outcome.summary["dof"], abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_residuals_are_the_same_in_every_minimal_and_free_datum(seed):
    survey, _, _ = scene("control", seed, side=4)
    free = survey.run(datum="free")
    others = [
        survey.run(datum="minimal", hold="P3", toward="P12"),
        survey.run(control="single", hold="P0", toward="P5"),
        survey.fix("P1", "P6", role="datum").run(datum="free"),
    ]
    for other in others:
        for field in ("residual", "std_residual", "redundancy"):
            assert column(other, "observations", field) == pytest.approx(column(free, "observations", field), abs=1e-5)


@pytest.mark.parametrize("name", ["control", "free", "vectors", "3D"])
def test_row_order_and_seven_digit_coordinates_change_nothing(name):
    survey, _, _ = scene(name, side=8)
    before = survey.run()
    rng = np.random.default_rng(5)
    order = rng.permutation(len(survey.observations))
    survey.observations = [survey.observations[i] for i in order]
    survey.points = [{**p, "e": p["e"] + 7_500_000, "n": p["n"] + 5_600_000} for p in rng.permutation(survey.points)]
    survey.covariance.reverse()
    after = survey.run()
    residuals = column(before, "observations", "residual")[order]
    assert column(after, "observations", "residual") == pytest.approx(residuals, abs=1e-4)
    moved = by_id(after)
    for point in before.rows("points"):
        for field, shift in (("e", 7_500_000), ("n", 5_600_000), ("a", 0), ("sd_n", 0)):
            assert moved[point["id"]][field] - shift == pytest.approx(point[field], abs=1e-7 if shift else 1e-4, rel=0)


def test_95_percent_ellipses_hold_the_truth_95_percent_of_the_time():
    trials, inside, passed = 400, 0, 0
    for seed in range(trials):
        survey, _, _ = scene("control", seed)
        outcome = survey.run()
        point, dof = by_id(outcome)["P7"], outcome.summary["dof"]
        east, north = (1000 * (point[axis] - survey.truth["P7"][k]) for k, axis in enumerate("en"))
        turn = point["azimuth"] * np.pi / 200
        along, across = east * np.sin(turn) + north * np.cos(turn), east * np.cos(turn) - north * np.sin(turn)
        # 2 F(0.95; 2, r) in closed form.
        inside += (along / point["a"]) ** 2 + (across / point["b"]) ** 2 <= dof * (0.05 ** (-2 / dof) - 1)
        passed += outcome.summary["global_test"] == "pass"
    three_sigma = 3 * np.sqrt(0.95 * 0.05 / trials)
    assert inside / trials == pytest.approx(0.95, abs=three_sigma)
    assert passed / trials == pytest.approx(0.95, abs=three_sigma)


def test_control_models_equal_the_tables_that_they_stand_for():
    survey, _, _ = scene("control")
    diagonal = [row for row in survey.covariance if (row["point_a"], row["axis_a"]) == (row["point_b"], row["axis_b"])]
    for options, table in (
        ({"control": "diagonal"}, diagonal),
        ({"control": "equal", "control_sd": 7}, [{**row, "cov": 49} for row in diagonal]),
    ):
        dense = adjust_dense(survey.points, survey.observations, table)
        outcome = survey.run(**options)
        assert column(outcome, "points", "e") == pytest.approx([at[0] for at in dense.at.values()], abs=1e-7, rel=0)
        assert outcome.summary["variance_factor"] == pytest.approx(dense.variance_factor)


def test_a_start_that_is_metres_off_gives_the_same_result():
    survey, _, _ = scene("control")
    near, rng = survey.run(), np.random.default_rng(2)
    for point in survey.points:
        if point.get("role") != "control":
            point.update(e=point["e"] + rng.normal(0, 15), n=point["n"] + rng.normal(0, 15))
    assert column(survey.run(), "points", "n") == pytest.approx(column(near, "points", "n"), abs=1e-7, rel=0)


def test_a_large_network_writes_blocks_and_the_chosen_points_in_full():
    survey, _, _ = scene("free", side=15)
    assert survey.run().summary["covariance"] == "blocks"
    outcome = survey.run(covariance_points="P0,P224")
    across = {
        (row["point_a"], row["point_b"]) for row in outcome.rows("covariance") if row["point_a"] != row["point_b"]
    }
    assert (outcome.summary["covariance"], across) == ("chosen", {("P0", "P224")})
    assert len(outcome.rows("covariance")) == 3 * 225 + 4


@pytest.mark.parametrize(("kinds", "defect"), [(("direction", "zenith"), 5), (("slope",), 6)])
def test_unequal_instrument_and_target_heights_hide_no_defect(kinds, defect):
    outcome = simulate(np.random.default_rng(0), kinds, reach=600).run()
    assert outcome.summary["defect"] == defect
    assert np.abs(column(outcome, "points", "de")).max() < 300


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("options", [{"datum": "minimal", "hold": "P0", "toward": "P5"}, {"datum": "free"}])
def test_a_result_with_a_singular_covariance_is_the_next_control(seed, options, tmp_path):
    survey = simulate(np.random.default_rng(seed))
    first = survey.run(sigma="apriori", **options)
    first.save(tmp_path)
    survey.covariance = tmp_path / "covariance.csv"
    # The same observations once more halve every variance, and move nothing.
    second = survey.run(sigma="apriori", known=tmp_path / "points.csv")
    assert column(second, "points", "e") == pytest.approx(column(first, "points", "e"), abs=1e-6, rel=0)
    assert column(second, "points", "a") == pytest.approx(column(first, "points", "a") / np.sqrt(2), abs=1e-4)
