"""Candidates, which stay in the background, and the plan that is chosen from them."""

from __future__ import annotations

from qgis.core import QgsUnitTypes, QgsVectorLayer

from ...core.language import tr
from .observations import line
from .parts import OTHERWISE, column, is_true, set_rules

_BLUE, _ORANGE, _GREEN = "#2b6ca3", "#e07b00", "#1a8250"


def style_candidates(layer: QgsVectorLayer) -> None:
    """Lines that the terrain could not confirm stand out."""
    set_rules(
        layer,
        [
            (tr("Terrain partly unknown"), is_true(layer, "no_terrain"), line(_ORANGE, 0.25, "dash")),
            (tr("Possible sight"), OTHERWISE, line("#9db4c4", 0.2)),
        ],
    )


def style_plan(layer: QgsVectorLayer) -> None:
    """A direction is a heavy stub from its station, so that it shows beside a distance and the opposite direction."""
    kind, made = column(layer, "type"), f"({is_true(layer, 'existing')} OR {column(layer, 'value')} IS NOT NULL)"
    # A symbol owns its layers, so it needs a name that keeps it alive until one is cloned.
    stub, wide = line(_ORANGE, 0.2), line(_ORANGE, 1.2)
    heavy = wide.symbolLayer(0).clone()
    heavy.setTrimDistanceEnd(70)
    heavy.setTrimDistanceEndUnit(QgsUnitTypes.RenderUnit.RenderPercentage)
    stub.appendSymbolLayer(heavy)
    set_rules(
        layer,
        [
            (tr("Distance"), f"NOT {made} AND {kind} IN ('distance', 'slope')", line(_BLUE, 0.4)),
            (tr("Direction, heavy at its station"), f"NOT {made} AND {kind} = 'direction'", stub),
            (tr("Height difference"), f"NOT {made} AND {kind} = 'dh'", line(_GREEN, 0.5)),
            (
                tr("Other"),
                f"NOT {made} AND {kind} NOT IN ('distance', 'slope', 'direction', 'dh')",
                line(_GREEN, 0.9, "dot"),
            ),
            (tr("Already observed"), OTHERWISE, line("#c4c4c4", 1.0)),
        ],
    )
