"""A frame in the plane, which grows by whole bodies and by intersecting single points."""

from __future__ import annotations

from collections import defaultdict
from statistics import median
from typing import Any

import numpy as np

from ...progress import Progress
from .consensus import FAR, Outcome, Rank, locate, strain_of
from .figure import TURN_TOLERANCE, Figure
from .fitting import SHARE, SLACK, fit_pairs
from .growth import Frame
from .links import Links
from .plane_loci import NEAR, PLANE, Arc, Circle, Locus, Ray

MOST_VOTES = 15


class PlaneFrame(Frame):
    """The task of a body is the complement of its number. A frame that is not `scaled` uses no lengths."""

    dimensions = 2

    def __init__(self, figure: Figure, progress: Progress, scaled: bool = True) -> None:
        super().__init__(progress)
        self.figure, self.scaled = figure, scaled
        #: For each group, what its rotation seems to be, as numbers whose size is the length of the evidence.
        self.votes: dict[int, list[complex]] = defaultdict(list)
        self._shared: dict[int, list[tuple[complex, int]]] = defaultdict(list)
        #: In a frame whose hand was chosen freely, the points that its mirror image would get wrong.
        self.handed: set[int] = set()
        self._turns: dict[int, tuple[list[complex], complex]] = {}

    @property
    def shape(self) -> dict[int, complex]:
        """The places that hold whichever hand the frame turns out to have."""
        if not self.handed:
            return self.placed
        return {point: place for point, place in self.placed.items() if point not in self.handed}

    def turn(self, group: int) -> complex | None:
        """Return the rotation from a group's frame into this one, if it is known."""
        votes = self.votes.get(group)
        if not votes:
            return None
        if group not in self._turns or self._turns[group][0] != votes:
            votes = sorted(votes, key=abs, reverse=True)
            units = [vote / abs(vote) for vote in votes]
            central = min(units, key=lambda unit: sum(abs(unit - other) ** 0.5 for other in units))
            near = [vote for vote, unit in zip(votes, units) if abs(unit - central) < 10 * TURN_TOLERANCE]
            total = sum(vote * abs(vote) for vote in near)
            self._turns[group] = (list(self.votes[group]), total / abs(total))
        return self._turns[group][1]

    def scale(self) -> float | None:
        """Return the metres in one unit of this frame, if any measured length lies in it."""
        placed, lengths = self.placed, self.figure.lengths_at
        pairs = [
            (size, placed[point] - placed[other])
            for point in placed
            for other, size, _ in lengths[point]
            if other in placed
        ]
        pairs += [
            (abs(one[0] - other[0]), placed[one[1]] - placed[other[1]])
            for shared in self._shared.values()
            for one, other in zip(shared, shared[1:])
        ]
        ratios = [size / abs(span) for size, span in pairs if size > NEAR and abs(span) > NEAR]
        return median(ratios) if ratios else None

    def lengths(self) -> Links:
        """Return the lengths that hold the frame in shape, if they alone do."""
        figure = self.figure
        aimed = np.zeros(figure.count, dtype=bool)
        aimed[figure.rays.start] = aimed[figure.rays.end] = True
        return figure.lengths.take(~(aimed[figure.lengths.start] & aimed[figure.lengths.end]) & self.scaled)

    def assess(self, task: int) -> Outcome | None:
        """Return how a point or a body could be placed now."""
        if task < 0:
            return self._assess_body(~task) if self.scaled else None
        if task in self.placed:
            return None
        loci = self._loci(task)
        return locate(loci, self.noise, PLANE) if len(loci) > 1 else None

    def settle(self, task: int, place: Any) -> list[int]:
        """Place a point, or a body by its fit, and return the tasks that this may help."""
        tasks: list[int] = []
        if task >= 0:
            self._put(task, place, tasks)
            return tasks
        self.progress.check()
        turn, shift, base = place
        if base:
            self._vote(self.figure.body_group[~task], turn * base, tasks)
        for point, local in self.figure.members[~task]:
            if point not in self.placed:
                self._put(point, turn * local + shift, tasks, ~task)
        return tasks

    def _put(self, point: int, place: complex, tasks: list[int], source: int = -1) -> None:
        figure, placed = self.figure, self.placed
        placed[point] = place
        for body, local in figure.bodies_at[point]:
            self.note(self._shared[body], (local, point))
            if body != source:
                tasks.append(~body)
        for other, along, _, group in figure.loose_rays_at[point]:
            if other in placed:
                self._vote(group, (placed[other] - place) / along, tasks)
        tasks += [other for other in figure.watchers[point] if other not in placed]

    def _vote(self, group: int, vote: complex, tasks: list[int]) -> None:
        votes = self.votes[group]
        if len(votes) < MOST_VOTES and abs(vote) > NEAR:
            self.note(votes, vote)
            if len(votes) == 1:
                tasks += [~body for body in self.figure.bodies_of[group]]
                tasks += dict.fromkeys(self.figure.loose_points_of[group])

    def _assess_body(self, body: int) -> Outcome | None:
        shared = self._shared.get(body)
        if not shared:
            return None
        group = self.figure.body_group[body]
        if len(shared) == self.figure.members.sizes[body] and self.votes.get(group):
            return None
        pairs = [(local, self.placed[point]) for local, point in shared]
        fit = fit_pairs(pairs, rigid=True) if len(pairs) > 1 else None
        if fit is not None and fit.agreeing > 2:
            return Outcome(Rank.CONFIRMED, ((fit.turn, fit.shift, fit.base),))
        turn = self.turn(group)
        if turn is not None:
            shifts = [place - turn * local for local, place in pairs]
            shift = min(shifts[:MOST_VOTES], key=lambda one: sum(abs(one - other) for other in shifts))
            if fit is None:
                return Outcome(Rank.BARE, ((turn, shift, 0.0),))
            if fit.agreeing < 2 and self._longest(group) > fit.base:
                return Outcome(Rank.CONTRADICTED, ((turn, shift, 0.0),), strain_of([FAR]))
        if fit is None:
            return None
        worst = max(abs(fit.turn * local + fit.shift - place) for local, place in pairs)
        strain = strain_of([min(3 * worst / (SLACK + 0.1 * SHARE * fit.base), FAR)])
        if turn is not None and abs(turn - fit.turn) < 0.1 and self._longest(group) > fit.base:
            shift = sum(place - turn * local for local, place in pairs) / len(pairs)
            return Outcome(Rank.BARE, ((turn, shift, 0.0),), strain)
        return Outcome(
            Rank.BARE if fit.agreeing == 2 else Rank.CONTRADICTED, ((fit.turn, fit.shift, fit.base),), strain
        )

    def _longest(self, group: int) -> float:
        return max(map(abs, self.votes[group]))

    def _loci(self, point: int) -> list[Locus]:
        """Return the loci of a point, with repeated measurements last."""
        placed = self.placed
        loci: dict[tuple, Locus] = {}
        repeated: list[Locus] = []
        sights: dict[int, dict[int, tuple[complex, float]]] = defaultdict(dict)
        found: list[tuple[tuple, Locus]] = []
        if self.scaled:
            found += [
                ((other,), Circle(placed[other], size, sd))
                for other, size, sd in self.figure.lengths_at[point]
                if other in placed
            ]
        for other, along, sd, group in self.figure.rays_at[point]:
            if other in placed:
                turn = self.turn(group)
                if turn is None:
                    sights[group][other] = (along, sd)
                else:
                    found.append(((other, group), Ray(placed[other], -along * turn, 2 * sd)))
        for group, seen in sights.items():
            others = list(seen)
            for one, other in zip(others, others[1:] + others[: len(others) > 3]):
                if abs(placed[one] - placed[other]) > NEAR:
                    arc = Arc(placed[one], placed[other], seen[other][0] / seen[one][0], seen[one][1] + seen[other][1])
                    found.append(((one, other, group), arc))
        for key, locus in found:
            if loci.setdefault(key, locus) is not locus:
                repeated.append(locus)
        return [*loci.values(), *repeated] if len(loci) > 1 else []
