"""trigpoint:import and trigpoint:export."""

import pytest
from qgis.core import QgsProcessingException

import trigpoint
from support.gama import TRUTH, every_kind
from support.layers import SITE_INPUTS, memory_layer, opened, records_of, run, site_records


def coordinates(rows):
    return [row[field] for row in rows for field in ("e", "n", "h", "sd_e", "sd_h")]


@pytest.mark.parametrize("destination", ["memory:", "{folder}/net.gpkg"])
def test_imported_layers_lie_in_their_crs_and_adjust_like_the_file(destination, tmp_path):
    path = tmp_path / "net.gkf"
    path.write_text(every_kind("sw"))
    names = ("POINTS", "OBSERVATIONS", "COVARIANCE")
    outputs = {f"OUTPUT_{name}": destination.format(folder=tmp_path) for name in names}
    imported = run("trigpoint:import", FILE=str(path), CRS="EPSG:2180", **outputs)
    assert (opened(imported["OUTPUT_POINTS"]).crs().authid(), imported["OPTIONS"]) == ("EPSG:2180", "")
    first = records_of(imported["OUTPUT_POINTS"])[0]["shape"].asPoint()
    assert (first.x(), first.y()) == TRUTH["A"][:2]
    lines = {row["type"]: len(row["shape"].asPolyline()) for row in records_of(imported["OUTPUT_OBSERVATIONS"])}
    assert (lines["angle"], lines["distance"]) == (3, 2)

    adjusted = run("trigpoint:adjust", **{name: imported[f"OUTPUT_{name}"] for name in names}, ADJUSTED="memory:")
    expected = coordinates(trigpoint.run("adjust", path).rows("points"))
    assert coordinates(records_of(adjusted["ADJUSTED"])) == pytest.approx(expected, abs=1e-5)


def test_a_field_file_without_coordinates_keeps_every_row(tmp_path):
    path = tmp_path / "job.gsi"
    path.write_text("410001+00000002 42....+000000S1\n110002+000000P1 21.322+10000000 32..00+00050000\n")
    imported = run("trigpoint:import", FILE=str(path), OUTPUT_POINTS="memory:", OUTPUT_OBSERVATIONS="memory:")
    assert [row["id"] for row in records_of(imported["OUTPUT_POINTS"])] == ["S1", "P1"]
    assert [(row["direction"], row["hd"]) for row in records_of(imported["OUTPUT_OBSERVATIONS"])] == [(100, 50)]
    assert imported["OUTPUT_POINTS"].fields().field("h").isNumeric()


def test_export_adjusts_like_the_layers(tmp_path):
    path = run("trigpoint:export", **SITE_INPUTS, OUTPUT=str(tmp_path / "site.gkf"))["OUTPUT"]
    expected = coordinates(records_of(run("trigpoint:adjust", **SITE_INPUTS, ADJUSTED="memory:")["ADJUSTED"]))
    assert coordinates(trigpoint.run("adjust", path).rows("points")) == pytest.approx(expected, abs=1e-4)


def test_numbers_as_text_with_decimal_commas_in_a_layer():
    rows = [{**row, "value": row["value"].replace(".", ",")} for row in site_records("observations")]
    commas = run("trigpoint:adjust", **{**SITE_INPUTS, "OBSERVATIONS": memory_layer(rows)})
    assert commas["VARIANCE_FACTOR"] == run("trigpoint:adjust", **SITE_INPUTS)["VARIANCE_FACTOR"]


def test_covariance_as_a_square_matrix_in_a_layer():
    matrix = {}
    for row in site_records("covariance"):
        label = f"{row['point_a']}_{row['axis_a']}"
        matrix.setdefault(label, {"label": label})[f"{row['point_b']}_{row['axis_b']}"] = float(row["cov"])
    square = run("trigpoint:adjust", **{**SITE_INPUTS, "COVARIANCE": memory_layer(list(matrix.values()))})
    assert square["LARGEST_SEMI_MAJOR"] == pytest.approx(run("trigpoint:adjust", **SITE_INPUTS)["LARGEST_SEMI_MAJOR"])


def test_a_bad_file_is_an_error_of_the_algorithm(tmp_path):
    (tmp_path / "net.gkf").write_text("<gama-local><network>")
    with pytest.raises(QgsProcessingException, match="not valid XML"):
        run("trigpoint:import", FILE=str(tmp_path / "net.gkf"), OUTPUT_POINTS="memory:")
