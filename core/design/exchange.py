"""Improving a plan by exchanges: take some items out and mend it, or put some in and thin it again."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from .elimination import thin
from .plan import Plan
from .sieve import sift
from .trial import moves_of, prices, strain, try_moves

SQUARINGS = 3
#: So many moves are tried in full at a time. More are first sifted by the few worst measures.
_SHORTLIST, _SIEVE = 20, 5
_MOST_REMOVALS = 400
_TINY = 1e-9


def mend(plan: Plan, allowed: np.ndarray, rng: np.random.Generator, dearest: float, steps: int) -> bool:
    """Change `allowed` items, each time the move that helps most for its price, and return whether the plan passes."""
    model = plan.model
    allowed = allowed.copy()
    for _ in range(steps):
        if plan.passes or plan.cost > dearest:
            break
        best, gain = None, _TINY
        sides = [allowed & ~plan.chosen]
        if any(
            (each.gauge.needs.size or each.gauge.by_dof is not None) and each.counted.max() > 1
            for each in plan.readings
        ):
            sides.append(allowed & plan.chosen & (model.touching(_troubled(plan)) | (dearest == math.inf)))
        for side in filter(np.any, sides):
            moves = moves_of(plan, np.flatnonzero(side), rng.random(len(side)))
            adding = side is sides[0]
            moves = sift(plan, moves, _SHORTLIST, _SIEVE) if adding else rng.permutation(moves)[:_MOST_REMOVALS]
            trial, price = try_moves(plan, moves), np.maximum(prices(plan, moves), _TINY)
            if not adding:
                price = np.full(len(moves), max(model.cost.mean(), _TINY))
            excess = trial.excess()
            gains = -(excess + 0.01 * trial.strain(SQUARINGS)) / price * (excess < -_TINY) * _noise(rng, len(moves))
            if gains.max() > gain:
                best, gain = moves[np.argmax(gains)], gains.max()
        if best is None:
            break
        plan.change(best)
        allowed[best] = False
    return plan.passes


def _troubled(plan: Plan) -> np.ndarray:
    """Return the points of the worst failing measures."""
    rows, points = plan.model.rows, [np.zeros(0, dtype=np.intp)]
    for each in plan.readings:
        failing = np.flatnonzero(each.counted > 1)
        subjects = each.gauge.subjects[failing[np.argsort(-each.usage[failing])[:2]]].ravel()
        points += [subjects] if each.gauge.unit else [rows.station[subjects], rows.target[subjects]]
    return np.concatenate(points)


def _noise(rng: np.random.Generator, count: int) -> np.ndarray:
    return np.exp(0.15 * rng.standard_normal(count))


class Exchanges:
    """A walk among plans that pass. Its chances are seeded, so the same input gives the same walk."""

    def __init__(self, plan: Plan, allowed: np.ndarray, rng: np.random.Generator) -> None:
        self._plan, self._allowed, self._rng = plan, allowed, rng
        model = plan.model
        self._points = np.unique(model.ends[allowed])
        self._unit = float(np.mean(model.cost[allowed])) or model.setup_cost
        self._losses = np.zeros(len(allowed))

    def walk(self, steps: float, work: float, warmth: float, seen: Callable[[Plan, float], None]) -> None:
        """Take steps until they or the work are used up, and tell `seen` of each plan and the share that is done.

        At first, a plan that is dearer by `warmth` typical items is accepted one time in e.
        """
        counter, done, step = self._plan.work, 0.0, 0
        begun = counter.done
        standing = self._strain(self._plan)
        while done < 1:
            plan = self._step()
            if plan is not None:
                heat = warmth * (1 - done) * self._rng.exponential()
                rise, strained = (plan.cost - self._plan.cost) / self._unit, self._strain(plan)
                if rise <= heat if abs(rise) > _TINY else strained <= standing + heat:
                    self._plan, standing = plan, strained
            step += 1
            done = min(max(step / steps, (counter.done - begun) / work), 1.0)
            seen(self._plan, done)

    def _strain(self, plan: Plan) -> float:
        return float(sum(strain(each.counted, SQUARINGS) for each in plan.readings))

    def _step(self) -> Plan | None:
        rng, old, model = self._rng, self._plan, self._plan.model
        centre, adding = self._points[rng.integers(len(self._points))], rng.random() < 0.4
        items = self._kick(centre, adding)
        if not len(items):
            return None
        plan, allowed = old.copy(), self._allowed.copy()
        plan.change(items)
        allowed[items] = False
        dearest = max(old.cost, plan.cost) + 2 * self._unit + model.setup_cost
        if not mend(plan, allowed, rng, dearest, 3 + 2 * len(items)):
            return None
        changed = plan.chosen != old.chosen
        around = model.touching(model.ends[changed])
        around[np.argsort(np.where(old.chosen, self._losses, np.inf), kind="stable")[: _SHORTLIST // 2]] = True
        for among in (around & ~changed, changed):
            plan = thin(plan, among, SQUARINGS, noise=lambda count: _noise(rng, count), losses=self._losses)
        return plan if plan.passes else None

    def _kick(self, centre: int, adding: bool) -> np.ndarray:
        """Choose the items that a step begins with: a few at a point, or a station's, a set's, or a line's."""
        rng, plan, model = self._rng, self._plan, self._plan.model
        pool = np.flatnonzero(model.touching(np.array([centre])) & self._allowed & (plan.chosen != adding))
        if not len(pool):
            return pool
        pool, chance = rng.permutation(pool), rng.random()
        first = pool[0]
        if chance < (0.4 if model.setup_cost else 0.05):
            return pool[model.station[pool] == centre][: 6 if adding else None]
        if chance > 0.9:
            return pool[(np.sort(model.ends[pool]) == np.sort(model.ends[first])).all(axis=1)]
        # A lone direction tells nothing, so neither opening a set nor cutting one of two can be done by one item.
        needs_mates = plan.counts[model.tags.of_set[model.set[first]]] == (0 if adding else 2)
        if model.set[first] >= 0 and (chance > 0.8 or needs_mates):
            mates = np.flatnonzero(self._allowed & (model.set == model.set[first]) & (plan.chosen != adding))
            return rng.permutation(mates)[: rng.integers(2, 5) if adding else None]
        return pool[: rng.choice([1, 1, 1, 2, 2, 3])]
