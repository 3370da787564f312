"""The bound, against brute force."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse

from drsub_cli import Revenue, maximize
from drsub_cli.bounds import upper as bound
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import unwatched
from tests.helpers import naive_revenue, optimum, weighted_graphs


@st.composite
def problems(draw):
    graph, p = draw(weighted_graphs()), draw(st.sampled_from([1e-9, 1e-4, 0.1, 0.4, 0.9, 0.999]))
    d, caps = draw(st.sampled_from([0, 0.3, 1, 20])), [draw(st.integers(0, 4)) for _ in graph]
    return Revenue(graph, p, weights="file", self_weight=d), caps, naive_revenue(graph, p, d)


@given(problems(), st.none() | st.integers(0, 12), st.sampled_from(["sg", "priced"]))
def test_answers_are_feasible_and_the_bound_is_never_below_the_optimum(problem, total, name):
    revenue, caps, f = problem
    result = maximize(revenue, caps, name, total=total, bound=True)
    assert ((result.x >= 0) & (result.x <= caps)).all()
    assert total is None or result.spent <= total
    assert result.upper_bound >= optimum(revenue.value, caps, total)
    assert result.value == pytest.approx(f(result.x), abs=1e-12)


def test_on_an_odd_cycle_the_cut_and_the_semidefinite_bound_are_known():
    result = maximize(Revenue(nx.cycle_graph(5)), 10**15, "anneal", bound=True)
    assert result.value == pytest.approx(4)
    assert result.upper_bound == pytest.approx(5 / 2 * (1 + np.cos(np.pi / 5)), rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_iterative_eigenvalue_errs_on_the_safe_side(seed):
    rng = np.random.default_rng(seed)
    matrix = nx.adjacency_matrix(nx.gnm_random_graph(400, 400 * (seed + 1), seed=seed)) * 1.0
    matrix = sparse.csr_array(matrix + sparse.diags_array(rng.random(400) * seed))
    exact = np.linalg.eigvalsh(matrix.toarray())[0]
    assert exact - 0.01 < bound.least_eigenvalue(matrix, rng, unwatched) < exact


def test_a_solver_that_fails_leaves_a_weaker_bound_that_is_valid(monkeypatch):
    def fail(*_):
        raise linalg.LinAlgError

    cycles, caps = (
        Revenue(nx.disjoint_union_all([nx.complete_graph(5)] * 50)),
        Limits(np.full(250, 10**9)),
    )
    tight = bound.upper_bound(cycles, caps)
    monkeypatch.setattr(bound, "_lanczos", fail)
    assert 6 * 50 <= tight < bound.upper_bound(cycles, caps) < np.inf
