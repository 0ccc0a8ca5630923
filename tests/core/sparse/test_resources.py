"""Fill, memory, cancelling, threads and refusals."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from trigpoint.core.sparse import analyse
from trigpoint.core.sparse.blas_threads import one_blas_thread, thread_control


class Cancelled(Exception):
    pass


def cancel_after(calls):
    counter = itertools.count()

    def check():
        if next(counter) >= calls:
            raise Cancelled

    return check


@pytest.mark.parametrize("with_positions", [True, False])
def test_no_shape_fills_in(sparse_shape, system_of, with_positions):
    edges, positions, _ = sparse_shape(6000)
    system = system_of(edges, positions, 1)
    analysis = analyse(system.pattern, system.nodes, system.positions if with_positions else None)
    # A dense factor would take 48,000 bytes an unknown.
    assert analysis.memory < 3500 * len(system.nodes)


def test_memory_estimate_is_a_close_upper_bound(sparse_shape, system_of):
    system = system_of(*sparse_shape(800))
    tracemalloc.start()
    try:
        analysis = analyse(system.pattern, system.nodes, system.positions)
        analysis.factor(system.matrix).selected_inverse()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0.9 * peak < analysis.memory < 2 * peak


def test_every_step_can_be_cancelled_and_tried_again(mesh):
    with pytest.raises(Cancelled):
        analyse(mesh.pattern, mesh.nodes, check=cancel_after(3))
    analysis = analyse(mesh.pattern, mesh.nodes)
    with pytest.raises(Cancelled):
        analysis.factor(mesh.matrix, check=cancel_after(3))
    factor = analysis.factor(mesh.matrix)
    with pytest.raises(Cancelled):
        factor.selected_inverse(cancel_after(3))
    np.testing.assert_allclose(factor.selected_inverse().diagonal(), np.linalg.inv(mesh.matrix.toarray()).diagonal())


def test_blas_threads_come_back_when_the_last_caller_leaves(mesh):
    control = thread_control()
    before = control.get()
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    with second:
        first.__exit__(None, None, None)
        assert control.get() == 1
    assert control.get() == before
    with pytest.raises(Cancelled):
        analyse(mesh.pattern, mesh.nodes).factor(mesh.matrix, check=cancel_after(3))
    assert control.get() == before


def test_input_that_does_not_fit_is_refused():
    identity = sparse.identity(3, format="csr")
    analysis = analyse(identity, np.arange(3))
    with pytest.raises(ValueError, match="nodes are given for 2"):
        analyse(identity, np.arange(2))
    with pytest.raises(ValueError, match=r"\(0, 1\), outside"):
        analysis.factor(sparse.csr_matrix(np.ones((3, 3))))
    with pytest.raises(ValueError, match="shape"):
        analysis.factor(sparse.identity(4, format="csr"))
    with pytest.raises(ValueError, match="not finite"):
        analysis.factor(identity * np.nan)
    with pytest.raises(ValueError, match="3 unknowns"):
        analysis.factor(identity).solve(np.ones(4))
