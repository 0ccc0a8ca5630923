"""Multifrontal Cholesky factorisation (Liu 1992) that holds an unknown at zero when its pivot vanishes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf, dpstrf

from .blas_threads import one_blas_thread
from .cancelling import Check
from .fronts import Front

# A few hundred roundings of a unit diagonal.
VANISHING_PIVOT = 1e-13


class Panel(NamedTuple):
    """The columns of the factor that one front yields."""

    front: Front
    # The pivots that were eliminated, in the order of the columns: an index array if some are held or reordered.
    eliminated: slice | np.ndarray
    triangle: np.ndarray
    below: np.ndarray


@one_blas_thread()
def factorise(fronts: list[Front], values: np.ndarray, scale: np.ndarray, check: Check) -> list[Panel]:
    """Return a panel for each front. `values` follow the pattern, and `scale` the order of elimination.

    Scaling does not alter the rounding of a Cholesky factor, so it serves only to judge the pivots.
    """
    panels = []
    waiting: dict[Front, np.ndarray] = {}
    # One large block takes far fewer page faults than thousands of small ones, and is freed as a whole.
    storage = np.empty(sum(front.size * front.pivot_count for front in fronts))
    for front in fronts:
        check()
        count = front.pivot_count
        has_children = front in waiting
        matrix = waiting.pop(front) if has_children else np.zeros((front.size, count), order="F")
        matrix.ravel("F")[front.cells] += values[front.entries]
        panel = _eliminate(front, matrix, scale[front.pivots], storage[: front.size * count])
        storage = storage[front.size * count :]
        panels.append(panel)
        if front.parent is None or front.in_parent is None:
            continue
        update = matrix[count:, count:] if has_children else np.zeros((len(front.boundary),) * 2, order="F")
        if panel.below.size:
            update = dsyrk(-1.0, panel.below, 1.0, update, lower=1, overwrite_c=1)
        if front.parent in waiting:
            front.in_parent.add(update, waiting[front.parent])
        else:
            waiting[front.parent] = front.in_parent.spread(update, front.parent.size)
    return panels


def _eliminate(front: Front, matrix: np.ndarray, scale: np.ndarray, storage: np.ndarray) -> Panel:
    count = front.pivot_count
    eliminated: slice | np.ndarray = front.pivots
    triangle = _stored(matrix[:count, :count], storage)
    below = matrix[count:, :count]
    triangle, failure = dpotrf(triangle, lower=1, overwrite_a=1)
    if failure or (triangle.diagonal() ** 2 <= VANISHING_PIVOT * scale).any():
        kept, triangle = _factor_largest_first(matrix[:count, :count], scale)
        eliminated, triangle, below = front.pivots.start + kept, _stored(triangle, storage), below[:, kept]
    below = _stored(below, storage[triangle.size :])
    if below.size:
        below = dtrsm(1.0, triangle, below, side=1, lower=1, trans_a=1, overwrite_b=1)
    return Panel(front, eliminated, triangle, below)


def _stored(block: np.ndarray, storage: np.ndarray) -> np.ndarray:
    """Return a copy of the block, in Fortran order at the start of the storage."""
    copy = storage[: block.size].reshape(block.shape, order="F")
    copy[...] = block
    return copy


def _factor_largest_first(block: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Factor with pivoting until the pivots vanish. Return the rows that were taken, and their factor."""
    roots = np.sqrt(scale)
    triangle, taken, rank, _ = dpstrf(block / roots / roots[:, None], tol=VANISHING_PIVOT, lower=1)
    # LAPACK does not hold the first pivot to the tolerance.
    if triangle[0, 0] ** 2 <= VANISHING_PIVOT:
        rank = 0
    kept = taken[:rank].astype(np.intp) - 1
    return kept, np.tril(triangle[:rank, :rank]) * roots[kept, None]
