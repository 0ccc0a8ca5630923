"""Networks from Gama's tests that are hard for it. They are third-party data, read in place."""

import numpy as np
import pytest

import trigpoint
from support.gama import SHARED, differences, read_result
from support.oracle import predict
from support.surveys import column

HARD = SHARED / "gama" / "hard"
pytestmark = pytest.mark.skipif(not HARD.exists(), reason="Gama's test networks are not beside this checkout")


def worst(outcome):
    row = outcome.rows("observations")[np.nanargmax(np.abs(column(outcome, "observations", "std_residual")))]
    return row["type"], row["from"], row["to"], row["outlier"]


def test_the_railway_survey_without_coordinates():
    summary = trigpoint.run("adjust", HARD / "railway-survey.gkf").summary
    assert (summary["dof"], summary["variance_factor"] ** 0.5) == pytest.approx((1868, 0.39913), abs=5e-6)


def test_real_3d_data_with_instrument_heights_converge():
    outcome = trigpoint.run("adjust", HARD / "ctu-2019-prager.gkf")
    squares = outcome.summary["variance_factor"] * outcome.summary["dof"]
    assert (outcome.summary["dof"], squares) == (123, pytest.approx(113.27, rel=1e-3))
    # The stored result is not quite converged. This one is lower, and its residuals are those of its coordinates.
    assert squares < 113.27
    at = {row["id"]: [row[axis] for axis in "enh"] for row in outcome.rows("points")}
    for row in outcome.rows("observations"):
        if row["type"] != "direction":
            assert predict(row, at) == pytest.approx(row["adjusted"], abs=1e-8)


def test_a_height_difference_that_is_1500_m_off_is_named_and_kept_unless_asked():
    path = HARD / "bug-tst-tetrahedron-1.gkf"
    kept, snooped = trigpoint.run("adjust", path), trigpoint.run("adjust", path, blunders="snoop")
    stored = read_result(path.with_suffix(".xml"))
    assert (worst(kept), kept.summary["dof"]) == (("dh", "1", "2", True), stored.dof + 1)
    assert "left out the dh 1 → 2" in snooped.summary["warnings"][0]
    # Without that row, which Gama drops, the result is Gama's.
    rows = [{**row, "enabled": abs(row["residual"]) < 1e6} for row in snooped.rows("observations")]
    without = trigpoint.run("adjust", trigpoint.run("import", path).rows("points"), rows).summary
    assert (without["dof"], without["variance_factor"]) == pytest.approx((stored.dof, stored.variance_factor), rel=1e-3)


def test_the_textbook_blunder_is_found_and_kept():
    path = HARD / "krumm-2D-Ghilani21_10_DistanceAngle_fix.gkf"
    outcome = trigpoint.run("adjust", path)
    assert worst(outcome) == ("angle", "D", "B", True)
    assert max(differences(outcome, read_result(path.with_suffix(".xml")), "en")) < 0.01
