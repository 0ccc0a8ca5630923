"""Trilateration in space, from slope distances and whatever is known of heights and positions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...network.kinds import Kind
from ...progress import Progress
from .consensus import Geometry, Outcome, locate
from .growth import PATIENCE, Frame
from .links import Links
from .piece import Piece
from .survey import USUAL_SD, Lookup, Survey

AXES = np.eye(3)


class Sphere(NamedTuple):
    """The places at a slope distance from a point."""

    centre: np.ndarray
    radius: float
    sd: float

    def gap(self, place: np.ndarray) -> tuple[float, np.ndarray, float]:
        """Return the miss, the unit normal and the standard deviation."""
        arm = place - self.centre
        length = _length(arm)
        return length - self.radius, arm / (length or 1.0), self.sd


class Wall(NamedTuple):
    """The places that have a certain value of one coordinate."""

    axis: int
    value: float

    def gap(self, place: np.ndarray) -> tuple[float, np.ndarray, float]:
        """Return the miss, the unit normal and the standard deviation."""
        return float(place[self.axis]) - self.value, AXES[self.axis], USUAL_SD[0]


def _length(arm: np.ndarray) -> float:
    return float(arm @ arm) ** 0.5


def _meet(*loci: Sphere | Wall) -> list[np.ndarray]:
    """Subtract one sphere from the others, which leaves two planes, and cut their line with that sphere."""
    spheres = [locus for locus in loci if isinstance(locus, Sphere)]
    if not spheres:
        return []
    centre, radius, _ = spheres[0]
    planes = [(AXES[wall.axis], wall.value - centre[wall.axis]) for wall in loci if isinstance(wall, Wall)]
    for other in spheres[1:]:
        base = other.centre - centre
        planes.append((base, (radius**2 - other.radius**2 + base @ base) / 2))
    (one, first), (other_normal, second) = planes
    a, b, c = one @ one, one @ other_normal, other_normal @ other_normal
    determinant = a * c - b * b
    if determinant <= 1e-8 * a * c:
        return []
    foot = ((first * c - second * b) * one + (second * a - first * b) * other_normal) / determinant
    square = radius**2 - foot @ foot
    if square <= 0:
        return [centre + foot]
    along = (one[[1, 2, 0]] * other_normal[[2, 0, 1]] - one[[2, 0, 1]] * other_normal[[1, 2, 0]]) * (
        square / determinant
    ) ** 0.5
    return [centre + foot + along, centre + foot - along]


def _step(misses: list, normals: list, weights: list) -> tuple[np.ndarray, float]:
    design = np.array(normals)
    weighted = design.T * weights
    normal = weighted @ design
    strength = float(np.linalg.eigvalsh(design.T @ design)[0])
    if strength < 1e-6:
        return np.zeros(3), strength
    return -np.linalg.solve(normal + 1e-12 * sum(weights) * AXES, weighted @ misses), strength


SPACE = Geometry(3, _meet, _step, _length)


class Trilateration:
    """The slope distances at each point, and its height differences to other points."""

    def __init__(self, count: int, survey: Survey, steps: Links) -> None:
        self.slopes = slopes = survey.only(Kind.SLOPE)
        start, end = np.concatenate([slopes.station, slopes.target]), np.concatenate([slopes.target, slopes.station])
        lift = np.concatenate([slopes.lift, -slopes.lift])
        self.slopes_at = Lookup(count, start, end, np.tile(slopes.value, 2), np.tile(slopes.sd, 2), lift)
        start, end = np.concatenate([steps.start, steps.end]), np.concatenate([steps.end, steps.start])
        self.steps_at = Lookup(count, start, end, np.concatenate([steps.value, -steps.value]))


class SpaceFrame(Frame):
    """With `known` coordinates the frame is the world's. A local one does not know which way is up."""

    dimensions = 3

    def __init__(self, links: Trilateration, known: np.ndarray | None, progress: Progress) -> None:
        super().__init__(progress)
        self.links, self.known = links, known

    def lengths(self) -> Links:
        """Return the lengths that hold the frame in shape."""
        direct = self.links.slopes.take(self.links.slopes.lift == 0)
        return Links.of(direct, direct.value)

    def assess(self, task: int) -> Outcome | None:
        """Return how a point could be placed now."""
        placed = self.placed
        if task in placed:
            return None
        loci: list[Sphere | Wall] = []
        if self.known is not None:
            loci += [Wall(axis, value) for axis, value in enumerate(self.known[task].tolist()) if not np.isnan(value)]
            loci += [Wall(2, placed[other][2] - rise) for other, rise in self.links.steps_at[task] if other in placed][
                :1
            ]
        spheres: dict[int, Sphere] = {}
        for other, length, sd, lift in self.links.slopes_at[task]:
            if other in placed and self.known is None:
                spheres[other] = Sphere(placed[other], length, sd + abs(lift) / 3)
            elif other in placed:
                spheres[other] = Sphere(placed[other] + lift * AXES[2], length, sd)
        loci += spheres.values()
        return locate(loci, self.noise, SPACE) if len(loci) > 2 else None

    def settle(self, task: int, place: Any) -> list[int]:
        """Place a point, and return its neighbours."""
        self.placed[task] = place
        rows = [*self.links.slopes_at[task], *self.links.steps_at[task]]
        return [other for other in dict.fromkeys(row[0] for row in rows) if other not in self.placed]


def grow_space(links: Trilateration, known: np.ndarray, progress: Progress) -> tuple[np.ndarray, dict]:
    """Return the coordinates with those added that trilateration gives, and the pairs of places of twofold points."""
    world = SpaceFrame(links, known, progress)
    world.begin({point: known[point] for point in np.flatnonzero(np.isfinite(known).all(axis=1)).tolist()})
    world.grow()
    found = known.copy()
    found[list(world.placed)] = np.reshape(list(world.placed.values()), (-1, 3))
    return found, {point: outcome.places for point, outcome in world.twofold.items()}


def space_pieces(links: Trilateration, wanted: np.ndarray, progress: Progress) -> list[Piece]:
    """Build local pieces, each from a triangle at a wanted point that no earlier piece has."""
    pieces, wanted, effort = [], wanted.copy(), 0
    for point in np.argsort(-links.slopes_at.sizes, kind="stable").tolist():
        seed = _triangle(links, point) if wanted[point] and effort < PATIENCE else None
        if seed:
            frame = SpaceFrame(links, None, progress)
            frame.begin(seed)
            frame.grow(hand=0)
            effort += frame.effort
            pieces.append(Piece(np.array(list(frame.placed)), np.array(list(frame.placed.values()))))
            wanted[pieces[-1].points] = False
    return pieces


def _triangle(links: Trilateration, point: int) -> dict[int, np.ndarray] | None:
    """Lay flat the largest triangle of slope distances at a point, preferring one that a fourth point rests on."""

    def sides(corner: int) -> dict[int, float]:
        return {row[0]: row[1] for row in links.slopes_at[corner] if row[1] > 0}

    own = sides(point)
    near = {other: sides(other) for other in list(own)[:12]}
    best, seed = (False, 0.0), None
    for second, its in near.items():
        for third in near.keys() & its.keys():
            along = (own[second] ** 2 + own[third] ** 2 - its[third] ** 2) / (2 * own[second])
            across = max(own[third] ** 2 - along**2, 0.0) ** 0.5
            merit = (bool(own.keys() & its.keys() & near[third].keys()), across * own[second])
            if across and merit > best:
                best = merit
                seed = {point: np.zeros(3), second: own[second] * AXES[1], third: np.array([across, along, 0.0])}
    return seed
