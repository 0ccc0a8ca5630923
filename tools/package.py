"""Build the plugin's zip, with the standard library alone."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAME = "trigpoint"
_TOP_FILES = ("__init__.py", "__main__.py", "metadata.txt", "LICENSE", "README.md")
_FOLDERS = ("core", "plugin", "ui", "examples", "docs")
_NOT_SHIPPED = (".pyc", ".ts")


def version() -> str:
    """Return the version that metadata.txt states."""
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def shipped_files() -> list[Path]:
    """Return the files of the plugin, relative to the root."""
    paths = [ROOT / name for name in _TOP_FILES] + [path for name in _FOLDERS for path in (ROOT / name).rglob("*")]
    files = [path.relative_to(ROOT) for path in paths if path.is_file() and path.suffix not in _NOT_SHIPPED]
    return sorted(path for path in files if not any(part.startswith((".", "__pycache__")) for part in path.parts))


def build_zip(folder: Path = ROOT / "dist") -> Path:
    """Write trigpoint-VERSION.zip. Dates and modes are fixed, so the same sources give the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{NAME}-{version()}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in shipped_files():
            entry = zipfile.ZipInfo(f"{NAME}/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip())
