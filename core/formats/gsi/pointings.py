"""A GSI file's measurements as a table with one pointing a row, as they were read, in either face."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...network.table import Table
from ...network.units import Units
from ..imported import Record, express_angles, scale, table_from
from . import words
from .setups import Pointing, Setup

#: In gon: far more than two faces or two readings of one target differ by.
_SAME_DIRECTION = 0.1


def pointing_table(file: str, setups: Sequence[Setup], units: Units) -> Table:
    """Return the pointings, with one set a set-up."""
    records = []
    sets: Counter[str] = Counter()
    for setup in setups:
        sets[setup.name] += bool(setup.pointings)
        rows = [{"from": setup.name, "set": str(sets[setup.name]), **_record(each)} for each in setup.pointings]
        _number_rounds([row for row in rows if row["direction"] is not None])
        records += rows
    for name in ("direction", "zenith"):
        express_angles(records, name, units)
    scale(records, ["slope", "hd", "hi", "ht"], units.length)
    optional = ("round", "direction", "zenith", "slope", "hd", "hi", "ht", "code")
    return table_from(file, records, ("from", "to", "set"), optional)


def _record(pointing: Pointing) -> Record:
    """A zenith angle or distance of zero was not measured. Of two distances, one is computed from the other."""
    block, numbers = pointing.block, pointing.block.numbers
    zenith, slope, level = (numbers.get(index) or None for index in (words.ZENITH, words.SLOPE, words.DISTANCE))
    by_slope = slope is not None and (zenith is not None or level is None)
    return {
        "line": block.line,
        "to": block.name(words.NAME),
        "direction": numbers[words.DIRECTION] % 400 if words.DIRECTION in numbers else None,
        "zenith": zenith and zenith % 400,
        "slope": slope if by_slope else None,
        "hd": None if by_slope else level,
        "hi": pointing.hi,
        "ht": pointing.ht,
        "code": block.name(words.POINT_CODE) or None,
    }


def _number_rounds(rows: Sequence[Record]) -> None:
    """Start a new round where the circle was turned: two targets in a row have moved by the same angle."""

    def apart(angle: float) -> bool:
        """Half a circle is merely the other face."""
        return abs((angle + 100) % 200 - 100) > _SAME_DIRECTION

    runs = [k for k, row in enumerate(rows) if not k or row["to"] != rows[k - 1]["to"]]
    starts: list[int] = []
    seen: dict[str, float] = {}
    for k, following in zip(runs, runs[1:]):
        # A round may open with the target that closed the last, so the run's final reading counts.
        one, other = rows[following - 1], rows[following]
        if one["to"] in seen and other["to"] in seen:
            turn, next_turn = (row["direction"] - seen[row["to"]] for row in (one, other))
            if apart(turn) and not apart(turn - next_turn):
                starts.append(
                    next(i for i in range(k, following) if not apart(rows[i]["direction"] - one["direction"]))
                )
                seen = {}
        seen.setdefault(one["to"], one["direction"])
    for number, (start, stop) in enumerate(zip([0, *starts], [*starts, len(rows)]) if starts else (), 1):
        for row in rows[start:stop]:
            row["round"] = str(number)
