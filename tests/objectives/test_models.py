"""Each built-in objective, directed or not, against a naive sum and against brute force."""

import math
from collections import Counter
from decimal import Decimal, localcontext

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drsub_cli import ConcaveRevenue, DrsubError, Profit, Revenue, check, maximize
from drsub_cli.objectives.inflow import empty_inflow, filled
from tests.helpers import moved
from tests.objectives import naive

KINDS = [Revenue, Profit, ConcaveRevenue]


@st.composite
def models(draw, kind, most):
    """An objective, and a naive function with its values."""

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    shares = one_of((0.3, 1, 0.001, 0.7), (0.5,), (1,))
    graph = draw(naive.graphs(most, shares) if kind is Profit else naive.graphs(most))
    edges = {"weights": "file", "directed": graph.is_directed()}
    p = one_of(0.03, 0.2, 0.5, 1, 1e-4)
    if kind is Revenue:
        d = one_of(0, 1, 2.5)
        return Revenue(graph, p, self_weight=d, **edges), naive.revenue(graph, p, d)
    if kind is ConcaveRevenue:
        alpha = one_of(0.5, 0.1, 0.9, 1)
        return ConcaveRevenue(graph, alpha, **edges), naive.concave_revenue(graph, alpha)
    if draw(st.booleans()):
        graph.add_nodes_from((v, {"bipartite": v % 2}) for v in graph)
    profit = Profit(graph, p, cost=one_of(0, 0.01, 2), **edges)
    costs = np.array([one_of(1, 0.5, 3.0) for _ in range(profit.size)], float)
    return profit.with_costs(costs), naive.profit(graph, p, profit.cost, costs)


def vectors(size, most):
    units = st.one_of(st.integers(0, 1), st.integers(0, most))
    return st.lists(units, min_size=size, max_size=size).map(np.array)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_values_and_gains_match_a_naive_sum(kind, data):
    objective, f = data.draw(models(kind, 6))
    x, ks = (data.draw(vectors(objective.size, 40)) for _ in range(2))
    point = objective.point(x.copy(), data.draw(st.sampled_from([41, 10**15])))
    for e in data.draw(st.permutations(range(objective.size))):
        assert objective.value(x) == pytest.approx(f(x), abs=1e-10)
        lines = [point.line(each) for each in range(objective.size)]  # They may be open together.
        for k in (0, ks[e]):
            gain = f(moved(x, e, k + 1)) - f(moved(x, e, k))
            assert lines[e].gain(k) == pytest.approx(gain, abs=1e-10)
        point.move(e, ks[e])
        x[e] = ks[e]


def declared(objective, caps):
    claims = {"monotone": objective.monotone_within(caps), "non-negative": objective.non_negative}
    return {"lattice", objective.submodularity(caps), *(name for name in claims if claims[name])}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=100)
@given(data=st.data())
@pytest.mark.slow
def test_what_is_declared_holds_on_the_whole_box(kind, data):
    objective, f = data.draw(models(kind, 3))
    caps = data.draw(vectors(objective.size, 4))
    assert declared(objective, caps) <= naive.properties(f, caps)


def test_directed_revenue_declares_what_holds_on_either_side_of_the_limit():
    """Vertex 0 wins u_1 and loses w (1−u_1), which at x_1 = 2 are level for w = 81/19."""
    for w, caps, expected in [
        (4.26, [2, 2], {"dr", "monotone"}),
        (4.27, [2, 2], set()),
        (4.27, [1, 2], {"dr"}),
        (4.27, [0, 2], {"dr", "monotone"}),
    ]:
        graph = nx.DiGraph([(0, 1), (1, 0, {"weight": w})])
        claims = declared(Revenue(graph, 0.1, weights="file", directed=True), np.array(caps))
        truth = naive.properties(naive.revenue(graph, 0.1), caps)
        assert claims == truth == expected | {"lattice", "non-negative"}


def test_a_vertex_with_no_edge_out_has_rising_gains_at_any_cap_over_1():
    revenue = Revenue(nx.DiGraph([(0, 1)]), directed=True)
    assert [revenue.submodularity(np.array([cap, cap])) for cap in (1, 2)] == ["dr", "lattice"]
    assert not check(revenue, 5000, samples=100).dr_submodular


def test_and_no_rounding_error_tempts_it():
    star = nx.DiGraph((leaf, 0) for leaf in range(1, 40))
    for seed in range(10):
        revenue = Revenue(star, weights="random", weight_seed=seed, directed=True)
        assert revenue.point(np.zeros(40, int)).line(list(star).index(0)).gain(0) == 0


@given(models(Revenue, 5), models(Profit, 5), st.data())
@pytest.mark.slow
def test_the_forms_have_the_objectives_values(revenue, profit, data):
    (objective, f), x = revenue, data.draw(vectors(revenue[0].size, 9))
    weights, d, log_q, _ = objective.quadratic_form()
    u = np.exp(x * log_q)
    assert (1 - u) @ (weights @ u + d * u) == pytest.approx(f(x), abs=1e-10)
    (objective, f), x = profit, data.draw(vectors(profit[0].size, 9))
    chances, prices, _ = objective.coverage_form()
    missed = ((1 - chances.toarray()) ** x[:, None]).prod(axis=0)
    assert (1 - missed).sum() - prices @ x == pytest.approx(f(x), abs=1e-10)


