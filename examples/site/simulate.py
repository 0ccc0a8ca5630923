"""Simulate the example: control for a hall, measured by total station and tied to four national points.

Nothing here was measured. Run this file to write the tables beside it again; the seed fixes every digit.
"""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

SEED = 3
CRS = "EPSG:2178"
#: 79 km west of the central meridian, where the scale of the grid is 1.
ORIGIN = np.array([7_420_800.0, 5_546_300.0])
#: Metres east and north of the origin.
NATIONAL = {"1041": (-262, 171), "1057": (238, 214), "1102": (287, -168), "1118": (-214, -222)}
PILLARS = {"P1": (-139, 52), "P2": (-21, 118), "P3": (118, 109), "P4": (151, -41), "P5": (34, -122), "P6": (-117, -98)}
#: Marks on the hall's axes A and B, along and across the hall.
AXIS_MARKS = {f"{row}{k + 1}": (48 * k - 72, across) for row, across in (("A", 30), ("B", -30)) for k in range(4)}
HALL_ROTATION = math.radians(14)
SIGHTS = {
    "P1": "1041 P2 A2 A1 B1 P6 1118",
    "P2": "1041 1057 P3 A4 A3 A2 A1 P1",
    "P3": "1057 P4 B4 A4 A3 P2",
    "P4": "1057 1102 P5 B3 B4 A4 P3",
    "P5": "1102 1118 P6 B1 B2 B3 B4 P4",
    "P6": "1118 P1 A1 B1 B2 P5",
    "A2": "P2 A3 B3 B2 B1 A1",
    "B3": "P5 B2 A2 A3 A4 B4",
}
#: The second network, in ../hall: marks for a machine's foundation, set out from three of the axis marks.
MACHINE_MARKS = {"M1": (-10, 12), "M2": (12, 12), "M3": (1, -11)}
HALL_SIGHTS = {"M1": "A2 M2 M3 B2", "M2": "A2 A3 M3 M1", "M3": "B2 M1 M2 A3"}
#: National points: mm in each axis, and the distance in metres over which their errors stay alike.
CONTROL_SD, CONTROL_REACH = 3.5, 400.0
#: The total station: cc, mm, ppm, and mm of centring.
INSTRUMENT = 5.0, 1.0, 1.5, 0.4
#: The same figures for the 2″ class of total station, which measured ../survey.
TWO_SECONDS = 2 / 0.324, 2.0, 2.0, 0.5
#: Millimetres east and north that two marks have moved by the second epoch.
MOVED = {"A3": (6, -4), "B4": (-3, -8)}
GON = 200 / math.pi


def true_positions() -> dict[str, np.ndarray]:
    """Return the east and north that the adjustment should recover."""
    cos, sin = math.cos(HALL_ROTATION), math.sin(HALL_ROTATION)
    marks = {
        name: (cos * along - sin * across, sin * along + cos * across)
        for name, (along, across) in {**AXIS_MARKS, **MACHINE_MARKS}.items()
    }
    rng = np.random.RandomState(SEED)
    return {name: ORIGIN + at + rng.uniform(-0.3, 0.3, 2) for name, at in {**NATIONAL, **PILLARS, **marks}.items()}


def control_covariance() -> np.ndarray:
    """Return the national points' covariance in mm², in the order e, n of each point."""
    positions = np.array(list(NATIONAL.values()), dtype=float)
    apart = np.linalg.norm(positions[:, None] - positions, axis=2)
    return np.kron(np.exp(-apart / CONTROL_REACH), CONTROL_SD**2 * np.array([[1.15, 0.2], [0.2, 0.85]])).round(3)


def point_rows(truth: dict[str, np.ndarray], rng: np.random.RandomState) -> Iterable[Sequence[str]]:
    """Yield the published control, and the new points as read from a site plan."""
    errors = (np.linalg.cholesky(control_covariance()) @ rng.standard_normal(2 * len(NATIONAL))).reshape(-1, 2)
    for name, error in zip(NATIONAL, errors):
        yield name, "control", *(f"{value:.3f}" for value in truth[name] + error / 1000)
    for name in (*PILLARS, *AXIS_MARKS):
        yield name, "new", *(f"{value:.0f}" for value in truth[name])


