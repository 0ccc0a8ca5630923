"""Seeded graphs in the shapes of real networks, and matrices on them.

A shape takes a rough number of nodes, and returns edges, positions and the unknowns of a node.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import sparse


class System(NamedTuple):
    pattern: sparse.csr_matrix
    matrix: sparse.csr_matrix
    nodes: np.ndarray
    positions: np.ndarray


def lattice(rows, columns, diagonals=True):
    names = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(names[1:], names[:-1]), (names[:, 1:], names[:, :-1])]
    if diagonals:
        pairs += [(names[1:, 1:], names[:-1, :-1]), (names[1:, :-1], names[:-1, 1:])]
    edges = np.concatenate([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, (names.size, 2))
    return edges, np.column_stack(np.divmod(names.ravel(), columns)) + jitter


def grid(count):
    return (*lattice(int(count**0.5), int(count**0.5)), 3)


def corridor(count):
    return (*lattice(count // 3, 3), 3)


def stars(count, sightings=1):
    stations, details = np.arange(20), np.arange(20, count)
    edges = [np.column_stack([stations[1:], stations[:-1]])]
    edges += [np.column_stack([(details + step) % 20, details]) for step in range(sightings)]
    positions = np.random.default_rng(0).normal(size=(count, 2))
    positions[:, 0] += np.arange(count) % 20
    return np.concatenate(edges), positions, np.where(np.arange(count) < 20, 3, 2)


def stars_seen_twice(count):
    return stars(count, 2)


def stars_seen_five_times(count):
    return stars(count, 5)


def levelling_grid(count):
    return (*lattice(int(count**0.5), int(count**0.5), diagonals=False), 1)


def levelling_lines(count):
    side = int((count / 40) ** 0.5) + 1
    lines, junctions = lattice(side, side, diagonals=False)
    marks = len(junctions) + np.arange(20 * len(lines)).reshape(-1, 20)
    paths = np.column_stack([lines[:, 0], marks, lines[:, 1]])
    edges = np.column_stack([paths[:, :-1].ravel(), paths[:, 1:].ravel()])
    return edges, np.full((marks.max() + 1, 2), np.nan), 1


def tree(count):
    children = np.arange(1, count)
    return np.column_stack([np.random.default_rng(0).integers(children), children]), np.zeros((count, 2)), 1


def long_baselines(count):
    edges, positions, _ = grid(count)
    baselines = np.random.default_rng(0).integers(len(positions), size=(count * 3 // 100, 2))
    return np.concatenate([edges, baselines]), positions, 3


def grid_with_clique(count):
    edges, positions, _ = grid(count)
    control = np.random.default_rng(0).choice(len(positions), min(200, count // 5), replace=False)
    return np.concatenate([edges, control[np.column_stack(np.triu_indices(len(control), 1))]]), positions, 3


def islands(count):
    edges, positions = lattice(5, 5)
    copies = count // 25
    return np.concatenate([edges + 25 * copy for copy in range(copies)]), np.tile(positions, (copies, 1)), 3


def dense(count):
    return np.column_stack(np.triu_indices(count, 1)), np.random.default_rng(0).random((count, 2)), 2


SPARSE_SHAPES = [
    grid,
    corridor,
    stars,
    stars_seen_twice,
    stars_seen_five_times,
    levelling_grid,
    levelling_lines,
    tree,
    long_baselines,
    grid_with_clique,
    islands,
]


def build_system(edges, positions, unknowns):
    """Return a diagonally dominant system with shuffled unknowns, and shuffled node numbers with gaps."""
    random = np.random.default_rng(0)
    count = len(positions)
    nodes = random.permutation(np.repeat(np.arange(count), unknowns))
    members = sparse.csr_matrix((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
    joined = sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
    pattern = (members @ (joined + joined.T + sparse.identity(count)) @ members.T).tocsr()
    pattern.sort_indices()
    half = sparse.csr_matrix((random.uniform(-1, 0.2, pattern.nnz), pattern.indices, pattern.indptr))
    matrix = half + half.T
    matrix += sparse.diags(abs(matrix) @ np.ones(len(nodes)) + 0.1)
    names = 2 * random.permutation(count) + 1
    placed = np.full((2 * count, 2), np.nan)
    placed[names] = positions
    return System(pattern, matrix.tocsr(), names[nodes], placed)


@pytest.fixture(params=[*SPARSE_SHAPES, dense])
def shape(request):
    return request.param


@pytest.fixture(params=SPARSE_SHAPES)
def sparse_shape(request):
    return request.param


@pytest.fixture
def system_of():
    return build_system


@pytest.fixture(scope="module")
def mesh():
    return build_system(*grid(150))
