"""Solutions and selected inverses agree with dense numpy on graphs of every shape."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix, identity

from trigpoint.core.sparse import alignment, analyse


@pytest.mark.parametrize("with_positions", [True, False])
def test_every_shape_matches_the_dense_inverse(shape, system_of, with_positions):
    system = system_of(*shape(300))
    inverse = np.linalg.inv(system.matrix.toarray())
    rhs = np.random.default_rng(1).normal(size=(len(inverse), 3))

    factor = analyse(system.pattern, system.nodes, system.positions if with_positions else None).factor(system.matrix)
    selected = factor.selected_inverse()

    np.testing.assert_array_equal(selected.indptr, system.pattern.indptr)
    np.testing.assert_array_equal(selected.indices, system.pattern.indices)
    np.testing.assert_allclose(selected.data, inverse[system.pattern.nonzero()], atol=1e-10)
    np.testing.assert_allclose(factor.solve(rhs), inverse @ rhs, atol=1e-9)
    assert factor.held.size == 0
    assert factor.null_samples().shape == (len(inverse), 0)


@pytest.mark.parametrize("columns", [(), (0,), (1,), (200,)])
@pytest.mark.parametrize("layout", ["C", "F"])
def test_solve_keeps_the_shape_and_leaves_its_input(mesh, columns, layout):
    rhs = np.random.default_rng(2).normal(size=(len(mesh.nodes), *columns)).copy(layout)
    given = rhs.copy()
    solution = analyse(mesh.pattern, mesh.nodes).factor(mesh.matrix).solve(rhs)
    assert solution.shape == rhs.shape
    np.testing.assert_allclose(mesh.matrix @ solution, given, atol=1e-10)
    np.testing.assert_array_equal(rhs, given)


@pytest.mark.parametrize("spoil", ["all unknown", "some unknown", "equal", "random", "infinite"])
def test_useless_positions_do_no_harm(mesh, spoil):
    random = np.random.default_rng(3).random(mesh.positions.shape)
    positions = {
        "all unknown": random * np.nan,
        "some unknown": np.where(random < 0.2, np.nan, mesh.positions),
        "equal": np.ones_like(random),
        "random": random,
        "infinite": np.where(random < 0.2, np.inf, mesh.positions),
    }[spoil]
    factor = analyse(mesh.pattern, mesh.nodes, positions).factor(mesh.matrix)
    np.testing.assert_allclose(factor.solve(mesh.matrix @ np.ones(len(mesh.nodes))), 1.0)


@pytest.mark.parametrize("sizes", [[600], [300, 300], [400, *[2] * 100]])
def test_nodes_may_have_hundreds_of_unknowns(system_of, sizes):
    rays = np.array([(0, node) for node in range(1, len(sizes))], int).reshape(-1, 2)
    system = system_of(rays, np.zeros((len(sizes), 2)), sizes)
    selected = analyse(system.pattern, system.nodes).factor(system.matrix).selected_inverse()
    inverse = np.linalg.inv(system.matrix.toarray())
    np.testing.assert_allclose(selected.data, inverse[system.pattern.nonzero()], atol=1e-10)


def test_matrix_may_be_an_unsorted_part_of_the_pattern(mesh):
    dense = mesh.matrix.toarray()
    dense[(np.abs(dense) < 0.3) & ~np.eye(len(dense), dtype=bool)] = 0.0
    flipped = csr_matrix(dense[:, ::-1])
    matrix = csr_matrix((flipped.data, len(dense) - 1 - flipped.indices, flipped.indptr), shape=dense.shape)
    indices = matrix.indices.copy()

    selected = analyse(mesh.pattern, mesh.nodes).factor(matrix).selected_inverse()

    np.testing.assert_allclose(selected.data, np.linalg.inv(dense)[mesh.pattern.nonzero()], atol=1e-10)
    np.testing.assert_array_equal(matrix.indices, indices)


def test_values_of_the_pattern_are_ignored(mesh):
    zeros = csr_matrix((np.zeros(mesh.pattern.nnz), mesh.pattern.indices, mesh.pattern.indptr))
    selected = analyse(zeros, mesh.nodes).factor(mesh.matrix).selected_inverse()
    np.testing.assert_allclose(selected.diagonal(), np.linalg.inv(mesh.matrix.toarray()).diagonal())


def test_batches_of_rows_join_up(mesh, monkeypatch):
    monkeypatch.setattr(alignment, "BATCH_ENTRIES", 1)
    unsorted = mesh.matrix @ identity(len(mesh.nodes), format="csr")
    selected = analyse(mesh.pattern, mesh.nodes).factor(unsorted).selected_inverse()
    np.testing.assert_allclose(selected.data, np.linalg.inv(unsorted.toarray())[mesh.pattern.nonzero()], atol=1e-10)


@pytest.mark.parametrize("size", [0, 1, 5])
def test_tiny_systems(size):
    matrix = csr_matrix(4.0 * np.eye(size))
    factor = analyse(matrix, np.arange(size)).factor(matrix)
    np.testing.assert_array_equal(factor.solve(np.ones(size)), np.full(size, 0.25))
    np.testing.assert_array_equal(factor.selected_inverse().toarray(), np.eye(size) / 4)
    assert factor.null_samples().shape == (size, 0)
    assert factor.held.size == 0
