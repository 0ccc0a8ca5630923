"""Pairs, angles and relative ellipses, by their verdict; and the points of the datum variants."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsMarkerSymbol, QgsVectorLayer

from ...core.criteria.criterion import FAIL, PASS, VERDICT_WORDS
from ...core.language import tr
from .ellipses import enlargement
from .parts import OTHERWISE, column, set_labels, set_rules

_RED, _GREEN, _GREY = "215,25,28", "26,130,80", "110,110,110"


def style_judged_lines(layer: QgsVectorLayer) -> None:
    """Width and dashes tell the verdicts apart too. A failure is labelled with its share of the limit."""
    verdict = column(layer, "verdict")

    def line(colour: str, width: float, pattern: str = "solid") -> QgsLineSymbol:
        return QgsLineSymbol.createSimple({"line_color": colour, "line_width": str(width), "line_style": pattern})

    set_rules(
        layer,
        [
            (tr(VERDICT_WORDS[FAIL]), f"{verdict} = '{FAIL}'", line(_RED, 0.8)),
            (tr(VERDICT_WORDS[PASS]), f"{verdict} = '{PASS}'", line(_GREEN, 0.25)),
            (tr("Not judged"), OTHERWISE, line(_GREY, 0.3, "dash")),
        ],
    )
    share = f"concat(round(100 * {column(layer, 'of_limit')}), ' %')"
    set_labels(layer, f"CASE WHEN {verdict} = '{FAIL}' THEN {share} END", "#d7191c", along_line=True)


def style_relative_ellipses(layer: QgsVectorLayer) -> None:
    """The legend states the enlargement."""
    verdict, factor = column(layer, "verdict"), enlargement(layer)

    def fill(colour: str, width: float) -> QgsFillSymbol:
        return QgsFillSymbol.createSimple(
            {"color": f"{colour},50", "outline_color": colour, "outline_width": str(width)}
        )

    set_rules(
        layer,
        [
            (f"{tr(VERDICT_WORDS[FAIL])} {factor}", f"{verdict} = '{FAIL}'", fill(_RED, 0.6)),
            (f"{tr(VERDICT_WORDS[PASS])} {factor}", f"{verdict} = '{PASS}'", fill(_GREEN, 0.25)),
            (f"{tr('Not judged')} {factor}", OTHERWISE, fill(_GREY, 0.25)),
        ],
    )


def style_variant_points(layer: QgsVectorLayer) -> None:
    """All variants of a point lie within millimetres, so each is a ring as wide as its difference is large."""
    difference = column(layer, "difference")
    steps = [(20, 12.0, _RED), (5, 8.5, "240,140,27"), (1, 5.5, "60,135,184"), (0, 3.2, _GREY)]

    def ring(size: float, colour: str) -> QgsMarkerSymbol:
        style = {"name": "circle", "color": "0,0,0,0", "outline_color": colour, "outline_width": "0.4"}
        return QgsMarkerSymbol.createSimple({**style, "size": str(size)})

    rules, below = [], ""
    for least, size, colour in steps:
        label = tr("A variant differs by {mm} mm or more", mm=least) if least else tr("A variant differs by under 1 mm")
        rules.append((label, f"{difference} >= {least}{below}", ring(size, colour)))
        below = f" AND {difference} < {least}"
    set_rules(layer, rules)
