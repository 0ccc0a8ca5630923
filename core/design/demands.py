"""The criteria of a pre-analysis, as gauges. One that a pre-analysis leaves undecided in every plan has none."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Callable

import numpy as np

from ..adjustment import defect, distributions
from ..adjustment.datum import INNER
from ..criteria import pairs as choose
from ..criteria.global_inaccuracy import frame_functions
from ..criteria.goals import judged_coordinates
from ..criteria.relative import pair_limits
from ..criteria.tolerance import CONTROL_SHARE, limit_factor
from ..language import tr
from ..network.kinds import Kind
from ..network.table import Table
from ..network.units import MM
from ..specs.design import Goals
from ..specs.relative import RelativeLimits
from ..specs.tolerance import Tolerance
from .functions import Functions
from .gauges import ByDof, Gauge, angle_functions, area, difference_gauge, redundancy_gauge, variance
from .model import Model


@dataclass(frozen=True)
class Wishes:
    """The options and the table that set the criteria."""

    goals: Goals
    tolerance: Tolerance
    relative: RelativeLimits
    confidence: float
    pair_table: Table | None
    snap: float


def _by_dof(factor: Callable[[int], float]) -> ByDof:
    """Turn a factor of standard deviations into one of variances, for any degrees of freedom."""
    return np.vectorize(cache(lambda dof: factor(max(dof, 1)) ** 2), otypes=[float])


class Demands:
    """`needed` are tags that must be on, `least_dof` is what the verdicts need, and `idle` marks the items that
    would leave a verdict undecided: lines between fixed points, where observed pairs are judged.
    """

    def __init__(self, model: Model, wishes: Wishes) -> None:
        self._model, self._wishes = model, wishes
        network, relative = model.network, wishes.relative
        self._active = active = network.observed
        named = network.points.find(wishes.tolerance.use, "use")
        self._in_use = active.any(axis=1) & (np.isin(np.arange(len(active)), named) | (not len(named)))
        self._limits = pair_limits(relative, wishes.confidence, bool(active[:, 0].any()))
        self._listed = None
        if wishes.pair_table is not None:
            self._listed = choose.listed_pairs(wishes.pair_table, network, active, wishes.snap)
            named = np.append(named, self._listed[0])
        self._observed = self._listed is None and relative.pairs in (None, "observed")
        needed = model.tags.of_point[named][active[named][:, 1:]]
        self.needed = np.unique(needed[needed > 0])
        self.least_dof = int(bool(self._limits or relative.angle_limit or wishes.tolerance.millimetres))
        self._scaled = defect.SCALE not in model.datum.defect.names
        self._known = np.unique(model.tags.of_point)
        nearest = self._listed is None and relative.pairs == "nearest"
        self._fixed = [*self._goals(), *self._tolerance(), *(() if nearest else self._pair_gauges(self._pairs(active)))]
        self._shifting: list[tuple[np.ndarray, Callable[[bytes], list[Gauge]]]] = []
        if nearest and self._limits:
            self._shift(self._known, lambda on: self._pair_gauges(self._pairs(self._active_with(on))))
        inner = model.datum.kind == INNER and set(model.datum.defect.names) != {defect.HEIGHT}
        if wishes.tolerance.millimetres and (self._in_use & active[:, 0]).any() and not inner:
            self._t = _by_dof(lambda dof: 1 / distributions.student((1 + wishes.confidence) / 2, dof))
            self._shift(self._known, self._frame)
        if relative.angle_limit:
            pairs = model.tags.of_pair(model.tags.pairs) if self._observed else self._known[:0]
            self._shift(
                np.concatenate([self._known, pairs, model.tags.rows[model.rows.kind == Kind.ANGLE]]), self._angles
            )
        self.idle = self._idle()

    @property
    def any(self) -> bool:
        """Whether a criterion is set."""
        goals = self._wishes.goals
        return bool(self.least_dof or goals.max_semi_major or goals.max_sd_h or goals.min_redundancy)

    def gauges(self, on: np.ndarray) -> list[Gauge]:
        """Return the gauges of a plan with these tags on. Those that are unchanged are the same objects."""
        shifting = [gauge for tags, build in self._shifting for gauge in build(on[tags].tobytes())]
        return [gauge for gauge in (*self._fixed, *shifting) if len(gauge.allowed)]

    def _shift(self, tags: np.ndarray, build: Callable[[np.ndarray], list[Gauge]]) -> None:
        """Register gauges whose very measures depend on which of these tags are on."""

        def built(key: bytes) -> list[Gauge]:
            on = np.zeros(self._model.tags.count, dtype=bool)
            on[tags] = np.frombuffer(key, dtype=bool)
            return build(on)

        self._shifting.append((tags, lru_cache(32)(built)))

    def _active_with(self, on: np.ndarray) -> np.ndarray:
        tags = self._model.tags.of_point[:, [0, 0, 1]]
        return self._active & (on[tags] | (tags == 0))

    def _judged(self, axes: list[int]) -> np.ndarray:
        judged = judged_coordinates(self._model.network.points.roles, self._active, self._in_use)
        return np.flatnonzero(judged[:, axes].any(axis=1))[:, None]

    def _goals(self) -> list[Gauge]:
        model, goals = self._model, self._wishes.goals
        gauges = [
            difference_gauge(model, name, title, measure, self._judged(axes), limit * MM)
            for name, title, measure, axes, limit in (
                ("semi_major", tr("Semi-major axis"), "ellipse", [0, 1], goals.max_semi_major),
                ("sd_h", tr("Height error"), "height", [2], goals.max_sd_h),
            )
            if limit
        ]
        if goals.min_redundancy:
            gauges.append(redundancy_gauge(model, tr("Least redundancy number"), goals.min_redundancy))
        return gauges

    def _tolerance(self) -> list[Gauge]:
        model, tolerance = self._model, (self._wishes.tolerance.millimetres or 0) * MM
        if not tolerance:
            return []
        by_dof = _by_dof(lambda dof: limit_factor(dof, self._wishes.confidence))
        title = tr("Limit standard deviation of a coordinate")
        gauges = [
            difference_gauge(model, "limit_sd", title, measure, self._judged([axis]), tolerance, by_dof=by_dof)
            for axis, measure in enumerate(("e", "n", "height"))
        ]
        for name, measure, what, axis in (
            ("limit_sd_distance", "distance", tr("a distance"), 0),
            ("limit_sd_dh", "height", tr("a height difference"), 2),
        ):
            if self._scaled or axis:
                points = np.flatnonzero(self._in_use & self._active[:, axis])
                pairs = points[np.column_stack(np.triu_indices(len(points), 1))]
                title, limit = tr("Limit standard deviation of {what}", what=what), CONTROL_SHARE * tolerance
                gauges.append(difference_gauge(model, name, title, measure, pairs, limit, by_dof=by_dof))
        return gauges

    def _frame(self, on: np.ndarray) -> list[Gauge]:
        model, frame = self._model, self._active_with(on)[:, 0]
        values = frame_functions(model.start[:, :2], frame, self._in_use & frame)[model.unknowns.free].T[None]
        functions = Functions(np.arange(values.shape[2])[None], values, model.size)
        limit, nothing = np.array([self._wishes.tolerance.millimetres]), np.zeros((1, 0), dtype=np.intp)
        title = tr("Tolerance that R_G needs")
        return [
            Gauge(
                "global_inaccuracy", title, functions, area, (limit * MM) ** 2, limit, nothing, nothing, False, self._t
            )
        ]

    def _pairs(self, active: np.ndarray) -> np.ndarray:
        relative, points = self._wishes.relative, np.flatnonzero(active.any(axis=1))
        if self._listed is not None:
            return self._listed[0]
        if self._observed:
            return self._model.tags.pairs
        if relative.pairs == "nearest":
            return choose.nearest_pairs(points, self._model.network.points.coordinates[:, :2], relative.neighbours)
        return choose.all_pairs(points)

    def _pair_gauges(self, pairs: np.ndarray) -> list[Gauge]:
        plane = self._model.network.points.coordinates[:, :2]
        length = np.hypot(*(plane[pairs[:, 1]] - plane[pairs[:, 0]]).T)
        return [
            difference_gauge(
                self._model,
                limit.name,
                limit.title,
                limit.measure,
                pairs,
                limit.allowed(length),
                factor=limit.factor(np.inf),
                observed=self._observed,
            )
            for limit in self._limits
            if self._scaled or limit.measure == "height"
        ]

    def _angles(self, on: np.ndarray) -> list[Gauge]:
        model, active = self._model, self._active_with(on)
        rows, tags, plane = model.rows, model.tags, model.start[:, :2]
        triples = np.column_stack([rows.back, rows.station, rows.target])[(rows.kind == Kind.ANGLE) & on[tags.rows]]
        triples = triples if self._listed is None else self._listed[1]
        if self._listed is None or not len(triples):
            pairs = self._pairs(active)
            pairs = pairs[on[tags.of_pair(pairs)]] if self._observed else pairs
            triples = np.vstack([triples, choose.adjacent_triples(pairs, plane, active[:, 0])])
        triples = triples[active[triples, 0].all(axis=1)]
        units, limit = model.network.units, np.full(len(triples), self._wishes.relative.angle_limit)
        allowed = (limit * units.fine_angle / distributions.normal((1 + self._wishes.confidence) / 2)) ** 2
        needs = triples[:, :0]
        if self._observed:
            needs = np.column_stack([tags.of_pair(triples[:, :2]), tags.of_pair(triples[:, 1:])])
        title, functions = tr("Error of an angle"), angle_functions(model, triples)
        gauge = Gauge("relative_angle", title, functions, variance, allowed, limit, needs, triples)
        return [replace(gauge, unit=units.fine_angle_name)]

    def _idle(self) -> np.ndarray:
        model, measures = self._model, {limit.measure for limit in self._limits}
        fixed = (self._active & ~model.unknowns.free)[model.tags.pairs].all(axis=1)
        in_plane = bool(measures - {"height"} or self._wishes.relative.angle_limit)
        idle = (fixed[:, :2].all(axis=1) & in_plane) | (fixed[:, 2] & ("height" in measures))
        tags = model.tags.of_pair(model.tags.pairs[idle & self._observed])
        undecided_anyway = model.tags.counted(np.flatnonzero(model.kept))[tags].any()
        return model.carrying(tags[:0] if undecided_anyway else tags)
