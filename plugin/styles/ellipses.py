"""Error ellipses, whose geometry is enlarged by the factor in their field `scale`."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsVectorLayer

from ...core.language import tr
from .parts import set_rules


def enlargement(layer: QgsVectorLayer) -> str:
    """Return the factor as text, such as ×5000; empty for a layer without ellipses."""
    first = next(layer.getFeatures(), None)
    if first is None or "scale" not in layer.fields().names() or not first["scale"]:
        return ""
    return f"×{float(first['scale']):.10g}"


def style_ellipses(layer: QgsVectorLayer) -> None:
    """The legend states the factor too, since a stored style outlives the layer's name."""
    symbol = QgsFillSymbol.createSimple({"color": "117,81,176,45", "outline_color": "#6a3fa8", "outline_width": "0.35"})
    set_rules(layer, [(tr("Standard ellipse {factor}", factor=enlargement(layer)).strip(), "", symbol)])
