"""Layers and runs for the tests in QGIS."""

import csv
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from trigpoint.plugin.compat import is_null, make_field

SITE = Path(__file__).resolve().parents[2] / "examples" / "site"
SITE_INPUTS = {name.upper(): str(SITE / f"{name}.csv") for name in ("points", "observations", "covariance")}


def site_records(table):
    with (SITE / f"{table}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def memory_layer(records, geometry="None", crs=""):
    """Build a layer from one mapping a feature; the key `wkt` holds its geometry."""
    layer = QgsVectorLayer(f"{geometry}?crs={crs}", "layer", "memory")
    names = [name for name in dict.fromkeys(key for record in records for key in record) if name != "wkt"]
    kinds = [next((type(each[name]) for each in records if each.get(name) is not None), str) for name in names]
    layer.dataProvider().addAttributes(list(map(make_field, names, kinds)))
    layer.updateFields()
    for record in records:
        feature = QgsFeature(layer.fields())
        feature.setAttributes([record.get(name) for name in names])
        feature.setGeometry(QgsGeometry.fromWkt(record.get("wkt") or ""))
        assert layer.dataProvider().addFeature(feature)
    return layer


def save_layer(layer, path, table):
    """Add a table to a GeoPackage, and return its source."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = table
    if path.exists():
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    error, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), layer.transformContext(), options)
    assert not error
    return f"{path}|layername={table}"


def opened(layer):
    layer = QgsVectorLayer(layer, "result", "ogr") if isinstance(layer, str) else layer
    assert layer.isValid()
    return layer


def records_of(layer):
    """Return a layer's or a file's features as mappings, with None for NULL and the geometry under `shape`."""
    layer = opened(layer)
    names = layer.fields().names()
    return [
        {**{name: None if is_null(v) else v for name, v in zip(names, each.attributes())}, "shape": each.geometry()}
        for each in layer.getFeatures()
    ]


class Log(QgsProcessingFeedback):
    """Keeps the warnings."""

    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)


def project_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def run(algorithm, feedback=None, **parameters):
    """Run as a script would. Memory outputs come back as layers."""
    import processing

    return processing.run(algorithm, parameters, feedback=feedback or Log(), context=project_context())
