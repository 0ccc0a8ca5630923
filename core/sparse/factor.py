"""A factored matrix, and what can be asked of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from .cancelling import Check, never_cancel
from .cholesky import Panel
from .inverse import invert_on_pattern
from .null_space import sample_null_space
from .substitution import substitute


@dataclass(frozen=True, eq=False, repr=False)
class Factor:
    """The Cholesky factor of a matrix without the rows and columns of its held unknowns."""

    _matrix: csr_matrix
    _scale: np.ndarray
    _pattern: csr_matrix
    _order: np.ndarray
    _panels: list[Panel]

    @cached_property
    def held(self) -> np.ndarray:
        """The unknowns whose pivots vanished, ascending. Every solution has zero for them."""
        return np.sort(self._order[self._held_ranks])

    @cached_property
    def _held_ranks(self) -> np.ndarray:
        held = np.ones(len(self._order), bool)
        for panel in self._panels:
            held[panel.eliminated] = False
        return np.flatnonzero(held)

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """Return the solution for right-hand sides of shape (n,) or (n, k), in the same shape."""
        rhs = np.asarray(rhs, float)
        if rhs.ndim not in (1, 2) or len(rhs) != len(self._order):
            raise ValueError(f"The right-hand side has shape {rhs.shape}, but there are {len(self._order)} unknowns.")
        solution = np.empty(rhs.shape)
        if rhs.size:
            values = np.ascontiguousarray(rhs[self._order])
            substitute(self._panels, self._held_ranks, values.reshape(len(rhs), -1))
            solution[self._order] = values
        return solution

    def null_samples(self, count: int = 2) -> np.ndarray:
        """Return seeded random null vectors as (n, count), or (n, 0) if the matrix is regular.

        Rows of determined unknowns are exactly zero. This also finds a defect that rounding hid from `held`.
        """
        return sample_null_space(self._matrix, self._scale, self.solve, count)

    def selected_inverse(self, check: Check = never_cancel) -> csr_matrix:
        """Return the inverse on exactly the pattern's structure, with zeros for the held unknowns."""
        return invert_on_pattern(self._panels, self._pattern, check)
