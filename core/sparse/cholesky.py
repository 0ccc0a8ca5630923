"""Multifrontal Cholesky factorisation (Liu 1992) that holds an unknown at zero when its pivot vanishes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf, dpstrf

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


def factorise(fronts: list[Front], values: np.ndarray, scale: np.ndarray, check: Check) -> list[Panel]:
    """Return a panel for each front. `values` follow the pattern, and `scale` the order of elimination.

    Scaling does not alter the rounding of a Cholesky factor, so it serves only to judge the pivots.
    """
    panels = []
    waiting: dict[Front, np.ndarray] = {}
    for front in fronts:
        check()
        matrix = waiting.pop(front) if front in waiting else _zeros(front)
        matrix.ravel("F")[front.cells] += values[front.entries]
        panel = _eliminate(front, matrix, scale[front.pivots])
        panels.append(panel)
        if front.parent is not None and front.in_parent is not None:
            update = matrix[front.pivot_count :, front.pivot_count :]
            if panel.below.size:
                update = dsyrk(-1.0, panel.below, 1.0, update, lower=1)
            if front.parent not in waiting:
                waiting[front.parent] = _zeros(front.parent)
            front.in_parent.add(update, waiting[front.parent])
    return panels


def _zeros(front: Front) -> np.ndarray:
    return np.zeros((front.size, front.size), order="F")


def _eliminate(front: Front, matrix: np.ndarray, scale: np.ndarray) -> Panel:
    count = front.pivot_count
    eliminated: slice | np.ndarray = front.pivots
    below = matrix[count:, :count]
    triangle, failure = dpotrf(matrix[:count, :count], lower=1)
    if failure or (triangle.diagonal() ** 2 <= VANISHING_PIVOT * scale).any():
        kept, triangle = _factor_largest_first(matrix[:count, :count], scale)
        eliminated, below = front.pivots.start + kept, below[:, kept]
    if not below.size:
        return Panel(front, eliminated, triangle, np.empty(below.shape))
    return Panel(front, eliminated, triangle, dtrsm(1.0, triangle, below, side=1, lower=1, trans_a=1))


def _factor_largest_first(block: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Factor with pivoting until the pivots vanish. Return the rows that were taken, and their factor."""
    roots = np.sqrt(scale)
    triangle, taken, rank, _ = dpstrf(block / roots / roots[:, None], tol=VANISHING_PIVOT, lower=1)
    # LAPACK does not hold the first pivot to the tolerance.
    if triangle[0, 0] ** 2 <= VANISHING_PIVOT:
        rank = 0
    kept = taken[:rank].astype(np.intp) - 1
    return kept, np.asfortranarray(np.tril(triangle[:rank, :rank]) * roots[kept, None])
