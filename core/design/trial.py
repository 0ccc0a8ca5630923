"""What each of many moves would do to a plan, without making any.

A *move* is a row of two items, the second often -1, that are added together or removed together.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .functions import Functions, products
from .plan import CRITICAL, Plan

#: Of each gauge, this many of the measures nearest their limits are followed, and the moves' own.
#: A move is checked in full when it is made.
_WATCHED = 700
#: In `excess`, something undetermined weighs this much, and a failing measure at least `_FAILING`.
_LACK, _FAILING = 30.0, 0.02
_CHUNK = 60_000


@dataclass(frozen=True)
class Trial:
    """`before` (measures) and `after` (measures, moves) hold the usage, and `lack` each move's change of that."""

    before: np.ndarray
    after: np.ndarray
    lack: np.ndarray

    def excess(self) -> np.ndarray:
        """Return each move's change in how badly the criteria are missed."""
        failing = np.flatnonzero((self.before > 1) | (self.after > 1).any(axis=1))
        return _excess(self.after[failing]) - _excess(self.before[failing]) + _LACK * self.lack

    def strain(self, squarings: int) -> np.ndarray:
        """Return each move's change in `strain`."""
        return strain(self.after, squarings) - strain(self.before, squarings)


def strain(usage: np.ndarray, squarings: int) -> np.ndarray:
    """Sum a power of the usage over the measures: a smooth stand-in for the worst, which all near it share in."""
    powers = np.minimum(usage, 1.0)
    for _ in range(squarings):
        powers *= powers
    return powers.sum(axis=0)


def _excess(usage: np.ndarray) -> np.ndarray:
    return (np.log(np.maximum(usage, 1)) + _FAILING * (usage > 1)).sum(axis=0)


def moves_of(plan: Plan, items: np.ndarray, preference: np.ndarray) -> np.ndarray:
    """Return the moves of these items, which are all chosen or all not.

    A lone direction tells nothing, so one that would open a set is also paired with the most preferred other of that
    set, and the last two of a set go together.
    """
    model = plan.model
    sets = model.set[items]
    sizes = np.where(sets < 0, -1, plan.counts[model.tags.of_set[sets]])
    paired = items[sizes == np.where(plan.chosen[items], 2, 0)]
    paired = paired[np.lexsort((preference[paired], model.set[paired]))]
    first = np.searchsorted(model.set[paired], model.set[paired])
    pairs = np.column_stack([paired, paired[first]])[first != np.arange(len(paired))]
    return np.vstack([np.column_stack([items, np.full(len(items), -1)]), pairs])


def prices(plan: Plan, moves: np.ndarray) -> np.ndarray:
    """Return what each move costs or saves. A removal is credited with its share of the set-up."""
    model = plan.model
    setups, sizes = plan.setups[model.station[moves[:, 0]]], (moves >= 0).sum(axis=1)
    share = np.where(plan.chosen[moves[:, 0]], sizes / np.maximum(setups, 1), setups == 0)
    return model.cost[moves].sum(axis=1) + model.setup_cost * share


