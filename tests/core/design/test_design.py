"""The job `design`: the paper's ladder, and an independent pre-analysis."""

import numpy as np
import pytest

from support.oracle import adjust_dense
from support.surveys import by_id, column, criteria, expected, run_case, simulate


@pytest.mark.parametrize(
    ("variant", "suffixes", "options"),
    [
        ("variant 1", ("-1", "-1"), {}),
        ("variant 2", ("-2", "-2"), {}),
        ("variant 3", ("", "-3"), {}),
        ("variant 4", ("", "-4"), {}),
        ("variant 4, minimal: hold 3 toward 6", ("", ""), {"datum": "minimal", "hold": "3", "toward": "6"}),
        ("variant 5, free", ("", ""), {}),
    ],
)
def test_the_designs_of_the_ladder(variant, suffixes, options):
    files = (f"{name}{suffix}.csv" for name, suffix in zip(("observations", "points"), suffixes))
    outcome, wanted = run_case("design", "relative-ladder", *files, **options), expected("relative-ladder")[variant]
    found = {f"{row['from']}-{row['to']}": row for row in outcome.rows("pairs")}
    assert outcome.summary["dof"] == wanted["dof"] == round(column(outcome, "observations", "redundancy").sum(), 6)
    for name, figures in wanted["pairs"].items():
        assert [found[name][key] for key in figures] == pytest.approx(list(figures.values()), abs=1e-4), name


@pytest.mark.parametrize(("kinds", "axes"), [(("distance", "direction"), "en"), (("dh",), "h")])
def test_precision_and_reliability_with_uncertain_control(kinds, axes):
    rng = np.random.default_rng(4)
    survey = simulate(rng, kinds).control(rng, "P0", "P2", "P7", axes=axes)
    outcome = survey.run("design")
    dense = adjust_dense(survey.points, survey.as_plan().observations, survey.covariance)
    for field, wanted in (("redundancy", dense.redundancy), ("mdb", dense.mdb), ("mdb_effect", dense.effect)):
        assert column(outcome, "observations", field) == pytest.approx(wanted[: len(survey.observations)], rel=1e-5)
    sd = [by_id(outcome)[name][f"sd_{axis}"] for name, axis in dense.unknowns]
    assert sd == pytest.approx(np.sqrt(np.diag(dense.cofactors)), rel=1e-6)


@pytest.mark.parametrize(("factor", "verdict"), [(1.001, "pass"), (0.999, "fail")])
def test_each_goal_turns_at_its_limit(factor, verdict):
    survey = simulate(np.random.default_rng(4), ("distance", "dh")).as_plan().fix("P0", "P2")
    dense = adjust_dense(survey.points, survey.observations)
    largest = max(np.linalg.eigvalsh(dense.block([(p, "e"), (p, "n")]))[1] for p in survey.truth) ** 0.5
    height = dense.block([(p, "h") for p in survey.truth]).diagonal().max() ** 0.5
    outcome = survey.run(
        "design",
        max_semi_major=largest * factor,
        max_sd_h=height * factor,
        min_redundancy=dense.redundancy.min() / factor,
    )
    assert {criteria(outcome, name)[0]["verdict"] for name in ("semi_major", "sd_h", "redundancy")} == {verdict}


def test_a_point_that_nothing_reaches_fails_the_plan():
    survey = simulate(np.random.default_rng(4)).fix("P0", "P2")
    survey.points.append({"id": "lost", "e": 5, "n": 900})
    assert criteria(survey.run("design", max_semi_major=50), "determined")[0]["subject"] == "lost"
