"""The table of criteria."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..criteria.criterion import Criterion
from .table import Column, ResultTable


def criteria_table(criteria: Sequence[Criterion]) -> ResultTable:
    """Return one row for each criterion."""

    def text(name: str) -> Column:
        return Column([getattr(each, name) for each in criteria])

    def numbers(name: str) -> Column:
        return Column(np.array([getattr(each, name) for each in criteria], dtype=float), 6)

    return ResultTable(
        {
            "criterion": text("name"),
            "title": text("title"),
            "subject": text("subject"),
            "value": numbers("value"),
            "relation": Column([">=" if each.at_least else "<=" for each in criteria]),
            **{name: numbers(name) for name in ("limit", "margin")},
            **{name: text(name) for name in ("unit", "verdict", "note")},
        }
    )
