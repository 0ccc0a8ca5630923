"""What the horizontal observations say by themselves, before any point has a place.

A place in the plane is the complex number north + i · east, whose argument is an azimuth. Bundles of rays that
share a line have a known turn against each other and form a *group*, with one unknown rotation. A ray with a length
is a *shot*. The shots of one group that hang together form a rigid *body*. Both steps are linear problems.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...progress import Progress
from .differences import anchored, integrate
from .links import NORTH, Links
from .survey import Lookup, match

#: The group of the rays that are azimuths: components are numbered by their first bundle.
NORTHERN = NORTH
TURN_TOLERANCE = 3e-3


def shot_tolerance(shots: np.ndarray) -> np.ndarray:
    """Return how far the end of each shot may lie off without harm to the adjustment's first step."""
    return 0.05 + 0.01 * np.abs(shots)


class Figure:
    """Rays and shots hold complex values in the frame of their group. Links within one body are not *loose*."""

    def __init__(self, count: int, rays: Links, bundle: np.ndarray, lengths: Links, progress: Progress) -> None:
        self.count, self.lengths = count, lengths
        self.rays, self.group = _grouped(rays, bundle, progress)
        ray, length = match(rays.line, lengths.line)
        self.shots = self.rays.take(ray)._replace(value=self.rays.value[ray] * lengths.value[length])
        self.shot_group = self.group[ray]
        keys, nodes = np.unique(
            np.tile(self.shot_group, 2) * count + np.concatenate([self.shots.start, self.shots.end]),
            return_inverse=True,
        )
        start, end = nodes.reshape(2, -1)
        step = self.shots.value
        place, body = integrate(len(keys), start, end, step, shot_tolerance(step), progress)
        point = keys % count
        bodies = int(body.max(initial=-1)) + 1
        self.body_group = (keys // count)[np.unique(body, return_index=True)[1]].tolist()
        self.members = Lookup(bodies, body, point, place)
        self.bodies_at = Lookup(count, point, body, place)
        groups = int(self.group.max(initial=NORTHERN)) + 1
        self.bodies_of = Lookup(groups, np.array(self.body_group, dtype=np.intp), np.arange(bodies))

        self.loose_rays, self.loose_lengths = np.ones(len(bundle), dtype=bool), np.ones(len(lengths.start), dtype=bool)
        self.loose_rays[ray] = self.loose_lengths[length] = False
        loose, group = self.rays.take(self.loose_rays), self.group[self.loose_rays]
        self.loose_rays_at = _at_both_ends(count, loose, -loose.value, group)
        self.loose_points_of = Lookup(groups, np.tile(group, 2), np.concatenate([loose.start, loose.end]))
        self.watchers = self._watchers(Links.joined(loose, lengths.take(self.loose_lengths)))

    @cached_property
    def rays_at(self) -> Lookup:
        """For each point: the other end, the unit vector from the point to it, the ray's sd and its group."""
        return _at_both_ends(self.count, self.rays, -self.rays.value, self.group)

    @cached_property
    def lengths_at(self) -> Lookup:
        """For each point: the other end, the length and its sd."""
        return _at_both_ends(self.count, self.lengths, self.lengths.value)

    def _watchers(self, loose: Links) -> Lookup:
        """Return for each point the neighbours that might be intersected once it is placed."""
        wanted = np.zeros(self.count, dtype=bool)
        wanted[loose.start] = wanted[loose.end] = True
        start = np.concatenate([self.rays.start, self.lengths.start, self.rays.end, self.lengths.end])
        end = np.roll(start, len(start) // 2)
        pairs = np.unique((start * self.count + end)[wanted[end]])
        return Lookup(self.count, pairs // self.count, pairs % self.count)

    def relax(self, places: np.ndarray, held: np.ndarray, progress: Progress) -> np.ndarray:
        """Return the places with the misclosures at seams and at held points spread over all the shots."""
        span = places[self.shots.end] - places[self.shots.start]
        rows = np.isfinite(span) & (span != 0) & (self.shots.value != 0)
        shots, group, span = self.shots.take(rows), self.shot_group[rows], span[rows]
        turn = span / shots.value
        weight = np.abs(span) / (1 + (100 * (np.abs(turn) - 1)) ** 2)
        turn /= np.abs(turn)
        for _ in range(4):
            mean = np.exp(
                1j * np.angle(np.bincount(group, weight * turn.real) + 1j * np.bincount(group, weight * turn.imag))
            )[group]
            weight = weight / (1 + np.abs(30 * (turn - mean)) ** 2)
            if (np.abs(span - mean * shots.value) <= shot_tolerance(span)).all():
                return places
        loose = Links.joined(self.rays.take(self.loose_rays), self.lengths.take(self.loose_lengths))
        present = loose._replace(value=places[loose.end] - places[loose.start])
        links = Links.joined(shots._replace(value=mean * shots.value), present)
        known = np.where(held, places, np.nan)
        relaxed, part = anchored(known, links.start, links.end, links.value, shot_tolerance(links.value), progress)
        return np.where(part == 0, relaxed, places)


def _grouped(rays: Links, bundle: np.ndarray, progress: Progress) -> tuple[Links, np.ndarray]:
    """Return the rays as unit vectors in the frame of their group, and the groups."""
    line = rays.line
    order = np.argsort(line)
    begin = np.flatnonzero(np.diff(line[order], prepend=-1))
    size = np.diff(begin, append=len(order))
    # The rays of a line are linked in a ring, so that no single one carries the others.
    inner = np.flatnonzero(np.diff(line[order]) == 0)
    first = order[np.concatenate([inner, (begin + size - 1)[size > 2]])]
    second = order[np.concatenate([inner + 1, begin[size > 2]])]
    forward = rays.value + np.pi * (rays.start > rays.end)
    count = int(bundle.max(initial=NORTH)) + 1
    step = forward[first] - forward[second]
    zero, group = integrate(count, bundle[first], bundle[second], step, TURN_TOLERANCE, progress, angular=True)
    return rays._replace(value=np.exp(1j * (rays.value + zero[bundle]))), group[bundle]


def _at_both_ends(count: int, links: Links, reverse: np.ndarray, *more: np.ndarray) -> Lookup:
    return Lookup(
        count,
        np.concatenate([links.start, links.end]),
        np.concatenate([links.end, links.start]),
        np.concatenate([links.value, reverse]),
        *(np.tile(column, 2) for column in (links.sd, *more)),
    )
