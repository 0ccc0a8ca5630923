"""Bringing a network that was just added into view."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

#: How wide the map is for a network that has no points yet, in the unit of its CRS.
_EMPTY_SITE = 600


def zoom_to_network(canvas: QgsMapCanvas, layers: Mapping[str, QgsVectorLayer]) -> None:
    """Show the points. Without any, stay on the user's map, or on a blank one go to the middle of the CRS."""
    points = layers["points"]
    extent, crs = points.extent(), points.crs()
    if not points.featureCount():
        if any(layer not in layers.values() for layer in canvas.layers()):
            return
        from_degrees = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), crs, QgsProject.instance())
        try:
            centre = from_degrees.transform(crs.bounds().center())
        except QgsCsException:
            return
        extent = QgsRectangle(centre, centre)
        canvas.setDestinationCrs(crs)
    extent.grow(0.12 * max(extent.width(), extent.height()) or _EMPTY_SITE / 2)
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(points, extent))
    canvas.refresh()
