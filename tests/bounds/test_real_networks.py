"""anneal and the bounds, against other programs. benchmarks/bounds.py has the slower rows."""

import networkx as nx
import pytest

from drsub_cli import Profit, Revenue, maximize, read_graph
from tests.helpers import published_model

pytestmark = [pytest.mark.usefixtures("networks"), pytest.mark.slow]


def test_adolescent_health_as_published():
    revenue = published_model("adolescent-health")
    result = maximize(revenue, 10**4, "anneal", sweeps=20_000, bound=True, bound_effort=0.3)
    assert 0.998 * 7695.51 <= result.value <= result.upper_bound <= 1.003 * 7828.8


@pytest.mark.parametrize(
    ("name", "total", "value", "proven"),
    [
        ("adolescent-health", 10**7, 5448.14, 0.98),
        ("advogato", 10**6, 10662.23, 0.9999),
    ],
)
def test_total_budgets(name, total, value, proven):
    revenue = Revenue(read_graph(name))
    result = maximize(revenue, 10**6, "anneal", total=total, sweeps=200, bound=True)
    assert result.spent <= total
    assert max(0.998 * value, proven * result.upper_bound) <= result.value <= result.upper_bound


@pytest.mark.parametrize(("total", "best"), [(100, 1738), (200, 2016), (400, 2198)])
def test_the_cut_with_at_most_so_many_vertices(shared, total, best):
    graph = read_graph(shared / "benchmarks" / "ba-968.txt")
    result = maximize(
        Revenue(graph, 1), 1, "anneal", total=total, sweeps=30_000, bound=total == 100
    )
    chosen = [vertex for vertex, units in zip(graph, result.x, strict=True) if units]
    assert len(chosen) <= total
    assert nx.cut_size(graph, chosen) == result.value >= 0.998 * best
    assert total != 100 or 0.99 * result.upper_bound <= result.value <= result.upper_bound


def test_at_a_huge_cap_revenue_is_max_cut(shared):
    """11624 is the best cut that is known for Gset's G1."""
    graph = read_graph(shared / "graphs" / "G1.txt")
    result = maximize(Revenue(graph), 10**9, "anneal", bound=True, bound_effort=0.2)
    cut = nx.cut_size(graph, [v for v, units in zip(graph, result.x, strict=True) if units])
    assert result.value == pytest.approx(cut)
    assert cut == 11624 <= result.upper_bound


@pytest.mark.parametrize("total", [None, 10**6])
def test_profits_bound_is_within_a_thousandth_of_priced(shared, total):
    profit = Profit(read_graph(shared / "graphs" / "out.moreno_crime_crime"), 1e-4)
    result = maximize(profit, 10**5, "priced", total=total, bound=True)
    assert result.value <= result.upper_bound <= 1.001 * result.value
