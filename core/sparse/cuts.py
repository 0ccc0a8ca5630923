"""Find a small separator in each of many regions at once."""

from __future__ import annotations

import numpy as np

from .graph import Graph, grouped, ranks_of
from .sweeps import HUB_RATIO

LOWER, UPPER, SEPARATOR = range(3)
# The least share of a region on either side of a cut. It bounds the depth of the dissection.
MIN_SHARE = 0.25


class Cuts:
    """The best cut found so far in each region.

    Regions are numbered from 0, have two nodes or more, and are not joined by any edge.
    """

    def __init__(self, graph: Graph, weights: np.ndarray, regions: np.ndarray) -> None:
        self._graph = graph
        self._weights = weights
        self._regions = regions
        self.region_sizes = np.bincount(regions)
        self.sides = np.full(graph.size, SEPARATOR)
        self._costs = np.full(len(self.region_sizes), np.inf)

        # A sweep lines the nodes up region by region. Cut i falls just after place i.
        self._firsts = np.cumsum(self.region_sizes) - self.region_sizes
        self._region_at = np.repeat(np.arange(len(self.region_sizes)), self.region_sizes)
        share = (np.arange(graph.size) + 1 - self._firsts[self._region_at]) / self.region_sizes[self._region_at]
        self._imbalance = np.full(graph.size, np.inf)
        allowed = np.minimum(share, 1 - share) >= MIN_SHARE
        self._imbalance[allowed] = 1 / (share * (1 - share))[allowed]

        # A severed edge puts its lower end into the separator, unless the other end is a hub:
        # one hub then stands in for all of its neighbours.
        tail_degrees, head_degrees = graph.degrees[graph.tails], graph.degrees[graph.heads]
        self._covered_above = np.where(head_degrees > HUB_RATIO * tail_degrees, graph.tails, graph.heads)
        self._from_hubs = graph.with_edges(tail_degrees > HUB_RATIO * head_degrees)

    def try_sweep(self, order: np.ndarray) -> None:
        """Weigh every cut across a sweep, and keep the best of each region if it beats the one in hand."""
        size = self._graph.size
        places = ranks_of(grouped(order, self._regions))
        # A node is in the separator of the cuts from `enters` up to, but not including, `leaves`.
        enters = self._from_hubs.least(places[self._from_hubs.heads])
        leaves = self._graph.greatest(places[self._covered_above])
        widths = np.cumsum(np.bincount(enters, self._weights, size) - np.bincount(leaves, self._weights, size))
        # The added 1 lets balance decide among the cuts that sever nothing.
        costs = (widths + 1) * self._imbalance
        least = np.minimum.reduceat(costs, self._firsts)
        cheapest = np.flatnonzero(costs == least[self._region_at])
        cut = cheapest[np.searchsorted(cheapest, self._firsts)][self._regions]
        sides = np.where((enters <= cut) & (cut < leaves), SEPARATOR, np.where(places <= cut, LOWER, UPPER))
        self.sides = np.where((least < self._costs)[self._regions], sides, self.sides)
        self._costs = np.minimum(least, self._costs)

    def count(self, side: int) -> np.ndarray:
        """Return how many nodes each region has on one side."""
        return np.bincount(self._regions[self.sides == side], minlength=len(self.region_sizes))
