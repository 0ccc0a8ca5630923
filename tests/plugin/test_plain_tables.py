"""Tables as a surveyor has them: which layer is which, and points without roles or a CRS."""

import processing
import pytest
from qgis.core import QgsProject, QgsVectorLayer

from support.layers import SITE, memory_layer
from trigpoint.core.specs.adjust import ADJUST
from trigpoint.core.specs.epochs import EPOCHS
from trigpoint.core.specs.tie import TIE
from trigpoint.plugin.algorithms.dialog import likely_layers

SURVEY = {
    "POINTS": str(SITE.parent / "survey" / "control.csv"),
    "OBSERVATIONS": str(SITE.parent / "survey" / "measurements.csv"),
    "INSTRUMENT": "total-station-2",
}


def guessed(job, *names, more=()):
    """Add the site's files one on top of the other, and return what the job's dialog would preselect."""
    project = QgsProject()
    for layer in (*(QgsVectorLayer(str(SITE / f"{name}.csv"), name) for name in names), *more):
        project.layerTreeRoot().insertLayer(0, project.addMapLayer(layer, False))
    return {name: layer.name() for name, layer in likely_layers(job, project).items()}


def test_each_input_gets_a_layer_of_its_own():
    assert guessed(ADJUST, "observations", "covariance", "points") == {
        name.upper(): name for name in ("points", "observations", "covariance")
    }
    assert guessed(TIE, "tie", "local") == {"TIE_OBSERVATIONS": "tie", "OBSERVATIONS": "local"}
    assert guessed(EPOCHS, "observations", "later") == {"OBSERVATIONS_1": "observations", "OBSERVATIONS_2": "later"}


def test_control_is_preferred_to_the_points_of_a_field_file():
    imported = memory_layer([{"id": "P1", "e": 1.0, "n": 2.0, "role": "new"}])
    assert guessed(ADJUST, "points", more=[imported]) == {"POINTS": "points"}


def test_the_default_role_is_for_points_with_coordinates_and_no_role():
    rows = [
        {"id": "1041", "e": "7420538.031", "n": "5546471.127", "role": ""},
        {"id": "1102", "e": "7421087.233", "n": "5546132.234", "role": ""},
        {"id": "P1", "e": "7420661", "n": "5546352", "role": "new"},
        {"id": "P2", "e": "", "n": "", "role": ""},
    ]
    given = {**SURVEY, "POINTS": memory_layer(rows), "DEFAULT_ROLE": "fixed", "ADJUSTED": "TEMPORARY_OUTPUT"}
    points = processing.run("trigpoint:adjust", given)["ADJUSTED"]
    assert {each["id"] for each in points.getFeatures() if each["role"] != "new"} == {"1041", "1102"}


@pytest.mark.parametrize("place", ["TEMPORARY_OUTPUT", "points.gpkg", "points.shp"])
def test_a_result_without_a_crs_is_the_next_jobs_input(place, tmp_path):
    destination = str(tmp_path / place) if "." in place else place
    first = processing.run("trigpoint:adjust", {**SURVEY, "ADJUSTED": destination})
    again = processing.run("trigpoint:adjust", {**SURVEY, "POINTS": first["ADJUSTED"], "DATUM": "free"})
    assert again["DEFECT"] == 3
