"""Sweeps: orders of the nodes in which neighbours lie close, so that a cut across severs few edges."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from .graph import Graph, grouped

DIRECTIONS = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]])
BREADTH_FIRST_SWEEPS = 3
# A hub has this many times the neighbours of an ordinary node.
HUB_RATIO = 3
# Counting triangles costs the square of the degree.
MAX_LOCAL_DEGREE = 64


def position_sweeps(positions: np.ndarray) -> np.ndarray:
    """Return the nodes in order along a few directions, a row for each; no rows if positions say nothing."""
    known = np.isfinite(positions).all(axis=1)
    if not known.any() or not np.ptp(positions[known], axis=0).any():
        return np.empty((0, len(positions)), np.intp)
    along = DIRECTIONS @ np.where(known[:, None], positions, 0.0).T
    return np.argsort(along, kind="stable")


def sweeps_over(sweeps: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Return the sweeps over only the nodes of a mask, numbered anew in the same order."""
    return (np.cumsum(kept) - 1)[sweeps[kept[sweeps]]].reshape(len(sweeps), np.count_nonzero(kept))


def graph_sweeps(graph: Graph) -> Iterator[np.ndarray]:
    """Yield breadth-first orders, one component after another. Each sweep starts where the last one ended."""
    # Slow to import, and most networks with positions never come here.
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    # In a symmetric graph the strong components are the components, and finding them needs no transpose.
    count, components = connected_components(graph.to_matrix(), connection="strong")
    ends = np.cumsum(np.bincount(components)) - 1
    order = grouped(np.arange(graph.size), components)
    # One more node, joined to a start in each component, lets a single search cover them all.
    starts = np.append(graph.starts, len(graph.heads) + count)
    ones = np.ones(starts[-1])
    for _ in range(BREADTH_FIRST_SWEEPS):
        rooted = csr_matrix((ones, np.append(graph.heads, order[ends]), starts), shape=(graph.size + 1,) * 2)
        visited = breadth_first_order(rooted, graph.size, return_predecessors=False)[1:].astype(np.intp)
        order = grouped(visited, components)
        yield order


def without_shortcuts(graph: Graph) -> Graph:
    """Drop the edges that probably reach far, and would let a breadth-first sweep jump ahead.

    They are the edges of hubs, and those that lie in no triangle although both of their ends do.
    """
    ordinary = graph.degrees <= min(HUB_RATIO * np.median(graph.degrees), MAX_LOCAL_DEGREE)
    local = graph.with_edges(ordinary[graph.tails] & ordinary[graph.heads])
    adjacency = local.to_matrix()
    walks = (adjacency @ adjacency).multiply(adjacency).tocsr()
    local = Graph.from_matrix(walks)
    # The loops at its two ends give every edge two walks of length two.
    in_triangle = (walks.data > 2) & (local.tails != local.heads)
    meshed = local.greatest(in_triangle)
    return local.with_edges(in_triangle | ~(meshed[local.tails] & meshed[local.heads]))
