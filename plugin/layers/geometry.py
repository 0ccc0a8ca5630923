"""Features' geometry as the arrays of a `Table`."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...core.errors import Problems
from ...core.language import tr
from ...core.network.table import Table

#: The WKB of a plain line of two vertices, which nearly every observation is.
_SEGMENT = np.dtype([("head", "V9"), ("ends", "<f8", (2, 2))])
_SEGMENT_HEAD = b"\x01\x02\x00\x00\x00\x02\x00\x00\x00"


def point_positions(shapes: Sequence[QgsGeometry], table: Table) -> np.ndarray:
    """Return (rows, 3) x, y, z, and refuse any geometry that is not one point."""
    positions = np.full((len(shapes), 3), np.nan)
    odd = []
    for row, shape in enumerate(shapes):
        if shape.isEmpty():
            continue
        vertex = shape.vertexAt(0)
        x, y = vertex.x(), vertex.y()
        if shape.constGet().nCoordinates() == 1 and math.isfinite(x + y):
            positions[row] = x, y, vertex.z()
        else:
            odd.append(row)
    problems = Problems()
    problems.add_each(
        odd,
        lambda row: tr(
            "{place}: the geometry is a {kind}, not one point with coordinates. Give each point its own feature.",
            place=table.place(row),
            kind=QgsWkbTypes.displayString(shapes[row].wkbType()),
        ),
    )
    problems.raise_any()
    return positions


def line_vertices(shapes: Sequence[QgsGeometry], table: Table) -> np.ndarray:
    """Return (rows, 3, 2) first, middle and last vertices.

    Anything but a line of one part has no ends to snap, so the core reports its row unless the row names them.
    """
    vertices = np.full((len(table), 3, 2), np.nan)
    blobs = [shape.asWkb().data() for shape in shapes]
    plain = np.array([blob.startswith(_SEGMENT_HEAD) for blob in blobs], dtype=bool)
    segments = b"".join([blobs[row] for row in np.flatnonzero(plain).tolist()])
    vertices[plain, ::2] = np.frombuffer(segments, _SEGMENT)["ends"]
    for row in np.flatnonzero(~plain).tolist():
        shape = shapes[row]
        if shape.isEmpty() or shape.type() != QgsWkbTypes.GeometryType.LineGeometry or shape.constGet().partCount() > 1:
            continue
        path = [(vertex.x(), vertex.y()) for vertex in shape.vertices()]
        if len(path) > 1:
            vertices[row] = path[0], path[1] if len(path) == 3 else (np.nan, np.nan), path[-1]
    vertices[~np.isfinite(vertices).all(axis=2)] = np.nan
    return vertices
