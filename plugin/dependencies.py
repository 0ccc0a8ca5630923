"""Telling the user of Python packages that their QGIS lacks, without importing any."""

from __future__ import annotations

from collections.abc import Sequence
from importlib.util import find_spec

from ..core.language import tr

SOLVER_PACKAGES = ("numpy", "scipy")


def missing_packages_message(packages: Sequence[str] = SOLVER_PACKAGES) -> str:
    """Say what to install, or return empty text if nothing is missing."""
    missing = [name for name in packages if find_spec(name) is None]
    if not missing:
        return ""
    return tr(
        "Trigpoint needs {names} in the Python that QGIS uses. Install {packages} with the system's package manager "
        "(on Windows, with the OSGeo4W setup), or run 'python3 -m pip install {plain}' in that Python. "
        "Then restart QGIS.",
        names=", ".join(missing),
        packages=" ".join(f"python3-{name}" for name in missing),
        plain=" ".join(missing),
    )
