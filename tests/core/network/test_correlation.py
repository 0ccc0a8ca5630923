"""Correlated blocks in the long form."""

import pytest

import trigpoint

POINTS = [{"id": "A", "e": 0, "n": 0, "h": 0, "role": "fixed"}, {"id": "B", "e": 0, "n": 100, "h": 0}]
ENDS = {"from": "A", "to": "B"}


@pytest.mark.parametrize(("zenith", "coefficient"), [(100, 0.6), (300, -0.6)])
def test_a_zenith_angle_turned_to_the_first_face_turns_its_correlations(zenith, coefficient):
    block = {**ENDS, "block": "sight"}
    rows = [
        {**ENDS, "type": "azimuth", "value": 0, "sd": 10},
        {**block, "type": "slope", "value": 100, "sd": 2, "block_row": 1},
        {**block, "type": "zenith", "value": zenith, "sd": 10, "block_row": 2, "correlation": coefficient},
    ]
    first = trigpoint.run("adjust", POINTS, rows)
    for outcome in (first, trigpoint.run("adjust", POINTS, first.rows("observations"))):
        elements = {row["axis_a"] + row["axis_b"]: row["cov"] for row in outcome.rows("covariance")}
        # 10 cc at 100 m is 1.5708 mm, and a larger zenith angle lowers the target.
        assert elements.get("nh", elements.get("hn")) == pytest.approx(-0.6 * 2 * 1.5708, abs=1e-4)
