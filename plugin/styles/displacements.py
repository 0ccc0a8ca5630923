"""Displacements: the points, their arrows and their confidence ellipses."""

from __future__ import annotations

from qgis.core import QgsArrowSymbolLayer, QgsFillSymbol, QgsLineSymbol, QgsVectorLayer

from ...core.language import tr
from .ellipses import enlargement
from .parts import OTHERWISE, column, is_true, set_labels, set_rules
from .points import INK, marker

_RED, _GREEN = "#d7191c", "#1a8250"


def style_displacements(layer: QgsVectorLayer) -> None:
    """A point that moved is labelled with how far."""
    role, moved = column(layer, "role"), is_true(layer, "moved")
    set_rules(
        layer,
        [
            (tr("Moved"), moved, marker("square", _RED, "white", 2.4)),
            (
                tr("Stable reference"),
                f"{role} = 'stable' AND NOT {moved}",
                marker("equilateral_triangle", _GREEN, "white", 3.6),
            ),
            (tr("No significant displacement"), OTHERWISE, marker("circle", "white", INK, 1.7)),
        ],
    )
    length = f"concat(': ', round({column(layer, 'length')}, 1), ' mm')"
    set_labels(layer, f"concat({column(layer, 'id')}, CASE WHEN {moved} THEN {length} END)", INK)


def style_arrows(layer: QgsVectorLayer) -> None:
    """A change of height points north for up, in a colour of its own."""
    moved, height, factor = is_true(layer, "moved"), f"{column(layer, 'part')} = 'height'", enlargement(layer)
    set_rules(
        layer,
        [
            (tr("Moved {factor}", factor=factor), f"{moved} AND NOT {height}", _arrow(_RED, 0.6)),
            (
                tr("Moved, in height (up is north) {factor}", factor=factor),
                f"{moved} AND {height}",
                _arrow("#1f66b3", 0.6),
            ),
            (tr("Not significant {factor}", factor=factor), f"NOT {moved} AND NOT {height}", _arrow("#555555", 0.25)),
            (tr("Not significant, in height {factor}", factor=factor), OTHERWISE, _arrow("#8db6dd", 0.25)),
        ],
    )


def style_confidence_ellipses(layer: QgsVectorLayer) -> None:
    """The legend states the enlargement."""
    symbol = QgsFillSymbol.createSimple({"color": "117,81,176,30", "outline_color": "#6a3fa8", "outline_width": "0.3"})
    set_rules(layer, [(tr("Confidence ellipse {factor}", factor=enlargement(layer)), "", symbol)])


def _arrow(colour: str, width: float) -> QgsLineSymbol:
    arrow = QgsArrowSymbolLayer()
    arrow.setIsCurved(False)
    arrow.setArrowStartWidth(width)
    arrow.setArrowWidth(width)
    arrow.setHeadLength(1.2 + 2 * width)
    arrow.setHeadThickness(0.4 + width)
    arrow.setSubSymbol(QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"}))
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, arrow)  # the constructor would not take the layer over from Python
    return symbol
