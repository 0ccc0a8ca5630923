"""The criteria as algorithms, and the example models, in real QGIS."""

import pytest
from qgis.core import QgsProcessingException, QgsProcessingModelAlgorithm, QgsRenderContext

import trigpoint
from support.layers import SITE, SITE_INPUTS, memory_layer, records_of, run, site_records
from support.surveys import CASES, by_id, expected
from trigpoint.plugin.styles import apply_style

HALL = SITE.parent / "hall"


def case(name, *tables):
    return {table.upper(): str(CASES / name / f"{table}.csv") for table in tables}


def model(name):
    loaded = QgsProcessingModelAlgorithm()
    assert loaded.fromFile(str(SITE.parent / "models" / f"{name}.model3"))
    assert loaded.validate() == (True, [])
    return loaded, {each.description(): each.name() for each in loaded.destinationParameterDefinitions()}


def test_the_papers_figures_are_outputs():
    triangle = case("tie-triangle", "points", "covariance", "observations")
    tie = run("trigpoint:tie", TIE_OBSERVATIONS=triangle.pop("OBSERVATIONS"), **triangle)
    assert (tie["TIE_CASE"], tie["SD_MAX"], tie["THRESHOLD"]) == pytest.approx(("III", 35.82708, 10.70666))
    frame = run("trigpoint:tolerance", **case("setting-out-frame", "points", "covariance"), DOF=4, TOLERANCE=10)
    assert (frame["VERDICT"], frame["SMALLEST_TOLERANCE"]) == pytest.approx(("fail", 10.31143))
    chain = case("benchmark-chain", "points", "observations", "covariance")
    variants = records_of(run("trigpoint:comparedatums", **chain, VARIANTS="memory:")["VARIANTS"])
    assert variants[0]["variance_factor"] == pytest.approx(8.02332, abs=1e-5)


@pytest.mark.parametrize("algorithm", ["relative", "design"])
def test_relative_ellipses_lie_at_the_midpoints_with_true_size_fields(algorithm):
    ladder = case("relative-ladder", "points", "observations")
    layer = run(f"trigpoint:{algorithm}", **ladder, RELATIVE_ELLIPSES="memory:")["RELATIVE_ELLIPSES"]
    first, wanted = records_of(layer)[0], expected("relative-ladder")["variant 5, free"]["pairs"]["1-2"]
    box = first["shape"].boundingBox()
    assert (first["a"], first["b"]) == pytest.approx((wanted["a"], wanted["b"]), abs=1e-4)
    assert (box.center().x(), box.center().y()) == pytest.approx((400, 600))
    assert box.width() == pytest.approx(2 * wanted["a"] / 1000 * first["scale"], rel=1e-4)


def test_pairs_come_from_a_line_layer_by_snapping_and_are_drawn_by_verdict():
    lines = memory_layer([{"wkt": f"LineString(400 800, {end})"} for end in ("400 400", "1600 400")], "LineString")
    ladder = case("relative-ladder", "points", "observations")
    layer = run("trigpoint:relative", **ladder, PAIR_TABLE=lines, LIMIT_MM=20, PAIR_PRECISION="memory:")[
        "PAIR_PRECISION"
    ]
    assert [(row["to"], row["verdict"]) for row in records_of(layer)] == [("2", "pass"), ("7", "fail")]
    apply_style(layer, "pairs")
    renderer, context = layer.renderer(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    widths = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        widths += [symbol.width() for symbol in renderer.symbolsForFeature(feature, context)]
    renderer.stopRender(context)
    assert widths[0] < widths[1]


def test_the_tie_is_a_second_layer_or_an_expression_on_one():
    shared = {"POINTS": SITE_INPUTS["POINTS"], "COVARIANCE": SITE_INPUTS["COVARIANCE"], "ADJUSTED": "memory:"}
    two = run("trigpoint:tie", **shared, TIE_OBSERVATIONS=str(SITE / "tie.csv"), OBSERVATIONS=str(SITE / "local.csv"))
    layer = memory_layer([{**row, "part": part} for part in ("local", "tie") for row in site_records(part)])
    one = run("trigpoint:tie", **shared, OBSERVATIONS=layer, TIE_EXPRESSION="part = 'tie'")
    assert (one["TIE_CASE"], one["SD_MAX"], one["DOF"]) == pytest.approx((two["TIE_CASE"], two["SD_MAX"], two["DOF"]))
    for text, words in (("", "Give either"), ("part = 'x'", "picks no observation"), ("absent = 1", "fails")):
        with pytest.raises(QgsProcessingException, match=words):
            run("trigpoint:tie", **shared, OBSERVATIONS=layer, TIE_EXPRESSION=text)


def test_the_model_of_two_networks_and_a_tolerance(tmp_path):
    chain, outputs = model("two_networks")
    inputs = {f"base_{name.lower()}": path for name, path in SITE_INPUTS.items()}
    inputs.update(points=str(HALL / "points.csv"), observations=str(HALL / "observations.csv"))
    inputs.update(dict.fromkeys(outputs.values(), "TEMPORARY_OUTPUT"))
    done = run(chain, **inputs, tolerance=10)
    assert {row["verdict"] for row in records_of(done[outputs["Criteria"]])} == {"pass"}

    trigpoint.run("adjust", *list(SITE_INPUTS.values())[:2], covariance=SITE_INPUTS["COVARIANCE"]).save(tmp_path)
    control = {"known": tmp_path / "points.csv", "covariance": tmp_path / "covariance.csv"}
    wanted = by_id(trigpoint.run("tolerance", HALL / "points.csv", HALL / "observations.csv", **control))
    for row in records_of(done[outputs["Adjusted points"]]):
        assert row["limit_sd_e"] == pytest.approx(wanted[row["id"]]["limit_sd_e"], abs=1e-4)
    with pytest.raises(QgsProcessingException):
        run(chain, **inputs, tolerance=2)


def test_the_model_of_a_tie_and_relative_precision():
    chain, outputs = model("tie_and_relative")
    files = {"points": "points", "tie_observations": "tie", "observations": "local", "covariance": "covariance"}
    inputs = {name: str(SITE / f"{file}.csv") for name, file in files.items()}
    done = run(chain, **inputs, limit_mm=5, limit_ppm=10, **dict.fromkeys(outputs.values(), "TEMPORARY_OUTPUT"))
    pairs = records_of(done[outputs["Pairs"]])
    # The site is case I, which is the plain adjustment of all its observations.
    plain = trigpoint.run(
        "relative", inputs["points"], SITE / "observations.csv", covariance=inputs["covariance"], pairs="all"
    )
    assert [row["sd_distance"] for row in pairs] == pytest.approx(
        [row["sd_distance"] for row in plain.rows("pairs")], abs=1e-4
    )
    assert {row["verdict"] for row in pairs} == {"pass"}
