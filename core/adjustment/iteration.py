"""Gauss-Newton iteration to the least-squares estimate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import ConvergenceError, UndeterminedError
from ..language import listing, tr
from .system import Normals, System

#: The iteration ends when no coordinate moves by more than this, in metres.
TOLERANCE = 1e-7
#: A factor is used again while no derivative has changed by more than this share, which bounds the
#: error of the covariance too. The right-hand side is always fresh, so the estimate is not affected.
_REUSE = 1e-6
#: A geometry that has changed by less than this is still as regular as it was found to be.
_SAME_RANK = 2e-3
#: The first steps may climb out of a curved valley. Later ones must lower the sum of squares.
_UNDAMPED_STEPS = 4
_HALVINGS = 12


class NoConvergenceError(ConvergenceError):
    """`suspect` is the observation that disagreed most with the start coordinates."""

    def __init__(self, message: str, suspect: int) -> None:
        super().__init__(message)
        self.suspect = suspect


@dataclass(frozen=True)
class Place:
    """Values of the unknowns, with each row's residual and derivatives there, in metres and radians."""

    coordinates: np.ndarray
    orientations: np.ndarray
    residuals: np.ndarray
    slots: np.ndarray


@dataclass(frozen=True)
class Estimate:
    """Where the iteration settled, with the standard deviations `sd` that it used."""

    place: Place
    normals: Normals
    sd: np.ndarray
    iterations: int


def place_at(system: System, coordinates: np.ndarray, orientations: np.ndarray | None = None) -> Place:
    """Linearise at these coordinates; the orientations are by default those that fit them."""
    system.progress.check()
    equations = system.equations
    if orientations is None:
        orientations = equations.orientations(coordinates, len(system.unknowns.set_columns))
    predicted, slots = equations.evaluate(coordinates, orientations)
    return Place(coordinates, orientations, equations.residuals(predicted), slots)


def iterate(system: System, sd: np.ndarray, first: Place, limit: int) -> Estimate:
    """Return the estimate, or raise: there is no such thing as an unconverged result."""
    place, normals = first, system.factor(first.coordinates, first.slots / sd[:, None])
    if system.planned:
        return Estimate(place, normals, sd, 0)
    for iteration in range(1, limit + 1):
        system.progress.reach(1 - 0.7**iteration)
        slots = place.slots / sd[:, None]
        if not np.isfinite(slots).all():
            break
        change = _change(normals.slots, slots) if iteration > 1 else 0.0
        if change > _REUSE:
            del normals  # two factors at once would double the peak memory
            try:
                normals = system.factor(place.coordinates, slots, regular=change < _SAME_RANK)
            except UndeterminedError:
                if np.abs(place.residuals / sd).max() < 100:
                    raise
                break
        step = _step(system, normals, place, slots, sd)
        moved = _advance(system, place, step)
        if np.abs(step[: system.unknowns.coordinate_count]).max(initial=0) < TOLERANCE:
            return Estimate(moved, normals, sd, iteration)
        for _ in range(_HALVINGS if iteration > _UNDAMPED_STEPS else 0):
            if _sum_of_squares(system, moved, sd) <= _sum_of_squares(system, place, sd) * (1 + 1e-9) + 1e-9:
                break
            step = step / 2
            moved = _advance(system, place, step)
        place = moved
    raise _failure(system, first, iteration)


def _change(old: np.ndarray, new: np.ndarray) -> float:
    """Return the largest share by which a row's derivatives have changed."""
    difference, size = (new - old)[:, :-1], old[:, :-1]
    squares = np.einsum("ij,ij->i", difference, difference) / np.maximum(np.einsum("ij,ij->i", size, size), 1e-300)
    return float(np.sqrt(squares.max()))


def _step(system: System, normals: Normals, place: Place, slots: np.ndarray, sd: np.ndarray) -> np.ndarray:
    unknowns = system.unknowns
    step = -normals.factor.solve(system.equations.matrix(slots).T @ (system.decorrelation @ (place.residuals / sd)))
    # The datum constrains the whole shift from the start, not the step.
    so_far = np.append((place.coordinates - system.start)[unknowns.free], np.zeros(len(unknowns.sets)))
    return normals.datum.transform(so_far + step) - so_far


def _advance(system: System, place: Place, step: np.ndarray) -> Place:
    padded, unknowns = np.append(step, 0.0), system.unknowns
    return place_at(
        system, place.coordinates + padded[unknowns.columns[:-1]], place.orientations + padded[unknowns.set_columns]
    )


def _sum_of_squares(system: System, place: Place, sd: np.ndarray) -> float:
    return float((place.residuals / sd) @ (system.decorrelation @ (place.residuals / sd)))


def _failure(system: System, first: Place, iterations: int) -> NoConvergenceError:
    # In metres at the target, so that precise angles do not always come first.
    size = np.abs(first.residuals) / np.maximum(np.abs(first.slots[:, :-1]).max(axis=1), 1e-12)
    worst = [row for row in np.argsort(-size)[:3] if size[row] >= size.max() / 10]
    suspects = [f"{system.network.cite(system.used[row])}: {size[row]:.3f} m" for row in worst]
    message = tr(
        "No convergence: the adjustment did not converge in {count} iterations, so there is no result. "
        "These observations disagree most with the start coordinates: {suspects}. "
        "Check them, the approximate coordinates and the angle unit.",
        count=iterations,
        suspects=listing(suspects),
    )
    return NoConvergenceError(message, int(system.used[worst[0]]))
