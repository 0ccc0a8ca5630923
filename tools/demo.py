"""Adjust the example site through qgis_process, and draw the result."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from qgis.core import QgsApplication

from .map_image import draw_map
from .package import ROOT
from .profile import Profile

SITE = ROOT / "examples" / "site"
_INPUTS = ("points", "observations", "covariance")
_LAYERS = ("ADJUSTED", "ELLIPSES", "RESIDUALS", "OUTPUT_COVARIANCE", "CRITERIA")


def main(folder: Path = ROOT / "build" / "demo") -> None:
    """Leave site.gpkg, report.html and map.png in the folder."""

    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    geopackage, report, image = (folder / name for name in ("site.gpkg", "report.html", "map.png"))
    with tempfile.TemporaryDirectory() as scratch:
        profile = Profile.with_plugin(Path(scratch))
        run = profile.process(
            *("run", "trigpoint:adjust", "--"),
            *(f"{name.upper()}={SITE / name}.csv" for name in _INPUTS),
            *(f"{name}={geopackage}" for name in _LAYERS),
            f"REPORT={report}",
        )
        print(run.stdout)
        if run.returncode:
            raise SystemExit(run.stderr)
        os.environ.update(profile.environment)
        application = QgsApplication([], False)
        application.initQgis()
        draw_map(geopackage, ("points", "ellipses", "observations"), "Simulated example site", image)
        application.exitQgis()
    print("The example's data are simulated. Results:", geopackage, report, image, sep="\n  ")


if __name__ == "__main__":
    main()
