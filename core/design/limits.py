"""Why no plan meets the criteria: what is attainable, and what stands in the way."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..language import tr
from ..network.model import Role
from ..specs.design import Goals
from .gauges import REDUNDANCY
from .plan import Plan, Reading
from .problem import Problem
from .search import fullest_passing

CONTROL, INSTRUMENT, CANDIDATES = "control", "instrument", "candidates"
#: An instrument this much better stands for an errorless one, and keeps the equations well conditioned.
_ERRORLESS = 0.01
_HALVINGS = 7


@dataclass(frozen=True)
class Limit:
    """`cause` is control, instrument or candidates. `rows` masks the rows of the plan that comes nearest."""

    cause: str
    words: str
    rows: np.ndarray


def find_limit(problem: Problem) -> Limit:
    """Explain a problem in which no plan passes."""
    precise = problem.with_values(min_redundancy=None)
    least = problem.request.options(Goals).min_redundancy
    if least and (rows := _passing_rows(precise)) is not None:
        return _redundancy_limit(problem, least, rows)
    every, plan = np.ones(len(problem.kept), dtype=bool), _whole(precise)
    if plan.lack or plan.worst <= 1:
        return Limit(CANDIDATES, tr("The candidates leave no redundancy, or a point undetermined. Add more."), every)
    attained = " ".join(
        tr("{title}: all candidates together attain {figures}.", title=each.gauge.title, figures=_figures(each))
        for each in _failing(plan)
    )
    cause, words = _precision_limit(precise, plan)
    return Limit(cause, f"{attained} {words}", every)


def _whole(problem: Problem) -> Plan:
    model, demands = problem.posed()
    return Plan(model, demands, model.sizes > 0)


def _passing_rows(problem: Problem) -> np.ndarray | None:
    problem.request.progress.check()
    model, demands = problem.posed()
    found = fullest_passing(model, demands)
    return None if found is None else model.rows_of(found[0].chosen)[: model.given]


def _failing(plan: Plan) -> list[Reading]:
    """Return the worst failing reading of each criterion, the worst first."""
    worst: dict[str, Reading] = {}
    for each in sorted(plan.readings, key=lambda each: -each.counted.max()):
        if each.counted.max() > 1 and each.gauge.name != REDUNDANCY:
            worst.setdefault(each.gauge.name, each)
    return list(worst.values())


def _figures(reading: Reading) -> str:
    gauge, k = reading.gauge, int(np.argmax(reading.counted))
    # Rounded up, so that a limit of the figure which is named can be met.
    value = np.ceil(100 * gauge.figure(k, reading.usage[k])) / 100
    return tr("{value:.2f} {unit}, against {limit:.4g} {unit}", value=value, limit=gauge.limit[k], unit=gauge.unit)


def _precision_limit(problem: Problem, plan: Plan) -> tuple[str, str]:
    sharp = _whole(problem.sharpened(_ERRORLESS))
    uncertain = (plan.model.network.points.roles == Role.CONTROL).any()
    exact = problem.with_values(control="exact", control_sd=None, hold=None, toward=None)
    if failing := _failing(sharp):
        floor = _figures(failing[0])
        if uncertain and _whole(exact.sharpened(_ERRORLESS)).worst <= 1:
            return CONTROL, tr(
                "The control is the limit: a hundred times better observations would still give {floor}. "
                "Tie to better known points, or judge the network by itself, with datum set to minimal or free.",
                floor=floor,
            )
        return CANDIDATES, tr(
            "The candidates are the limit: a hundred times better ones would still give {floor}. "
            "Add other lines or types of observation.",
            floor=floor,
        )
    enough, too_little = _ERRORLESS, 1.0
    for _ in range(_HALVINGS):
        problem.request.progress.check()
        factor = (enough * too_little) ** 0.5
        enough, too_little = (factor, too_little) if _whole(problem.sharpened(factor)).worst <= 1 else (enough, factor)
    words = tr(
        "The instrument is the limit: observations {times:.1f} times as precise would do, or else more candidates.",
        times=np.ceil(10 / enough) / 10,
    )
    if uncertain and _whole(exact).worst <= 1:
        words += " " + tr("Errorless control would do too.")
    return INSTRUMENT, words


def _redundancy_limit(problem: Problem, least: float, rows: np.ndarray) -> Limit:
    """Find, to a hundredth, the largest least redundancy number that some plan has along with the other criteria."""
    attained, too_much = 0, int(np.ceil(100 * least - 1e-9))
    while too_much - attained > 1:
        middle = (attained + too_much) // 2
        found = _passing_rows(problem.with_values(min_redundancy=middle / 100))
        attained, too_much, rows = (attained, middle, rows) if found is None else (middle, too_much, found)
    words = tr(
        "Least redundancy number: at most {best:.2f} is attainable, against {least:g}. The candidates are the limit, "
        "not the control or the instrument: add lines that check the weakest observations, or repeat those.",
        best=attained / 100,
        least=least,
    )
    return Limit(CANDIDATES, words, rows)
