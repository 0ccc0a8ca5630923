"""The observation types: for each, its predicted value and derivatives. A new type is added here."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Callable

import numpy as np

AXES = "enh"
PLANE, HEIGHT, SPACE = (0, 1), (2,), (0, 1, 2)

#: Takes (k, 3) positions for each end, in the order station, target, backsight, with the instrument and
#: target heights added. Returns k values, and for each end the (k, len(axes)) derivatives.
Equation = Callable[..., tuple[np.ndarray, list[np.ndarray]]]


class Kind(IntEnum):
    """The code of a scalar observation. A vector is three of them."""

    DISTANCE = 0
    DIRECTION = 1
    ANGLE = 2
    AZIMUTH = 3
    DH = 4
    SLOPE = 5
    ZENITH = 6
    VECTOR_E = 7
    VECTOR_N = 8
    VECTOR_H = 9
    COORDINATE_E = 10
    COORDINATE_N = 11
    COORDINATE_H = 12


@dataclass(frozen=True)
class ObservationType:
    """`name` and `axis` are the fields `type` and `axis` of a table; `raised` says that `hi` and `ht` apply."""

    name: str
    equation: Equation
    axes: tuple[int, ...]
    ends: int = 2
    angular: bool = False
    raised: bool = False
    axis: str = ""


def _length(dimensions: int, station: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    delta = (target - station)[:, :dimensions]
    length = np.sqrt(np.einsum("ij,ij->i", delta, delta))
    slope = delta / length[:, None]
    return length, [-slope, slope]


def _azimuth(station: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    east, north, _ = (target - station).T
    slope = np.column_stack([north, -east]) / (east * east + north * north)[:, None]
    return np.arctan2(east, north), [-slope, slope]


def _angle(station: np.ndarray, target: np.ndarray, back: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    forward, (_, to_target) = _azimuth(station, target)
    backward, (_, to_back) = _azimuth(station, back)
    return forward - backward, [to_back - to_target, to_target, -to_back]


def _zenith(station: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    east, north, up = (target - station).T
    level = np.hypot(east, north)
    lean = up / np.where(level > 0, level, np.inf)
    slope = np.column_stack([lean * east, lean * north, -level]) / (level * level + up * up)[:, None]
    return np.arctan2(level, up), [-slope, slope]


def _difference(axis: int, station: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    one = np.ones((len(station), 1))
    return target[:, axis] - station[:, axis], [-one, one]


def _coordinate(axis: int, station: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    return station[:, axis], [np.ones((len(station), 1))]


TYPES = {
    Kind.DISTANCE: ObservationType("distance", partial(_length, 2), PLANE),
    Kind.DIRECTION: ObservationType("direction", _azimuth, PLANE, angular=True),
    Kind.ANGLE: ObservationType("angle", _angle, PLANE, ends=3, angular=True),
    Kind.AZIMUTH: ObservationType("azimuth", _azimuth, PLANE, angular=True),
    Kind.DH: ObservationType("dh", partial(_difference, 2), HEIGHT),
    Kind.SLOPE: ObservationType("slope", partial(_length, 3), SPACE, raised=True),
    Kind.ZENITH: ObservationType("zenith", _zenith, SPACE, angular=True, raised=True),
    **{
        Kind(Kind.VECTOR_E + k): ObservationType("vector", partial(_difference, k), (k,), raised=True, axis=AXES[k])
        for k in SPACE
    },
    **{
        Kind(Kind.COORDINATE_E + k): ObservationType("coordinate", partial(_coordinate, k), (k,), ends=1, axis=AXES[k])
        for k in SPACE
    },
}

# Look-up tables by kind, for whole arrays of observations.
NAMES = np.array([TYPES[kind].name for kind in Kind], dtype=object)
AXIS_NAMES = np.array([TYPES[kind].axis for kind in Kind], dtype=object)
ANGULAR = np.array([TYPES[kind].angular for kind in Kind])
ENDS = np.array([TYPES[kind].ends for kind in Kind])
USES_AXIS = np.array([[axis in TYPES[kind].axes for axis in SPACE] for kind in Kind])
