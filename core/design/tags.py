"""What a plan switches on by having a row: that row, its direction set, its pair of points, and its known points."""

from __future__ import annotations

import numpy as np

from ..network.kinds import USES_AXIS
from ..network.model import Network, Observations, Role

#: The tag that is always on.
ALWAYS = 0
PLANE, HEIGHT = 0, 1


class Tags:
    """Numbers all of these in one range. `of_row` lists each row's tags, with a last row that has none.

    `of_point` is (points, 2), for the plane and the height. A point that must be determined is `ALWAYS` on.
    """

    def __init__(self, network: Network, rows: Observations) -> None:
        self._points = points = len(network.points)
        self.rows = 1 + np.arange(len(rows))
        first_set, sets = 1 + len(rows), int(rows.set.max(initial=-1)) + 1
        self.of_set = np.append(first_set + np.arange(sets), ALWAYS)
        self.sets = self.of_set[np.unique(rows.set[rows.set >= 0])]
        optional = ~(network.observed & np.isin(network.points.roles, (Role.NEW, Role.DATUM)))
        optional = np.column_stack([optional[:, :2].all(axis=1), optional[:, 2]])
        self.of_point = np.where(optional, first_set + sets + np.arange(2 * points).reshape(-1, 2), ALWAYS)
        lines = np.column_stack([rows.station, rows.target, rows.station, rows.back]).reshape(-1, 2)
        self._keys, self._first_pair = np.unique(self._key(lines[lines[:, 1] >= 0])), first_set + sets + 2 * points
        self.pairs = np.column_stack(np.divmod(self._keys, points))
        self.count = self._first_pair + len(self._keys)

        uses = np.column_stack([USES_AXIS[rows.kind, :2].any(axis=1), USES_AXIS[rows.kind, 2]])
        tags = np.column_stack(
            [
                self.rows,
                self.of_set[rows.set],
                np.where(lines[:, 1] < 0, ALWAYS, self.of_pair(lines)).reshape(-1, 2),
                *(np.where(uses & (end >= 0)[:, None], self.of_point[end], ALWAYS) for end in rows.ends),
            ]
        )
        tags = -np.sort(-tags, axis=1)
        self.of_row = np.pad(tags[:, tags.any(axis=0)], ((0, 1), (0, 0)))

    def of_pair(self, pairs: np.ndarray) -> np.ndarray:
        """Return the tags of (k, 2) pairs that rows join."""
        return self._first_pair + np.searchsorted(self._keys, self._key(pairs))

    def counted(self, rows: np.ndarray) -> np.ndarray:
        """Return how many of these rows have each tag; `ALWAYS` is not counted."""
        counts = np.bincount(self.of_row[rows].ravel(), minlength=self.count)
        counts[ALWAYS] = 0
        return counts

    def _key(self, pairs: np.ndarray) -> np.ndarray:
        return pairs.min(axis=1) * self._points + pairs.max(axis=1)
