"""Predicted values and the design matrix, for all observations at once."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import sparse

from ..network.kinds import TYPES, Kind
from ..network.model import Observations
from ..network.units import wrap
from .unknowns import Unknowns


class Equations:
    """Each row has a few slots, for the unknowns it depends on: `columns` is (rows, slots), with -1 for none.

    The last slot is the orientation's. `excess` gives what the rows measure beyond the flat model.
    """

    def __init__(
        self, rows: Observations, unknowns: Unknowns, excess: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> None:
        self.rows, self._excess = rows, excess
        #: Whether derivatives are taken between the marks, without the instrument and target heights.
        self.slopes_at_marks = False
        self._kinds = [(TYPES[kind], index) for kind, index in rows.by_kind()]
        width = max(kind.ends * len(kind.axes) for kind, _ in self._kinds) + 1
        self.columns = np.full((len(rows), width), -1, dtype=np.int32)
        for kind, index in self._kinds:
            columns = np.hstack([unknowns.columns[:, kind.axes][end[index]] for end in rows.ends[: kind.ends]])
            self.columns[index, : columns.shape[1]] = columns
        self.columns[:, -1] = unknowns.set_columns[rows.set]
        self._used = self.columns >= 0
        self._indices = self.columns[self._used]
        self._indptr = np.concatenate([[0], np.cumsum(self._used.sum(axis=1))]).astype(np.int32)
        self._shape = (len(rows), len(unknowns))
        self._angular = rows.angular

    def evaluate(self, coordinates: np.ndarray, orientations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the predicted values and the derivatives by slot. `orientations` ends with a 0, for no set."""
        rows = self.rows
        predicted, slots = np.empty(len(rows)), np.zeros(self.columns.shape)
        for kind, index in self._kinds:
            ends = [coordinates.take(end[index], axis=0) for end in rows.ends[: kind.ends]]
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                at_marks = kind.equation(*ends)[1] if self.slopes_at_marks else None
                for end, height in zip(ends, (rows.hi, rows.ht) if kind.raised else ()):
                    end[:, 2] += height[index]
                predicted[index], derivatives = kind.equation(*ends)
            slots[index, : kind.ends * len(kind.axes)] = np.hstack(at_marks or derivatives)
        slots[:, -1] = np.where(rows.kind == Kind.DIRECTION, -1.0, 0.0)
        if self._excess is not None:
            predicted += self._excess(coordinates)
        return predicted - orientations[rows.set], slots

    def residuals(self, predicted: np.ndarray) -> np.ndarray:
        """Return predicted minus observed."""
        difference = predicted - self.rows.value
        return np.where(self._angular, wrap(difference), difference)

    def matrix(self, slots: np.ndarray) -> sparse.csr_matrix:
        """Return slots as a sparse matrix."""
        return sparse.csr_matrix((slots[self._used], self._indices.copy(), self._indptr), self._shape)

    def orientations(self, coordinates: np.ndarray, count: int) -> np.ndarray:
        """Return each set's mean orientation at these coordinates, with a 0 at the end."""
        directions = np.flatnonzero(self.rows.set >= 0)
        if not len(directions):
            return np.zeros(count)
        turn = np.nan_to_num(self.residuals(self.evaluate(coordinates, np.zeros(count))[0])[directions])
        sets = self.rows.set[directions]
        return np.arctan2(np.bincount(sets, np.sin(turn), count), np.bincount(sets, np.cos(turn), count))
