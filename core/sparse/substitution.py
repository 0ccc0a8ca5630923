"""Forward and back substitution, panel by panel."""

from __future__ import annotations

import numpy as np
from scipy.linalg.blas import dgemm, dtrsm

from .blas_threads import one_blas_thread
from .cholesky import Panel


@one_blas_thread()
def substitute(panels: list[Panel], held: np.ndarray, values: np.ndarray) -> None:
    """Turn right-hand sides, (n, k) in order of elimination, into solutions. Held rows become zero.

    BLAS works on the transposes, because those of C-ordered rows are in Fortran order and need no copy.
    """
    panels = [panel for panel in panels if panel.triangle.size]
    for front, eliminated, triangle, below in panels:
        part = dtrsm(1.0, triangle, values[eliminated].T, side=1, lower=1, trans_a=1)
        values[eliminated] = part.T
        if below.size:
            rest = values.take(front.boundary, axis=0).T
            values[front.boundary] = dgemm(-1.0, part, below, 1.0, rest, trans_b=1, overwrite_c=1).T
    values[held] = 0.0
    for front, eliminated, triangle, below in reversed(panels):
        part = values[eliminated].T
        if below.size:
            part = dgemm(-1.0, values.take(front.boundary, axis=0).T, below, 1.0, part, overwrite_c=1)
        values[eliminated] = dtrsm(1.0, triangle, part, side=1, lower=1, overwrite_b=1).T
