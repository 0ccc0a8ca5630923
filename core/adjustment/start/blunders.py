"""Tries again without one observation at a time, where a blunder seems to have misplaced points."""

from __future__ import annotations

import numpy as np

from ...network.kinds import USES_AXIS
from .differences import graph_of
from .misfit import Misfit
from .placing import Placing
from .survey import Survey

#: A miss beyond this share of the line's length, or this many radians, may lead the adjustment astray.
GROSS = 0.05
#: The attempts are limited by the observations that they go through together, but never fewer or more than these.
EFFORT, FEWEST, MOST = 100_000, 4, 80
MOST_SEARCHES = 12


def outvote(placing: Placing, given: np.ndarray) -> Placing:
    """Return the placing that leaves the fewest gross misses: one at best, the blunder itself."""
    whole = placing.survey
    computed = whole.depends_on(np.isnan(given))
    if computed.sum() <= (placing.wanted & np.isnan(given)).sum():
        return placing
    survey = whole.take(whole.with_sets(computed))
    misfit = Misfit(survey)
    gross = gross_misses(misfit, placing.coordinates)
    # So many misses come from a wrong unit or wrong given coordinates, not from one observation.
    if not 1 < gross.sum() < max(100, len(survey) / 3):
        return placing
    best, fewest = placing, gross.sum()
    attempts = int(np.clip(EFFORT // len(whole), FEWEST, MOST))
    searches = 0
    for suspect in _suspects(survey, gross, len(given))[:attempts]:
        other = Placing(
            whole.take(whole.index != survey.index[suspect]), given, placing.wanted, placing.progress, placing.bold
        )
        searches += other.run(thorough=False).searches
        if not other.missing.any() and other.warnings == placing.warnings:
            count = gross_misses(misfit, other.coordinates).sum()
            if count < fewest:
                best, fewest = other, count
        if fewest <= 1 or searches > MOST_SEARCHES:
            break
    return best


def gross_misses(misfit: Misfit, coordinates: np.ndarray) -> np.ndarray:
    """Tell which observations the coordinates miss by so much that the adjustment may go astray."""
    survey, places = misfit.survey, np.nan_to_num(coordinates)
    miss = np.abs(misfit(places[None], robust=True)[0])
    linear = USES_AXIS[survey.kind].sum(axis=1) == 1
    limit = np.where(survey.angular, GROSS, np.where(linear, 2.0, 0.1 + GROSS * np.abs(survey.value)))
    return miss > np.maximum(limit, 10 * survey.sd)


def _suspects(survey: Survey, gross: np.ndarray, count: int) -> np.ndarray:
    """Order the observations by the share of gross misses at and near their ends."""
    ends = np.concatenate([survey.station, survey.target])
    degree = np.maximum(np.bincount(ends, minlength=count), 1)
    share = np.bincount(ends, np.tile(gross, 2), minlength=count) / degree
    graph = graph_of(count, survey.station, survey.target)
    near = share
    for _ in range(10):
        near = 0.3 * (graph @ near + graph.T @ near) / degree
        share = share + near
    # The observation that misplaced a point fits it, while the others there do not.
    blame = np.maximum(share[survey.station], share[survey.target]) * np.where(gross, 0.6, 1.0)
    return np.argsort(-blame, kind="stable")
