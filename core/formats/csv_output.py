"""Writing result tables as CSV."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..results.table import ResultTable


def write_csv(table: ResultTable, path: Path, check: Callable[[], None] = lambda: None) -> None:
    """Write UTF-8 with commas and decimal points. `check` is called now and then, and may raise to cancel."""
    columns = []
    for column in table.columns.values():
        check()
        values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
        columns.append([_cell(value, column.decimals) for value in values])
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(zip(*columns))


def _cell(value: Any, decimals: int) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if value != value else f"{round(value, decimals) + 0.0:.{decimals}f}"
    return "" if value is None else str(value)
