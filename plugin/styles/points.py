"""Points: a symbol for each role, and the name."""

from __future__ import annotations

from qgis.core import QgsMarkerSymbol, QgsVectorLayer

from ...core.language import tr
from .parts import OTHERWISE, column, set_labels, set_rules

_INK = "#1b2733"


def style_points(layer: QgsVectorLayer) -> None:
    """Known points are triangles, as on any survey plan; the rest stay small, so as not to hide their ellipses."""
    role = column(layer, "role")
    set_rules(
        layer,
        [
            (tr("Fixed"), f"{role} = 'fixed'", _marker("equilateral_triangle", _INK, "white", 4.4)),
            (tr("Control"), f"{role} = 'control'", _marker("equilateral_triangle", "white", _INK, 4.0)),
            (tr("Datum"), f"{role} = 'datum'", _marker("square", _INK, "white", 2.2)),
            (tr("New"), OTHERWISE, _marker("circle", "white", _INK, 1.7)),
        ],
    )
    set_labels(layer, column(layer, "id"), _INK)


def _marker(shape: str, fill: str, outline: str, size: float) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": fill, "outline_color": outline, "outline_width": "0.35", "size": str(size)}
    )
