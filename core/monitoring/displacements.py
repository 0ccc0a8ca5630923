"""Each point's displacement, its test, and the smallest displacement that the test would find."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment import distributions
from .congruence import Levels, pseudo_inverse


@dataclass(frozen=True)
class Displacements:
    """(points, 3) `vector` in metres, 0 where `compared` is false, with (points, 3, 3) a priori `cofactors`.

    `response` says how much of a point's true displacement shows in its vector: less than all for a point that
    helps to carry the datum.
    """

    compared: np.ndarray
    vector: np.ndarray
    cofactors: np.ndarray
    response: np.ndarray


@dataclass(frozen=True)
class PointTests:
    """A point moved where `statistic` exceeds `critical`; that is, where it left its confidence region.

    That region is `factor` times the standard one. `detectable` holds for the worst direction, in metres.
    All are NaN for a point that the datum holds.
    """

    statistic: np.ndarray
    critical: np.ndarray
    factor: np.ndarray
    detectable: np.ndarray

    @property
    def moved(self) -> np.ndarray:
        """Which points moved significantly."""
        return self.statistic > self.critical


def judge_points(displacements: Displacements, levels: Levels, power: float) -> PointTests:
    """Test every point in as many dimensions as it has."""
    cofactors, vector, response = displacements.cofactors, displacements.vector, displacements.response
    weights, rank = pseudo_inverse(cofactors, 1e-11 * cofactors.max())
    critical, noncentrality = np.full((2, 4), np.nan)
    for dimensions in set(rank.tolist()) - {0}:
        critical[dimensions] = distributions.fisher(levels.confidence, dimensions, levels.dof)
        noncentrality[dimensions] = distributions.noncentrality(levels.confidence, power, dimensions, levels.dof)
    squares = np.einsum("ki,kij,kj->k", vector, weights, vector)
    # The eigenvalues ascend, and those of the axes that are not compared are 0.
    sensitivity = np.linalg.eigvalsh(response.transpose(0, 2, 1) @ weights @ response)
    weakest = sensitivity[np.arange(len(rank)), np.minimum(3 - displacements.compared.sum(axis=1), 2)]
    weakest = np.where(weakest > 1e-9 * sensitivity[:, 2], weakest, np.nan)
    return PointTests(
        statistic=squares / np.where(rank > 0, rank, np.nan) / levels.variance,
        critical=critical[rank],
        factor=np.sqrt(rank * critical[rank]),
        detectable=np.sqrt(noncentrality[rank] * levels.variance / weakest),
    )
