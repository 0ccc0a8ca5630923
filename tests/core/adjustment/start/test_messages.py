"""What cannot be placed is named with its cause, and a frame that was chosen freely is declared."""

from dataclasses import replace

import numpy as np
import pytest

from support.scenes import Scene
from trigpoint.core.adjustment.start import start_coordinates
from trigpoint.core.errors import CancelledError, UndeterminedError
from trigpoint.core.network.kinds import Kind
from trigpoint.core.network.units import Units
from trigpoint.core.progress import Progress

SITE = {"A": (0, 0, 10), "B": (600, 0, 10), "C": (250, 700, 10), "P": (300, 400, 90), "Q": (710, 520, 45)}
EVERY_PAIR = "AB AC AP AQ BC BP BQ CP CQ PQ"


def refusal(network):
    with pytest.raises(UndeterminedError) as caught:
        start_coordinates(network)
    return str(caught.value), caught.value.points


def spans(coordinates):
    return np.linalg.norm(coordinates[:, None] - coordinates, axis=2)


def test_two_circles_give_both_solutions():
    message, points = refusal(Scene(SITE).observe(Kind.DISTANCE, "AP BP PA").network("AB"))
    assert points == ["P"]
    assert "e = 300.000, n = 400.000" in message
    assert "e = 300.000, n = -400.000" in message


def test_solutions_are_in_the_unit_of_the_coordinates():
    network = Scene(SITE).observe(Kind.DISTANCE, "AP BP").network("AB")
    assert "e = 600.000, n = -800.000" in refusal(replace(network, units=Units(coordinate=0.5)))[0]


def test_three_spheres_give_both_solutions():
    message, points = refusal(Scene(SITE).observe(Kind.SLOPE, "AP BP CP").network("ABC"))
    assert points == ["P"]
    assert "h = 90.000" in message
    assert "h = -70.000" in message


def test_a_flap_on_computed_points_is_not_guessed():
    scene = Scene({**SITE, "R": (900, 100)}).polar("AB AC AP").observe(Kind.DISTANCE, "CP CQ PQ QR CR PR")
    message, points = refusal(scene.network("AB"))
    assert points == ["Q", "R"]
    assert message.count("two solutions") == 2


@pytest.mark.parametrize("kind", [Kind.DISTANCE, Kind.AZIMUTH])
def test_too_few_observations(kind):
    message, points = refusal(Scene(SITE).polar("AB AP").observe(kind, "PQ QP").network("AB"))
    assert points == ["Q"]
    assert "too few observations" in message
    assert "Give approximate coordinates, or observe more" in message


def test_a_body_that_can_swing_about_one_point():
    assert refusal(Scene(SITE).polar("AB").polar("CA CP CQ").network("AB"))[1] == ["C", "P", "Q"]


@pytest.mark.parametrize("kind", [Kind.DISTANCE, Kind.DH])
def test_disconnected_points(kind):
    message, points = refusal(Scene(SITE).observe(kind, "AB PQ").network("AB"))
    assert points == ["P", "Q"]
    assert "P, Q: disconnected" in message


def test_local_heights():
    start, warnings = start_coordinates(Scene(SITE).observe(Kind.DH, "AP PQ").network())
    assert start[[0, 3, 4], 2] == pytest.approx([0, 80, 35])
    assert "heights are local" in warnings[0]


@pytest.mark.parametrize("known", ["", "B"])
def test_local_frame(known):
    scene = Scene(SITE).polar("AB AC AP PA PQ")
    start, warnings = start_coordinates(scene.network(known))
    assert spans(start[:, :2]) == pytest.approx(spans(scene.truth[:, :2]))
    assert len(warnings) == 1
    assert "local frame" in warnings[0]


def test_an_azimuth_orients_a_local_frame():
    scene = Scene(SITE).polar("AB AC AP AQ").observe(Kind.AZIMUTH, "PQ")
    start, _ = start_coordinates(scene.network())
    assert (start - start[0])[:, :2] == pytest.approx(scene.truth[:, :2], abs=1e-6)


@pytest.mark.parametrize(("kind", "axes"), [(Kind.DISTANCE, 2), (Kind.SLOPE, 3)])
def test_a_free_network_of_distances_may_be_mirrored(kind, axes):
    scene = Scene(SITE).observe(kind, EVERY_PAIR)
    start, warnings = start_coordinates(scene.network())
    assert spans(start[:, :axes]) == pytest.approx(spans(scene.truth[:, :axes]), abs=1e-3)
    assert "mirrored" in warnings[-1]


def test_a_free_network_of_directions_has_no_scale():
    scene = Scene(SITE).observe(Kind.DIRECTION, EVERY_PAIR + " " + EVERY_PAIR[::-1])
    network = scene.network()
    network.observations.sd[:] = np.nan
    start, warnings = start_coordinates(network)
    found, true = spans(start[:, :2]), spans(scene.truth[:, :2])
    assert found / found.max() == pytest.approx(true / true.max())
    assert "scale" in warnings[-1]


def test_plans():
    levelling = Scene(SITE).observe(Kind.DH, "AP").network("A")
    levelling.observations.value[:] = np.nan
    assert start_coordinates(levelling)[0][[0, 3], 2].tolist() == [10, 0]
    plane = Scene(SITE).polar("AB AP").network("AB")
    plane.observations.value[:] = np.nan
    assert refusal(plane)[1] == ["P"]


def test_cancelling():
    with pytest.raises(CancelledError):
        start_coordinates(Scene(SITE).polar("AB AP").network("AB"), Progress(cancelled=lambda: True))
