"""Move the lower triangle of a child's block into and out of its parent's front."""

from __future__ import annotations

import numpy as np

# Handling one pair of slices takes about as long as moving this many entries by index.
ENTRIES_PER_SLICE = 400


class Placement:
    """The ascending rows that a block occupies in a larger matrix. Both matrices are in Fortran order."""

    def __init__(self, rows: np.ndarray) -> None:
        self._rows = rows
        self._runs: list[tuple[slice, slice]] = []
        breaks = (rows[1:] - rows[:-1] > 1).nonzero()[0] + 1
        if (len(breaks) + 1) * (len(breaks) + 2) // 2 * ENTRIES_PER_SLICE <= len(rows) ** 2:
            starts = [0, *breaks.tolist()]
            for start, stop, row in zip(starts, [*starts[1:], len(rows)], rows[starts].tolist()):
                self._runs.append((slice(start, stop), slice(row, row + stop - start)))

    def spread(self, block: np.ndarray, size: int) -> np.ndarray:
        """Return a new matrix that is zero outside the block."""
        matrix = np.zeros((size, size), order="F")
        if not self._runs:
            matrix.ravel("F")[self._flat_indices(size)] = block.T
        for run, (block_columns, columns) in enumerate(self._runs):
            for block_rows, rows in self._runs[run:]:
                matrix[rows, columns] = block[block_rows, block_columns]
        return matrix

    def add(self, block: np.ndarray, matrix: np.ndarray) -> None:
        """Add the block to the matrix."""
        if not self._runs:
            matrix.ravel("F")[self._flat_indices(len(matrix))] += block.T
        for run, (block_columns, columns) in enumerate(self._runs):
            for block_rows, rows in self._runs[run:]:
                target = matrix[rows, columns]
                target += block[block_rows, block_columns]

    def take(self, matrix: np.ndarray) -> np.ndarray:
        """Return a copy of the block."""
        if not self._runs:
            return matrix.ravel("F")[self._flat_indices(len(matrix))].T
        block = np.zeros((len(self._rows),) * 2, order="F")
        for run, (block_columns, columns) in enumerate(self._runs):
            for block_rows, rows in self._runs[run:]:
                block[block_rows, block_columns] = matrix[rows, columns]
        return block

    def _flat_indices(self, height: int) -> np.ndarray:
        return (self._rows * height)[:, None] + self._rows
