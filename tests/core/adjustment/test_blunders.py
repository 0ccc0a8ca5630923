"""Finding blunders, and what is done about them on request."""

import numpy as np
import pytest
from scipy import stats

from support.oracle import ANGULAR, adjust_dense
from support.surveys import by_id, column, criteria, run_case, simulate


def planted(seed, kinds=("distance", "direction"), times=1.5):
    """Return a survey with one blunder of that many minimal detectable biases, its row, and its size."""
    rng = np.random.default_rng(seed)
    survey = simulate(rng, kinds, side=4).fix("P0", "P15")
    row = int(rng.integers(len(survey.observations)))
    size = times * column(survey.run(), "observations", "mdb")[row]
    blundered = survey.observations[row]
    blundered["value"] += size / (1e4 if blundered["type"] in ANGULAR else 1e3)
    return survey, row, size


@pytest.mark.parametrize("kinds", [("distance", "direction"), ("dh",), ("vector",), ("direction", "slope", "zenith")])
@pytest.mark.parametrize("test", ["w", "tau"])
def test_one_and_a_half_detectable_biases_are_found(kinds, test):
    for seed in range(6):
        survey, row, _ = planted(seed, kinds)
        outcome = survey.run(test=test)
        assert column(outcome, "observations", "outlier")[row]
        assert outcome.summary["observations"] == len(survey.observations)


@pytest.mark.parametrize("kinds", [("distance", "direction"), ("vector",)])
def test_a_clear_blunder_is_named_in_the_verdict(kinds):
    for seed in range(6):
        survey, row, _ = planted(seed, kinds, times=4)
        outcome = survey.run()
        assert f"row {row + 1})" in criteria(outcome, "blunders")[0]["subject"]
        assert f"row {row + 1})" in outcome.summary["headline"]


def test_one_detectable_bias_is_found_with_the_stated_power():
    trials = 150
    found = 0
    for seed in range(trials):
        survey, row, _ = planted(seed, ("dh",), times=1)
        found += column(survey.run(), "observations", "outlier")[row]
    assert found / trials == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / trials))


def test_tau_and_its_critical_value_follow_pope():
    survey = simulate(np.random.default_rng(3)).fix("P0", "P8")
    dense = adjust_dense(survey.points, survey.observations)
    outcome = survey.run(test="tau", significance=0.1)
    tau = dense.w / np.sqrt(dense.variance_factor)
    critical = np.sqrt(dense.dof * stats.beta.ppf(0.9, 0.5, (dense.dof - 1) / 2))
    assert column(outcome, "observations", "std_residual") == pytest.approx(tau, abs=1e-5)
    assert column(outcome, "observations", "outlier").tolist() == (np.abs(tau) > critical).tolist()


def test_snooping_leaves_the_blunder_out_and_keeps_its_row():
    survey, row, size = planted(1, times=20)
    outcome = survey.run(blunders="snoop")
    marked = outcome.rows("observations")[row]
    assert (marked["status"], marked["outlier"], marked["enabled"]) == ("snooped", True, False)
    assert marked["residual"] == pytest.approx(-size, rel=0.1)
    dense = adjust_dense(survey.points, survey.observations[:row] + survey.observations[row + 1 :])
    assert outcome.summary["variance_factor"] == pytest.approx(dense.variance_factor)
    assert any(f"row {row + 1})" in warning for warning in outcome.summary["warnings"])


def test_huber_resists_the_blunder_and_marks_it():
    survey, row, _ = planted(1, times=20)
    clean = adjust_dense(survey.points, survey.observations[:row] + survey.observations[row + 1 :])

    def error(outcome):
        return max(
            np.hypot(p["e"] - clean.at[p["id"]][0], p["n"] - clean.at[p["id"]][1]) for p in outcome.rows("points")
        )

    robust = survey.run(blunders="huber")
    marked = robust.rows("observations")[row]
    assert error(robust) < error(survey.run()) / 10
    assert (marked["status"], marked["outlier"]) == ("downweighted", True)
    assert robust.summary["global_test"] == "undecided"


