"""Networks simulated from true coordinates, for testing start coordinates."""

import numpy as np
from scipy import sparse

from trigpoint.core.network.kinds import Kind
from trigpoint.core.network.model import Network, Observations, Points

FIELDS = ("kind", "station", "target", "back", "set", "value", "sd", "hi", "ht")


class Scene:
    """Takes true places by name, or an array of them. Observations are exact unless `noise` is set."""

    def __init__(self, truth, noise=0.0, seed=0):
        named = truth if isinstance(truth, dict) else {f"P{i}": place for i, place in enumerate(truth)}
        self.ids = list(named)
        self.truth = np.array([[*place, 0.0][:3] for place in named.values()], dtype=float)
        self.noise, self.random = noise, np.random.default_rng(seed)
        self.parts, self.sets = [], 0

    def indices(self, points):
        """Points are indices, or a string of one-letter names."""
        return np.array([self.ids.index(name) for name in points] if isinstance(points, str) else points, dtype=int)

    def observe(self, kind, lines, hi=0.0, ht=0.0):
        """`lines` is like "AB CD" (an angle: back, station, target), or an array with a row for each."""
        rows = np.array([self.indices(line) for line in lines.split()]) if isinstance(lines, str) else np.array(lines)
        back = rows[:, 0] if kind == Kind.ANGLE else np.full(len(rows), -1)
        station, target = (rows[:, 0], back) if rows.shape[1] == 1 else rows[:, -2:].T
        east, north, up = (self.truth[target] - self.truth[station] + [0, 0, ht - hi]).T
        azimuth, level = np.arctan2(east, north), np.hypot(east, north)
        zero = self.random.uniform(0, 2 * np.pi, len(self.ids))
        backward = np.arctan2(*(self.truth[back] - self.truth[station]).T[:2])
        value = [
            *(level, (azimuth - zero[station]) % (2 * np.pi), (azimuth - backward) % (2 * np.pi), azimuth, up),
            *(np.hypot(level, up), np.arctan2(level, up), east, north, up, *self.truth[station].T),
        ][kind]
        sd = 1.57e-5 if kind in (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.ZENITH) else 0.003
        value = value + self.noise * sd * self.random.normal(size=len(rows))
        sets = self.sets + station if kind == Kind.DIRECTION else -1
        self.sets += len(self.ids) * (kind == Kind.DIRECTION)
        self.parts.append(np.broadcast_arrays(kind, station, target, back, sets, value, sd, hi, ht))
        return self

    def polar(self, lines):
        return self.observe(Kind.DIRECTION, lines).observe(Kind.DISTANCE, lines)

    def vectors(self, lines, **heights):
        for kind in (Kind.VECTOR_E, Kind.VECTOR_N, Kind.VECTOR_H):
            self.observe(kind, lines, **heights)
        return self

    def network(self, known="", positions="", heights="", shuffle=False):
        """Give all coordinates of the `known` points, and only a part for `positions` and `heights`."""
        count = len(self.ids)
        given = np.full((count, 3), np.nan)
        for points, axes in ((known, slice(3)), (positions, slice(2)), (heights, slice(2, 3))):
            given[self.indices(points), axes] = self.truth[self.indices(points), axes]
        columns = [np.concatenate(column) for column in zip(*self.parts)]
        observations = Observations.of(**dict(zip(FIELDS, columns)))
        if shuffle:
            observations = observations.take(self.random.permutation(len(observations)))
        everyone = np.ones(count, dtype=bool)
        points = Points(self.ids, given, np.isfinite(given).astype(int), everyone, everyone)
        return Network(points, observations, sparse.csr_matrix((3 * count, 3 * count)))


def lattice(rows, columns, seed=0, relief=0.0):
    """Return a noisy scene of shuffled points about 200 m apart, its pairs of neighbours, and its points by cell."""
    random = np.random.default_rng(seed)
    cell = random.permutation(rows * columns).reshape(rows, columns)
    truth = random.uniform(-1, 1, (rows * columns, 3)) * [40, 40, relief]
    truth[cell.ravel(), :2] += 200 * np.indices(cell.shape).reshape(2, -1).T + [500_000, 5_000_000]
    sides = [(cell[:-1], cell[1:]), (cell[:, :-1], cell[:, 1:])]
    sides += [(cell[:-1, :-1], cell[1:, 1:]), (cell[:-1, 1:], cell[1:, :-1])]
    pairs = np.vstack([np.column_stack([one.ravel(), other.ravel()]) for one, other in sides])
    return Scene(truth, noise=1.0, seed=seed), pairs, cell


def both_ways(pairs):
    return np.vstack([pairs, pairs[:, ::-1]])


def corners(cell):
    return cell[[0, 0, -1, -1], [0, -1, 0, -1]]


def line_error(scene, start, pairs):
    """Return the worst error of a line between neighbours, as a share of its length."""
    true, found = (each[pairs[:, 1], :2] - each[pairs[:, 0], :2] for each in (scene.truth, start))
    return (np.linalg.norm(found - true, axis=1) / np.linalg.norm(true, axis=1)).max()
