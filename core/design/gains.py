"""What one suggestion achieves, in figures and words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..criteria.goals import unobserved_new
from ..language import listing, tr
from .gauges import REDUNDANCY
from .plan import Plan, Reading


@dataclass(frozen=True)
class Gain:
    """`before` and `after` are the figure of the `subject` that gains most by the `criterion`, in `unit`.

    While points are undetermined, the criterion is `determined`, and the figure is the least number of observations
    still needed. `passes` says that no criterion then fails; it is false where none is set.
    """

    words: str
    criterion: str
    subject: str
    before: float
    after: float
    unit: str
    passes: bool


def gain_of(plan: Plan, move: np.ndarray, limited: bool) -> Gain:
    """Make the move on a copy, and compare. `limited` says that the user has set a criterion."""
    after = plan.copy()
    after.change(move)
    passes = limited and after.passes and not unobserved_new(plan.model.network)
    closing = " " + tr("No criterion then fails.") if passes and not plan.passes else ""
    if plan.freedoms > after.freedoms:
        return _determining(plan, after, move, closing, passes)
    changes = [_change(plan, after, each) for each in plan.readings]
    if not changes:
        return Gain(tr("Adds a check.") + closing, "dof", "", plan.dof, after.dof, "", passes)
    _, reading, k, usage = max(changes, key=lambda change: change[0])
    gauge, network = reading.gauge, plan.model.network
    subjects, is_row = gauge.subjects[k], gauge.name == REDUNDANCY
    subject = network.describe(subjects[0]) if is_row else "-".join(network.points.names(subjects))
    figures = gauge.figure(k, reading.usage[k]), gauge.figure(k, usage)
    title = tr("Redundancy number") if is_row else gauge.title
    words = tr(
        "{what}: {before:.2f} → {after:.2f} {unit}",
        what=", ".join(filter(None, [title, subject])),
        before=figures[0],
        after=figures[1],
        unit=gauge.unit,
    )
    return Gain(f"{words.strip()}.{closing}", gauge.name, subject, *figures, gauge.unit, passes)


def _change(plan: Plan, after: Plan, reading: Reading) -> tuple[float, Reading, int, float]:
    """Return the measure that is bad and gains much: a score, the reading, the measure and its usage afterwards."""
    gauge = reading.gauge
    moments = next((each.moments for each in after.readings if each.gauge is gauge), None)
    usage = gauge.usage(gauge.functions.moments(after.covariance) if moments is None else moments, after.dof)
    score = reading.counts * (reading.usage - usage) * np.where(reading.usage > 1, 100, 1) * reading.usage
    k = int(np.argmax(score))
    return float(score[k]), reading, k, float(usage[k])


def _determining(plan: Plan, after: Plan, move: np.ndarray, closing: str, passes: bool) -> Gain:
    model = plan.model
    was, still = _looseness(plan), _looseness(after)
    settled = model.network.points.names(np.flatnonzero((was > 1e-6) & (still <= 1e-6)))
    ends = model.ends[move[move >= 0]].ravel()
    subject = listing(settled or model.network.points.names(ends[[np.argmax(was[ends])]]), 4)
    words = (
        tr("Determines {points}.", points=subject) if settled else tr("Helps to determine {points}.", points=subject)
    )
    return Gain(words + closing, "determined", subject, plan.freedoms, after.freedoms, "", passes)


def _looseness(plan: Plan) -> np.ndarray:
    """Return how far each point moves with the props, which is 0 for a determined one."""
    model = plan.model
    moved = plan.covariance[plan.props] / np.sqrt(np.outer(model.prop_variance[plan.props], model.prop_variance))
    return np.append(np.abs(moved).max(axis=0, initial=0), 0)[model.unknowns.columns[:-1]].max(axis=1)
