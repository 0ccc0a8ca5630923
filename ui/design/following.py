"""Sight lines that follow their points, whichever tool moves, renames or deletes them."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProject,
    QgsVectorLayerFeatureSource,
)

from ..connections import Connections
from .features import Features, place_of

_ENDS = ("from", "to", "back")
#: An end without a name belongs to a point this near, in the layer's unit.
_TOUCHING = 1e-3


def on_lines(points: Features, lines: Features, place: QgsPointXY) -> QgsPointXY:
    """Return a position of the points' layer in the CRS of the lines."""
    return QgsCoordinateTransform(points.layer.crs(), lines.layer.crs(), QgsProject.instance()).transform(place)


class Following:
    """Between `remember` and `apply` it notes which points change."""

    def __init__(self, points: Features, lines: Features) -> None:
        self._points, self._lines, self._connections = points, lines, Connections()
        self._before: Any = None
        self._touched: set[int] = set()
        changes = "geometryChanged attributeValueChanged featureDeleted"
        self._connections.add(points.layer, changes, lambda feature, *_: self._touched.add(feature), arguments=True)

    def remember(self) -> None:
        """Take the points as they are."""
        self._before, self._touched = QgsVectorLayerFeatureSource(self._points.layer), set()

    def apply(self) -> None:
        """Bring the lines up to date with the points."""
        before, self._before = self._before, None
        if not self._touched:
            return
        request = QgsFeatureRequest().setFilterFids(list(self._touched))
        now = {each.id(): (each, name) for each, (name,) in self._points.texts("id", request=request)}
        changed = {
            name: (old, *now.get(old.id(), (None, "")))
            for old, (name,) in self._points.texts("id", source=before, request=request)
            if name
        }
        # A name that another point still has, as while a duplicate is being mended, keeps its lines.
        for each, (name,) in self._points.texts("id"):
            if each.id() not in now:
                changed.pop(name, None)
        was_at = {name: self._place(old) for name, (old, _, _) in changed.items() if old.hasGeometry()}
        for line, names in self._lines.texts(*_ENDS):
            if changed.keys() & names or not (names[0] and names[1]):
                self._follow(line, names, changed, was_at)

    def close(self) -> None:
        """Stop noting."""
        self._connections.clear()

    def _follow(
        self, line: QgsFeature, names: list[str], changed: dict[str, Any], was_at: dict[str, QgsPointXY]
    ) -> None:
        vertices = [QgsPointXY(each) for each in line.geometry().vertices()]
        is_angle = len(vertices) == 3 and self._lines.text(line, "type").casefold() == "angle"
        numbers = {"from": 1, "to": 2, "back": 0} if is_angle else {"from": 0, "to": len(vertices) - 1}
        moves = {}
        for end, written in zip(_ENDS, names):
            number = numbers.get(end) if vertices else None
            touching = (
                name for name, at in was_at.items() if number is not None and at.distance(vertices[number]) < _TOUCHING
            )
            name = written or next(touching, "")
            if name not in changed:
                continue
            _, point, new_name = changed[name]
            if point is None:
                self._lines.delete([line.id()])
                return
            if written and new_name not in (name, ""):
                self._lines.change(line.id(), end, new_name)
            if number is not None and point.hasGeometry() and self._place(point) != vertices[number]:
                moves[number] = self._place(point)
        if moves:
            self._lines.move(line, moves)

    def _place(self, point: QgsFeature) -> QgsPointXY:
        return on_lines(self._points, self._lines, place_of(point))
