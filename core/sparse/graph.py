"""Undirected graphs of nodes, held as adjacency lists."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix


@dataclass(frozen=True)
class Graph:
    """Each edge is listed in both directions, sorted by tail.

    Every node is also its own neighbour, so that no list is empty and `reduceat` can work on them.
    """

    size: int
    tails: np.ndarray
    heads: np.ndarray

    @classmethod
    def from_matrix(cls, matrix: csr_matrix) -> Graph:
        """Return the graph of a symmetric structure that includes its diagonal."""
        size = matrix.shape[0]
        return cls(size, np.repeat(np.arange(size), np.diff(matrix.indptr)), matrix.indices.astype(np.intp))

    @classmethod
    def of_nodes(cls, pattern: csr_matrix, nodes: np.ndarray, size: int) -> Graph:
        """Return the graph that joins two nodes when the pattern joins any of their unknowns."""
        unknowns = len(nodes)
        members = csr_matrix((np.ones(unknowns, bool), (nodes, np.arange(unknowns))), shape=(size, unknowns))
        columns = nodes.astype(pattern.indices.dtype)[pattern.indices]
        reached = csr_matrix((np.ones(len(columns), bool), columns, pattern.indptr), shape=(unknowns, size))
        return cls.from_matrix(members @ reached)

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each node's list begins, followed by the total length."""
        return np.searchsorted(self.tails, np.arange(self.size + 1))

    @cached_property
    def degrees(self) -> np.ndarray:
        """The number of other nodes that each node is joined to."""
        return np.diff(self.starts) - 1

    def to_matrix(self) -> csr_matrix:
        """Return the adjacency matrix."""
        return csr_matrix((np.ones(len(self.heads)), self.heads, self.starts), shape=(self.size, self.size))

    def least(self, edge_values: np.ndarray) -> np.ndarray:
        """Return for each node the least value on its edges."""
        return np.minimum.reduceat(edge_values, self.starts[:-1])

    def greatest(self, edge_values: np.ndarray) -> np.ndarray:
        """Return for each node the greatest value on its edges."""
        return np.maximum.reduceat(edge_values, self.starts[:-1])

    def with_edges(self, kept: np.ndarray) -> Graph:
        """Return the same nodes with only the edges of a symmetric mask."""
        kept = kept | (self.tails == self.heads)
        return Graph(self.size, self.tails[kept], self.heads[kept])

    def with_nodes(self, kept: np.ndarray) -> Graph:
        """Return the graph on the nodes of a mask, numbered anew in the same order."""
        numbers = np.cumsum(kept) - 1
        edges = kept[self.tails] & kept[self.heads]
        return Graph(int(np.count_nonzero(kept)), numbers[self.tails[edges]], numbers[self.heads[edges]])


def ranks_of(order: np.ndarray) -> np.ndarray:
    """Return the inverse of a permutation."""
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    return ranks


def grouped(order: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return the nodes group by group, and within each group in the given order."""
    # numpy sorts integers of up to 16 bits in linear time.
    return order[np.argsort(groups.astype(np.min_scalar_type(groups.max()))[order], kind="stable")]
