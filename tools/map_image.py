"""A picture of a GeoPackage's layers, in the styles that it stores."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsLayout,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSize


def draw_map(geopackage: Path, tables: Sequence[str], title: str, image: Path) -> None:
    """Draw the tables, the first on top, with a legend and a scale bar."""
    project = QgsProject()
    layers = [QgsVectorLayer(f"{geopackage}|layername={table}", table.capitalize(), "ogr") for table in tables]
    project.addMapLayers(layers)
    project.setCrs(layers[0].crs())
    layout = QgsLayout(project)
    layout.initializeDefaults()

    extent = QgsRectangle(layers[0].extent())
    for layer in layers:
        extent.combineExtentWith(layer.extent())
    extent.scale(1.1)
    view = QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(4, 4, 212, 202))
    view.setLayers(layers)
    view.zoomToExtent(extent)
    layout.addLayoutItem(view)

    legend = QgsLayoutItemLegend(layout)
    legend.setTitle(title)
    legend.setLinkedMap(view)
    legend.setLegendFilterByMapEnabled(True)
    legend.attemptMove(QgsLayoutPoint(214, 8))
    layout.addLayoutItem(legend)

    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.applyDefaultSize()
    bar.attemptMove(QgsLayoutPoint(216, 190))
    layout.addLayoutItem(bar)

    if not QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 140).save(str(image)):
        raise RuntimeError(f"{image} could not be written.")
