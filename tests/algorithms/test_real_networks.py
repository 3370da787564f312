"""Figures from the paper, and from an independent prototype."""

import networkx as nx
import numpy as np
import pytest
from scipy import optimize

from drsub_cli import Profit, Revenue, maximize, read_graph
from tests.helpers import published_model, read_csv

pytestmark = [pytest.mark.usefixtures("networks"), pytest.mark.slow]


@pytest.mark.parametrize("algorithm", ["sg", "dg", "lattice-dg", "fast-dg"])
@pytest.mark.parametrize("name", ["adolescent-health", "advogato", "twitter-lists"])
def test_table_1(shared, name, algorithm):
    revenue, tried = published_model(name), 0
    for row in read_csv(shared / "table1.csv"):
        cap, epsilon = int(row["B"]), float(row["epsilon"] or 0.5)
        slow = revenue.size * cap > 10**9 and (algorithm in ("dg", "lattice-dg") or epsilon < 0.05)
        if (row["graph"], row["algorithm"]) == (name, algorithm) and not slow:
            value = maximize(revenue, cap, algorithm, epsilon=epsilon).value
            assert value == pytest.approx(float(row["expected"]), rel=float(row["tolerance"])), row
            tried += 1
    assert tried >= 3


def test_the_model_of_the_papers_text():
    assert maximize(Revenue(read_graph("advogato")), 100, "sg").value == pytest.approx(
        774.04, abs=0.005
    )


@pytest.mark.parametrize("cap", [7_400_000, 10**9, 10**15])
def test_fast_dg_ends_where_gains_are_subnormal(cap):
    value = maximize(published_model("adolescent-health"), cap, "fast-dg").value
    assert value == pytest.approx(7331.5, abs=0.05)


def test_bisect_dg_needs_25_times_fewer_calls_than_fast_dg():
    bisect, fast = (
        maximize(published_model("advogato"), 10**6, a) for a in ("bisect-dg", "fast-dg")
    )
    assert bisect.value == pytest.approx(27411.13, abs=0.5)
    assert 25 * bisect.oracle_calls <= fast.oracle_calls


def test_profit_beside_the_bound_of_a_convex_solver(shared):
    graph = read_graph(shared / "graphs" / "out.moreno_crime_crime")
    sources = [v for v in graph if v.startswith("L")]
    reach = nx.bipartite.biadjacency_matrix(graph, sources, weight=None)
    rate, cap, cost = -np.log1p(-1e-4) * 10**4, 10, 1  # In lots of 10^4 units.

    def loss(z):
        missed = np.exp(-rate * (reach.T @ z))
        return cost * z.sum() - (1 - missed).sum(), cost - rate * (reach @ missed)

    options = {"ftol": 0, "gtol": 1e-10}
    z = optimize.minimize(loss, np.zeros(829), jac=True, bounds=[(0, cap)] * 829, options=options).x
    value, slope = (-part for part in loss(z))
    bound = (
        value + np.maximum(slope * (cap - z), -slope * z).sum()
    )  # A concave f is under its tangent.
    assert bound == pytest.approx(value, rel=1e-4)
    for name in ("sg", "dg", "lattice-dg", "fast-dg", "bisect-dg", "priced"):
        result = maximize(Profit(graph), 10**5, name)
        print(f"{name}: {result.value:.2f} of {bound:.2f}, in {result.oracle_calls:,} calls")
        assert bound / 2 <= result.value <= bound


@pytest.mark.parametrize(
    ("name", "cap", "total", "priced", "greedy", "fine", "twin"),
    [
        ("advogato", 5000, 1e6, (9032.16, 889_366), (9028.94, 25_162), 9032.09, 7351.39),
        ("advogato", 1e6, 1e7, (22556.24, 4_385_707), (22486.85, 367_296), 22496.14, 22486.85),
        ("twitter-lists", 5000, 1e6, (7248.97, 2_308_763), (7245.02, 39_163), 7248.93, 5838.88),
    ],
)
def test_the_methods_for_a_total(name, cap, total, priced, greedy, fine, twin):
    revenue = Revenue(read_graph(name))
    for algorithm, epsilon, (value, calls) in (
        ("priced", None, priced),
        ("greedy", 0.1, greedy),
        ("greedy", 0.01, (fine, np.inf)),
        ("twin-greedy", 0.1, (twin, np.inf)),
    ):
        result = maximize(revenue, cap, algorithm, epsilon=epsilon, total=total)
        assert result.value >= 0.998 * value and result.oracle_calls <= 2 * calls


def test_greedy_cuts_as_much_as_kuhnles_in_a_fiftieth_of_the_calls(shared):
    graph = read_graph(shared / "benchmarks" / "ba-968.txt")
    result = maximize(Revenue(graph, p=1), 1, "greedy", total=200)
    assert result.value == nx.cut_size(graph, np.array(graph)[result.x > 0].tolist()) >= 1986
    assert result.oracle_calls <= 174_314 / 50


@pytest.mark.parametrize(
    ("name", "value"), [("adolescent-health", 7119.25), ("advogato", 25202.75)]
)
def test_game_dg_scores_as_an_independent_prototype(name, value):
    assert maximize(published_model(name), 10**5, "game-dg").value == pytest.approx(
        value, rel=0.002
    )
