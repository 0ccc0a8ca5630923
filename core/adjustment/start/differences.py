"""Values at the nodes of a graph from differences along its edges, with gross errors outvoted."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from ...network.units import wrap
from ...progress import Progress
from ...sparse import analyse

#: A spanning tree whose loops close within this share of the tolerance needs no least squares.
CLOSED = 0.05
REWEIGHTINGS = 12
#: Up to this many unknowns SuperLU is the quicker solver, and too brief to need cancelling.
UNINTERRUPTED = 20_000


def graph_of(count: int, start: np.ndarray, end: np.ndarray) -> sparse.csr_matrix:
    """Return the adjacency of these edges, in one direction."""
    return sparse.csr_matrix((np.ones(len(start)), (start, end)), shape=(count, count))


def components(count: int, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Label each node with its connected component."""
    return csgraph.connected_components(graph_of(count, start, end), directed=False)[1].astype(np.intp)


def integrate(
    count: int,
    start: np.ndarray,
    end: np.ndarray,
    step: np.ndarray,
    tolerance: np.ndarray | float,
    progress: Progress,
    angular: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Return values with `value[end] - value[start] ≈ step`, and each node's component.

    The first node of each component gets zero. Steps are real or complex. An edge that misses by more than its
    `tolerance` loses its weight.
    """
    progress.check()
    label = components(count, start, end)
    roots = np.unique(label, return_index=True)[1]
    values = _along_tree(count, start, end, step, roots)

    def misses() -> np.ndarray:
        miss = step - (values[end] - values[start])
        return wrap(miss) if angular else miss

    miss = misses()
    if (np.abs(miss) <= CLOSED * tolerance).all():
        return values, label
    free = np.ones(count, dtype=bool)
    free[roots] = False
    weight = np.ones(len(step))
    if angular and np.abs(miss).max() > 1:
        # A blunder in the tree spoils the whole turns, which phasors do not need.
        design = _incidence(count, start, end, np.exp(1j * step))
        values[free] = np.angle(_least_squares(design[:, free], weight, -(design @ (~free).astype(complex)), progress))
        miss = misses()
    design = _incidence(count, start, end, np.ones(len(step)))[:, free]
    width = np.inf
    for _ in range(REWEIGHTINGS):
        progress.check()
        values[free] += _least_squares(design, weight, miss, progress)
        miss = misses()
        size = np.abs(miss)
        # Misses all over are drift, which must stay spread out; very large ones all over are a blunder's echo.
        usual = tolerance * np.clip(6 * np.median(size / tolerance), 1, 5)
        if not ((size > usual) & (weight > 1e-4)).any() or width <= np.min(usual):
            break
        # Of all edges, the wrong one carries the most of its own error, so the largest misses lose weight first.
        width = min(width, size.max()) / 4
        weight = np.maximum((1 + (size / np.maximum(width, usual)) ** 2) ** -2, 1e-9)
    return values, label


def anchored(
    known: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    step: np.ndarray,
    tolerance: np.ndarray | float,
    progress: Progress,
) -> tuple[np.ndarray, np.ndarray]:
    """Like `integrate`, but hold the values that are not NaN in `known`. They all belong to component 0."""
    held = np.isfinite(known)
    base = np.where(held, known, 0)
    node = np.where(held, 0, np.arange(1, len(known) + 1))
    rows = node[start] != node[end]
    step = step + base[start] - base[end]
    tolerance = np.broadcast_to(tolerance, step.shape)[rows]
    values, label = integrate(len(known) + 1, node[start[rows]], node[end[rows]], step[rows], tolerance, progress)
    return base + values[node], label[node]


def _along_tree(count: int, start: np.ndarray, end: np.ndarray, step: np.ndarray, roots: np.ndarray) -> np.ndarray:
    top = np.full(len(roots), count)
    graph = graph_of(count + 1, np.concatenate([start, top]), np.concatenate([end, roots]))
    parent = csgraph.breadth_first_order(graph, count, directed=False)[1]
    parent[count] = count
    values = np.zeros(count + 1, dtype=step.dtype)
    down, up = parent[end] == start, parent[start] == end
    values[end[down]] = step[down]
    values[start[up]] = -step[up]
    while (parent != count).any():
        values += values[parent]
        parent = parent[parent]
    return values[:count]


def _incidence(count: int, start: np.ndarray, end: np.ndarray, factor: np.ndarray) -> sparse.csc_matrix:
    rows = np.tile(np.arange(len(start)), 2)
    entries = np.concatenate([np.ones(len(start)), -factor])
    return sparse.csc_matrix((entries, (rows, np.concatenate([end, start]))), shape=(len(start), count))


def _least_squares(design: sparse.csc_matrix, weight: np.ndarray, miss: np.ndarray, progress: Progress) -> np.ndarray:
    weighted = design.conj().T @ sparse.diags(weight)
    normal, right = weighted @ design, weighted @ miss
    if np.iscomplexobj(right) and not np.iscomplexobj(normal):
        return solve_normal(normal, np.column_stack([right.real, right.imag]), progress) @ np.array([1, 1j])
    return solve_normal(normal, right, progress)


def solve_normal(normal: sparse.spmatrix, right: np.ndarray, progress: Progress) -> np.ndarray:
    """Solve a positive definite system."""
    if normal.shape[0] > UNINTERRUPTED and not np.iscomplexobj(normal):
        matrix = normal.tocsr().sorted_indices()
        analysis = analyse(matrix, np.arange(matrix.shape[0]), check=progress.check)
        return analysis.factor(matrix, check=progress.check).solve(right)
    options = {"SymmetricMode": True}
    factor = splu(normal.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, panel_size=4, options=options)
    return factor.solve(right)
