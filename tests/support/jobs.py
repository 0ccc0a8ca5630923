"""A run of every algorithm on the example site, in which each of its outputs has rows."""

import csv

from qgis.core import QgsApplication

import trigpoint

from .layers import SITE, SITE_INPUTS, site_records

CRS = "EPSG:2178"


def _write(path, records):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for record in records for name in record)))
        writer.writeheader()
        writer.writerows(records)
    return str(path)


def site_runs(folder):
    """Return the inputs and options by algorithm. Inputs that the example lacks are written to the folder."""
    observed = site_records("observations")
    moved = [
        {**row, "value": float(row["value"]) + 0.02} if (row["type"], row["to"]) == ("distance", "A2") else row
        for row in observed
    ]
    planned = _write(folder / "planned.csv", [{**row, "value": ""} for row in observed])
    ties, local = (
        _write(folder / f"{part}.csv", [{**row, "value": ""} for row in site_records(part)])
        for part in ("tie", "local")
    )
    loop = [
        {"type": "dh", "from": start, "to": end, "value": value, "sd": 1}
        for start, end, value in (("P1", "P2", 1.001), ("P2", "P3", 0.5), ("P3", "P1", -1.5))
    ]
    heights = [
        {**row, **({"h": 200, "role_h": "fixed"} if row["id"] == "P1" else {})} for row in site_records("points")
    ]
    levelled = {
        "POINTS": _write(folder / "heights.csv", heights),
        "OBSERVATIONS": _write(folder / "levelled.csv", observed + loop),
        "CRS": CRS,
    }
    points = {"POINTS": SITE_INPUTS["POINTS"]}
    control = {**points, "COVARIANCE": SITE_INPUTS["COVARIANCE"]}
    tables = SITE_INPUTS["POINTS"], SITE_INPUTS["OBSERVATIONS"]
    trigpoint.run("export", *tables, covariance=SITE_INPUTS["COVARIANCE"]).save(folder / "gama")
    limits = {"LIMIT_MM": 20, "ANGLE_LIMIT": 500}
    return {
        "adjust": {**control, **levelled},
        "tie": {
            **control,
            "TIE_OBSERVATIONS": str(SITE / "tie.csv"),
            "OBSERVATIONS": str(SITE / "local.csv"),
            "CASE": "II",
        },
        "comparedatums": SITE_INPUTS,
        "relative": {**SITE_INPUTS, **limits},
        "tolerance": {**SITE_INPUTS, "TOLERANCE": 10},
        "design": {**control, "OBSERVATIONS": planned, **limits},
        "candidates": {**points, "MAX_LENGTH": 300},
        "optimise": {
            **control,
            "CANDIDATES": ties,
            "EXISTING": local,
            "MAX_SEMI_MAJOR": 8,
            "EFFORT": 0,
            "COMPARE": "total-station-1",
            **limits,
        },
        "epochs": {**control, "OBSERVATIONS_1": tables[1], "OBSERVATIONS_2": _write(folder / "moved.csv", moved)},
        "import": {"FILE": str(next((folder / "gama").glob("*.gkf"))), "CRS": CRS},
        "export": SITE_INPUTS,
    }


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"trigpoint:{name}")


def sinks(name):
    """Return the names of an algorithm's layer outputs."""
    return [output.parameter for output in algorithm(name).job.outputs]
