"""The numbering of the unknowns, and which of them meet in the normal matrix."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..network.model import Network, Observations, Role


class Unknowns:
    """Coordinates come first, then orientations.

    `columns` is (points, 3) and `set_columns` has one entry a direction set; -1 marks what is no unknown.
    Each has one more entry at its end, so that the index -1 finds -1. `point` names each unknown's point.
    """

    def __init__(self, network: Network, rows: Observations) -> None:
        self.free = network.observed & (network.points.roles != Role.FIXED)
        self.coordinate_count = int(self.free.sum())
        self.columns = np.full((len(network.points) + 1, 3), -1, dtype=np.int32)
        self.columns[:-1][self.free] = np.arange(self.coordinate_count)

        station = np.full(network.observations.set.max(initial=-1) + 2, -1)
        station[rows.set] = rows.station
        self.sets = np.flatnonzero(station[:-1] >= 0)
        self.set_columns = np.full(len(station), -1, dtype=np.int32)
        self.set_columns[self.sets] = self.coordinate_count + np.arange(len(self.sets))
        self.point = np.concatenate([np.nonzero(self.free)[0], station[self.sets]])

    def __len__(self) -> int:
        return len(self.point)

    def pattern(self, rows: Observations, block: np.ndarray) -> sparse.csr_matrix:
        """Return the structure of the normal matrix. It comes from the observations, since values can be zero.

        Points are linked with all their coordinates, so every observed pair has its whole covariance on it.
        """
        points = len(self.free)
        ends = np.concatenate([*rows.ends, np.where(rows.set < 0, -1, points + rows.set)])
        present = ends >= 0
        owners = points + len(self.set_columns)
        touches = _incidence(np.tile(block, 4)[present], ends[present], (len(rows), owners))
        return self.expand(touches.T.tocsr() @ touches)

    def expand(self, links: sparse.csr_matrix) -> sparse.csr_matrix:
        """Turn links between points, and between the sets numbered after them, into links between unknowns."""
        owner = np.concatenate([self.point[: self.coordinate_count], len(self.free) + self.sets])
        pattern = links[owner][:, owner]
        pattern.sort_indices()
        return pattern

    def link(self, first: np.ndarray, second: np.ndarray) -> sparse.csr_matrix:
        """Return the pattern that joins these pairs of points."""
        owners = len(self.free) + len(self.set_columns)
        return self.expand(_incidence(np.append(first, second), np.append(second, first), (owners, owners)))


def _incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(rows), dtype=bool), (rows, columns)), shape)
