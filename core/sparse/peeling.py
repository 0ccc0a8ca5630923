"""Eliminate the nodes of low degree first: trees, chains and the rays of stars.

They cause almost no fill, whereas a sweep across a tree finds no small separator.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from .cancelling import Check
from .graph import Graph

# Joining up to three neighbours adds no more edges than the eliminated node takes away.
MAX_DEGREE = 3
# A round costs a pass over the whole graph, which must be worth it.
MIN_SHARE = 0.01


@dataclass(frozen=True)
class Peeling:
    """The nodes taken off, in order, and the core that remains."""

    peeled: np.ndarray
    # A row for each peeled node: its neighbours when it went, padded with the number of nodes.
    neighbours: np.ndarray
    core_nodes: np.ndarray
    core: Graph


def peel(graph: Graph, check: Check) -> Peeling:
    """Eliminate independent sets of low degree, round by round, until few such nodes are left."""
    total = graph.size
    names = np.arange(total)
    peeled = [np.empty(0, np.intp)]
    neighbours = [np.empty((0, MAX_DEGREE), np.intp)]
    random = np.random.default_rng(0)
    while np.count_nonzero(graph.degrees <= MAX_DEGREE) > MIN_SHARE * graph.size:
        check()
        # Random priorities take a fixed share of a chain in each round, however it is numbered.
        priority = graph.degrees * graph.size + random.permutation(graph.size)
        chosen = (graph.degrees <= MAX_DEGREE) & (graph.least(priority[graph.heads]) == priority)
        table = _neighbour_table(graph, chosen)
        peeled.append(names[chosen])
        neighbours.append(np.append(names, total)[table])
        graph = _join_neighbours(graph, table).with_nodes(~chosen)
        names = names[~chosen]
    return Peeling(np.concatenate(peeled), np.concatenate(neighbours), names, graph)


def stage_all(peeling: Peeling, core_stages: np.ndarray, weights: np.ndarray, limit: int) -> np.ndarray:
    """Return the stage of every node, gathering peeled nodes into fronts of about `limit` unknowns.

    A node joins its parent in the elimination tree while there is room, and otherwise its siblings.
    """
    count = len(peeling.peeled)
    core_fronts, core_ranks = np.unique(core_stages, return_inverse=True)
    root = count + len(core_fronts)
    stages = np.full(len(weights) + 1, root)
    stages[peeling.peeled] = np.arange(count)
    stages[peeling.core_nodes] = count + core_ranks
    loads = np.bincount(stages[:-1], weights, root + 1).tolist()
    merged_into = list(range(root + 1))
    last_left_out: dict[int, int] = {}
    for stage, parent in enumerate(stages[peeling.neighbours].min(axis=1).tolist()):
        if loads[parent] + loads[stage] <= limit:
            merged_into[stage] = parent
            loads[parent] += loads[stage]
            continue
        sibling = last_left_out.get(parent)
        if sibling is not None and loads[sibling] + loads[stage] <= limit:
            merged_into[sibling] = stage
            loads[stage] += loads[sibling]
        last_left_out[parent] = stage
    for stage in reversed(range(count)):
        merged_into[stage] = merged_into[merged_into[stage]]
    return np.array(merged_into)[stages[:-1]]


def _neighbour_table(graph: Graph, chosen: np.ndarray) -> np.ndarray:
    """Return a row of neighbours for each chosen node, padded with the size of the graph."""
    degrees = graph.degrees[chosen]
    table = np.full((len(degrees), MAX_DEGREE), graph.size)
    table[np.arange(MAX_DEGREE) < degrees[:, None]] = graph.heads[chosen[graph.tails] & (graph.tails != graph.heads)]
    return table


def _join_neighbours(graph: Graph, table: np.ndarray) -> Graph:
    """Return the graph with the nodes in each row of the table joined to each other."""
    first, second = np.nonzero(~np.eye(MAX_DEGREE, dtype=bool))
    tails, heads = table[:, first].ravel(), table[:, second].ravel()
    real = np.maximum(tails, heads) < graph.size
    fill = csr_matrix((np.ones(np.count_nonzero(real)), (tails[real], heads[real])), shape=(graph.size, graph.size))
    return Graph.from_matrix(graph.to_matrix() + fill)
