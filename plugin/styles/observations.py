"""Observations, coloured by their standardised residual."""

from __future__ import annotations

from qgis.core import QgsLineSymbol, QgsVectorLayer

from ...core.language import tr
from .parts import OTHERWISE, column, is_true, set_labels, set_rules

_ALARM = "#d7191c"


def style_observations(layer: QgsVectorLayer) -> None:
    """Several observations share each line, so the worst is drawn on top. Only outliers are labelled."""
    if column(layer, "std_residual") == "NULL":
        set_rules(layer, [(tr("Observation"), "", line("#3c87b8", 0.3))])
        return
    size = f"abs({column(layer, 'std_residual')})"
    outlier, used = is_true(layer, "outlier"), f"coalesce({column(layer, 'status')}, '') NOT IN ('disabled', 'snooped')"
    good = f"{used} AND NOT {outlier}"
    set_rules(
        layer,
        [
            (tr("Outlier"), f"{outlier} AND {used}", line(_ALARM, 1.0)),
            (tr("Outlier, left out"), f"{outlier} AND NOT ({used})", line(_ALARM, 0.8, "dash")),
            (tr("Left out"), f"NOT {outlier} AND NOT ({used})", line("#262626", 0.65, "dash")),
            (tr("Standardised residual over 2"), f"{good} AND {size} > 2", line("#f08c1b", 0.6)),
            (tr("Standardised residual 1 to 2"), f"{good} AND {size} > 1 AND {size} <= 2", line("#3c87b8", 0.3)),
            (tr("Standardised residual up to 1"), f"{good} AND {size} <= 1", line("#a3c9de", 0.3)),
            (tr("Not tested"), OTHERWISE, line("#8c8c8c", 0.35, "dot")),
        ],
    )
    label = f"concat({column(layer, 'type')}, ' ', round({column(layer, 'std_residual')}, 1))"
    set_labels(layer, f"CASE WHEN {outlier} THEN {label} END", _ALARM, along_line=True)


def line(colour: str, width: float, pattern: str = "solid") -> QgsLineSymbol:
    """Return a plain line, with its width in mm."""
    return QgsLineSymbol.createSimple({"line_color": colour, "line_width": str(width), "line_style": pattern})
