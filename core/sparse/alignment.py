"""Lay a matrix's values out on a pattern that contains its structure."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from .cancelling import Check

# Working in batches of rows bounds the temporary arrays and the time between checks.
BATCH_ENTRIES = 200_000


def values_on_pattern(matrix: csr_matrix, pattern: csr_matrix, check: Check) -> np.ndarray:
    """Return the matrix's value for each entry of the pattern. The matrix is left as it is."""
    if matrix.shape != pattern.shape:
        raise ValueError(f"The matrix has shape {matrix.shape}, but the pattern has {pattern.shape}.")
    if np.array_equal(matrix.indptr, pattern.indptr) and np.array_equal(matrix.indices, pattern.indices):
        return matrix.data
    size = pattern.shape[0]
    values = np.zeros(pattern.nnz)
    bounds = [*np.searchsorted(pattern.indptr, np.arange(0, pattern.nnz, BATCH_ENTRIES)).tolist(), size]
    for start, stop in zip(bounds, bounds[1:]):
        check()
        known, wanted = _keys(pattern, start, stop), _keys(matrix, start, stop)
        places = np.searchsorted(known, wanted)
        outside = known.take(places, mode="clip") != wanted
        if outside.any():
            row, column = divmod(int(wanted[outside][0]), size)
            raise ValueError(f"The matrix has an entry at ({row}, {column}), outside the analysed pattern.")
        given = matrix.data[matrix.indptr[start] : matrix.indptr[stop]]
        values[pattern.indptr[start] : pattern.indptr[stop]] = np.bincount(places, given, len(known))
    return values


def _keys(matrix: csr_matrix, start: int, stop: int) -> np.ndarray:
    """Return the place that each entry of some rows would have in the dense matrix."""
    starts = matrix.indptr[start : stop + 1]
    offsets = np.arange(start, stop, dtype=np.int64) * matrix.shape[1]
    return np.repeat(offsets, np.diff(starts)) + matrix.indices[starts[0] : starts[-1]]