def try_moves(plan: Plan, moves: np.ndarray) -> Trial:
    """Predict moves that all add, or all remove."""
    model, sign = plan.model, -1 if plan.chosen[moves[0, 0]] else 1
    rows = np.sort(model.members[moves].reshape(len(moves), -1), axis=1)
    rows = rows[:, : model.sizes[moves].sum(axis=1).max()]
    slot, flips = _flips(plan, rows, sign)
    on, chosen = plan.counts > 0, []
    for reading in plan.readings:
        matters = reading.counts if sign < 0 else (on | (slot > 0))[reading.gauge.needs].all(axis=1)
        measures = np.flatnonzero(matters)
        if len(measures) > _WATCHED:
            watched = np.zeros(len(matters), dtype=bool)
            watched[measures[np.argpartition(-reading.usage[measures], _WATCHED)[:_WATCHED]]] = True
            if reading.gauge.own:
                watched |= matters & (slot[reading.gauge.needs[:, 0]] > 0)
            measures = np.flatnonzero(watched)
        chosen.append((reading, measures, reading.gauge.functions.take(measures)))
    before = np.concatenate([[0.0], *(each.usage[k] * each.counts[k] for each, k, _ in chosen)])
    after, freed = np.zeros((len(before), len(moves))), np.zeros(len(moves))
    opened = flips[slot[model.tags.sets]].sum(axis=0)
    dof = plan.dof + sign * (rows < len(model.rows)).sum(axis=1)
    step = max(_CHUNK // (max(len(before), model.size) * rows.shape[1]), 1)
    for start in range(0, len(moves), step):
        part, top = slice(start, start + step), 1
        update = _Update(plan, rows[part], sign)
        freed[part] = update.freed()
        dof[part] -= sign * freed[part].astype(int)
        for reading, measures, functions in chosen:
            gauge = reading.gauge
            usage = gauge.usage(update.moments(functions, reading.moments[:, measures]), dof[part], measures)
            for tags in gauge.needs[measures].T:
                usage *= on[tags, None] ^ flips[slot[tags], part]
            after[top : top + len(measures), part], top = usage, top + len(measures)
    least = plan.demands.least_dof
    lack = sign * (opened - freed - flips[slot[plan.demands.needed]].sum(axis=0)) + (dof < least) - (plan.dof < least)
    plan.work.add(500 + 250 * len(chosen) + 0.018 * rows.size * (len(before) + model.size))
    return Trial(before, after, lack)


def _flips(plan: Plan, rows: np.ndarray, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `slot` and `flips`, where flips[slot[tag], move] says that the move turns the tag on or off."""
    keys, repeats = np.unique(
        plan.model.tags.of_row[rows] * len(rows) + np.arange(len(rows))[:, None, None], return_counts=True
    )
    tag, move = np.divmod(keys, len(rows))
    turned = (tag > 0) & (plan.counts[tag] == (0 if sign > 0 else repeats))
    tag, move = tag[turned], move[turned]
    slot = np.zeros(len(plan.counts), dtype=np.intp)
    slot[tag] = np.cumsum(np.diff(tag, prepend=0) > 0)
    flips = np.zeros((slot.max() + 1, len(rows)), dtype=bool)
    flips[slot[tag], move] = True
    return slot, flips


class _Update:
    """The change of the covariance by each move, as its rows taken one after another."""

    def __init__(self, plan: Plan, rows: np.ndarray, sign: int) -> None:
        self._plan, self._sign, self._shape = plan, sign, rows.T.shape
        design, (width, count) = plan.model.design.take(rows.T.ravel()), rows.T.shape
        responses = design.times(plan.covariance)[0]
        self._responses = np.ascontiguousarray(responses.T)
        columns, values = design.columns.reshape(width, count, -1), design.values.reshape(width, count, -1)
        own = np.arange(width * count).reshape(width, count, 1)
        hat = (responses[own, columns[:, None]] * values[:, None]).sum(axis=3)
        self._mixing, self._scales = np.zeros((width, width, count)), np.empty(self._shape)
        for i in range(width):
            pivot = 1 + sign * hat[i, i]
            self._scales[i] = (pivot >= CRITICAL) / np.maximum(pivot, CRITICAL)
            self._mixing[i, i + 1 :] = sign * self._scales[i] * hat[i + 1 :, i]
            hat[i + 1 :, i + 1 :] -= self._mixing[i, i + 1 :, None] * hat[None, i + 1 :, i]

    def freed(self) -> np.ndarray:
        """Return how many props each move makes needless, or for a removal needs."""
        plan, props = self._plan, np.flatnonzero(self._plan.props)
        if self._sign < 0:
            return (self._scales == 0).sum(axis=0)
        if not len(props):
            return np.zeros(self._shape[1])
        responses = self._responses[props] / np.sqrt(plan.model.prop_variance[props, None])
        return np.rint(self._change(responses[None])[0].sum(axis=0))

    def moments(self, functions: Functions, moments: np.ndarray) -> np.ndarray:
        """Return the (moments, measures, moves) that follow."""
        change = self._change(functions.times(self._responses))
        return moments[:, :, None] - change if self._sign > 0 else moments[:, :, None] + change

    def _change(self, responses: np.ndarray) -> np.ndarray:
        responses = np.ascontiguousarray(responses).reshape(*responses.shape[:2], *self._shape)
        change = products(responses[:, :, 0] * np.sqrt(self._scales[0]))
        for i in range(1, len(self._scales)):
            responses[:, :, i:] -= self._mixing[i - 1, i:] * responses[:, :, i - 1, None]
            change += products(responses[:, :, i] * np.sqrt(self._scales[i]))
        return change
