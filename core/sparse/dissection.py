"""Nested dissection (George 1973). All regions of one depth are split together, in whole-array steps."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .cancelling import Check
from .cuts import LOWER, SEPARATOR, UPPER, Cuts
from .graph import Graph
from .sweeps import graph_sweeps, position_sweeps, sweeps_over, without_shortcuts

# A flat mesh of n nodes has a separator of about √n. One this many times wider is worth a further search.
WIDE_SEPARATOR = 1.6
# Narrower separators cost too little to search further.
MIN_WIDE_NODES = 30
# A region with this share of all possible edges fills in completely, and so stays whole.
DENSE_SHARE = 0.7


def dissect(graph: Graph, weights: np.ndarray, positions: np.ndarray, limit: int, check: Check) -> np.ndarray:
    """Return each node's stage of elimination. A stage is a separator, or a region of up to `limit` unknowns."""
    # Each region owns a range of stages as long as its number of nodes, and is known by the first of them.
    stages = np.zeros(graph.size, np.intp)
    nodes = np.arange(graph.size)
    by_position = position_sweeps(positions)
    undecided = _worth_splitting(graph, weights, stages, limit)
    while undecided.any():
        check()
        graph, nodes, by_position = graph.with_nodes(undecided), nodes[undecided], sweeps_over(by_position, undecided)
        regions = np.unique(stages[nodes], return_inverse=True)[1]
        cuts = Cuts(graph, weights[nodes], regions)
        for order in _sweeps_worth_trying(graph, by_position, cuts):
            check()
            cuts.try_sweep(order)
        lower, upper = cuts.count(LOWER)[regions], cuts.count(UPPER)[regions]
        stages[nodes] += np.choose(cuts.sides, [np.zeros_like(lower), lower, lower + upper])
        undecided = (cuts.sides != SEPARATOR) & _worth_splitting(graph, weights[nodes], stages[nodes], limit)
    return stages


def _worth_splitting(graph: Graph, weights: np.ndarray, regions: np.ndarray, limit: int) -> np.ndarray:
    """Mark the nodes of regions that are large and sparse. A single node is dense, being its own neighbour."""
    sizes = np.bincount(regions)
    # Edges into the latest separator count too: they make the region's front just as full.
    edges = np.bincount(regions, np.minimum(graph.degrees + 1, sizes[regions]))
    return ((np.bincount(regions, weights) > limit) & (edges < DENSE_SHARE * sizes**2))[regions]


def _sweeps_worth_trying(graph: Graph, by_position: np.ndarray, cuts: Cuts) -> Iterator[np.ndarray]:
    """Yield the cheap sweeps, and dearer ones only while the cuts are poor."""
    yield from by_position
    if not len(by_position) or _has_wide_separator(cuts):
        yield from graph_sweeps(graph)
    if _has_wide_separator(cuts):
        yield from graph_sweeps(without_shortcuts(graph))


def _has_wide_separator(cuts: Cuts) -> bool:
    expected = np.maximum(WIDE_SEPARATOR * np.sqrt(cuts.region_sizes), MIN_WIDE_NODES)
    return bool((cuts.count(SEPARATOR) > expected).any())
