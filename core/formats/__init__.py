"""Files in and out: CSV, Gama XML and Leica GSI."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import TrigpointError
from ..language import tr
from ..network.grid import LOCAL, Grid
from .gsi.words import is_gsi
from .imported import Imported
from .text import read_text

__all__ = ["Imported", "read_network_file"]

#: These formats take about ten times their size in memory.
NETWORK_FILE_BYTES = 300 * 10**6


def read_network_file(path: Path, values: Mapping[str, Any], grid: Grid = LOCAL) -> Imported:
    """Read Gama XML or Leica GSI, told apart by content, into the units that the options in `values` ask for."""
    text, warnings = read_text(path, NETWORK_FILE_BYTES, values.get("encoding"))
    if re.match(r"\s*<", text):
        from .gama.reading import read_gama

        imported = read_gama(text, path.name, values, grid)
    elif is_gsi(text):
        from .gsi.reading import read_gsi

        imported = read_gsi(text, path.name, values, grid)
    else:
        raise TrigpointError(
            tr(
                "{file} is neither Gama XML nor Leica GSI. CSV goes in as two files: points and observations.",
                file=path.name,
            )
        )
    imported.warnings[:0] = warnings
    return imported
