"""The example site, as a copy that can be edited."""

from __future__ import annotations

import csv
from pathlib import Path

from qgis.core import QgsApplication, QgsGeometry, QgsVectorLayer

from ..core.errors import TrigpointError
from ..core.language import tr
from ..core.specs.review import REVIEW
from .design.layers import add_to_project, create_network
from .design.new_network import copied_points, unused_path
from .session import Session

_SITE = Path(__file__).resolve().parent.parent / "examples" / "site"
#: The corners of the hall, from which it is set out.
_TOLERANCE, _IN_USE = 10.0, "A1, A4, B1, B4"


def open_example(session: Session) -> None:
    """Copy the site into the QGIS profile, where a saved project finds it again, and choose it."""
    source = QgsVectorLayer(str(_SITE / "points.csv"), "points", "ogr")
    if not source.isValid():
        raise TrigpointError(tr("This installation has no example. It comes with the plugin's zip."))
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "trigpoint"
    folder.mkdir(parents=True, exist_ok=True)
    points = copied_points(source, source.crs(), session, levelling=False)
    places = {cells["id"]: shape.asPoint() for cells, shape in points}
    with (_SITE / "observations.csv").open(encoding="utf-8") as file:
        observations = [
            (
                {**row, "value": float(row["value"]), "sd": float(row["sd"])},
                QgsGeometry.fromPolylineXY([places[row["from"]], places[row["to"]]]),
            )
            for row in csv.DictReader(file)
        ]
    layers = create_network(
        unused_path(folder, "example"), source.crs(), levelling=False, points=points, observations=observations
    )
    layers["covariance"] = QgsVectorLayer(str(_SITE / "covariance.csv"), tr("example covariance"), "ogr")
    layers["covariance"].setReadOnly(True)
    add_to_project(list(layers.values()), tr("Example site (simulated)"), session.settings.project)
    session.clear()
    session.set(instrument=None)
    session.choice.choose(**layers)
    defaults = dict.fromkeys(each.name for each in REVIEW.options)
    session.set_values(**{**defaults, "types": None, "tolerance": _TOLERANCE, "use": _IN_USE})
