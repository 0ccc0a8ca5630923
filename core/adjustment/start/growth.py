"""Grows a frame of placed points, surest placings first, and looks ahead to choose between two solutions."""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...progress import Progress
from .consensus import Outcome, Rank
from .links import Links
from .polish import polish

#: Looking ahead: how many choices are nested, how many placings follow each, and how many tasks may be tried in vain.
DEPTHS, REACH, PATIENCE = (0, 3, 10), 40, 20_000
#: Strains at which a branch is as good as any, and at which it is given up.
SOUND, HOPELESS = 1.0, 25.0


class Frame(ABC):
    """Points placed in one system of coordinates. A task is a point, or whatever else a subclass can place.

    `twofold` holds the points that have two solutions. `mirrored` says that the frame's hand was chosen freely.
    `effort` counts the tasks that looking ahead has tried in vain.
    """

    dimensions: int

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.placed: dict[int, Any] = {}
        self.twofold: dict[int, Outcome] = {}
        self.mirrored = False
        self.strain = self._scatter = self._slack = 0.0
        self._held = self._polished = self._ticket = self.effort = 0
        self._misses: deque[float] = deque(maxlen=9)
        self._appended: list[list] = []
        self._heap: list[tuple[int, int, int, int]] = []
        self._latest: dict[int, int] = {}
        self._hits: dict[int, int] = {}
        self._untried: list[deque[int]] = [deque() for _ in DEPTHS]

    @abstractmethod
    def assess(self, task: int) -> Outcome | None:
        """Return how a task could be placed now, or None if it cannot be, or has been."""

    @abstractmethod
    def settle(self, task: int, place: Any) -> list[int]:
        """Place a task, and return the tasks that this may help."""

    @abstractmethod
    def lengths(self) -> Links:
        """Return the lengths that hold the frame in shape, if they alone do."""

    @property
    def noise(self) -> float:
        """How far off the placed points may be, in metres. A smaller miss is no evidence against a solution."""
        return self._scatter + self._slack

    def note(self, notes: list, item: Any) -> None:
        """Append to a list in a way that looking ahead can undo."""
        notes.append(item)
        self._appended.append(notes)

    def begin(self, places: dict[int, Any]) -> None:
        """Put in points whose places are settled."""
        for point, place in places.items():
            if point not in self.placed:
                self._wake(self.settle(point, place))
        self._held = self._polished = len(self.placed)

    def grow(self, hand: int | None = None) -> None:
        """Place all that can be placed. With a `hand`, a frame that is its own mirror image takes that side."""
        while True:
            self._advance(Rank.BARE)
            if hand is not None and self.twofold and len(self.placed) == self.dimensions:
                task = next(iter(self.twofold))
                self._commit(task, self.twofold[task], hand)
                self.mirrored = True
            elif not self._choose() and not self._advance(Rank.CONTRADICTED, once=True):
                return

    def _wake(self, tasks: Iterable[int]) -> None:
        for task in tasks:
            self._hits[task] = self._hits.get(task, 0) + 1
            self._queue(task, Rank.CONFIRMED)

    def _queue(self, task: int, rank: Rank) -> None:
        self._ticket += 1
        self._latest[task] = self._ticket
        heapq.heappush(self._heap, (rank, -min(self._hits[task], 4), self._ticket, task))

    def _advance(self, worst: Rank, once: bool = False) -> bool:
        while self._heap and self._heap[0][0] <= worst:
            rank, _, ticket, task = heapq.heappop(self._heap)
            if self._latest[task] != ticket:
                continue
            self.progress.check()
            self.twofold.pop(task, None)
            outcome = self.assess(task)
            if outcome is None:
                continue
            if outcome.rank == Rank.TWOFOLD:
                self.twofold[task] = outcome
                self._untried[0].append(task)
            elif outcome.rank > rank:
                self._queue(task, outcome.rank)
            else:
                self._commit(task, outcome, 0)
                if once:
                    return True
        return False

    def _commit(self, task: int, outcome: Outcome, choice: int) -> None:
        self.twofold.pop(task, None)
        self.strain += outcome.strain
        self._slack = max(self._slack, outcome.slack)
        self._wake(self.settle(task, outcome.places[choice]))
        if outcome.miss is not None:
            self._misses.append(outcome.miss)
            self._scatter = 2 * sorted(self._misses)[(len(self._misses) - 1) // 2]
            self._keep_shape()

    def _keep_shape(self) -> None:
        """Adjust the frame when errors build up: from one arc section to the next they grow exponentially."""
        fresh = len(self.placed) - self._polished
        if self._scatter < 0.02 or fresh < 30 + len(self.placed) ** 0.5:
            return
        points = np.array(list(self.placed))
        first = max(self._held, len(points) - 4 * fresh)
        moved = polish(points, np.array(list(self.placed.values())), first, self.lengths(), self.progress)
        self.placed.update(zip(points[first:].tolist(), moved))
        self._polished = len(points)
        self._misses.clear()

    def _choose(self) -> bool:
        """Place one point with two solutions, if what follows from one of them contradicts the observations."""
        for level, tasks in enumerate(self._untried):
            while tasks and self.effort < PATIENCE:
                task = tasks.popleft()
                outcome = self.assess(task) if task in self.twofold else None
                if outcome is None:
                    continue
                effort = self.effort
                strains = [self._try(task, place, outcome.slack, DEPTHS[level], []) for place in outcome.places]
                if len(strains) == 1 or max(strains) > 1.5 * min(strains) + 2 * SOUND:
                    self.effort = effort
                    self._commit(task, outcome, strains.index(min(strains)))
                    return True
                if level + 1 < len(DEPTHS):
                    self._untried[level + 1].append(task)
        return False

    def _try(self, task: int, place: Any, slack: float, depth: int, waiting: list[int]) -> float:
        """Return the least strain that follows from a placing, and undo it."""
        self.progress.check()
        size, appended, former = len(self.placed), len(self._appended), self._slack
        self._slack = max(former, slack)
        tasks, waiting, strain, placings = deque(self.settle(task, place)), list(waiting), 0.0, 0
        while tasks and placings < REACH and strain < HOPELESS:
            task = tasks.popleft()
            outcome = self.assess(task)
            self.effort += 1
            if outcome is not None and outcome.rank == Rank.TWOFOLD:
                waiting.append(task)
            elif outcome is not None and outcome.rank != Rank.WEAK:
                strain += outcome.strain
                placings += 1
                tasks.extend(self.settle(task, outcome.places[0]))
        while depth and waiting and strain < HOPELESS and self.effort < PATIENCE:
            task = waiting.pop(0)
            outcome = self.assess(task)
            if outcome is not None:
                least = HOPELESS
                for place in outcome.places:
                    least = (
                        min(least, self._try(task, place, outcome.slack, depth - 1, waiting))
                        if least > SOUND
                        else least
                    )
                strain += outcome.strain + least
                break
        while len(self.placed) > size:
            self.placed.popitem()
        while len(self._appended) > appended:
            self._appended.pop().pop()
        self._slack = former
        return min(strain, HOPELESS)
