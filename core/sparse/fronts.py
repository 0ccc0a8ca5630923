"""The symbolic factorisation: the tree of dense fronts, and where the pattern's entries lie in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from .cancelling import Check
from .graph import ranks_of
from .placement import Placement


@dataclass(eq=False)
class Front:
    """A dense matrix whose rows are the pivots eliminated in it, then the later unknowns that they touch.

    Unknowns are numbered in order of elimination. Only the lower triangle of a front has meaning.
    """

    pivots: slice
    boundary: np.ndarray
    pivot_count: int
    size: int
    # The pattern's entries in the pivot columns: places in its data, and in the front flattened by columns.
    entries: np.ndarray
    cells: np.ndarray
    parent: Front | None = None
    in_parent: Placement | None = None


def build_fronts(pattern: csr_matrix, order: np.ndarray, bounds: list[int], check: Check) -> list[Front]:
    """Return the fronts in postorder, which keeps few of them in memory at a time."""
    starts, entries, rows = _lower_triangle(pattern, order, check)
    owners = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    counts = np.diff(starts)
    local = np.empty(len(order), np.intp)
    children: list[list[Front]] = [[] for _ in bounds[1:]]
    roots = []
    for start, stop, below in zip(bounds, bounds[1:], children):
        check()
        span = slice(starts[start], starts[stop])
        own_rows = rows[span].astype(np.intp)
        touched = np.concatenate([own_rows, *(child.boundary for child in below)])
        boundary = _distinct(touched[touched >= stop], local)
        count = stop - start
        size = count + len(boundary)
        local[start:stop] = np.arange(count)
        local[boundary] = np.arange(count, size)
        cells = local[own_rows] + np.arange(0, count * size, size).repeat(counts[start:stop])
        front = Front(slice(start, stop), boundary, count, size, entries[span], cells)
        for child in below:
            child.parent, child.in_parent = front, Placement(local[child.boundary])
        if len(boundary):
            children[owners[boundary[0]]].append(front)
        else:
            roots.append(front)

    preorder = []
    while roots:
        preorder.append(roots.pop())
        roots.extend(children[owners[preorder[-1].pivots.start]])
    return preorder[::-1]


def _lower_triangle(pattern: csr_matrix, order: np.ndarray, check: Check) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the reordered lower triangle by columns: their starts, the places in the pattern, and the rows."""
    ranks = ranks_of(order).astype(pattern.indices.dtype)
    counts = np.diff(pattern.indptr)[order]
    firsts = np.cumsum(counts) - counts
    entries = np.repeat((pattern.indptr[order] - firsts).astype(pattern.indptr.dtype), counts)
    entries += np.arange(len(entries), dtype=entries.dtype)
    check()
    rows = ranks[pattern.indices[entries]]
    check()
    lower = np.flatnonzero(rows >= np.repeat(np.arange(len(order), dtype=rows.dtype), counts))
    return np.append(np.searchsorted(lower, firsts), len(lower)), entries[lower], rows[lower]


def _distinct(values: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    """Return the distinct values, ascending. Most are repeats, so it pays to drop those before sorting."""
    places = np.arange(len(values))
    scratch[values] = places
    return np.sort(values[scratch[values] == places])