def observation_rows(
    sights: dict[str, str],
    truth: dict[str, np.ndarray],
    rng: np.random.RandomState,
    instrument: Sequence[float] = INSTRUMENT,
) -> Iterable[Sequence[str]]:
    """Yield a direction and a grid distance for each sight."""
    direction_sd, distance_sd, distance_ppm, centring = instrument
    for station, targets in sights.items():
        orientation = rng.uniform(0, 400)
        for target in targets.split():
            east, north = truth[target] - truth[station]
            length = math.hypot(east, north)
            sd = round(math.hypot(direction_sd, math.sqrt(2) * centring / 1000 / length * GON * 1e4), 1)
            direction = (math.atan2(east, north) * GON - orientation + rng.normal(0, sd) / 1e4) % 400
            yield "direction", station, target, f"{direction:.4f}", f"{sd:.1f}"
            sd = round(math.hypot(distance_sd + distance_ppm * length / 1000, math.sqrt(2) * centring), 1)
            yield "distance", station, target, f"{length + rng.normal(0, sd) / 1000:.4f}", f"{sd:.1f}"


def covariance_rows() -> Iterable[Sequence[str]]:
    """Yield the upper triangle."""
    names, matrix = [(name, axis) for name in NATIONAL for axis in "en"], control_covariance()
    for row, column in zip(*np.triu_indices(len(names))):
        yield *names[row], *names[column], f"{matrix[row, column]:.3f}"


def write_tables(folder: Path) -> None:
    """Write the site's three tables, the same observations split for tying, a second epoch, and the other examples."""
    # Unlike numpy's newer generators, this one gives the same numbers in every version.
    truth, rng = true_positions(), np.random.RandomState(SEED + 1)
    points, observations = list(point_rows(truth, rng)), list(observation_rows(SIGHTS, truth, rng))
    tying = {station for station, targets in SIGHTS.items() if NATIONAL.keys() & set(targets.split())}
    tie = [row for row in observations if row[1] in tying and row[2] not in AXIS_MARKS]
    fields = "type from to value sd"
    later = {name: at + np.array(MOVED.get(name, (0, 0))) / 1000 for name, at in truth.items()}
    measured = observation_rows(SIGHTS, truth, np.random.RandomState(SEED + 2), TWO_SECONDS)
    known = [(name, role, e, n, CONTROL_SD, CONTROL_SD) for name, role, e, n in points if role == "control"]
    for name, header, rows in (
        ("points", "id role e n", points),
        ("observations", fields, observations),
        ("tie", fields, tie),
        ("local", fields, [row for row in observations if row not in tie]),
        (
            "../hall/points",
            "id role e n",
            [(name, "new", *(f"{x:.0f}" for x in truth[name])) for name in MACHINE_MARKS],
        ),
        ("../hall/observations", fields, observation_rows(HALL_SIGHTS, truth, rng)),
        ("covariance", "point_a axis_a point_b axis_b cov", covariance_rows()),
        ("later", fields, observation_rows(SIGHTS, later, rng)),
        ("../survey/control", "id role e n sd_e sd_n", known),
        (
            "../survey/measurements",
            "type from to value",
            (row[:4] for row in measured),
        ),
    ):
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def write_map_hints(folder: Path) -> None:
    """Write the two files from which QGIS learns that points.csv is a point layer, and its CRS."""
    from pyproj import CRS as System

    (folder / "points.csvt").write_text("String,String,CoordX,CoordY\n", encoding="utf-8")
    (folder / "points.prj").write_text(System(CRS).to_wkt("WKT1_GDAL") + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_tables(Path(__file__).parent)
    write_map_hints(Path(__file__).parent)
    write_map_hints(Path(__file__).parent.parent / "hall")
