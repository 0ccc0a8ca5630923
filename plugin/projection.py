"""A map projection through QGIS's own classes: pyproj crashes its background threads."""

from __future__ import annotations

import math
import re

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
)

_NUMBER = r"([-+.\deE]+)"
_NAME = r'"(?:[^"]|"")*"'
_DEGREES = 'CS[ellipsoidal,2],AXIS["longitude",east],AXIS["latitude",north],ANGLEUNIT["degree",0.0174532925199433]'
#: The bytes of a line's WKB before its vertices: byte order, type and count.
_WKB_HEADER = 9


class QgisProjection:
    """The `Projection` of a projected CRS, from the WKT of its geographic base."""

    def __init__(self, crs: QgsCoordinateReferenceSystem, base: str) -> None:
        # The base's own datum, so that no shift is applied; QGIS 3.22 cannot derive it, and some are in grads.
        datum = [_node(base, name) for name in ("DYNAMIC", "ENSEMBLE", "DATUM", "PRIMEM")]
        self._crs = QgsCoordinateReferenceSystem(crs)
        self._base = QgsCoordinateReferenceSystem.fromWkt(f'GEOGCRS["base",{",".join(filter(None, datum))},{_DEGREES}]')
        shape = _numbers(_node(base, "ELLIPSOID"))
        major, inverse_flattening = shape[0] * shape[2], shape[1]
        self.ellipsoid = (major, major - major / inverse_flattening if inverse_flattening else major)
        self._origin = np.array([math.degrees(math.prod(_numbers(datum[-1])[:2])) if datum[-1] else 0.0, 0.0])

    def to_geographic(self, xy: np.ndarray) -> np.ndarray:
        """Turn layer x, y into longitude from Greenwich and latitude, in degrees."""
        return _transformed(xy, self._crs, self._base) + self._origin

    def from_geographic(self, lonlat: np.ndarray) -> np.ndarray:
        """The inverse of `to_geographic`."""
        return _transformed(lonlat - self._origin, self._base, self._crs)


def projection_of(crs: QgsCoordinateReferenceSystem) -> QgisProjection | None:
    """Return a CRS's projection. A site grid has none, and PROJ lacks a few methods."""
    base = _node(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019), "BASEGEOGCRS")
    return QgisProjection(crs, base) if base and crs.toProj() else None


def _node(wkt: str, keyword: str) -> str:
    """Return the first node with this keyword, or empty text."""
    start, depth = -1, 0
    for token in re.finditer(rf"{_NAME}|\w+\[|\]", wkt):
        if start < 0 and token[0] == f"{keyword}[":
            start = token.start()
        if start >= 0:
            depth += token[0].endswith("[") - (token[0] == "]")
            if not depth:
                return wkt[start : token.end()]
    return ""


def _numbers(node: str) -> list[float]:
    return [float(number) for number in re.findall(f",{_NUMBER}", re.sub(_NAME, "", node))]


def _transformed(
    pairs: np.ndarray, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> np.ndarray:
    """Transform all pairs as one line, which is far quicker than point by point. A failure gives NaN."""
    transform = QgsCoordinateTransform(source, target, QgsCoordinateTransformContext())
    moved = np.full(pairs.shape, np.nan)
    pending = [(0, len(pairs))] if transform.isValid() else []
    while pending:
        start, end = pending.pop()
        line = QgsLineString(*pairs[start:end].T.tolist())
        try:
            line.transform(transform)
        except QgsCsException:
            middle = (start + end) // 2
            pending += [(start, middle), (middle, end)] if middle > start else []
        else:
            moved[start:end] = np.frombuffer(line.asWkb().data(), offset=_WKB_HEADER).reshape(-1, 2)
    return moved
