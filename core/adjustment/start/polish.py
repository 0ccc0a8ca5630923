"""A damped, robust adjustment of the points most lately placed by lengths."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...progress import Progress
from .differences import solve_normal
from .links import Links

#: Keeps a point that the lengths do not determine where it is.
DAMPING = 1e-6


def polish(points: np.ndarray, places: np.ndarray, first: int, lengths: Links, progress: Progress) -> list:
    """Return better places for `points[first:]`; the earlier ones are held. Places are complex, or rows of three."""
    plane = np.iscomplexobj(places)
    rows = np.column_stack([places.real, places.imag]) if plane else places.copy()
    width = rows.shape[1]
    slot = np.full(max(points.max(), lengths.start.max(initial=0), lengths.end.max(initial=0)) + 1, -1)
    slot[points] = np.arange(len(points))
    start, end = slot[lengths.start], slot[lengths.end]
    used = (np.minimum(start, end) >= 0) & (np.maximum(start, end) >= first)
    start, end, length = start[used], end[used], lengths.value[used]
    columns = (np.column_stack([start, end])[:, :, None] * width + np.arange(width)).ravel()
    for _ in range(2 if used.any() else 0):
        span = rows[end] - rows[start]
        size = np.maximum(np.linalg.norm(span, axis=1), 1e-9)
        miss = length - size
        root = (1 + (miss / (0.01 + 30 * np.median(np.abs(miss)))) ** 2) ** -1.0
        slope = span * (root / size)[:, None]
        bounds = np.arange(len(size) + 1) * 2 * width
        design = sparse.csr_matrix((np.hstack([-slope, slope]).ravel(), columns, bounds), (len(size), rows.size))
        design = design[:, first * width :]
        normal = design.T @ design + DAMPING * sparse.identity(design.shape[1])
        rows[first:] += solve_normal(normal, design.T @ (root * miss), progress).reshape(-1, width)
    return (rows[first:] @ np.array([1, 1j])).tolist() if plane else list(rows[first:])
