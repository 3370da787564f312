"""anneal, against brute force."""

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from drsub_cli import Revenue, maximize
from tests.helpers import moved, naive_revenue, weighted_graphs


@st.composite
def problems(draw):
    graph, p = draw(weighted_graphs()), draw(st.sampled_from([1e-9, 1e-4, 0.1, 0.4, 0.9, 0.999]))
    d, caps = draw(st.sampled_from([0, 0.3, 1, 20])), [draw(st.integers(0, 4)) for _ in graph]
    return Revenue(graph, p, weights="file", self_weight=d), caps, naive_revenue(graph, p, d)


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
