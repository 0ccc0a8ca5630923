"""The grid from GeoPackage to GeoPackage through qgis_process, beside QGIS's bare reading and writing.

Run as a script, this file is that bare reading and writing: in_qgis.py INPUTS RESULTS COPY.
"""

import os
import shutil
import sys

INPUTS, RESULTS = ("points", "observations"), ("points", "ellipses", "observations", "covariance")


def commands(tables, folder):
    """Return Trigpoint's run and the bare copy of what it reads and writes, or None without qgis_process."""
    from trigpoint.tools.profile import Profile

    from .timing import Command

    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    if program is None:
        return None
    profile, inputs, results = Profile.with_plugin(folder / "profile"), folder / "inputs.gpkg", folder / "results.gpkg"
    Command([sys.executable, __file__, *tables, inputs], None, profile.environment).time()
    given = [f"{name.upper()}={inputs}|layername={name}" for name in INPUTS]
    outputs = [f"{name}={results}" for name in ("ADJUSTED", "ELLIPSES", "RESIDUALS", "OUTPUT_COVARIANCE")]
    adjust = Command([program, "run", "trigpoint:adjust", "--", *given, *outputs], None, profile.environment)
    return adjust, Command([sys.executable, __file__, inputs, results, folder / "copy.gpkg"], None, profile.environment)


def _save(layer, path, table):
    from qgis.core import QgsVectorFileWriter

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = table
    if os.path.exists(path):
        options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    error, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, layer.transformContext(), options)
    assert not error


def _make_inputs(points, observations, target):
    from qgis.core import QgsGeometry, QgsVectorLayer

    layer = QgsVectorLayer(f"file://{points}?xField=e&yField=n&crs=EPSG:2180", "points", "delimitedtext")
    _save(layer, target, "points")
    places = {feature["id"]: feature.geometry().asPoint() for feature in layer.getFeatures()}
    table = QgsVectorLayer(f"file://{observations}?geomType=none", "observations", "delimitedtext")
    lines = QgsVectorLayer("LineString?crs=EPSG:2180", "observations", "memory")
    lines.dataProvider().addAttributes(table.fields())
    lines.updateFields()
    features = list(table.getFeatures())
    for feature in features:
        feature.setGeometry(QgsGeometry.fromPolylineXY([places[feature["from"]], places[feature["to"]]]))
    lines.dataProvider().addFeatures(features)
    _save(lines, target, "observations")


def _copy(inputs, results, target):
    from qgis.core import QgsVectorLayer

    for name in INPUTS:
        for feature in QgsVectorLayer(f"{inputs}|layername={name}", name, "ogr").getFeatures():
            feature.attributes()
    if os.path.exists(target):
        os.remove(target)
    for name in RESULTS:
        _save(QgsVectorLayer(f"{results}|layername={name}", name, "ogr"), target, name)


if __name__ == "__main__":
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    (_make_inputs if sys.argv[1].endswith(".csv") else _copy)(*sys.argv[1:])
    os._exit(0)
