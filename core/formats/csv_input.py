"""Reading CSV as people save it."""

from __future__ import annotations

import csv
from pathlib import Path

from ..errors import TrigpointError
from ..language import tr
from ..network.table import Table


def read_csv(path: Path, name: str, kind: str) -> Table:
    """Read a table of the given kind of input. Its rows are numbered by the file's lines."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            records = [(reader.line_num, cells) for cells in reader if any(cells)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise TrigpointError(tr("{path} cannot be read: {reason}.", path=path, reason=error)) from None
    header = records[0][1] if records else []
    columns = {
        title: [cells[k] if k < len(cells) else "" for _, cells in records[1:]] for k, title in enumerate(header)
    }
    return Table(name, columns, [line for line, _ in records[1:]])
