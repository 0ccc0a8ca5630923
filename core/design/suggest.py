"""What would help most: the next best observations for a network as drawn so far."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..jobs.request import Request
from ..jobs.solving import read_network
from ..language import tr
from ..network.kinds import NAMES
from ..network.model import Network
from ..sparse.blas_threads import one_blas_thread
from .elimination import peel
from .gains import Gain, gain_of
from .plan import Plan
from .problem import Problem
from .proposals import Proposals
from .sieve import sift
from .trial import moves_of, prices, try_moves

#: All moves are sifted by this many of the worst measures, and the best are then tried on all.
_SIEVE, _SHORTLIST = 12, 40
#: A smaller gain is not worth a trip.
_WORTH = 1e-3


@dataclass(frozen=True)
class Suggestion:
    """`title` says what to observe. `rows` are the rows to add, by field, and `lines` their (rows, 2, 2) layer x, y.

    A row has `type`, `from` and `to`; and `set`, `sd`, `hi` and `ht` where it needs them.
    """

    title: str
    gain: Gain
    rows: list[dict[str, Any]]
    lines: np.ndarray


def suggestions(request: Request, network: Network | None = None, count: int = 5) -> list[Suggestion]:
    """Return up to `count` alternatives, the best first, for the points, observations and options of a design.

    `network` spares reading the request's tables again. The inputs `obstacles` and `terrain` and the options of
    `candidates` are heeded. With no criterion, the largest errors are made smaller.
    """
    if network is None:
        drawn = request.inputs.get("observations")
        network = read_network(request, [drawn] if drawn is not None and len(drawn) else [], need_values=False)
    proposals = Proposals(network, replace(request, values={**request.values, "whole_pointings": True}))
    with one_blas_thread():
        for problem in proposals.widening():
            request.progress.check()
            plan, limited = _drawn_plan(problem)
            request.progress.check()
            moves = _best_moves(plan, limited)
            request.progress.check()
            if len(moves) or plan.passes:
                return [_suggestion(plan, move, proposals, limited) for move in _distinct(plan, moves, count)]
    return []


def _drawn_plan(problem: Problem) -> tuple[Plan, bool]:
    """Return the plan as drawn, and whether the user has set a criterion."""
    model, demands = problem.posed()
    limited = demands.any
    if not limited:
        demands = problem.with_values(max_semi_major=1.0, max_sd_h=1.0).demands(model)
    return Plan(model, demands, np.zeros(len(model.sizes), dtype=bool)), limited


def _best_moves(plan: Plan, limited: bool) -> np.ndarray:
    model, failing = plan.model, limited and not plan.passes
    allowed, hopeful = (model.sizes > 0) & ~plan.demands.idle, False
    if limited and any(each.gauge.own for each in plan.readings):
        # Only additions follow, so none may bring in a measure that no later one can mend.
        full = Plan(model, plan.demands, allowed)
        peel(full)
        allowed, hopeful = (full.chosen, True) if full.passes else (allowed, False)
    if not allowed.any():
        return np.zeros((0, 2), dtype=np.intp)
    variance = np.append(plan.covariance.diagonal(), 0)[model.unknowns.columns[model.ends[:, 1]]].sum(axis=1)
    moves = moves_of(plan, np.flatnonzero(allowed), variance)
    moves = sift(plan, moves, _SHORTLIST, _SIEVE)
    trial = try_moves(plan, moves)
    top = max(float(trial.before.max()), 1e-300)
    gain = -replace(trial, before=trial.before / top, after=trial.after / top).strain(2)
    if failing or plan.lack:
        gain = 0.01 * gain - trial.excess()
    elif limited:
        gain[trial.after.max(axis=0) > 1] = 0
    order = np.argsort(-gain / prices(plan, moves), kind="stable")
    moves, gain = moves[order], gain[order]
    # Some observations help only together, so while the full set would pass, any of it is a step.
    return moves[gain > _WORTH] if (gain > _WORTH).any() or not (failing and hopeful) else moves


def _distinct(plan: Plan, moves: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """Yield the first moves that are not along a line which an earlier one has."""
    seen: set[frozenset[int]] = set()
    for move in moves:
        line = frozenset(plan.model.ends[move[0]].tolist())
        if line not in seen and len(seen) < count:
            seen.add(line)
            yield move


def _suggestion(plan: Plan, move: np.ndarray, proposals: Proposals, limited: bool) -> Suggestion:
    model, names = plan.model, plan.model.network.points.names
    index = np.flatnonzero(np.isin(model.item, move[move >= 0]))
    rows = model.rows.take(index)
    title = tr(
        "{types} from {station} to {targets}",
        types=tr(" and ").join(dict.fromkeys(NAMES[rows.kind])),
        station=names(rows.station)[0],
        targets=tr(" and ").join(dict.fromkeys(names(rows.target))),
    )
    lines = model.network.grid.to_layer(model.start[np.column_stack([rows.station, rows.target]), :2])
    return Suggestion(title[0].upper() + title[1:], gain_of(plan, move, limited), proposals.records(rows), lines)
