"""Gama's documents and results, for the tests that compare with it."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def document(body, network="", parameters='sigma-apr="1"', implicit=""):
    return (
        f'<?xml version="1.0"?>\n<gama-local>\n<network {network}>\n<parameters {parameters}/>\n'
        f"<points-observations {implicit}>\n{body}\n</points-observations>\n</network>\n</gama-local>\n"
    )


class GamaResult(NamedTuple):
    """`coordinates` (m) and `sd` (mm) are by point and letter."""

    coordinates: dict
    sd: dict
    dof: int
    variance_factor: float


def read_result(path):
    root = ElementTree.parse(path).getroot()
    coordinates = {
        (point.findtext("{*}id").strip(), child.tag[-1].lower()): float(child.text)
        for point in root.find(".//{*}adjusted")
        for child in point[1:]
    }
    matrix = root.find(".//{*}cov-mat")
    size, band = int(matrix.findtext("{*}dim")), int(matrix.findtext("{*}band"))
    numbers = np.array([float(each.text) for each in matrix.findall("{*}flt")])
    diagonal = np.cumsum([0, *(min(band + 1, size - row) for row in range(size - 1))])
    apriori, aposteriori = (float(root.findtext(f".//{{*}}{name}")) for name in ("apriori", "aposteriori"))
    sd = dict(zip(coordinates, np.sqrt(np.abs(numbers[diagonal]))))
    return GamaResult(coordinates, sd, int(root.findtext(".//{*}degrees-of-freedom")), (aposteriori / apriori) ** 2)


def run_gama(path):
    """Return the result of the real program, or skip where it is not installed."""
    if not shutil.which("gama-local"):
        pytest.skip("gama-local is not on the PATH")
    result = path.with_suffix(".result")
    subprocess.run(["gama-local", str(path), "--xml", str(result)], check=True, capture_output=True)
    return read_result(result)


def differences(outcome, expected, axes):
    """Return the largest differences of coordinates and of their standard deviations from Gama's, in mm."""
    points = {row["id"]: row for row in outcome.rows("points")}
    along = {"e": ("e", 1), "w": ("e", -1), "n": ("n", 1), "s": ("n", -1)}
    letters = {"x": along[axes[0]], "y": along[axes[1]], "z": ("h", 1)}
    shifts, errors = [], []
    for (name, letter), value in expected.coordinates.items():
        axis, sign = letters[letter]
        shifts.append(abs(sign * points[name][axis] - value) * 1000)
        errors.append(abs(points[name][f"sd_{axis}"] - expected.sd[name, letter]))
    return max(shifts), max(errors)


#: East, north and height of a small 3D network.
TRUTH = {"A": (1000, 2000, 50), "B": (1400, 2100, 62), "C": (1250, 2450, 41), "D": (950, 2350, 75)}


def every_kind(axes="ne", angles="left-handed", cross=0.3):
    """Write one noisy network, with every element and a matrix in every cluster, in the given conventions.

    `cross` is the correlation between the components of vectors and coordinates.
    """
    random = np.random.default_rng(5)
    turn = 1 if angles == "left-handed" else -1
    compass = {"e": (1, 0, 0), "w": (-1, 0, 0), "n": (0, 1, 0), "s": (0, -1, 0)}
    to_xyz = np.array([compass[axes[0]], compass[axes[1]], (0, 0, 1)])

    def line(first, second, rise=0.0):
        return np.subtract(TRUTH[second], TRUTH[first]) + np.array([0, 0, rise]) + random.normal(0, 0.002, 3)

    def azimuth(first, second):
        return np.arctan2(*line(first, second)[:2]) * 200 / np.pi

    def xyz(vector, prefix=""):
        return " ".join(f'{prefix}{letter}="{value:.6f}"' for letter, value in zip("xyz", to_xyz @ vector))

    def matrix(sd, share, transform):
        covariance = transform @ (np.outer(sd, sd) * (share + (1 - share) * np.eye(len(sd)))) @ transform.T
        rows = "\n".join(" ".join(f"{value:.8f}" for value in row[k:]) for k, row in enumerate(covariance))
        return f'<cov-mat dim="{len(sd)}" band="{len(sd) - 1}">\n{rows}\n</cov-mat>'

    lines = [f'<point id="A" {xyz(TRUTH["A"])} fix="xyz"/>']
    lines += [f'<point id="{name}" {xyz(np.add(TRUTH[name], 0.01))} adj="xyz"/>' for name in "BCD"]
    for station, targets in (("A", "BCD"), ("C", "ABD")):
        lines += [f'<obs from="{station}">']
        lines += [
            f'<direction to="{each}" val="{turn * (azimuth(station, each) - 30) % 400:.7f}"/>' for each in targets
        ]
        lines += [f'<distance to="{targets[0]}" val="{np.hypot(*line(station, targets[0])[:2]):.6f}"/>']
        lines += [matrix([9, 10, 11, 3], 0.3, np.diag([turn, turn, turn, 1])), "</obs>"]
    sight = line("B", "D", 0.1)
    lines += [
        '<obs from="B" from_dh="1.5">',
        f'<angle bs="A" fs="C" val="{turn * (azimuth("B", "C") - azimuth("B", "A")) % 400:.7f}"/>',
        f'<azimuth to="D" val="{turn * azimuth("B", "D") % 400:.7f}" stdev="20"/>',
        f'<s-distance to="D" val="{np.linalg.norm(sight):.6f}" to_dh="1.6"/>',
        f'<z-angle to="D" val="{np.arctan2(np.hypot(*sight[:2]), sight[2]) * 200 / np.pi:.7f}" to_dh="1.6"/>',
        "</obs>",
        "<height-differences>",
        *(f'<dh from="A" to="{each}" val="{line("A", each)[2]:.6f}"/>' for each in "BC"),
        matrix([2, 3], 0.4, np.eye(2)),
        "</height-differences>",
        f'<height-differences><dh from="C" to="D" val="{line("C", "D")[2]:.6f}" dist="0.4"/></height-differences>',
        f'<vectors><vec from="A" to="C" {xyz(line("A", "C"), "d")}/>',
        matrix([3, 4, 6], cross, to_xyz),
        "</vectors>",
        f'<coordinates><point id="D" {xyz(TRUTH["A"] + line("A", "D"))}/>',
        matrix([5, 4, 7], cross, to_xyz),
        "</coordinates>",
    ]
    implicit = 'angle-stdev="14" zenith-angle-stdev="12" distance-stdev="2 3 1.5"'
    return document("\n".join(lines), f'axes-xy="{axes}" angles="{angles}"', 'sigma-apr="3"', implicit)


def figures(outcome):
    """Return what must not depend on how a network was written."""
    points = sorted(outcome.rows("points"), key=lambda row: row["id"])
    numbers = [row[axis] * 1000 for row in points for axis in "enh" if row[axis] is not None]
    numbers += [row[f"sd_{axis}"] or 0 for row in points for axis in "enh"]
    return [outcome.summary["dof"], outcome.summary["variance_factor"], *numbers]
