"""Put the plugin into a QGIS profile."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
import zipfile
from pathlib import Path

from .package import NAME, ROOT, build_zip


def user_configuration() -> Path:
    """Return the folder that holds the user's QGIS `profiles`."""
    if os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return Path(os.environ["QGIS_CUSTOM_CONFIG_PATH"])
    if sys.platform == "win32":
        data = Path(os.environ["APPDATA"])
    elif sys.platform == "darwin":
        data = Path.home() / "Library" / "Application Support"
    else:
        data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return data / "QGIS" / "QGIS3"


def install_zip(archive: Path, configuration: Path, profile: str = "default") -> Path:
    """Unpack the zip in place of any earlier version, and return the plugin's folder."""
    target = configuration / "profiles" / profile / "python" / "plugins" / NAME
    if target.is_symlink():
        target.unlink()
    elif (target / ".git").exists() or target.resolve() == ROOT:
        raise SystemExit(f"{target} is a checkout, which QGIS loads as it is. Move it away to install the zip.")
    elif target.exists():
        shutil.rmtree(target)
    with zipfile.ZipFile(archive) as contents:
        contents.extractall(target.parent)
    return target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", default="default")
    folder = install_zip(build_zip(), user_configuration(), parser.parse_args().profile)
    print(f"Installed in {folder}\nRestart QGIS, and tick Trigpoint under Plugins > Manage and Install Plugins.")
