"""Observations of every kind as links between two points: height differences, horizontal lengths and rays."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...network.kinds import Kind
from ...network.units import wrap
from .survey import Survey, line_key, match

#: A sight flatter than this sine gives no length from a height difference, and one so near the plumb line no height.
FLATTEST = 0.02
#: The bundle of the rays that are azimuths.
NORTH = 0


class Links(NamedTuple):
    """Values measured from one point to another, with their standard deviations."""

    start: np.ndarray
    end: np.ndarray
    value: np.ndarray
    sd: np.ndarray

    @classmethod
    def of(cls, survey: Survey, value: np.ndarray, sd: np.ndarray | None = None) -> Links:
        """Put values on the lines of these observations."""
        return cls(survey.station, survey.target, value, survey.sd if sd is None else sd)

    @classmethod
    def joined(cls, *parts: Links) -> Links:
        """Return all the links that have a value."""
        links = cls(*(np.concatenate(columns) for columns in zip(*parts)))
        return links.take(np.isfinite(links.value))

    def take(self, rows: np.ndarray) -> Links:
        """Return the links that an index or a mask selects."""
        return Links(*(column[rows] for column in self))

    @property
    def line(self) -> np.ndarray:
        """A key for each link's line, the same in both directions."""
        return line_key(self.start, self.end)


def axis_steps(survey: Survey, axis: int, coordinates: np.ndarray) -> Links:
    """Return the differences along one axis that the observations give, with the help of the positions known."""
    vectors = survey.only(Kind.VECTOR_E + axis)
    if axis < 2:
        return Links.of(vectors, vectors.value)
    levelled, zeniths, distances = survey.only(Kind.DH), survey.only(Kind.ZENITH), survey.only(Kind.DISTANCE)
    sights, reach = _sights(survey)
    rest = zeniths.take(~np.isin(zeniths.line, sights.line) & (np.abs(np.sin(zeniths.value)) > FLATTEST))
    left, right = match(rest.line, distances.line)
    paired, unpaired = rest.take(left), rest.take(np.setdiff1d(np.arange(len(rest)), left))
    span = np.hypot(*(coordinates[unpaired.target, :2] - coordinates[unpaired.station, :2]).T)
    return Links.joined(
        Links.of(levelled, levelled.value),
        Links.of(vectors, vectors.value - vectors.lift),
        Links.of(sights, reach * np.cos(sights.value) - sights.lift),
        Links.of(paired, distances.value[right] * _gradient(paired) - paired.lift),
        Links.of(unpaired, span * _gradient(unpaired) - unpaired.lift),
    )


def horizontal_lengths(survey: Survey, level: np.ndarray, group: np.ndarray) -> Links:
    """Return the lengths in the plane. `level` holds heights that are comparable within each `group` of points."""

    def rise(part: Survey) -> np.ndarray:
        comparable = group[part.station] == group[part.target]
        return np.where(comparable, level[part.target] - level[part.station] + part.lift, np.nan)

    distances, slopes, zeniths = survey.only(Kind.DISTANCE), survey.only(Kind.SLOPE), survey.only(Kind.ZENITH)
    sights, reach = _sights(survey)
    slopes = slopes.take(~np.isin(slopes.line, sights.line))
    flat = _leg(slopes.value, rise(slopes))
    vectors = _plane_vectors(survey)
    measured = Links.joined(
        Links.of(distances, distances.value),
        Links.of(sights, reach * np.abs(np.sin(sights.value))),
        Links.of(slopes, flat, slopes.sd * slopes.value / np.maximum(flat, FLATTEST * slopes.value + 1e-9)),
        vectors._replace(value=np.abs(vectors.value)),
    )
    steep = zeniths.take(np.abs(np.cos(zeniths.value)) > FLATTEST)
    if len(steep):
        steep = steep.take(~np.isin(steep.line, measured.line))
    tangent = np.tan(np.abs(wrap(steep.value)))
    length = rise(steep) * tangent
    sd = np.abs(0.005 * tangent) + np.abs(length * steep.sd * 2 / FLATTEST)
    return Links.joined(measured, Links.of(steep, np.where(length > 0, length, np.nan), sd))


def horizontal_rays(survey: Survey) -> tuple[Links, np.ndarray]:
    """Return the rays, and for each the number of the bundle that shares its zero."""
    directions, angles, azimuths = survey.only(Kind.DIRECTION), survey.only(Kind.ANGLE), survey.only(Kind.AZIMUTH)
    vectors = _plane_vectors(survey)
    vectors = vectors.take(vectors.value != 0)
    rays = Links.joined(
        Links.of(azimuths, azimuths.value),
        vectors._replace(value=np.angle(vectors.value), sd=vectors.sd / np.abs(vectors.value)),
        Links.of(angles, angles.value),
        Links(angles.station, angles.back, np.zeros(len(angles)), angles.sd),
        Links.of(directions, directions.value),
    )
    own = np.arange(1, len(angles) + 1)
    north = np.full(len(azimuths) + len(vectors.start), NORTH)
    return rays, np.concatenate([north, own, own, directions.set + len(angles) + 1])


def _plane_vectors(survey: Survey) -> Links:
    east, north = survey.only(Kind.VECTOR_E), survey.only(Kind.VECTOR_N)
    left, right = match(east.line, north.line)
    east, north = east.take(left), north.take(right)
    return Links.of(east, np.where(east.station == north.station, north.value, -north.value) + 1j * east.value)


def _sights(survey: Survey) -> tuple[Survey, np.ndarray]:
    """Return the zenith angles that have a slope distance, with its `sd`, and the length of each line of sight."""
    zeniths, slopes = survey.only(Kind.ZENITH), survey.only(Kind.SLOPE)
    left, right = match(zeniths.line, slopes.line)
    zeniths, slopes = zeniths.take(left), slopes.take(right)
    # The distance may have been measured from the other end, or between other instrument heights.
    offset = np.where(slopes.station == zeniths.station, slopes.lift, -slopes.lift) - zeniths.lift
    reach = _leg(slopes.value, offset * np.sin(zeniths.value)) - offset * np.cos(zeniths.value)
    return replace(zeniths, sd=slopes.sd), reach


def _leg(hypotenuse: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(hypotenuse**2 - other**2, 0))


def _gradient(zeniths: Survey) -> np.ndarray:
    return np.cos(zeniths.value) / np.abs(np.sin(zeniths.value))
