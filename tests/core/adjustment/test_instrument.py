"""Standard deviations from the instrument, and the angle units."""

import math

import numpy as np
import pytest

import trigpoint
from support.oracle import predict
from support.surveys import column, simulate

AT = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 400, 0]}
POINTS = [{"id": name, "e": e, "n": n, "role": "fixed"} for name, (e, n, _) in AT.items()]
CC = 2e6 / math.pi


def filled(row, **instrument):
    outcome = trigpoint.run("adjust", POINTS, [{**row, "value": predict(row, AT)}], **instrument)
    return outcome.rows("observations")[0]["sd"]


def test_millimetres_and_ppm_add_up_and_centring_adds_in_quadrature():
    row = {"type": "distance", "from": "B", "to": "C"}
    assert filled(row, distance_sd=2, distance_ppm=2) == pytest.approx(3)
    assert filled(row, distance_sd=2, distance_ppm=2, centring=2) == pytest.approx(math.sqrt(17))
    assert filled({**row, "sd": 7}, distance_sd=2) == pytest.approx(7)


@pytest.mark.parametrize(
    ("row", "readings"),
    [({"type": "azimuth", "from": "A", "to": "B"}, 1), ({"type": "angle", "from": "B", "back": "A", "to": "C"}, 2)],
)
def test_centring_in_angles_is_that_of_shaking_each_point(row, readings):
    shakes = [
        (predict(row, {**AT, name: np.add(AT[name], step)}) - predict(row, AT)) * 1e4
        for name in AT
        for step in ([1e-3, 0, 0], [0, 1e-3, 0])
    ]
    wanted = math.sqrt(readings * 25 + sum(shake**2 for shake in shakes))
    assert filled(row, direction_sd=5, centring=1) == pytest.approx(wanted, rel=1e-4)


def as_dms(degrees):
    minutes, seconds = divmod(round(degrees * 3600, 6), 60)
    return (*divmod(int(minutes), 60), seconds)


@pytest.mark.parametrize(
    ("unit", "write"),
    [
        ("deg", float),
        ("dms", lambda value: "{}°{}'{:.6f}\"".format(*as_dms(value))),
        ("dms", lambda value: "{} {} {:.6f}".format(*as_dms(value))),
        ("dmmss", lambda value: "{}.{:02d}".format(*as_dms(value)) + f"{as_dms(value)[2]:09.6f}".replace(".", "")),
    ],
)
def test_every_angle_unit_gives_the_same_result_and_reads_back(unit, write, tmp_path):
    survey = simulate(np.random.default_rng(0)).fix("P0", "P8")
    in_gon = survey.run()
    angular = np.array([row["type"] == "direction" for row in survey.observations])
    for row in np.array(survey.observations)[angular]:
        row.update(value=write(row["value"] * 0.9), sd=row["sd"] * 0.324)
    outcome = survey.run(angles=unit)
    residuals = column(in_gon, "observations", "residual") * np.where(angular, 0.324, 1)
    assert column(outcome, "observations", "residual") == pytest.approx(residuals, abs=1e-4)
    outcome.save(tmp_path)
    again = trigpoint.run("adjust", survey.points, tmp_path / "observations.csv", angles=unit)
    assert column(again, "observations", "residual") == pytest.approx(residuals, abs=1e-3)
    assert list(again.rows("observations")[0]) == list(outcome.rows("observations")[0])
