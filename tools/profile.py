"""A throw-away QGIS profile that holds the packaged plugin, and qgis_process run in it."""

from __future__ import annotations

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .install import install_zip
from .package import NAME, build_zip


@dataclass(frozen=True)
class Profile:
    """`folder` holds QGIS's `profiles`."""

    folder: Path

    @classmethod
    def with_plugin(cls, folder: Path) -> Profile:
        """Install a fresh zip in an empty folder, and enable it."""
        profile = cls(folder)
        install_zip(build_zip(folder), folder)
        enabled = profile.process("plugins", "enable", NAME)
        if enabled.returncode:
            raise RuntimeError(f"qgis_process could not enable the plugin:\n{enabled.stdout}{enabled.stderr}")
        return profile

    @property
    def environment(self) -> dict[str, str]:
        """The variables under which QGIS uses this profile, without a display."""
        inherited = {name: value for name, value in os.environ.items() if name != "QGIS_OPTIONS_PATH"}
        # A checkout on the path would be imported in the place of the installed plugin.
        paths = inherited.get("PYTHONPATH", "").split(os.pathsep)
        inherited["PYTHONPATH"] = os.pathsep.join(path for path in paths if not Path(path, NAME).exists())
        return {**inherited, "QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(self.folder)}

    def process(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        """Run qgis_process. Debian 12's wrapper script is broken, so the program behind it comes first."""
        program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
        if program is None:
            raise RuntimeError("qgis_process is not on the PATH. Install QGIS, or add its programs to the PATH.")
        return subprocess.run(
            [program, *arguments], env=self.environment, capture_output=True, encoding="utf-8", check=False
        )
