"""Relative precision of pairs and triples (Abou Halima), and limits in mm + ppm."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..adjustment.defect import SCALE, TILT
from ..adjustment.ellipses import Ellipses, confidence_factor
from ..adjustment.solution import Solution
from ..errors import OptionError
from ..language import mark, tr
from ..network.kinds import Kind
from ..network.units import MM
from ..specs.relative import RelativeLimits
from .criterion import Criterion, judge_each

_TITLES = {
    "ellipse": mark("Relative ellipse"),
    "distance": mark("Error of a distance"),
    "height": mark("Error of a height difference"),
}
_VECTORS = (Kind.VECTOR_E, Kind.VECTOR_N)


@dataclass(frozen=True)
class PairPrecision:
    """Standard errors of (k, 2) `pairs`, in metres and radians; NaN where a pair lacks that dimension."""

    pairs: np.ndarray
    length: np.ndarray
    ellipses: Ellipses
    sd_distance: np.ndarray
    sd_cross: np.ndarray
    sd_dh: np.ndarray

    @property
    def sd_direction(self) -> np.ndarray:
        """The error of the azimuth."""
        return self.sd_cross / np.where(self.length > 0, self.length, np.nan)

    @property
    def sd_position(self) -> np.ndarray:
        """The error of one point's position relative to the other's."""
        return np.hypot(self.ellipses.a, self.ellipses.b)


@dataclass(frozen=True)
class PairLimit:
    """`measure` is ellipse, distance or height. It must stay within `constant` + `ppm` at that `confidence`."""

    measure: str
    constant: float
    ppm: float
    confidence: float
    name: str = ""

    def factor(self, dof: float) -> float:
        """Return what a standard error is multiplied by."""
        return confidence_factor(self.confidence, dof, 2 if self.measure == "ellipse" else 1)

    def allowed(self, length: np.ndarray) -> np.ndarray:
        """Return the limit for lines of these lengths, in metres."""
        return self.constant + (self.ppm * 1e-6 * length if self.ppm else np.zeros(len(length)))


ALTA = PairLimit("ellipse", 20 * MM, 50.0, 0.95, "ALTA/NSPS")


def pair_limits(options: RelativeLimits, confidence: float, plane: bool) -> list[PairLimit]:
    """Return the limits that the options set. Without a plane, mm + ppm holds for height differences."""
    limits = [ALTA] if options.relative_preset == "alta" else []
    if options.limit_mm is not None or options.limit_ppm is not None:
        if not (options.limit_mm or options.limit_ppm):
            raise OptionError(tr("A limit of 0 mm + 0 ppm cannot be met. Raise limit-mm or limit-ppm."))
        measure = options.measure if plane or options.height_limit else "height"
        limits.append(PairLimit(measure, (options.limit_mm or 0) * MM, options.limit_ppm or 0, confidence))
    if options.height_limit:
        limits.append(PairLimit("height", options.height_limit * MM, 0, confidence))
    return limits


def pair_precision(solution: Solution, pairs: np.ndarray) -> PairPrecision:
    """Propagate C_ii + C_jj - C_ij - C_ji along and across each line."""
    first, second = pairs.T
    both = solution.active[first] & solution.active[second]
    covariance = np.where(both[:, :, None] & both[:, None, :], solution.covariance.relative(first, second), np.nan)
    line = (solution.coordinates[second] - solution.coordinates[first])[:, :2]
    length = np.hypot(*line.T)
    ellipses = Ellipses.of(covariance)
    unit = line / np.where(length > 0, length, np.nan)[:, None]
    # Between two marks on one plumb line, the distance is as uncertain as the worst direction.
    along = np.where(length > 0, np.einsum("ki,kij,kj->k", unit, covariance[:, :2, :2], unit), ellipses.a**2)
    across = ellipses.a**2 + ellipses.b**2 - along
    across = np.where(across < 1e-12 * along, 0, across)
    return PairPrecision(pairs, length, ellipses, *np.sqrt(np.maximum([along, across, covariance[:, 2, 2]], 0)))


def angle_precision(solution: Solution, triples: np.ndarray) -> np.ndarray:
    """Return the standard error, in radians, of the angle of each back, from, to."""
    back, station, target = triples.T
    plane = np.where(solution.in_plane[:, None], solution.coordinates[:, :2], np.nan)

    def turning(end: np.ndarray) -> np.ndarray:
        line = plane[end] - plane[station]
        square = np.einsum("ki,ki->k", line, line)
        return line[:, ::-1] * [1, -1] / np.where(square > 0, square, np.nan)[:, None]

    to_target, to_back = turning(target), -turning(back)
    ends, slopes = (back, station, target), (to_back, -to_target - to_back, to_target)
    covariance = solution.covariance
    variance = sum(np.einsum("ki,kij,kj->k", g, covariance.blocks[end][:, :2, :2], g) for end, g in zip(ends, slopes))
    for i, j in ((0, 2), (0, 1), (1, 2)):
        cross = covariance.between(ends[i], ends[j])[:, :2, :2]
        variance = variance + 2 * np.einsum("ki,kij,kj->k", slopes[i], cross, slopes[j])
    return np.sqrt(np.maximum(variance, 0))


def invariant_measures(solution: Solution) -> dict[str, bool]:
    """Say of each measure whether it is the same in every minimal or inner datum."""
    rows = solution.network.observations
    kinds = rows.kind[rows.enabled]
    scale = (solution.fit is None and SCALE not in solution.undefined) or bool(
        np.isin(kinds, (Kind.DISTANCE, Kind.SLOPE, *_VECTORS)).any()
    )
    rotation = bool(np.isin(kinds, (Kind.AZIMUTH, *_VECTORS)).any())
    return {
        **dict.fromkeys(("a", "b", "azimuth", "sd_position"), scale and rotation),
        "sd_distance": scale,
        **dict.fromkeys(("sd_direction", "sd_cross"), rotation),
        "sd_dh": bool(np.isin(kinds, (Kind.DH, Kind.VECTOR_H)).any()) or (scale and TILT not in solution.undefined),
        "sd_angle": True,
    }


def unjudgeable(solution: Solution) -> str:
    """Return the reason why nothing can be judged, or empty text."""
    if solution.dof:
        return solution.doubt
    if solution.fit is None:
        return tr("The degrees of freedom are 0 or not given: set the option dof.")
    return tr("There is no redundancy, so nothing confirms the precision.")


def open_reasons(solution: Solution, errors: np.ndarray, measure: str) -> np.ndarray:
    """Return, for each standard error, why it cannot be judged, or empty text."""
    reason = unjudgeable(solution)
    if measure in ("distance", "ellipse") and SCALE in solution.undefined:
        reason = tr("No distance is measured, so this depends on the datum alone.")
    elif measure == "height" and solution.undefined and not invariant_measures(solution)["sd_dh"] and solution.fit:
        reason = tr("Nothing measures the network's tilt or scale, so this depends on the datum alone.")
    reasons = np.full(len(errors), reason, dtype=object)
    reasons[errors == 0] = tr("The points are fixed: they are errorless by assumption, not by measurement.")
    return reasons


def judge_pairs(solution: Solution, precision: PairPrecision, limit: PairLimit) -> tuple[list[Criterion], np.ndarray]:
    """Return the criterion's rows, and each pair's value over its limit: NaN if undecided, -1 if not concerned."""
    errors = {"ellipse": precision.ellipses.a, "distance": precision.sd_distance, "height": precision.sd_dh}
    concerned = np.flatnonzero(~np.isnan(errors[limit.measure]))
    factor, ids = limit.factor(solution.estimation_dof), solution.network.points.ids
    values, allowed = factor * errors[limit.measure][concerned], limit.allowed(precision.length[concerned])
    reasons = open_reasons(solution, values, limit.measure)
    reasons[np.isnan(allowed)] = tr("A limit in ppm needs the points' positions.")
    invariant = invariant_measures(solution)[
        {"ellipse": "a", "distance": "sd_distance", "height": "sd_dh"}[limit.measure]
    ]
    note = tr(
        "At {percent:g} % ({factor:.4f} times the standard error), against {mm:g} mm + {ppm:g} ppm. {mark}",
        percent=100 * limit.confidence,
        factor=factor,
        mm=limit.constant / MM,
        ppm=limit.ppm,
        mark=tr("Datum-invariant.") if invariant else tr("Datum-dependent."),
    )
    name = "alta" if limit.name else f"relative_{limit.measure}"
    title = tr(_TITLES[limit.measure]) + (f" ({limit.name})" if limit.name else "")

    def subject(k: int) -> str:
        return "-".join(ids[point] for point in precision.pairs[concerned[k]])

    usage = np.full(len(precision.pairs), -1.0)
    usage[concerned] = np.where(reasons == "", values / np.maximum(allowed, 1e-12), math.nan)
    return judge_each(name, title, subject, values / MM, allowed / MM, "mm", reasons, note), usage


def judge_angles(
    solution: Solution, triples: np.ndarray, sd: np.ndarray, limit: float, confidence: float
) -> tuple[list[Criterion], np.ndarray]:
    """Like `judge_pairs`, for angles against a limit in cc or arc seconds."""
    units, ids = solution.network.units, solution.network.points.ids
    factor = confidence_factor(confidence, solution.estimation_dof, 1)
    values, reasons = factor * sd / units.fine_angle, open_reasons(solution, sd, "angle")
    note = tr(
        "At {percent:g} % ({factor:.4f} times the standard error). Datum-invariant.",
        percent=100 * confidence,
        factor=factor,
    )
    rows = judge_each(
        "relative_angle",
        tr("Error of an angle"),
        lambda k: "-".join(ids[point] for point in triples[k]),
        values,
        np.full(len(sd), limit),
        units.fine_angle_name,
        reasons,
        note,
    )
    return rows, np.where(reasons == "", values / limit, math.nan)
