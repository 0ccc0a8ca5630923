"""Dividing a GSI file's pointings among the set-ups of the instrument."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import Problems
from ...language import tr
from ...network.units import GON
from . import words
from .words import Block

Position = tuple[float, ...]

#: How far two of the instrument's own positions for one point may differ: metres, and a share of the sight.
#: That leaves room for rounding, a map's scale factor and a target's offset.
SAME_PLACE, _SAME_PLACE_SHARE = 0.1, 2e-3


@dataclass(frozen=True)
class Pointing:
    """A block of measurements, with the heights that were in force."""

    block: Block
    hi: float | None
    ht: float | None


@dataclass
class Setup:
    """`name` is empty where the file does not name the station. `coordinates` are e, n, h, with NaN for none."""

    line: int
    name: str
    coordinates: Position = (math.nan,) * 3
    by_code: bool = False
    pointings: list[Pointing] = field(default_factory=list)


def coordinates_in(block: Block, indices: Sequence[int]) -> Position:
    """Return the e, n, h that these three words hold, with NaN for none."""
    east, north, height = (block.numbers.get(index, math.nan) for index in indices)
    return (math.nan, math.nan, height) if math.isnan(east + north) else (east, north, height)


def is_pointing(block: Block) -> bool:
    """Whether a block measures to a target. A station's block may hold a direction too, as its orientation."""
    numbers = block.numbers.keys()
    if not numbers.isdisjoint((words.ZENITH, words.SLOPE, words.DISTANCE)):
        return True
    return words.DIRECTION in numbers and numbers.isdisjoint(words.STATION)


def marks_station(block: Block, codes: Sequence[str]) -> bool:
    """Whether a code block has one of the codes that mark a station, and a name for it."""
    return block.name(words.CODE).casefold() in codes and bool(block.name(words.CODE_NAME))


def find_setups(
    blocks: Sequence[Block], codes: Sequence[str], unit: float, file: str, problems: Problems
) -> list[Setup]:
    """Return the set-ups in order. `unit` is the metres in the unit of a code block's height."""
    setups = [Setup(blocks[0].line, "")]
    hi = ht = None
    for block in blocks:
        numbers, station = block.numbers, coordinates_in(block, words.STATION)
        if marks_station(block, codes):
            setups.append(Setup(block.line, block.name(words.CODE_NAME), by_code=True))
            hi = _code_height(block, unit, file, problems)
        elif is_pointing(block):
            _note_station(setups, block.line, station)
        elif not numbers.keys().isdisjoint((*words.STATION, words.INSTRUMENT_HEIGHT)) and words.NAME in block.texts:
            if words.TARGET[0] not in numbers or words.STATION[0] in numbers:
                setups.append(Setup(block.line, block.name(words.NAME), station))
                hi = hi if setups[-2].name == setups[-1].name and not setups[-2].pointings else None
        hi, ht = numbers.get(words.INSTRUMENT_HEIGHT, hi), numbers.get(words.TARGET_HEIGHT, ht)
        if is_pointing(block):
            setups[-1].pointings.append(Pointing(block, hi, ht))
    return [part for setup in setups if setup.name or setup.pointings for part in _split_at_moves(setup)]


def _note_station(setups: list[Setup], line: int, station: Position) -> None:
    """Heed the station's coordinates where every pointing repeats them: other ones mean another station."""
    if math.isnan(setups[-1].coordinates[0]) and not math.isnan(station[0]):
        setups[-1].coordinates = station
    elif math.dist(station[:2], setups[-1].coordinates[:2]) > 0:
        setups.append(Setup(line, "", station))


def _code_height(block: Block, unit: float, file: str, problems: Problems) -> float | None:
    """A code block's words are text: a height is typed with a decimal point, or else in thousandths."""
    text = block.texts.get(words.CODE_HEIGHT, "").strip()
    if re.fullmatch(r"-?[0-9]+", text):
        return int(text) * unit / 1000
    if re.fullmatch(r"-?[0-9]*[.,][0-9]+", text):
        return float(text.replace(",", ".")) * unit
    if text.strip("0-"):
        message = tr(
            "{file}, line {line}: the station's word 43 is '{text}', which is no instrument height. "
            "Correct it, or name the code that marks a station with the option station-code.",
            file=file,
            line=block.line,
            text=text,
        )
        problems.add(message)
    return None


def _standpoint(pointing: Pointing) -> tuple[Position, float] | None:
    """Return where the instrument's own coordinates of a target put its station, and how closely."""
    numbers = pointing.block.numbers
    east, north, height = coordinates_in(pointing.block, words.TARGET)
    azimuth, zenith = (numbers.get(index, math.nan) * GON for index in (words.DIRECTION, words.ZENITH))
    slope = numbers.get(words.SLOPE) or math.nan
    level, rise = slope * math.sin(zenith), slope * math.cos(zenith) + (pointing.hi or 0) - (pointing.ht or 0)
    position = (east - level * math.sin(azimuth), north - level * math.cos(azimuth), height - rise)
    return None if math.isnan(position[0]) else (position, SAME_PLACE + _SAME_PLACE_SHARE * abs(slope))


def _split_at_moves(setup: Setup) -> list[Setup]:
    """Start an unnamed set-up wherever the targets' coordinates show that the instrument has moved unannounced.

    Two pointings must agree on the new place, since a single target may have an offset.
    """
    seen = [(k, *found) for k, found in enumerate(map(_standpoint, setup.pointings)) if found]
    starts: list[tuple[int, Position]] = []
    for (k, position, tolerance), (_, following, allowed) in zip(seen, seen[1:]):
        confirmed = math.dist(position[:2], following[:2]) <= min(tolerance, allowed)
        if confirmed and (not starts or math.dist(position[:2], starts[-1][1][:2]) > 2 * tolerance):
            starts.append((k if starts else 0, position))
    parts = []
    for (k, position), end in zip(starts, [k for k, _ in starts[1:]] + [len(setup.pointings)]):
        part = Setup(setup.pointings[k].block.line, "") if k else setup
        known = part.coordinates if not math.isnan(part.coordinates[0]) else position
        parts.append(replace(part, coordinates=known, pointings=setup.pointings[k:end]))
    return parts or [setup]
