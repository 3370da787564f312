"""anneal, the bound and total budgets, against brute force."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse

from drsub_cli import DrsubError, Revenue, baselines, maximize
from drsub_cli.bounds import upper as bound
from drsub_cli.engine.task import unwatched
from drsub_cli.solving.baselines import split
from tests.helpers import moved, naive_revenue, optimum, weighted_graphs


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


@given(problems(), st.integers(1, 50))
def test_anneal_ends_where_no_change_of_one_coordinate_helps(problem, sweeps):
    revenue, caps, f = problem
    x = maximize(revenue, caps, "anneal", sweeps=sweeps).x
    assert ((x >= 0) & (x <= caps)).all()
    assert all(
        f(moved(x, e, k)) <= f(x) + 1e-12 for e, cap in enumerate(caps) for k in range(cap + 1)
    )


def test_anneal_repeats_with_its_seed():
    revenue = Revenue(nx.gnm_random_graph(200, 900, seed=0))
    a, b, c = (maximize(revenue, 10**5, "anneal", sweeps=50, seed=s) for s in (1, 1, 2))
    assert a.x.tolist() == b.x.tolist() != c.x.tolist()
    assert a.oracle_calls > 50 * 200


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

    cycles, caps = Revenue(nx.disjoint_union_all([nx.complete_graph(5)] * 50)), np.full(250, 10**9)
    tight = bound.upper_bound(cycles, caps)
    monkeypatch.setattr(bound, "_lanczos", fail)
    assert 6 * 50 <= tight < bound.upper_bound(cycles, caps) < np.inf


def test_priced_solves_a_separable_concave_problem_exactly():
    worth = np.array([5.0, 1.0, 3.0, 0.1])

    def f(x):
        return worth @ np.sqrt(x)

    assert maximize(f, [6] * 4, total=11).value == pytest.approx(optimum(f, [6] * 4, 11))


def test_priced_spends_on_equal_gains_and_leaves_what_would_lose():
    assert maximize(sum, [7, 7], total=10).spent == 10
    assert maximize(lambda x: -abs(x[0] - 3), [7], total=10).spent == 3


def test_the_calls_of_priced_grow_with_the_logarithm_of_the_total():
    graph = nx.karate_club_graph()
    small, large = (maximize(Revenue(graph, 10 / k), 10**15, total=k) for k in (10**4, 10**14))
    assert (small.spent, large.spent) == (10**4, 10**14)
    assert large.oracle_calls < 10 * small.oracle_calls


def test_an_algorithm_that_cannot_honour_a_total_refuses():
    with pytest.raises(DrsubError, match="sg or priced"):
        maximize(sum, [3], "dg", total=2)


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 10**15)), min_size=1),
    st.integers(0, 10**17),
)
def test_a_split_spends_all_that_the_caps_allow(elements, total):
    shares, caps = np.array(elements).T
    x = split(total, shares.astype(float), caps)
    assert ((x >= 0) & (x <= caps)).all()
    assert x.sum() == min(total, caps.sum())


def test_baselines_on_a_star():
    f = naive_revenue(nx.star_graph(3), 0.1)
    expected = {"even": f([3, 3, 3, 3]), "degree": f([6, 2, 2, 2])}
    assert baselines(Revenue(nx.star_graph(3), 0.1), 100, 12) == pytest.approx(expected)
