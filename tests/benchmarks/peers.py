"""The grid as input for the other adjusters that are on the PATH, and their variance factors."""

import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .shapes import CENTRE, GON, SD
from .timing import Command

#: The square of the Earth's mean radius on the equator, where SNAP's copy of the grid lies.
_RADIUS_SQUARED = 6356752.314**2


@dataclass(frozen=True)
class Peer:
    name: str
    command: Command
    listing: Path
    squares: str
    dof: str

    def variance_factor(self):
        text = self.listing.read_text(errors="replace")
        return float(re.search(self.squares, text)[1]) / int(re.search(self.dof, text)[1])


def gama(trigpoint, tables, folder):
    """Gama reads Trigpoint's own export. It is asked for no covariance beyond the ellipses."""
    if not shutil.which("gama-local"):
        return None
    trigpoint("export", *tables, "--out", folder).time()
    arguments = ["gama-local", "network.gkf", "--algorithm", "envelope", "--cov-band", "0", "--xml", "gama.xml"]
    patterns = r"<sum-of-squares>\s*([^<]+)", r"<degrees-of-freedom>\s*(\d+)"
    return Peer("Gama", Command(arguments, folder), folder / "gama.xml", *patterns)


def snap(shape, folder):
    """SNAP adjusts on the ellipsoid, so it gets what would have been measured under a transverse Mercator grid."""
    if not shutil.which("snap") or Path(shutil.which("snap")).with_name("snapctl").exists():
        return None
    folder.mkdir(parents=True, exist_ok=True)
    east, north = (shape.truth[:, :2] - CENTRE).T
    start, end = shape.lines["direction"].T
    bend = (north[end] - north[start]) * (2 * east[start] + east[end]) / 6 / _RADIUS_SQUARED
    degrees = 0.9 * np.mod(shape.values["direction"] + GON * bend, 400)
    data = ["grid", "#date unknown", "#deg_angles", f"#ha_error {0.324 * SD['direction']} sec"]
    data += [f"#ds_error {SD['distance']} mm 0 ppm", "#data HA no_heights"]
    for k, (station, target, value) in enumerate(zip(start, end, degrees)):
        data += [f"\nP{station}"] * int(k == 0 or station != start[k - 1]) + [f"P{target} {value:.8f}"]
    start, end = shape.lines["distance"].T
    scale = 1 + ((east[start] + east[end]) ** 2 - east[start] * east[end]) / 6 / _RADIUS_SQUARED
    data += ["", "#data ED no_heights", *map("P{} P{} {:.6f}".format, start, end, shape.values["distance"] / scale)]
    files = {
        "grid.dat": data,
        "grid.crd": ["grid", "TM", "options ellipsoidal_heights no_geoid"]
        + [f"P{k} {e:.4f} {n:.4f} 0" for k, (e, n, _) in enumerate(shape.given)],
        "systems.def": [
            '[ellipsoids]\nGRS80 "GRS80" 6378137 298.257222101\n[reference_frames]\nFRAME "Frame" ELLIPSOID GRS80 NONE',
            f'[coordinate_systems]\nTM "TM" REF_FRAME FRAME PROJECTION TM 0 0 1 {CENTRE[0]} {CENTRE[1]} 1',
        ],
        "grid.snp": [
            "title grid\ncoordinate_file grid.crd\ndata_file grid.dat\nmode 2d adjustment\nreorder_stations on",
            "max_iterations 10\nconvergence_tolerance 0.0001\noutput no_binary_file no_relative_covariances",
            "fix " + " ".join(f"P{k}" for k in np.flatnonzero(shape.roles == "fixed")),
        ],
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    # It ends with status 1 on success too.
    command = Command(["snap", "-t", "2", "grid.snp"], folder, {"COORDSYSDEF": str(folder / "systems.def")}, (0, 1))
    return Peer(
        "SNAP", command, folder / "grid.lst", r"Sum of squared residuals:\s*(\S+)", r"Degrees of freedom:\s*(\d+)"
    )


def splu_baseline(tables, folder):
    """What scipy alone offers, for a machine without a peer."""
    folder.mkdir(parents=True, exist_ok=True)
    command = Command([sys.executable, Path(__file__).with_name("splu_baseline.py"), *tables, folder / "splu.txt"])
    return Peer("splu", command, folder / "splu.txt", r"squares (\S+)", r"dof (\d+)")
