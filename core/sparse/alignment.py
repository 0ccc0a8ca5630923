"""Lay values out in the order of a pattern's entries."""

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
    for start, stop in _batches(pattern):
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


def transposed_values(values: np.ndarray, pattern: csr_matrix, check: Check) -> np.ndarray:
    """Return the values of the transpose, which lies on the same symmetric pattern."""
    transposed = np.empty_like(values)
    filled_to = pattern.indptr[:-1].copy()
    for start, stop in _batches(pattern):
        check()
        starts = pattern.indptr[start : stop + 1]
        span = slice(starts[0], starts[-1])
        shape = (stop - start, pattern.shape[1])
        batch = csr_matrix((values[span], pattern.indices[span], starts - starts[0]), shape=shape).tocsc()
        counts = np.diff(batch.indptr)
        transposed[np.repeat(filled_to - batch.indptr[:-1], counts) + np.arange(batch.nnz)] = batch.data
        filled_to += counts
    return transposed


def _batches(pattern: csr_matrix) -> list[tuple[int, int]]:
    """Return ranges of rows. Each has enough entries to outweigh a pass over the columns."""
    size = pattern.shape[0]
    firsts = np.searchsorted(pattern.indptr, np.arange(0, pattern.nnz, max(BATCH_ENTRIES, 2 * size))).tolist()
    return [(start, stop) for start, stop in zip(firsts, [*firsts[1:], size]) if start < stop]


def _keys(matrix: csr_matrix, start: int, stop: int) -> np.ndarray:
    """Return the place that each entry of some rows would have in the dense matrix."""
    starts = matrix.indptr[start : stop + 1]
    offsets = np.arange(start, stop, dtype=np.int64) * matrix.shape[1]
    return np.repeat(offsets, np.diff(starts)) + matrix.indices[starts[0] : starts[-1]]
