"""The observations that Gama passes over. They are kept as disabled rows, and named."""

from __future__ import annotations

from collections.abc import Sequence

from ...language import listing, tr
from ..imported import Record
from .points import Point, coordinates_used


def disable_unused(rows: Sequence[Record], points: dict[str, Point]) -> list[str]:
    """Give the rows the field `enabled` if Gama would pass over any of them, and return warnings."""
    warnings = [*_disable_idle(rows, points), *_disable_lone_sets(rows)]
    if warnings:
        for row in rows:
            row.setdefault("enabled", "true")
    return warnings


def _disable_idle(rows: Sequence[Record], points: dict[str, Point]) -> list[str]:
    """Disable the observations of coordinates that are neither fixed nor adjusted."""
    undeclared = Point(0)
    idle: dict[str, None] = {}
    held = []
    for row in rows:
        lacking = [(name, axis) for name, axis in coordinates_used(row) if not points.get(name, undeclared).role(axis)]
        # A zenith angle makes do with a position that is merely given.
        if row["type"] == "zenith" and all(a != "h" and points.get(n, undeclared).x is not None for n, a in lacking):
            held += lacking
        elif lacking:
            row["enabled"] = "false"
            idle.update(dict.fromkeys(name for name, _ in lacking))
    for name, _ in held:
        points[name].plane = "fixed"
    if not idle:
        return []
    lines = list(dict.fromkeys(str(row["line"]) for row in rows if "enabled" in row))
    return [
        tr(
            "The observations in the lines {lines} are disabled, as in Gama: they depend on coordinates of {points} "
            "that have neither fix nor adj. Give those points one of the two to use them.",
            lines=listing(lines),
            points=listing(list(idle)),
        )
    ]


def _disable_lone_sets(rows: Sequence[Record]) -> list[str]:
    """Disable the sets of directions that have one target, whose orientation takes up all that they say."""
    directions = [row for row in rows if row["type"] == "direction" and "enabled" not in row]
    targets: dict[tuple[str, str], set[str]] = {}
    for row in directions:
        targets.setdefault((row["from"], row["set"]), set()).add(row["to"])
    lone = [row for row in directions if len(targets[row["from"], row["set"]]) == 1]
    if not lone:
        return []
    for row in lone:
        row["enabled"] = "false"
    return [
        tr(
            "The directions in the lines {lines} are disabled, as in Gama: their set has only one target, "
            "so they say nothing of the coordinates.",
            lines=listing(list(dict.fromkeys(str(row["line"]) for row in lone))),
        )
    ]
