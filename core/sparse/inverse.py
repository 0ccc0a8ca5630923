"""The entries of the inverse on the pattern, by the recurrences of Takahashi, Fagan and Chin (1973)."""

from __future__ import annotations

from collections import Counter

import numpy as np
from scipy.linalg.blas import dgemm, dsymm, dtrmm
from scipy.linalg.lapack import dtrtri
from scipy.sparse import csr_matrix

from .alignment import transposed_values
from .blas_threads import one_blas_thread
from .cancelling import Check
from .cholesky import Panel
from .fronts import Front


@one_blas_thread()
def invert_on_pattern(panels: list[Panel], pattern: csr_matrix, check: Check) -> csr_matrix:
    """Work from the roots down: a front's part of the inverse follows from its panel and its parent's part."""
    values = np.zeros(pattern.nnz)
    children_left = Counter(panel.front.parent for panel in panels)
    waiting: dict[Front, np.ndarray] = {}
    for panel in reversed(panels):
        check()
        front = panel.front
        known = np.empty((0, 0))
        if front.parent is not None and front.in_parent is not None:
            known = front.in_parent.take(waiting[front.parent])
            children_left[front.parent] -= 1
            if not children_left[front.parent]:
                del waiting[front.parent]
        has_children = front in children_left
        inverse = np.zeros((front.size, front.size if has_children else front.pivot_count), order="F")
        if panel.triangle.size:
            _fill_pivot_columns(inverse, panel, known)
        values[front.entries] = inverse.ravel("F")[front.cells]
        if has_children:
            inverse[front.pivot_count :, front.pivot_count :] = known
            waiting[front] = inverse
    return _mirrored(values, pattern, panels, check)


def _fill_pivot_columns(inverse: np.ndarray, panel: Panel, known: np.ndarray) -> None:
    """With W = L₂₁ L₁₁⁻¹ and Z₂₂ known, Z₂₁ = −Z₂₂ W and Z₁₁ = L₁₁⁻ᵀ L₁₁⁻¹ − Wᵀ Z₂₁."""
    count = panel.front.pivot_count
    reciprocal = dtrtri(panel.triangle, lower=1)[0]
    corner = dtrmm(1.0, reciprocal, reciprocal, lower=1, trans_a=1)
    below = panel.below
    if below.size:
        multipliers = dtrmm(1.0, reciprocal, below, side=1, lower=1)
        below = dsymm(-1.0, known, multipliers, lower=1)
        corner = dgemm(-1.0, multipliers, below, 1.0, corner, trans_a=1, overwrite_c=1)
    if isinstance(panel.eliminated, slice):
        inverse[:count, :count] = corner
        inverse[count:, :count] = below
    else:
        kept = panel.eliminated - panel.front.pivots.start
        inverse[np.ix_(kept, kept)] = corner
        inverse[count:, kept] = below


def _mirrored(values: np.ndarray, pattern: csr_matrix, panels: list[Panel], check: Check) -> csr_matrix:
    """Complete the symmetric matrix from the one entry of each pair that the fronts hold."""
    mirrored = transposed_values(values, pattern, check)
    for panel in panels:
        check()
        mirrored[panel.front.entries] = values[panel.front.entries]
    return csr_matrix((mirrored, pattern.indices.copy(), pattern.indptr.copy()), shape=pattern.shape)
