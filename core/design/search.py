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
from .elimination import close_groups, peel, thin
from .exchange import SQUARINGS, Exchanges, mend
from .gauges import REDUNDANCY
from .model import Model
from .plan import Plan

#: Up to this many items, a problem is small enough to be begun in every way.
_SMALL = 200
#: The exchanges end after this many steps for each item, or when the search has done this much `Work`.
_STEPS, _WORK = 12, 7e6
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


@dataclass(frozen=True)
class _Way:
    """A way to eliminate: first give up whole `groups` while no usage exceeds `most`, then `thin` by `squarings`."""

    squarings: int | None = SQUARINGS
    groups: np.ndarray | None = None
    most: float = 1.0


def fullest_passing(model: Model, demands: Demands) -> tuple[Plan, np.ndarray] | None:
    """Return a large plan that passes and the mask of the items worth trying, or None if no plan is found to pass."""
    every = model.sizes > 0
    for allowed in [every & ~demands.idle, every] if demands.idle.any() else [every]:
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
        self._whole = progress
        self._small = allowed.sum() <= _SMALL

    def run(self, effort: float) -> None:
        found, demands = self._found, self._full.demands
        self._seen(self._full)
        self._full.work.check = self._progress.check
        starts = sorted(self._starts(), key=lambda plan: plan.cost)
        found.greedy_cost = found.cost
        if not found.cost:
            return
        walks = starts[: 3 if self._small else 1] if effort else []
        left = max(_WORK - self._full.work.done, _WORK / 3)
        for k, plan in enumerate(walks):
            self._progress = self._whole.part(0.4 + 0.55 * k / len(walks), 0.4 + 0.55 * (k + 1) / len(walks))
            steps, work = (effort * each / len(walks) for each in (_STEPS * int(self._allowed.sum()), left))
            exchanges = Exchanges(plan, self._allowed, np.random.default_rng(k))
            exchanges.walk(steps, work, 0.5 if self._small else 0.1, self._seen)
        best = self._thinned(Plan(self._full.model, demands, found.plans[-1]), SQUARINGS)
        if not math.isnan(best.share):
            thin(best, self._allowed, SQUARINGS, most=_BEYOND**2, seen=self._seen)

    def _starts(self) -> Iterator[Plan]:
        full, model = self._full, self._full.model
        ways = [_Way(), _Way(squarings=None), _Way(squarings=1)] if self._small else [_Way()]
        if model.setup_cost:
            ways += [_Way(groups=model.station, most=most) for most in (1.0, (1 + full.share**2) / 2) if most > 0]
        # A set's last few directions check only each other, so one by one they cannot go.
        if (model.set >= 0).any() and any(each.gauge.name == REDUNDANCY for each in full.readings):
            ways.append(_Way(groups=model.set))
        for k, way in enumerate(ways):
            self._progress = self._whole.part(0.4 * k / len(ways), 0.4 * (k + 1) / len(ways))
            plan = full.copy() if way.groups is None else close_groups(full.copy(), way.groups, way.most)
            yield self._thinned(plan, way.squarings, shown=True)

    def _thinned(self, plan: Plan, squarings: int | None, shown: bool = False) -> Plan:
        def seen(plan: Plan) -> None:
            self._seen(plan, 1 - plan.dof / max(self._full.dof, 1) if shown else None)

        count = -1
        while count != plan.row_count:
            count = plan.row_count
            plan = thin(plan, self._allowed, squarings, seen=seen)
        return plan

    def _seen(self, plan: Plan, done: float | None = None) -> None:
        found, cost = self._found, plan.cost
        if cost < found.cost * (1 - 1e-12) and plan.passes:
            found.plans.append(plan.chosen.copy())
            found.cost = cost
        found.curve.append((cost, plan.share))
        if done is not None:
            self._progress.show(done)
        self._progress.check()