@pytest.mark.parametrize("weights", ["unit", "file", "random"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_both_arcs_of_every_edge_or_a_matrix_equal_the_undirected_graph(kind, weights):
    graph = nx.karate_club_graph()
    matrix = nx.to_scipy_sparse_array(graph)
    forms = [(graph, False), (graph.to_directed(), True), (matrix, False), (matrix, True)]
    results = [
        maximize(naive.plain(kind(form, weights=weights, directed=directed)), 300, "bisect-dg")
        for form, directed in forms
    ]
    assert len({(tuple(r.x), r.value, r.oracle_calls, r.guarantee) for r in results}) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_an_undirected_graph_is_refused_and_an_edgeless_one_is_not(kind):
    with pytest.raises(DrsubError, match="undirected"):
        kind(nx.path_graph(3), directed=True)
    for size in (0, 3):
        edgeless = kind(nx.empty_graph(size, nx.DiGraph), weights="random", directed=True)
        assert maximize(naive.plain(edgeless), 5, "bisect-dg").value == 0


def test_a_chance_of_1_is_exact_and_is_forgotten_exactly():
    graph = nx.DiGraph([(0, 3, {"weight": 1}), (1, 3, {"weight": 0.3}), (2, 3, {"weight": 0.1})])
    graph = nx.compose(nx.empty_graph(4, nx.DiGraph), graph)
    profit = Profit(graph, 1, cost=0, weights="file", directed=True)
    point = profit.point(np.array([10**15, 10**15, 0, 0]))
    assert (profit.value([1, 0, 0, 0]), point.line(2).gain(0)) == (1, 0)
    point.move(0, 0)
    point.move(1, 0)
    assert [point.line(0).gain(0), point.line(0).gain(1), point.line(2).gain(0)] == [1, 0, 0.1]


def test_a_chance_over_1_is_refused_unless_it_is_a_rounding_error():
    graph = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 5})])
    with pytest.raises(DrsubError, match=r"from b to c .* 0.25 times its weight 5.* at most 1/5"):
        Profit(graph, 0.25, weights="file")
    profit = Profit(graph, math.nextafter(0.2, 1), cost=0, weights="file")
    assert profit.coverage_form().chances.max() == profit.value([0, 0, 1]) == 1


def test_concave_revenue_on_a_path_has_a_rising_gain_that_check_finds():
    concave = naive.plain(ConcaveRevenue(nx.path_graph(3)))
    line = concave.point(np.array([1, 0, 0])).line(1)
    assert [line.gain(k) for k in range(3)] == pytest.approx([0, 2**0.5 - 1, 3**0.5 - 2**0.5])
    findings = check(concave, 2, samples=200)
    assert (findings.dr_submodular, findings.lattice_submodular) == (False, True)
    assert [maximize(concave, cap, "bisect-dg").guarantee for cap in (1, 2)] == [0.5, None]


@pytest.mark.parametrize("alpha", [0.5, 0.1])
def test_concave_gains_keep_their_accuracy_at_and_after_huge_caps(alpha):
    star = nx.star_graph(9)
    nx.set_edge_attributes(star, {(0, leaf): leaf / 7 for leaf in range(1, 10)}, "weight")
    point = ConcaveRevenue(star, alpha, weights="file").point(np.array([0] + [10**15 - 1] * 9))
    for leaf in range(1, 10):
        point.move(leaf, 0)
    for k in (0, 10**15 - 1):
        with localcontext(prec=60):
            exact = Decimal(k + 1) ** Decimal(alpha) - Decimal(k) ** Decimal(alpha)
        assert point.line(7).gain(k) == pytest.approx(float(exact), rel=1e-13, abs=0)


@pytest.mark.parametrize("alpha", [0, -1, 1.5, "nan", "half"])
def test_a_bad_alpha_is_named(alpha):
    with pytest.raises(DrsubError, match="alpha must"):
        ConcaveRevenue(nx.path_graph(2), alpha)


def test_inflow_sums_vertices_of_every_degree():
    rng = np.random.default_rng(0)
    heads = rng.permutation(np.repeat(np.arange(35, dtype=np.int32), np.arange(35)))
    terms = rng.integers(1000, size=len(heads)).astype(float)
    inflow = filled(empty_inflow(heads, 36), terms)
    for arc in rng.integers(len(heads), size=30):
        terms[arc] = rng.integers(1000)
        inflow.put(arc, terms[arc])
    totals = Counter()
    for head, term in zip(heads, terms, strict=True):
        totals[head] += term
    assert [inflow.total(v) for v in range(36)] == [totals[v] for v in range(36)]
    assert [inflow.others(arc) + terms[arc] for arc in range(len(heads))] == [
        totals[head] for head in heads
    ]
