"""The search for the cheapest plan: backward elimination in several ways, then exchanges."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..errors import CancelledError
from ..progress import Progress
from ..sparse.blas_threads import one_blas_thread
from .demands import Demands
from .elimination import close_stations, peel, thin
from .exchange import SQUARINGS, Exchanges, mend
from .model import Model
from .plan import Plan

#: Up to this many items, a problem is small enough to be begun in every way.
_SMALL = 200
#: The exchanges of a large problem, at this many unknowns. Each costs about the square of the unknowns.
_STEPS, _UNKNOWNS = 1000, 600
#: The curve of cost and precision goes on to cheaper plans, up to this share of the limit.
_BEYOND = 1.5


@dataclass
class Found:
    """`plans` are masks of the items of plans that pass, each cheaper than the one before; none if none passes.

    `curve` holds cost and share of the limit for plans met on the way, and `greedy_cost` is that of elimination alone.
    """

    plans: list[np.ndarray] = field(default_factory=list)
    cost: float = math.inf
    greedy_cost: float = math.nan
    curve: list[tuple[float, float]] = field(default_factory=list)
    cancelled: bool = False


def fullest_passing(model: Model, demands: Demands) -> tuple[Plan, np.ndarray] | None:
    """Return a large plan that passes and the mask of the items worth trying, or None if no plan is found to pass."""
    every = model.sizes > 0
    for allowed in [every & ~demands.idle, every][: 1 + demands.idle.any()]:
        plan = Plan(model, demands, allowed)
        if plan.lack:
            continue
        whole = plan.copy()
        peel(plan)
        if plan.passes:
            return plan, allowed
        # R_G and the angles change with the plan itself, so a smaller plan may pass where a larger one fails.
        for other in (plan, whole):
            failing = {each.gauge.name for each in other.readings if each.counted.max() > 1 and not each.gauge.own}
            hopeful = failing and failing <= {"global_inaccuracy", "relative_angle"} and not other.lack
            if hopeful and mend(other, allowed, np.random.default_rng(0), math.inf, _SMALL):
                return other, allowed
    return None


def search(model: Model, demands: Demands, effort: float, progress: Progress) -> Found:
    """Find the cheapest plan that it can. Cancelling ends the search, and raises only if no plan passes yet."""
    found = Found()
    try:
        with one_blas_thread():
            start = fullest_passing(model, demands)
            if start is not None:
                _Search(*start, found, progress).run(effort)
    except (CancelledError, KeyboardInterrupt):
        if not found.plans:
            raise
        found.cancelled = True
    return found


class _Search:
    def __init__(self, full: Plan, allowed: np.ndarray, found: Found, progress: Progress) -> None:
        self._full, self._allowed, self._found, self._progress = full, allowed, found, progress
        self._items, self._done, self._pace = int(allowed.sum()), 0.0, 0.0

    def run(self, effort: float) -> None:
        found, model, small = self._found, self._full.model, self._items <= _SMALL
        self._seen(self._full)
        starts = sorted(self._starts(small), key=lambda plan: plan.cost)
        found.greedy_cost, self._done = found.cost, 0.4
        if not found.cost:
            return
        steps = effort * min(12 * self._items, _STEPS * min(_UNKNOWNS / model.size, 1.5) ** 1.5)
        walks = starts[: 3 if small else 1]
        self._pace = 0.55 / max(steps, 1)
        for seed, plan in enumerate(walks):
            exchanges = Exchanges(plan, self._allowed, np.random.default_rng(seed))
            exchanges.walk(int(steps / len(walks)), 0.5 if small else 0.1, self._seen)
        self._pace = 0.0
        best = self._thinned(Plan(model, self._full.demands, found.plans[-1]), SQUARINGS)
        self._seen(best)
        if not math.isnan(best.share):
            thin(best, self._allowed, SQUARINGS, most=_BEYOND**2, seen=self._seen)

    def _starts(self, small: bool) -> Iterator[Plan]:
        for squarings in (SQUARINGS, None, 0) if small else (SQUARINGS,):
            self._pace = 0.1 / max(self._items if small else 100, 1)
            yield self._thinned(self._full.copy(), squarings)
        if self._full.model.setup_cost:
            for most in (1.0, (1 + self._full.worst) / 2):
                yield self._thinned(close_stations(self._full.copy(), most, self._progress.check), SQUARINGS)

    def _thinned(self, plan: Plan, squarings: int | None) -> Plan:
        count = -1
        while count != (count := plan.row_count):
            plan = thin(plan, self._allowed, squarings, seen=self._seen)
        return plan

    def _seen(self, plan: Plan) -> None:
        found, cost = self._found, plan.cost
        if cost < found.cost * (1 - 1e-12) and plan.passes:
            found.plans.append(plan.chosen.copy())
            found.cost = cost
        found.curve.append((cost, plan.share))
        self._done = min(self._done + self._pace, 1.0 if found.greedy_cost >= 0 else 0.4)
        self._progress.reach(self._done)
