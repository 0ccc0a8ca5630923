"""The curves that a point of the plane can be known to lie on, and where two of them meet."""

from __future__ import annotations

import math
from cmath import phase
from typing import NamedTuple, Union

from .consensus import Geometry

#: Places closer than this, in metres, coincide.
NEAR = 1e-6
#: The gap of a place from which a sight cannot be taken at all.
NOWHERE = (1e9, 0j, 1.0)


class Circle(NamedTuple):
    """The places at a measured distance from a point."""

    origin: complex
    radius: float
    sd: float = 0.0

    def gap(self, place: complex) -> tuple[float, complex, float]:
        """Return the miss, the unit normal and the standard deviation."""
        arm = place - self.origin
        length = abs(arm)
        return length - self.radius, arm / length if length else 0j, self.sd

    def curve(self) -> Circle:
        """Return the whole line or circle that the locus is a part of."""
        return self


class Ray(NamedTuple):
    """The places seen from a point along a unit vector."""

    origin: complex
    along: complex
    sd: float = 0.0

    def gap(self, place: complex) -> tuple[float, complex, float]:
        """Return the miss, the unit normal and the standard deviation."""
        arm = place - self.origin
        length = abs(arm)
        if length < NEAR:
            return NOWHERE
        return phase(arm / self.along) * length, 1j * arm / length, self.sd * length

    def curve(self) -> Ray:
        """Return the whole line or circle that the locus is a part of."""
        return self


class Arc(NamedTuple):
    """The places where the sight to `second` is that to `first` times the unit number `turn`."""

    first: complex
    second: complex
    turn: complex
    sd: float

    def gap(self, place: complex) -> tuple[float, complex, float]:
        """Return the miss, the unit normal and the standard deviation."""
        one, other = place - self.first, place - self.second
        if min(abs(one), abs(other)) < NEAR:
            return NOWHERE
        slope = 1j / other.conjugate() - 1j / one.conjugate()
        size = abs(slope)
        return (phase(other / one / self.turn) / size, slope / size, self.sd / size) if size else NOWHERE

    def curve(self) -> Circle | Ray:
        """Return the whole line or circle that the locus is a part of."""
        central = self.turn * self.turn
        if abs(central - 1) < 1e-6:
            return Ray(self.first, (self.second - self.first) / abs(self.second - self.first))
        centre = (central * self.first - self.second) / (central - 1)
        return Circle(centre, abs(self.first - centre))


Locus = Union[Circle, Ray, Arc]


def _meet(first: Locus, second: Locus) -> list[complex]:
    one, other = first.curve(), second.curve()
    if isinstance(one, Ray):
        places = _lines(one, other) if isinstance(other, Ray) else _line_and_circle(one, other)
    else:
        places = _line_and_circle(other, one) if isinstance(other, Ray) else _circles(one, other)
    for locus in (first, second):
        if not isinstance(locus, Circle):
            places = [place for place in places if _faces(locus, place)]
    return places


def _faces(locus: Ray | Arc, place: complex) -> bool:
    """Tell the measured part of a line or circle from the part where the angle is half a turn off."""
    if isinstance(locus, Ray):
        return ((place - locus.origin) / locus.along).real > NEAR
    one, other = place - locus.first, place - locus.second
    return min(abs(one), abs(other)) > 1e-4 * abs(locus.second - locus.first) and (other / one / locus.turn).real > 0


def _lines(one: Ray, other: Ray) -> list[complex]:
    sine = (one.along / other.along).imag
    if abs(sine) < 3 * (one.sd + other.sd) + 1e-9:
        return []
    return [one.origin + one.along * ((other.origin - one.origin) / other.along).imag / sine]


def _line_and_circle(line: Ray, circle: Circle) -> list[complex]:
    centre = (circle.origin - line.origin) / line.along
    return _either_side(line.origin + centre.real * line.along, line.along, circle.radius**2 - centre.imag**2)


def _circles(one: Circle, other: Circle) -> list[complex]:
    base = other.origin - one.origin
    length = abs(base)
    if length < NEAR + 1e-6 * one.radius:
        return []
    along = (one.radius**2 - other.radius**2 + length**2) / (2 * length)
    foot = one.origin + max(-one.radius, min(one.radius, along)) * base / length
    return _either_side(foot, 1j * base / length, one.radius**2 - along**2)


def _either_side(foot: complex, along: complex, square: float) -> list[complex]:
    """Curves that just fail to meet give the place where they come closest."""
    return [foot + math.sqrt(square) * along, foot - math.sqrt(square) * along] if square > 0 else [foot]


def _step(misses: list, normals: list, weights: list) -> tuple[complex, float]:
    trace, skew, right = sum(weights), 0j, 0j
    for miss, normal, weight in zip(misses, normals, weights):
        skew += weight * normal * normal
        right -= weight * miss * normal
    strength = 1 - abs(sum(normal * normal for normal in normals)) / len(normals)
    determinant = trace * trace - abs(skew) ** 2
    if determinant < 1e-8 * trace * trace:
        return 0j, strength
    return 2 * (trace * right - skew * right.conjugate()) / determinant, strength


PLANE = Geometry(2, _meet, _step, abs)
