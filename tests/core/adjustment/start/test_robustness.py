"""Blunders are outvoted, and errors do not build up in large networks."""

import numpy as np
import pytest

from support.scenes import Scene, both_ways, corners, lattice, line_error
from trigpoint.core.adjustment.start import differences, start_coordinates
from trigpoint.core.errors import UndeterminedError
from trigpoint.core.network.kinds import Kind


def worst_with_each_blunder(scene, network, kind, size, every=1):
    errors = []
    for row in np.flatnonzero(network.observations.kind == kind)[::every]:
        value = network.observations.value.copy()
        value[row] += size
        start, _ = start_coordinates(network.with_observations(value=value))
        errors.append(np.abs(start - scene.truth)[network.observed].max())
    return max(errors)


def free_stations(count):
    """Each station of a line sights nine marks, and no other station."""
    marks = np.arange(3 * count + 6)
    along = np.concatenate([100.0 * np.arange(count) + 7, (marks - 4) * 100 / 3])
    scene = Scene(np.column_stack([along, np.concatenate([np.zeros(count), 16 * (marks % 2) - 8])]), noise=1.0)
    pairs = np.array([(station, count + 3 * station + mark) for station in range(count) for mark in range(9)])
    return scene.polar(pairs), pairs, count + marks


@pytest.mark.parametrize(
    ("kind", "size"), [(Kind.DISTANCE, 1500), (Kind.DIRECTION, np.pi / 2), (Kind.DIRECTION, np.pi), (Kind.DH, 1500)]
)
def test_a_blunder_anywhere_in_a_grid(kind, size):
    scene, pairs, cell = lattice(4, 4, relief=20)
    scene.observe(Kind.DIRECTION, both_ways(pairs)).observe(Kind.DISTANCE, pairs).observe(Kind.DH, pairs)
    assert worst_with_each_blunder(scene, scene.network(corners(cell)), kind, size, every=5) < 0.5


@pytest.mark.parametrize(("kind", "size"), [(Kind.DISTANCE, 1500), (Kind.ANGLE, np.pi / 2)])
def test_a_blunder_in_a_traverse_between_two_pairs(kind, size):
    scene = Scene([(0, 0), (100, 200), (300, 250), (380, 480), (600, 400), (850, 600), (900, 900)], noise=1.0)
    scene.observe(Kind.ANGLE, [(i, i + 1, i + 2) for i in range(5)])
    scene.observe(Kind.DISTANCE, [(i, i + 1) for i in range(1, 5)])
    assert worst_with_each_blunder(scene, scene.network([0, 1, 5, 6]), kind, size) < 0.5


@pytest.mark.parametrize(("kind", "size"), [(Kind.DISTANCE, 1500), (Kind.DIRECTION, np.pi / 2)])
def test_a_blunder_at_a_free_station(kind, size):
    scene, _, marks = free_stations(6)
    network = scene.network([*marks[:6], *marks[-6:]])
    assert worst_with_each_blunder(scene, network, kind, size, every=4) < 0.5


@pytest.mark.parametrize("kinds", [(Kind.DIRECTION, Kind.DISTANCE), (Kind.DIRECTION,), (Kind.DISTANCE,)])
@pytest.mark.parametrize("shape", [(30, 30), (250, 4)])
def test_lines_keep_their_length_and_azimuth(kinds, shape):
    scene, pairs, cell = lattice(*shape)
    for kind in kinds:
        scene.observe(kind, both_ways(pairs) if kind == Kind.DIRECTION else pairs)
    start, _ = start_coordinates(scene.network(corners(cell), shuffle=True))
    assert line_error(scene, start, pairs) < 0.02


def test_a_long_line_of_free_stations_has_no_seam():
    scene, pairs, marks = free_stations(600)
    start, _ = start_coordinates(scene.network([*marks[:2], *marks[-2:]], shuffle=True))
    assert line_error(scene, start, pairs) < 0.02


def test_the_solver_for_large_networks(monkeypatch):
    monkeypatch.setattr(differences, "UNINTERRUPTED", 10)
    scene, pairs, cell = lattice(6, 6)
    scene.observe(Kind.DIRECTION, both_ways(pairs)).observe(Kind.DISTANCE, pairs)
    assert worst_with_each_blunder(scene, scene.network(corners(cell)), Kind.DISTANCE, 1500, every=50) < 0.5


def test_trilateration_in_space_on_scattered_points():
    truth = np.random.default_rng(1).uniform(0, 300, (60, 3))
    nearest = np.argsort(np.linalg.norm(truth[:, None] - truth, axis=2), axis=1)[:, 1:12]
    scene = Scene(truth, noise=1.0).observe(Kind.SLOPE, [(i, j) for i in range(60) for j in nearest[i]])
    start, _ = start_coordinates(scene.network(range(4)))
    assert np.abs(start - truth).max() < 1


def test_noise_does_not_decide_a_fold_along_a_straight_row():
    scene, pairs, cell = lattice(5, 5)
    scene.truth = np.round(scene.truth / 200) * 200
    with pytest.raises(UndeterminedError, match="two solutions"):
        start_coordinates(scene.observe(Kind.DISTANCE, pairs).network([cell[0, 0], cell[0, 1], cell[1, 0]]))


def test_one_mistyped_point_does_not_drag_a_trilateration_along():
    scene, pairs, cell = lattice(10, 10)
    network = scene.observe(Kind.DISTANCE, pairs).network([*corners(cell), cell[4, 5], cell[7, 2]])
    network.points.coordinates[cell[4, 5], 0] += 1000
    start, _ = start_coordinates(network)
    assert np.flatnonzero(np.abs(start - scene.truth)[:, :2].max(axis=1) > 1).tolist() == [cell[4, 5]]
