"""Singular matrices are factored without complaint, and their null vectors name what is undetermined."""

import numpy as np
import pytest
from scipy import sparse

from trigpoint.core.sparse import analyse


def laplacian(matrix):
    """Return a matrix on the same graph whose null vectors are constant on each component."""
    weights = abs(matrix - sparse.diags(matrix.diagonal()))
    return (sparse.diags(weights @ np.ones(matrix.shape[0])) - weights).tocsr()


def beam(size):
    """Return the stiffness of a cantilever, whose condition number grows as size⁴."""
    bending = sparse.diags([1.0, -2.0, 1.0], [0, -1, -2], shape=(size, size))
    return (bending.T @ sparse.diags(np.random.default_rng(0).uniform(1, 2, size)) @ bending).tocsr()


def factor_of(matrix, scale=None):
    size = matrix.shape[0]
    pattern = (abs(matrix) + sparse.identity(size)).tocsr().sorted_indices()
    return analyse(pattern, np.arange(size)).factor(matrix.tocsr(), scale)


def test_held_unknowns_are_left_out_of_solutions_and_the_inverse(shape, system_of):
    system = system_of(*shape(150))
    observed = np.random.default_rng(1).random(len(system.nodes)) > 0.2
    mask = sparse.diags(observed.astype(float))
    matrix = laplacian(mask @ system.matrix @ mask)

    factor = analyse(system.pattern, system.nodes, system.positions).factor(matrix)

    dense = matrix.toarray()
    assert len(factor.held) == np.count_nonzero(np.linalg.eigvalsh(dense) < 1e-9)
    kept = np.setdiff1d(np.arange(len(dense)), factor.held)
    inverse = np.zeros_like(dense)
    inverse[np.ix_(kept, kept)] = np.linalg.inv(dense[np.ix_(kept, kept)])
    np.testing.assert_allclose(factor.selected_inverse().data, inverse[system.pattern.nonzero()], atol=1e-8)
    solution = factor.solve(np.ones(len(dense)))
    np.testing.assert_allclose(solution, inverse.sum(axis=1), rtol=1e-8)
    assert not solution[factor.held].any()
    np.testing.assert_allclose(matrix @ factor.null_samples(), 0.0, atol=1e-9)


def test_a_zero_matrix_holds_everything(mesh):
    factor = analyse(mesh.pattern, mesh.nodes).factor(sparse.csr_matrix(mesh.pattern.shape))
    np.testing.assert_array_equal(factor.held, np.arange(len(mesh.nodes)))
    assert not factor.solve(np.ones(len(mesh.nodes))).any()
    assert not factor.selected_inverse().data.any()
    assert factor.null_samples().all()


def test_thousands_of_unknowns_may_be_held():
    factor = factor_of(sparse.kron(sparse.identity(3000), [[1.0, 2.0], [2.0, 4.0]]))
    np.testing.assert_array_equal(factor.held // 2, np.arange(3000))


@pytest.mark.parametrize("pivot", [1e-20, 0.0, -1e-9])
def test_pivots_are_judged_against_the_scale(pivot):
    assert factor_of(sparse.diags([1.0, pivot, 1.0]), np.ones(3)).held.tolist() == [1]
    assert factor_of(sparse.diags([[pivot]], [0]), np.ones(1)).held.tolist() == [0]


def test_units_do_not_matter(mesh):
    units = sparse.diags(10 ** np.random.default_rng(2).uniform(-9, 9, len(mesh.nodes)))
    assert factor_of(units @ mesh.matrix @ units).null_samples().shape[1] == 0
    samples = units @ factor_of(units @ laplacian(mesh.matrix) @ units).null_samples(3)
    assert samples.shape[1] == 3
    np.testing.assert_allclose(samples / samples[0], 1.0)


def test_a_weak_corridor_is_regular():
    assert factor_of(beam(1000)).null_samples().shape == (1000, 0)


def test_null_samples_name_only_the_loose_part_of_a_weak_corridor():
    size = 1000
    # One observation ties two more unknowns to the tip of the beam, so they can trade against each other.
    tie = sparse.csr_matrix(([0.7, 0.3, -1.1], ([0, 0, 0], [size - 1, size, size + 1])))
    factor = factor_of(sparse.block_diag([beam(size), np.zeros((2, 2))]) + tie.T @ tie)
    samples = factor.null_samples()
    assert np.flatnonzero(samples.any(axis=1)).tolist() == [size, size + 1]
    np.testing.assert_array_equal(samples, factor.null_samples())


def test_null_samples_keep_small_true_entries():
    lever = sparse.csr_matrix([[1.0, -1.0, 1e-6], [1.0, 0.0, 0.0]])
    samples = factor_of(lever.T @ lever, np.ones(3)).null_samples()
    assert samples.any(axis=1).tolist() == [False, True, True]


@pytest.mark.parametrize("seed", range(5))
def test_a_defect_is_found_even_if_rounding_leaves_a_pivot(mesh, seed):
    size = 200
    # Weights of very different size leave rounding errors far above the last pivot's own diagonal.
    weights = np.random.default_rng(seed).uniform(1, 2, size - 1) * np.where(np.arange(size - 1) < 20, 1e7, 1.0)
    loose = laplacian(sparse.diags([weights, weights], [-1, 1]))
    samples = factor_of(sparse.block_diag([loose, mesh.matrix])).null_samples()
    assert np.flatnonzero(samples.any(axis=1)).tolist() == list(range(size))


def test_a_defect_is_found_when_all_roundings_lean_one_way(mesh):
    size = 20_000
    rays = np.arange(1, size)
    loose = laplacian(sparse.csr_matrix((np.ones(2 * len(rays)), (np.r_[0 * rays, rays], np.r_[rays, 0 * rays]))))
    # The long sum on the hub's diagonal may be off by this much, which the factor then reproduces faithfully.
    loose[0, 0] *= 1 + 5e-13
    factor = factor_of(sparse.block_diag([loose, mesh.matrix]))
    assert factor.held.size == 0
    assert np.flatnonzero(factor.null_samples().any(axis=1)).tolist() == list(range(size))
