"""Raw cells as text, numbers and angles."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ..language import tr

_DMS = re.compile(r"""([+-]?)(\d+)\s*[-°\s:]\s*(\d+)\s*[-'′\s:]\s*(\d+(?:\.\d*)?)\s*["″]?""")


def as_text(cells: Any) -> list[str]:
    """Return cells as trimmed text. A whole number loses its ".0", so that 7.0 names the point 7."""
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return [_text(cell) for cell in cells]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    return "" if cell is None else str(cell).strip()


def as_numbers(cells: Any) -> tuple[np.ndarray, dict[int, str]]:
    """Return the numbers, with NaN for an empty or bad cell, and what is wrong with each bad one."""
    values = np.full(len(cells), np.nan)
    faults = {}
    for index, text in enumerate(as_text(cells)):
        if text:
            try:
                values[index] = float(text)
            except ValueError:
                values[index] = np.nan
            if not math.isfinite(values[index]):
                values[index], faults[index] = np.nan, tr("That is not a number. Correct it.")
    return values, faults


def as_angles(cells: Any, unit: str) -> tuple[np.ndarray, dict[int, str]]:
    """Like `as_numbers`, for angles in a setting of `angles`. Returns gon under gon, else decimal degrees."""
    if unit in ("gon", "deg"):
        return as_numbers(cells)
    if unit == "dmmss":
        packed, faults = as_numbers(cells)
        degrees, rest = np.divmod(np.rint(np.abs(packed) * 1e10), 1e10)
        minutes, rest = np.divmod(rest, 1e8)
        return np.sign(packed) * (degrees + minutes / 60 + rest / 3600e6), faults
    values, faults = np.full(len(cells), np.nan), {}
    for index, text in enumerate(as_text(cells)):
        match = _DMS.fullmatch(text)
        if match:
            size = int(match[2]) + int(match[3]) / 60 + float(match[4]) / 3600
            values[index] = -size if match[1] == "-" else size
        elif text:
            faults[index] = tr("That is not in degrees, minutes and seconds. Write it as 12-34-56.7.")
    return values, faults
