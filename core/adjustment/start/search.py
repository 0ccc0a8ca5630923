"""The last resort: least squares from many random starts, for a few points or for the pose of one piece.

It takes any mixture of observations, and tells a single solution from two, and from a continuum.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...progress import Progress
from .misfit import Misfit
from .piece import Piece
from .survey import USUAL_SD, Survey

STARTS, ITERATIONS = 48, 60
#: Values computed between two looks at the progress.
BATCH = 100_000
#: The most observations of one kind that a piece's pose is judged by, among those inside it and those that leave it.
SAMPLE = 40
#: Takes (trials, parameters), all in metres, to (trials, values).
Mapping = Callable[[np.ndarray], np.ndarray]


class Found(NamedTuple):
    """(solutions, points, axes) coordinates that fit equally well, best first.

    `freedom` counts the motions that change no observation, and `free` marks the points that they move.
    """

    points: np.ndarray
    solutions: np.ndarray
    free: np.ndarray
    freedom: int


def search_points(survey: Survey, known: np.ndarray, unknown: np.ndarray, progress: Progress) -> Found:
    """Solve for the coordinates marked in `unknown`, from observations that depend on no other missing ones."""
    survey, used = _compact(survey)
    base, wanted = known[used], unknown[used]
    centre, size = _extent(base, survey)
    misfit, own = Misfit(survey), wanted.any(axis=1)

    def coordinates(parameters: np.ndarray) -> np.ndarray:
        trials = np.repeat(np.nan_to_num(base)[None], len(parameters), axis=0)
        trials[:, wanted] = parameters
        return trials

    rng = np.random.default_rng(0)
    count = STARTS * (1 + min(int(wanted.sum()) // 4, 3))
    spread = size * rng.choice([0.3, 1.0, 2.0], (count, 1, 1)) * np.array([1, 1, 0.4])
    starts = (centre + spread * rng.normal(size=(count, len(used), 3)))[:, wanted]
    parameters, cost, slopes = _minimise(lambda each: misfit(coordinates(each)) / survey.sd, starts, size, progress)
    good = _equally_good(cost, len(survey) - misfit.sets - starts.shape[1])
    motion = np.zeros(wanted.shape)
    null = _null_space(slopes[good[0]])
    motion[wanted] = np.linalg.norm(null, axis=0)
    solutions = np.where(wanted, coordinates(parameters[good]), base)
    return Found(used[own], solutions[:, own], motion[own].max(axis=1) > 1e-3, len(null))


def search_pose(survey: Survey, known: np.ndarray, piece: Piece, progress: Progress) -> Found | None:
    """Find where a piece fits the known coordinates and the observations; None if nothing bears on that."""
    axes = piece.rows.shape[1]
    local = np.full(known.shape, np.nan)
    local[piece.points, :axes] = piece.rows - piece.rows.mean(axis=0)
    inside = np.isfinite(local)
    survey = _bearing_on(survey, inside, np.isnan(known))
    shared = np.flatnonzero((inside & np.isfinite(known)).any(axis=1))[: 3 * SAMPLE]
    if not len(survey) + len(shared):
        return None
    survey, used = _compact(survey, shared)
    base, moving, arms = known[used], inside[used], np.nan_to_num(local[used])
    fixed = moving & np.isfinite(base)
    centre, size = _extent(base, survey)
    radius = float(np.nanmax(np.abs(local))) or 1.0
    misfit, sd = Misfit(survey), np.maximum(survey.sd, np.take(USUAL_SD, survey.angular.astype(int)))

    def posed(parameters: np.ndarray, rows: np.ndarray, hand: int) -> np.ndarray:
        """Shift, then turn about the vertical, then either scale or two tilts."""
        moved = np.repeat((rows * [hand, 1, 1])[None], len(parameters), axis=0)
        extra = parameters[:, axes:] / radius
        for column, (one, other) in enumerate([(0, 1), (1, 2), (0, 2)][: 1 if axes == 2 else 3]):
            turned = (moved[..., one] + 1j * moved[..., other]) * np.exp(1j * extra[:, column, None])
            moved[..., one], moved[..., other] = turned.real, turned.imag
        if not piece.scaled:
            moved *= np.exp(np.clip(extra[:, 1], -12, 12))[:, None, None]
        moved[..., :axes] += parameters[:, None, :axes]
        return moved

    def misses(parameters: np.ndarray, hand: int) -> np.ndarray:
        moved = posed(parameters, arms, hand)
        apart = (moved[:, fixed] - base[fixed]) / (2 * USUAL_SD[0])
        return np.hstack([misfit(np.where(moving, moved, np.nan_to_num(base))) / sd, apart])

    rng = np.random.default_rng(0)
    columns = [centre[:axes] + (size + radius) * rng.normal(size=(STARTS, axes))]
    columns.append(radius * rng.uniform(-np.pi, np.pi, (STARTS, 1 if axes == 2 else 3)))
    if not piece.scaled:
        columns.append(radius * (np.log(size / radius) + rng.normal(size=(STARTS, 1))))
    starts = np.hstack(columns)
    # The pose as built comes first, so that it is kept where nothing speaks against it.
    starts[0] = np.concatenate([centre[:axes], np.zeros(starts.shape[1] - axes)])
    hands = [1, -1] if piece.mirrored else [1]
    runs = [_minimise(partial(misses, hand=hand), starts, radius, progress) for hand in hands]
    parameters, cost, slopes = (np.concatenate(column) for column in zip(*runs))
    good = _equally_good(cost, slopes.shape[1] - misfit.sets - starts.shape[1])
    rows = np.nan_to_num(local[piece.points])
    solutions = np.concatenate([posed(parameters[[each]], rows, hands[each // STARTS]) for each in good])
    nudged = posed(parameters[good[0]] + 1e-3 * _null_space(slopes[good[0]]), rows, hands[good[0] // STARTS])
    free = np.abs(nudged - solutions[0]).max(axis=(0, 2), initial=0) > 1e-6
    return Found(piece.points, solutions[..., :axes], free, len(nudged))


def _bearing_on(survey: Survey, inside: np.ndarray, missing: np.ndarray) -> Survey:
    """Sample the observations of a piece that can be computed once it has a place."""
    survey = survey.take(~survey.depends_on(missing & ~inside))
    touching, leaving = survey.depends_on(inside & missing), survey.depends_on(~inside)
    chosen = np.zeros(len(survey), dtype=bool)
    for kind in np.unique(survey.kind[touching]):
        for side in (leaving, ~leaving):
            rows = np.flatnonzero(touching & side & (survey.kind == kind))
            chosen[rows[:: len(rows) // SAMPLE + 1]] = True
    return survey.take(survey.with_company(chosen))


def _compact(survey: Survey, *more: np.ndarray) -> tuple[Survey, np.ndarray]:
    """Renumber the points of a few observations from zero, and return their former numbers."""
    used = np.unique(np.concatenate([survey.station, survey.target, survey.back, *more]))
    station, target, back = (np.searchsorted(used, end) for end in (survey.station, survey.target, survey.back))
    return replace(survey, station=station, target=target, back=back), used


def _extent(base: np.ndarray, survey: Survey) -> tuple[np.ndarray, float]:
    """Return the middle of the known coordinates, and the size of the ground to search."""
    centre = np.nansum(base, axis=0) / np.maximum(np.isfinite(base).sum(axis=0), 1)
    lengths = np.abs(survey.value[~survey.angular & (survey.station != survey.target)])
    return centre, max(float(np.abs(np.nan_to_num(base - centre)).max()), float(lengths.max(initial=1.0)))


def _minimise(misses: Mapping, starts: np.ndarray, size: float, progress: Progress) -> tuple[np.ndarray, ...]:
    """Run Levenberg and Marquardt's method from every start. Return the parameters, costs and derivatives."""
    parameters, miss = starts.copy(), misses(starts)
    count, width = starts.shape
    cost, damping = (miss**2).sum(axis=1), np.full(count, 1e-2)
    slopes = np.zeros((count, miss.shape[1], width))
    active, nudge = np.arange(count), 1e-7 * size
    for iteration in range(ITERATIONS):
        for some in np.array_split(active, min(len(active) * slopes[0].size // BATCH + 1, len(active))):
            progress.check()
            nudged = misses((parameters[some, None] + nudge * np.eye(width)).reshape(-1, width))
            slopes[some] = (nudged.reshape(len(some), width, -1) - miss[some, None]).transpose(0, 2, 1) / nudge
        transposed = slopes[active].transpose(0, 2, 1)
        normal = transposed @ slopes[active]
        level = np.trace(normal, axis1=1, axis2=2) / width + 1e-12
        normal += (damping[active] * level)[:, None, None] * np.eye(width)
        step = -np.linalg.solve(normal, transposed @ miss[active][..., None])[..., 0]
        trial = misses(parameters[active] + step)
        gain = cost[active] - (trial**2).sum(axis=1)
        better = gain > 0
        improved = active[better]
        parameters[improved] += step[better]
        miss[improved] = trial[better]
        cost[improved] -= gain[better]
        damping[active] = np.maximum(damping[active] * np.where(better, 0.1, 10.0), 1e-13)
        settled = (np.abs(gain) < 1e-6 * (1 + cost[active])) | (damping[active] > 1e6)
        stranded = better & (gain < 0.02 * cost[active]) & (cost[active] > 100 * (cost.min() + 100)) & (iteration > 10)
        active = active[~settled & ~stranded]
        if not len(active):
            break
    return parameters, (miss**2).sum(axis=1), slopes


def _equally_good(cost: np.ndarray, redundancy: int) -> np.ndarray:
    """Return the runs that the observations cannot tell from the best, which comes first."""
    order = np.argsort(np.round(cost, 3), kind="stable")
    least = cost[order[0]]
    return order[cost[order] <= 1.001 * least + 16 * np.clip(least / max(redundancy, 1), 1, 100)]


def _null_space(slopes: np.ndarray) -> np.ndarray:
    """Return, as rows, the motions that change no observation."""
    width = slopes.shape[1]
    _, sizes, motions = np.linalg.svd(np.vstack([slopes, np.zeros((width, width))]), full_matrices=False)
    return motions[sizes <= 3e-6 * sizes[0] + 1e-9]
