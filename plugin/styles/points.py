"""Points: a symbol for each role, and the name."""

from __future__ import annotations

from qgis.core import QgsMarkerSymbol, QgsVectorLayer

from ...core.language import tr
from .parts import OTHERWISE, column, set_labels, set_rules

INK = "#1b2733"


def style_points(layer: QgsVectorLayer) -> None:
    """Known points are triangles, as on any survey plan; the rest stay small, so as not to hide their ellipses."""
    role = column(layer, "role")
    set_rules(
        layer,
        [
            (tr("Fixed"), f"{role} = 'fixed'", marker("equilateral_triangle", INK, "white", 4.4)),
            (tr("Control"), f"{role} = 'control'", marker("equilateral_triangle", "white", INK, 4.0)),
            (tr("Datum"), f"{role} = 'datum'", marker("square", INK, "white", 2.2)),
            (tr("New"), OTHERWISE, marker("circle", "white", INK, 1.7)),
        ],
    )
    set_labels(layer, column(layer, "id"), INK)


def marker(shape: str, fill: str, outline: str, size: float) -> QgsMarkerSymbol:
    """Return a plain point symbol."""
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": fill, "outline_color": outline, "outline_width": "0.35", "size": str(size)}
    )