def test_a_disturbed_benchmark_is_named_and_can_be_released():
    rng = np.random.default_rng(2)
    survey = simulate(rng, ("dh",), side=4).control(rng, "P0", "P3", "P5", "P12", "P15", axes="h", sd=2)
    survey.point("P12")["h"] += 0.04
    assert "P12" in survey.run().summary["headline"]
    snooped = by_id(survey.run(blunders="snoop"))
    assert [name for name, point in snooped.items() if point["outlier"]] == ["P12"]
    assert snooped["P12"]["dh"] == pytest.approx(-40, abs=8)
    assert snooped["P12"]["h_published"] == survey.point("P12")["h"]


def test_a_disabled_row_stays_in_the_output_and_out_of_the_result():
    survey = simulate(np.random.default_rng(0)).fix("P0", "P8")
    dense = adjust_dense(survey.points, survey.observations[1:])
    survey.observations[0].update(enabled="no", value=survey.observations[0]["value"] + 1, note="tape")
    outcome = survey.run()
    first = outcome.rows("observations")[0]
    assert outcome.summary["dof"] == dense.dof
    assert (first["status"], first["note"], first["redundancy"]) == ("disabled", "tape", None)
    assert first["residual"] == pytest.approx(-1000, abs=15)


def test_reweighting_recovers_each_groups_precision():
    survey = simulate(np.random.default_rng(0), side=10).fix("P0", "P99")
    for row in survey.observations:
        row["sd"] = 1 if row["type"] == "distance" else 25
    outcome = survey.run(reweight=True)
    sd = {row["type"]: row["sd"] for row in outcome.rows("observations")}
    assert sd == pytest.approx({"distance": 3, "direction": 10}, rel=0.12)
    assert outcome.summary["variance_factor"] == pytest.approx(1, abs=2e-3)
    assert outcome.summary["global_test"] == "undecided"


def test_loop_misclosures_against_k_root_km():
    # By hand: N-A-C-N closes by 0 mm over 4.8 km, and A-B-C-A by 30 mm over 4.4 km.
    outcome = run_case("adjust", "benchmark-chain", "base-observations.csv", "base-points.csv", loop_limit=12)
    loops = sorted((abs(r["misclosure"]), r["length_km"], r["limit"], r["verdict"]) for r in outcome.rows("loops"))
    assert [loop[3] for loop in loops] == ["pass", "fail"]
    assert [loop[:3] for loop in loops] == [
        pytest.approx((0, 4.8, 12 * 4.8**0.5), abs=1e-6),
        pytest.approx((30, 4.4, 12 * 4.4**0.5)),
    ]
    assert outcome.summary["verdict"] == "fail"


def test_there_is_one_loop_for_each_degree_of_freedom():
    survey = simulate(np.random.default_rng(0), ("dh",), side=6).fix("P0", "P17", "P35")
    outcome = survey.run()
    assert len(outcome.rows("loops")) == outcome.summary["dof"]
    assert (np.abs(column(outcome, "loops", "misclosure")) < 4 * column(outcome, "loops", "sd")).all()


def test_huber_keeps_a_blunder_from_spreading_through_correlated_control():
    survey, names = simulate(np.random.default_rng(0), ("dh",), side=4), ("P0", "P3", "P5", "P12", "P15")
    survey.fix(*names, role="control").point("P12")["h"] += 0.025
    survey.covariance = [
        {"point_a": a, "axis_a": "h", "point_b": b, "axis_b": "h", "cov": 400 + (a == b)} for a in names for b in names
    ]

    def error(outcome):
        points = by_id(outcome)
        return abs(points["P12"]["h"] - points["P3"]["h"] - survey.truth["P12"][2] + survey.truth["P3"][2])

    assert error(survey.run(blunders="huber")) < error(survey.run()) / 3
