"""Whether the observations fit: the global χ² test and the search for blunders."""

from __future__ import annotations

import math

import numpy as np

from ..adjustment import distributions
from ..adjustment.solution import Solution
from ..language import mark, tr
from ..specs.common import Statistics
from .criterion import FAIL, Criterion, judge

#: A variance factor below this comes from data without errors, such as computed ones.
ERRORLESS = 1e-3
ERRORLESS_CAUTION = mark("The variance factor is almost 0, and so are all standard deviations. Set sigma to apriori.")


def global_test(solution: Solution, confidence: float) -> Criterion:
    """Test the variance factor against 1, on both sides. The note is the verdict in a sentence."""
    fit, dof = solution.checks, solution.dof
    name, title, subject, factor = "global_test", tr("Global test"), tr("network"), fit.variance_factor
    if math.isnan(factor):
        cause = tr("a plan has no measurements") if dof else tr("there is no redundancy, so nothing checks the data")
        reason = tr("The global test is undecided: {cause}.", cause=cause)
        return judge(name, title, subject, factor, math.nan, "", undecided=reason)
    low, high = (distributions.chi_square((1 + side * confidence) / 2, dof) / dof for side in (-1, 1))
    figures = tr(
        "the variance factor is {factor:.4g}, and {low:.3g} to {high:.3g} is expected at {percent:g} % with "
        "{dof} degrees of freedom",
        factor=factor,
        low=low,
        high=high,
        percent=100 * confidence,
        dof=dof,
    )
    if (fit.weight < 1).any():
        reason = tr("The global test is undecided, since robust estimation lowered weights: {x}.", x=figures)
        return judge(name, title, subject, factor, high, "", undecided=reason)
    if fit.reweighted:
        reason = tr("The global test is undecided, since reweighting makes it pass: {x}.", x=figures)
        return judge(name, title, subject, factor, high, "", undecided=reason)
    if factor < low:
        note = tr("The global test fails: {x}. The data fit better than their standard deviations say.", x=figures)
        return judge(name, title, subject, factor, low, "", note=note, at_least=True)
    if factor > high:
        note = tr("The global test fails: {x}. Look for a blunder, or for optimistic standard deviations.", x=figures)
    else:
        note = tr("The global test passes: {x}.", x=figures)
    return judge(name, title, subject, factor, high, "", note=note)


def blunder_test(solution: Solution, statistics: Statistics) -> list[Criterion]:
    """Judge the largest standardised residual, by a limit that allows for how many there are (Šidák)."""
    fit = solution.checks
    size = np.abs(fit.statistic)
    tested = int((size >= 0).sum())
    if not tested:
        return []
    each = min(statistics.significance, 1 - statistics.confidence ** (1 / tested))
    if statistics.test == "w":
        limit = distributions.normal(1 - each / 2)
    else:
        limit = distributions.tau(1 - each / 2, solution.dof)
    worst = int(np.nanargmax(size))
    note = tr(
        "{flagged} of {tested} tested observations exceed {critical:.2f}; {chance:.2g} would by chance.",
        flagged=int((size > fit.critical).sum()),
        tested=tested,
        critical=fit.critical,
        chance=tested * statistics.significance,
    )
    reason = tr("The τ test needs two degrees of freedom.") if math.isnan(limit) else ""
    title, subject = tr("Largest standardised residual"), solution.network.cite(worst)
    return [judge("blunders", title, subject, size[worst], limit, "", note="" if reason else note, undecided=reason)]


def fit_doubts(solution: Solution, statistics: Statistics, scaled: bool) -> list[Criterion]:
    """Return an undecided row if the data contradict the precision that is being judged, so that it cannot pass.

    `scaled` says that this precision follows the variance factor, which then takes a poor fit into account.
    """
    if solution.fit is None or math.isnan(solution.fit.variance_factor):
        return []
    test = global_test(solution, statistics.confidence)
    too_large = test.verdict == FAIL and not test.at_least
    reason = blunder_sentence(blunder_test(solution, statistics)) if too_large else ""
    if (solution.fit.weight < 1).any():
        reason = tr("Precisions after robust estimation are too small. Set blunders to snoop.")
    elif too_large and not scaled:
        reason = reason or tr("The data are less precise than stated, and sigma is apriori.")
    elif solution.scale < ERRORLESS:
        reason = tr(ERRORLESS_CAUTION)
    title = tr("The data support the precision")
    return [judge("fit", title, tr("network"), test.value, test.limit, "", undecided=reason)] if reason else []


def blunder_sentence(criteria: list[Criterion]) -> str:
    """Name the likeliest blunder, if `blunder_test` failed."""
    return " ".join(
        tr(
            "The likeliest blunder is the {what}, with a standardised residual of {size:.1f}.",
            what=each.subject,
            size=each.value,
        )
        for each in criteria
        if each.verdict == FAIL
    )
