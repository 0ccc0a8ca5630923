"""Finds where a point lies from the loci that it should be on, and says how sure that is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import IntEnum
from itertools import combinations
from typing import Any, Callable, NamedTuple

#: Misses are counted in standard deviations. Beyond GROSS a locus is contradicted; FAR caps what it can cost.
GROSS, FAR = 10.0, 1e4
#: The cost by which a place must beat its rival: a miss of about five standard deviations more.
MARGIN = 3.2
#: Loci that cut with less strength than this (about 12 gon between two) place a point only as a last resort.
FIRM = 0.02
MOST_LOCI = 7


class Rank(IntEnum):
    """How sure a placing is. Surer ones are made first, so that a blunder meets the most evidence."""

    CONFIRMED = 0
    BARE = 1
    WEAK = 2
    CONTRADICTED = 3
    TWOFOLD = 4


class Outcome(NamedTuple):
    """One place, or two. `strain` is the cost beyond noise.

    In metres, `slack` is how far off a glancing cut may be, and `miss` the usual miss where the place is checked.
    """

    rank: Rank
    places: tuple
    strain: float = 0.0
    slack: float = 0.0
    miss: float | None = None


class Geometry(NamedTuple):
    """The plane or space.

    `meet` returns the places on as many loci as there are dimensions. `step` takes misses, unit normals and weights,
    and returns the least-squares shift and the strength of the cut. A locus has `gap(place)`, which returns the miss
    in metres, the unit normal, and the standard deviation in metres.
    """

    dimensions: int
    meet: Callable[..., list]
    step: Callable[[list, list, list], tuple[Any, float]]
    length: Callable[[Any], float]


class _Trial(NamedTuple):
    cost: float
    place: Any
    misses: list[float]


def strain_of(misses: Sequence[float]) -> float:
    """Return the part of the cost that noise does not explain."""
    return sum(math.log((1 + miss * miss) / 10) for miss in misses if miss > 3)


def locate(loci: list, noise: float, geometry: Geometry) -> Outcome | None:
    """Return the place that most loci agree on. `noise` is the error of the points that they are drawn from."""

    def judge(place: Any) -> _Trial:
        gaps = [locus.gap(place) for locus in loci]
        misses = [min(abs(miss) / (sd + noise), FAR) for miss, _, sd in gaps]
        return _Trial(sum(math.log1p(miss * miss) for miss in misses), place, misses)

    def refine(place: Any) -> tuple[_Trial, float]:
        for _ in range(4):
            misses, normals, sds = zip(*(locus.gap(place) for locus in loci))
            weights = [((sd + noise) ** 2 + (miss / GROSS) ** 2) ** -1 for miss, sd in zip(misses, sds)]
            shift, strength = geometry.step(list(misses), list(normals), weights)
            place = place + shift
            if geometry.length(shift) < min(sds) + noise:
                break
        return judge(place), strength

    trials: list[_Trial] = []
    for some in combinations(loci[:MOST_LOCI], geometry.dimensions):
        found = [judge(place) for place in geometry.meet(*some)]
        trials += found
        # Every place that suits all the loci lies on these, so the search can end at the first.
        if any(max(trial.misses) < 3 for trial in found):
            trials = found
            break
    if not trials:
        return None
    trials.sort(key=lambda trial: trial.cost)
    best, strength = refine(trials[0].place)
    agreeing = sum(miss < GROSS for miss in best.misses)
    strain = strain_of(best.misses)
    slack = min(locus.gap(best.place)[2] for locus in loci) / max(strength, 1e-5) ** 0.5 if strength < FIRM else 0.0
    for trial in trials[1:6]:
        if trial.cost > best.cost + 3 * MARGIN:
            break
        rival = refine(trial.place)[0]
        if (
            rival.cost > best.cost + MARGIN
            or judge((best.place + rival.place) / 2).cost < max(best.cost, rival.cost) + 1
        ):
            continue
        if agreeing == len(loci) or all(abs(a - b) < 3 + 0.01 * a for a, b in zip(best.misses, rival.misses)):
            return Outcome(Rank.TWOFOLD, (best.place, rival.place), strain, slack)
        return Outcome(Rank.CONTRADICTED, (best.place,), strain, slack)
    checked = agreeing > geometry.dimensions
    if agreeing < len(loci) and not checked:
        rank = Rank.CONTRADICTED
    else:
        rank = Rank.WEAK if strength < FIRM else Rank.CONFIRMED if checked else Rank.BARE
    sizes = sorted(abs(locus.gap(best.place)[0]) for locus in loci)
    return Outcome(
        rank, (best.place,), strain, slack, sizes[len(sizes) // 2] if len(loci) > geometry.dimensions else None
    )
