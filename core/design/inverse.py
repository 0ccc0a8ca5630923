"""The dense covariance of a plan, from the start."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from .model import PROP, Model

#: A pivot of the scaled normal matrix below this is a freedom that no observation takes.
_NULL_PIVOT = 1e-11


def covariance_of(model: Model, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the covariance that a mask of rows gives in the model's datum, and the mask of the propped unknowns.

    A *prop* is a weak observation of one unknown. There are just enough of them to take up what the rows leave
    undetermined, so they change nothing that is determined.
    """
    design = model.whitened[np.flatnonzero(rows)]
    normal = (design.T @ design).toarray()
    diagonal, prop_weight = normal.diagonal().copy(), 1 / model.prop_variance
    unobserved = diagonal <= 1e-9 * prop_weight
    # The datum's constraints may determine what no row observes.
    props = unobserved & ~model.datum.constraints.any(axis=1)
    scale = 1 / np.sqrt(np.where(unobserved, PROP * prop_weight, np.maximum(diagonal, prop_weight)))
    normal[np.diag_indices(model.size)] += props * prop_weight
    normal *= scale
    normal *= scale[:, None]
    held = model.datum.constraints * scale[:, None]
    if held.size:
        held = np.linalg.qr(held)[0]
        normal += held @ held.T
    inverse = _inverse(normal)
    if inverse is None or inverse.diagonal().max() * _NULL_PIVOT > 1e-2:
        _, pivots, rank, _ = lapack.dpstrf(normal, tol=_NULL_PIVOT)
        loose = pivots[rank:] - 1
        props[loose] = True
        normal[loose, loose] += (prop_weight * scale**2)[loose]
        inverse = _inverse(normal)
        inverse = np.linalg.inv(normal) if inverse is None else inverse
    if held.size:
        solved = inverse @ held
        inverse -= solved @ np.linalg.solve(held.T @ solved, solved.T)
    inverse *= scale
    inverse *= scale[:, None]
    return np.ascontiguousarray(inverse), props


def _inverse(matrix: np.ndarray) -> np.ndarray | None:
    factor, failed = lapack.dpotrf(matrix.T, lower=True)
    if failed:
        return None
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse[np.diag_indices(len(matrix))] /= 2
    return inverse
