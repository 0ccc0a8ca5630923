"""One judgement, and the verdict over many."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..language import mark, tr

PASS, FAIL, UNDECIDED = "pass", "fail", "undecided"
VERDICT_WORDS = {PASS: mark("Pass"), FAIL: mark("Fail"), UNDECIDED: mark("Undecided")}
#: A criterion with many subjects lists this many of the worst; its own table has a verdict for each.
LISTED = 1000


@dataclass(frozen=True)
class Criterion:
    """`name` is a stable key for scripts, and `title` is for people. `at_least` marks a lower limit."""

    name: str
    title: str
    subject: str
    value: float
    limit: float
    unit: str
    verdict: str
    note: str = ""
    at_least: bool = False

    @property
    def margin(self) -> float:
        """How far the value is on the good side of the limit, in its unit."""
        return self.value - self.limit if self.at_least else self.limit - self.value


def judge(
    name: str,
    title: str,
    subject: str,
    value: float,
    limit: float,
    unit: str,
    *,
    note: str = "",
    undecided: str = "",
    at_least: bool = False,
) -> Criterion:
    """Compare a value with its limit. A reason in `undecided`, or a NaN, means that there is no verdict."""
    if undecided or math.isnan(value) or math.isnan(limit):
        verdict = UNDECIDED
    else:
        verdict = PASS if (value >= limit if at_least else value <= limit) else FAIL
    note = " ".join(filter(None, [undecided, note]))
    return Criterion(name, title, subject, float(value), float(limit), unit, verdict, note, at_least)


def judge_each(
    name: str,
    title: str,
    subject: Callable[[int], str],
    values: np.ndarray,
    limits: np.ndarray,
    unit: str,
    undecided: np.ndarray,
    note: str = "",
) -> list[Criterion]:
    """Judge many subjects against upper limits: the decided ones worst first, then those with a reason not to be."""
    if not len(values):
        reason = tr("The network has nothing that this criterion applies to.")
        return [judge(name, title, tr("network"), math.nan, math.nan, unit, undecided=reason)]
    open_ = (undecided != "") | np.isnan(values + limits)
    decided = np.flatnonzero(~open_)
    with np.errstate(divide="ignore", invalid="ignore"):
        decided = decided[np.argsort(-values[decided] / limits[decided], kind="stable")]
    rows = [*decided[:LISTED].tolist(), *np.flatnonzero(open_)[:LISTED].tolist()]
    tally = tr(
        "The worst of {count}, of which {failing} fail.",
        count=len(decided),
        failing=int((values > limits)[decided].sum()),
    )
    first = " ".join(filter(None, [tally if len(decided) > 1 else "", note]))
    return [
        judge(
            name,
            title,
            subject(k),
            values[k],
            limits[k],
            unit,
            undecided=str(undecided[k]),
            note=first if k == rows[0] else "",
        )
        for k in rows
    ]


def verdicts(values: np.ndarray, limits: np.ndarray) -> list[str]:
    """Return the verdict of each value against its upper limit; NaN is undecided."""
    which = np.select([values <= limits, values > limits], [0, 1], 2)
    return np.array([PASS, FAIL, UNDECIDED], dtype=object)[which].tolist()


def overall(criteria: Sequence[Criterion]) -> str:
    """Return the worst verdict. With nothing judged, nothing has passed."""
    found = {criterion.verdict for criterion in criteria}
    return FAIL if FAIL in found else PASS if found == {PASS} else UNDECIDED


def leading(criteria: Sequence[Criterion]) -> list[Criterion]:
    """Return the first row of each criterion, which is its worst, and its first undecided row."""
    first: dict[tuple[str, bool], Criterion] = {}
    for criterion in criteria:
        first.setdefault((criterion.name, criterion.verdict == UNDECIDED), criterion)
    return list(first.values())


def verdict_sentence(criteria: Sequence[Criterion]) -> str:
    """Say the overall verdict in words."""
    verdict = overall(criteria)
    if not criteria:
        return tr("Nothing was judged.")
    if verdict == PASS:
        return tr("The network meets every criterion.")
    titles = "; ".join(dict.fromkeys(each.title for each in criteria if each.verdict == verdict))
    if verdict == FAIL:
        return tr("The network is not good enough. Not met: {titles}.", titles=titles)
    return tr("No criterion fails, but not all could be judged. Undecided: {titles}.", titles=titles)
