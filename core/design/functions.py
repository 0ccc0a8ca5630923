"""Many short linear functions of the unknowns, laid out for a dense covariance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..adjustment.covariance import entries

_CHUNK = 2_000_000


@dataclass(frozen=True)
class Functions:
    """k groups of one or two functions: `values` (k, parts, slots) multiply the unknowns `columns` (k, slots).

    Their *moments* are (1, k) variances, or for two parts (3, k): both variances and the covariance.
    """

    columns: np.ndarray
    values: np.ndarray
    unknowns: int

    @classmethod
    def of(cls, columns: np.ndarray, values: np.ndarray, unknowns: int) -> Functions:
        """Take the column -1 as no unknown."""
        return cls(np.maximum(columns, 0).astype(np.intp), np.where(columns[:, None] < 0, 0.0, values), unknowns)

    @classmethod
    def of_rows(cls, *matrices: sparse.csr_matrix) -> Functions:
        """Make a group of each row, with one part from each matrix."""
        pattern = sparse.csr_matrix(sum(abs(matrix) for matrix in matrices))
        counts = np.diff(pattern.indptr)
        columns = np.full((len(counts), max(counts.max(initial=0), 1)), -1)
        columns[np.arange(columns.shape[1]) < counts[:, None]] = pattern.indices
        values = [entries(matrix, np.arange(len(counts))[:, None], columns) for matrix in matrices]
        return cls.of(columns, np.stack(values, axis=1), pattern.shape[1])

    def __len__(self) -> int:
        return len(self.columns)

    def take(self, groups: np.ndarray) -> Functions:
        """Return these groups."""
        return Functions(self.columns[groups], self.values[groups], self.unknowns)

    @cached_property
    def _matrix(self) -> sparse.csr_matrix:
        groups, parts, slots = self.values.shape
        layout = self.values.transpose(1, 0, 2).ravel(), np.tile(self.columns.ravel(), parts)
        return sparse.csr_matrix((*layout, slots * np.arange(groups * parts + 1)), (groups * parts, self.unknowns))

    def at(self, vector: np.ndarray) -> np.ndarray:
        """Return the (parts, k) values for one vector of unknowns."""
        return (self._matrix @ vector).reshape(self.values.shape[1], -1)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        """Return the (parts, k, m) values for (unknowns, m) vectors."""
        if self.columns.size * vectors.shape[1] > 20_000:
            return (self._matrix @ vectors).reshape(self.values.shape[1], len(self), -1)
        return (self.values @ vectors[self.columns]).transpose(1, 0, 2)

    def moments(self, covariance: np.ndarray) -> np.ndarray:
        """Propagate the covariance of the unknowns."""
        parts = self.values.shape[1]
        blocks, step = np.empty((len(self), parts, parts)), max(_CHUNK // self.columns.shape[1] ** 2, 1)
        for start in range(0, len(self), step):
            columns, values = self.columns[start : start + step], self.values[start : start + step]
            half = np.einsum("kas,kst->kat", values, covariance[columns[:, :, None], columns[:, None, :]])
            blocks[start : start + step] = np.einsum("kat,kbt->kab", half, values)
        return blocks[:, 0].T if parts == 1 else np.stack([blocks[:, 0, 0], blocks[:, 1, 1], blocks[:, 0, 1]])


def products(values: np.ndarray) -> np.ndarray:
    """Return the moments of a covariance of rank one, from the (parts, ...) values of the functions."""
    if len(values) == 1:
        return values * values
    moments = np.empty((3, *values.shape[1:]))
    np.multiply(values, values, out=moments[:2])
    np.multiply(values[0], values[1], out=moments[2])
    return moments
