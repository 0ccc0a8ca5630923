"""The least precise distance or height difference among all pairs of some points, without their full covariance."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..adjustment.ellipses import Ellipses
from ..adjustment.solution import Solution
from ..progress import SILENT, Progress

#: Pairs are examined for this many (point, point of the network) combinations, and for at least `_BATCH` points.
_BUDGET = 400_000
_BATCH = 12
#: Where the verdict hangs on it, the search may take this many budgets.
_PATIENCE = 10


@dataclass(frozen=True)
class WorstPair:
    """The largest standard deviation found, in metres. No pair exceeds `bound`, which is `sd` once that is proven."""

    sd: float
    bound: float
    first: int
    second: int


def worst_pair(
    solution: Solution, points: np.ndarray, heights: bool, enough: float = math.nan, progress: Progress = SILENT
) -> WorstPair:
    """Search the pairs of at least two points, the least certain points first.

    Two points' errors relative to any third add up to a bound on their own, which usually ends the search early.
    A large network is searched only until it is known on which side of `enough` the answer lies.
    """
    axes = np.array([2] if heights else [0, 1])
    blocks = solution.covariance.blocks[points][:, axes[:, None], axes]
    plane = solution.coordinates[points, :2]

    def relative_to(members: np.ndarray) -> np.ndarray:
        columns = solution.covariance.columns((3 * points[members, None] + axes).ravel())
        cross = columns[points[:, None], axes].reshape(len(points), len(axes), -1, len(axes)).transpose(0, 2, 1, 3)
        return blocks[:, None] + blocks[members] - cross - cross.transpose(0, 1, 3, 2)

    def largest(covariance: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(covariance[:, 0, 0], 0)) if heights else Ellipses.of(covariance).a

    own = largest(blocks)
    middle = np.argmin(np.nan_to_num(np.hypot(*(plane - np.median(plane, axis=0)).T)))
    reach = min(own, largest(relative_to(np.array([middle]))[:, 0]), key=np.max)
    order = np.argsort(-reach, kind="stable")
    best, done = WorstPair(-1.0, math.inf, -1, -1), 0
    size = max(_BATCH, min(200, _BUDGET // len(solution.coordinates) // 4))
    while True:
        progress.check()
        members = order[done : done + size]
        done += len(members)
        covariance = relative_to(members)
        variance = covariance[:, :, 0, 0] if heights else _along(covariance, plane[:, None] - plane[members])
        variance[members, np.arange(len(members))] = -1
        i, k = np.unravel_index(np.argmax(variance), variance.shape)
        sd = math.sqrt(max(variance[i, k], 0))
        if sd > best.sd:
            best = WorstPair(sd, sd, *sorted((int(points[i]), int(points[members[k]]))))
        bound = max(best.sd, float(reach[order[done : done + 2]].sum()) if done + 2 <= len(order) else 0.0)
        spent = done * len(solution.coordinates) / _BUDGET
        if bound == best.sd or spent > (_PATIENCE if best.sd <= enough < bound else 0.5):
            return WorstPair(best.sd, bound, best.first, best.second)


def _along(covariance: np.ndarray, lines: np.ndarray) -> np.ndarray:
    square = np.einsum("pki,pki->pk", lines, lines)
    along = np.einsum("pki,pkij,pkj->pk", lines, covariance, lines) / np.where(square > 0, square, 1)
    along[square == 0] = Ellipses.of(covariance[square == 0]).a ** 2
    return along
