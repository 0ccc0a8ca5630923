"""A result table's geometry as well-known binary, built for all rows at once."""

from __future__ import annotations

import struct

import numpy as np

_FEWEST_VERTICES = {"point": 1, "line": 2, "polygon": 4}


def to_wkb(geometry: np.ndarray, kind: str) -> list[bytes | None]:
    """Return each row's point, line or polygon, leaving out NaN vertices; None where too few remain."""
    vertices = geometry[:, None] if kind == "point" else geometry
    present = np.isfinite(vertices).all(axis=2)
    counts = present.sum(axis=1)
    blobs: list[bytes | None] = [None] * len(vertices)
    for count in np.unique(counts[counts >= _FEWEST_VERTICES[kind]]).tolist():
        rows = np.flatnonzero(counts == count)
        data = vertices[rows][present[rows]].astype("<f8").tobytes()
        head, size = _head(kind, count), 16 * count
        for row, start in zip(rows.tolist(), range(0, len(data), size)):
            blobs[row] = head + data[start : start + size]
    return blobs


def _head(kind: str, count: int) -> bytes:
    if kind == "point":
        return struct.pack("<BI", 1, 1)
    return struct.pack("<BII", 1, 2, count) if kind == "line" else struct.pack("<BIII", 1, 3, 1, count)
