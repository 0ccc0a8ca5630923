"""Recognising a network's layers by their fields."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsVectorLayer, QgsWkbTypes

from ..core.language import tr
from ..core.network.fields import SCHEMAS, match_fields
from ..core.specs.common import OUTPUT_COVARIANCE

#: The custom property of a layer that the panel made for an algorithm.
SCRATCH = "trigpoint/scratch"
#: A field that only a result has, of points, observations, ellipses, pairs or criteria.
_RESULT_FIELDS = {"residual", "e_publishe", "scale", "of_limit", "verdict"}


def known_fields(layer: QgsVectorLayer, kind: str) -> dict[str, int]:
    """Return the index of each field that Trigpoint recognises in an input of this kind."""
    names = layer.fields().names()
    return {field: names.index(found[0]) for field, found in match_fields(SCHEMAS[kind], names).items()}


def guess_layers(candidates: Sequence[QgsMapLayer], others: Sequence[QgsMapLayer]) -> dict[str, QgsVectorLayer]:
    """Return the inputs for which exactly one of the candidates will do. A result is never taken for an input."""
    found: dict[str, list[QgsVectorLayer]] = {}
    for layer in candidates:
        if isinstance(layer, QgsVectorLayer) and not (_is_result(layer) or layer.customProperty(SCRATCH)):
            found.setdefault(_kind(layer), []).append(layer)
    # An output covariance looks like an input, and would weight the control by the network's own result.
    if any(isinstance(layer, QgsVectorLayer) and _is_result(layer) for layer in others):
        found.pop("covariance", None)
    return {kind: layers[0] for kind, layers in found.items() if kind and len(layers) == 1}


def _is_result(layer: QgsVectorLayer) -> bool:
    fields = {name[:10] for name in layer.fields().names()}
    return bool(fields & _RESULT_FIELDS) or layer.name() == tr(OUTPUT_COVARIANCE.label)


def _kind(layer: QgsVectorLayer) -> str:
    if {"point_a", "point_b", "cov"} <= known_fields(layer, "covariance").keys():
        return "covariance"
    seen, geometries = known_fields(layer, "observations").keys(), QgsWkbTypes.GeometryType
    drawn = layer.geometryType() == geometries.LineGeometry and {"type", "value"} <= seen
    if drawn or {"from", "to"} <= seen:
        return "observations"
    seen = known_fields(layer, "points").keys()
    placed = layer.geometryType() == geometries.PointGeometry or (not layer.isSpatial() and seen & {"e", "x", "h"})
    return "points" if "id" in seen and placed else ""
