"""Completes a network's coordinates, or says which points cannot be placed and why."""

from __future__ import annotations

import numpy as np

from ...errors import UndeterminedError
from ...language import listing, tr
from ...network.kinds import AXES, USES_AXIS, Kind
from ...network.model import Network
from ...progress import Progress
from .blunders import gross_misses, outvote
from .differences import components
from .misfit import Misfit
from .placing import Placing
from .survey import Survey

#: Points whose two solutions a message spells out.
SHOWN = 8


def complete(network: Network, progress: Progress) -> tuple[np.ndarray, list[str]]:
    """Return the coordinates with the missing ones filled in, and warnings."""
    given, wanted = network.points.coordinates.copy(), network.observed
    if network.planned:
        return _planned(network, given), []
    survey = Survey.of(network.observations)
    for axis in range(3):
        _take_observed(survey.only(Kind.COORDINATE_E + axis), given[:, axis])
    warnings = []
    heights = _parts(survey, len(given), 2)
    if wanted[:, 2].any() and np.isnan(given[wanted[:, 2], 2]).all():
        points = np.flatnonzero(wanted[:, 2])
        zeros = np.sort(points[np.unique(heights[points], return_index=True)[1]])
        given[zeros, 2] = 0.0
        names = listing(network.points.names(zeros))
        warnings.append(
            tr("No point has a height, so the heights are local: they start from 0 at {points}.", points=names)
        )
    adrift = np.zeros_like(wanted)
    for axis in np.flatnonzero((wanted & np.isnan(given)).any(axis=0)):
        part = heights if axis == 2 else _parts(survey, len(given), axis)
        anchors = part[wanted[:, axis] & np.isfinite(given[:, axis])]
        if not len(anchors):
            anchors = np.bincount(part[wanted[:, axis]]).argmax()
        adrift[:, axis] = wanted[:, axis] & ~np.isin(part, anchors)
    placing = Placing(survey.take(~survey.depends_on(adrift)), given, wanted & ~adrift, progress).run()
    if placing.hesitated and placing.missing.any():
        bold = Placing(placing.survey, given, placing.wanted, progress, bold=True).run()
        if not bold.missing.any() and not gross_misses(Misfit(bold.survey), bold.coordinates).any():
            placing = bold
    if adrift.any() or placing.missing.any():
        raise _undetermined(network, placing, adrift)
    placing = outvote(placing, given)
    return np.where(np.isnan(given), placing.coordinates, given), warnings + placing.warnings


def _planned(network: Network, given: np.ndarray) -> np.ndarray:
    """A plan has no values to compute from, but heights that are only ever subtracted do not matter."""
    observations = network.observations
    shaped = np.zeros(len(given), dtype=bool)
    rows = observations.enabled & USES_AXIS[observations.kind].all(axis=1)
    shaped[observations.station[rows]] = shaped[observations.target[rows]] = True
    given[network.observed[:, 2] & ~shaped & np.isnan(given[:, 2]), 2] = 0.0
    names = network.points.names(np.flatnonzero((network.observed & np.isnan(given)).any(axis=1)))
    if names:
        message = tr(
            "A plan has no measurements to compute coordinates from, and some are missing for {points}. "
            "Give approximate coordinates, with heights where slope distances or zenith angles are planned.",
            points=listing(names),
        )
        raise UndeterminedError(message, names)
    return given


def _take_observed(observed: Survey, values: np.ndarray) -> None:
    """Fill missing values of one axis with the median of their observations."""
    order = np.lexsort((observed.value, observed.station))
    points, begin, size = np.unique(observed.station[order], return_index=True, return_counts=True)
    values[points] = np.where(np.isnan(values[points]), observed.value[order[begin + size // 2]], values[points])


def _parts(survey: Survey, count: int, axis: int) -> np.ndarray:
    """Label the points by the groups that observations connect along one axis."""
    rows = USES_AXIS[survey.kind, axis]
    angles = rows & (survey.kind == Kind.ANGLE)
    start = np.concatenate([survey.station[rows], survey.station[angles]])
    return components(count, start, np.concatenate([survey.target[rows], survey.back[angles]]))


def _undetermined(network: Network, placing: Placing, adrift: np.ndarray) -> UndeterminedError:
    def names(mask: np.ndarray) -> str:
        return listing(network.points.names(np.flatnonzero(mask)))

    lines = []
    if adrift[:, :2].any():
        lines.append(
            tr(
                "{points}: disconnected from the points that have a position. "
                "Give approximate coordinates, or observe a connection.",
                points=names(adrift[:, :2].any(axis=1)),
            )
        )
    if adrift[:, 2].any():
        lines.append(
            tr(
                "{points}: disconnected from every known height. Observe a connection, or fix one of them.",
                points=names(adrift[:, 2]),
            )
        )
    missing = placing.missing.any(axis=1)
    twofold = sorted(point for point in placing.twofold if missing[point])
    for point in twofold[:SHOWN]:
        first, second = (_spell(network, place) for place in placing.twofold[point])
        lines.append(
            tr(
                "Point {point} has two solutions: {first} and {second}. Give approximate coordinates, or observe more.",
                point=network.points.ids[point],
                first=first,
                second=second,
            )
        )
    if twofold[SHOWN:]:
        lines.append(
            tr("{points}: two solutions as well.", points=listing(network.points.names(np.array(twofold[SHOWN:]))))
        )
    rest = missing & ~adrift.any(axis=1)
    rest[twofold] = False
    if rest.any():
        lines.append(
            tr(
                "{points}: too few observations to compute start coordinates, or they contradict each other. "
                "Give approximate coordinates, or observe more.",
                points=names(rest),
            )
        )
    return UndeterminedError("\n".join(lines), network.points.names(np.flatnonzero(missing | adrift.any(axis=1))))


def _spell(network: Network, place: np.ndarray) -> str:
    return ", ".join(
        f"{axis} = {value:.3f}" for axis, value in zip(AXES, place / network.units.coordinate) if np.isfinite(value)
    )
