"""A criterion in the form that a search can follow: variances of linear functions, against what each may be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..network.units import MM
from .functions import Functions
from .model import Model
from .tags import HEIGHT, PLANE

REDUNDANCY = "redundancy"
ByDof = Callable[[Any], np.ndarray]


def variance(moments: np.ndarray) -> np.ndarray:
    """The variance of one function, or the covariance of two."""
    return moments[-1]


def major(moments: np.ndarray) -> np.ndarray:
    """The square of the semi-major axis."""
    half = (moments[0] - moments[1]) / 2
    return moments[1] + half + np.sqrt(half * half + moments[2] * moments[2])


def area(moments: np.ndarray) -> np.ndarray:
    """The product of both semi-axes."""
    return np.sqrt(np.maximum(moments[0] * moments[1] - moments[2] * moments[2], 0))


@dataclass(frozen=True, eq=False)
class Gauge:
    """The measures of one criterion. A measure's *usage* is `size` of its moments over `allowed`, and 1 at its limit.

    A measure counts only while all its tags in `needs` (k, t) are on. With `own`, the first of them is its own row or
    pair. `by_dof` multiplies the usage, by the degrees of freedom. `limit` is as the user reads it, in `unit`.
    `subjects` holds each measure's points, or for redundancy its row.
    """

    name: str
    title: str
    functions: Functions
    size: Callable[[np.ndarray], np.ndarray]
    allowed: np.ndarray
    limit: np.ndarray
    needs: np.ndarray
    subjects: np.ndarray
    own: bool = False
    by_dof: ByDof | None = None
    unit: str = "mm"

    def usage(self, moments: np.ndarray, dof: Any, measures: Any = slice(None)) -> np.ndarray:
        """Return the usage that these moments mean. Those of a trial have a last axis of moves, as `dof` then has."""
        allowed = self.allowed[measures]
        usage = self.size(moments) / (allowed if moments.ndim == 2 else allowed[:, None])
        return usage if self.by_dof is None else usage * self.by_dof(dof)

    def figure(self, measure: int, usage: float) -> float:
        """Return what a usage means in the unit of the limit."""
        limit = float(self.limit[measure])
        return max(1 - usage * (1 - limit), 0.0) if self.name == REDUNDANCY else limit * max(usage, 0.0) ** 0.5


def difference_gauge(
    model: Model,
    name: str,
    title: str,
    measure: str,
    subjects: np.ndarray,
    limit: np.ndarray | float,
    *,
    factor: float = 1.0,
    observed: bool = False,
    by_dof: ByDof | None = None,
) -> Gauge:
    """Gauge (k, 1) points or (k, 2) pairs: `factor` times the error must stay within `limit`, in metres.

    `measure` is ellipse, distance, height, or one axis, e or n. With `observed`, a pair counts only if a row joins it.
    """
    axes = {"height": [2], "e": [0], "n": [1]}.get(measure, [0, 1])
    limits = np.broadcast_to(limit, len(subjects))
    concerned = model.network.observed[:, axes].all(axis=1)[subjects].all(axis=1) & (limits > 0)
    subjects, limits = subjects[concerned], limits[concerned]
    slopes = np.tile(np.eye(len(axes)), (len(subjects), 1, 1))
    if measure == "distance":
        line = model.start[subjects[:, 1], :2] - model.start[subjects[:, 0], :2]
        length = np.hypot(*line.T)[:, None]
        unit = line / np.where(length > 0, length, 1)
        # Between two marks on one plumb line, the distance is as uncertain as the worst direction.
        slopes = unit[:, None] if length.all() else unit[:, None] * [[1], [0]] + slopes * (length == 0)[:, None]
    values = slopes if subjects.shape[1] == 1 else np.concatenate([-slopes, slopes], axis=2)
    columns = model.unknowns.columns[:, axes][subjects].reshape(len(subjects), values.shape[2])
    needs = model.tags.of_point[subjects, HEIGHT if measure == "height" else PLANE]
    needs = needs[:, needs.any(axis=0)]
    needs = np.column_stack([model.tags.of_pair(subjects), needs]) if observed else needs
    functions, size = Functions.of(columns, values, model.size), variance if values.shape[1] == 1 else major
    return Gauge(name, title, functions, size, (limits / factor) ** 2, limits / MM, needs, subjects, observed, by_dof)


def angle_functions(model: Model, triples: np.ndarray) -> Functions:
    """Return the angles of (k, 3) back, from, to."""
    lines = model.start[triples[:, [0, 2]], :2] - model.start[triples[:, [1]], :2]
    square = (lines * lines).sum(axis=2, keepdims=True)
    back, target = (lines[:, :, ::-1] * [1, -1] / np.where(square > 0, square, np.inf)).transpose(1, 0, 2)
    values = np.hstack([-back, back - target, target])[:, None]
    return Functions.of(model.unknowns.columns[triples, :2].reshape(-1, 6), values, model.size)


def redundancy_gauge(model: Model, title: str, least: float) -> Gauge:
    """An observation's redundancy number is 1 less what the unknowns absorb of it."""
    rows, design = np.arange(model.given), model.standardised
    parts = [design] if model.whitened is design else [design, model.decorrelation @ design]
    functions, limit = Functions.of_rows(*(part[: model.given] for part in parts)), np.full(model.given, least)
    # The criterion rounds to nine places, so that a loop exactly at the limit passes.
    allowed, needs = 1 - limit + 5e-10, model.tags.rows[rows, None]
    return Gauge(REDUNDANCY, title, functions, variance, allowed, limit, needs, rows[:, None], own=True, unit="")
