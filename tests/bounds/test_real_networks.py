"""anneal and the bound, against an independent prototype."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Revenue, maximize, read_graph
from drsub_cli.bounds.upper import least_eigenvalue
from tests.helpers import published_model

pytestmark = [pytest.mark.usefixtures("networks"), pytest.mark.slow]


@pytest.mark.parametrize(
    ("name", "cap", "value", "bound"),
    [
        ("adolescent-health", 10**4, 7689, 8001),
        ("adolescent-health", 10**6, 9473, 9994),
        ("advogato", 10**4, 26729, 27414),
        ("advogato", 10**6, 31505, 32515),
        ("twitter-lists", 10**4, 25479, 25927),
        ("twitter-lists", 10**6, 31769, 31806),
    ],
)
def test_anneal_and_the_bound(name, cap, value, bound):
    result = maximize(published_model(name), cap, "anneal", bound=True)
    assert 0.998 * value <= result.value <= result.upper_bound
    assert result.upper_bound == pytest.approx(bound, rel=0.003)


def test_the_bounds_eigenvalue_is_just_below_that_of_a_dense_solver(monkeypatch):
    def compared(matrix, *rest):
        pairs.append((iterative(matrix, *rest), np.linalg.eigvalsh(matrix.toarray())[0]))
        return pairs[-1][0]

    pairs, iterative = [], least_eigenvalue
    monkeypatch.setattr("drsub_cli.bounds.upper.least_eigenvalue", compared)
    maximize(published_model("adolescent-health"), 10**6, bound=True)
    ((ours, exact),) = pairs
    assert exact - 1e-3 < ours < exact


@pytest.mark.parametrize(
    ("name", "total", "value", "bound"),
    [
        ("advogato", 10**5, 3014.99, 3036.94),
        ("advogato", 10**7, 22556.33, 39214.69),
        ("twitter-lists", 10**6, 7860.34, 7907.88),
    ],
)
def test_total_budgets(name, total, value, bound):
    result = maximize(Revenue(read_graph(name)), 10**6, total=total, bound=True)
    assert result.spent <= total
    assert 0.998 * value <= result.value <= result.upper_bound <= bound + 0.01


@pytest.mark.parametrize(("name", "least", "best"), [("G1", 11624, 11624), ("G14", 3058, 3064)])
def test_at_a_huge_cap_revenue_is_max_cut(shared, name, least, best):
    graph = read_graph(shared / "graphs" / f"{name}.txt")
    result = maximize(Revenue(graph), 10**9, "anneal", bound=True)
    cut = nx.cut_size(graph, [v for v, units in zip(graph, result.x, strict=True) if units])
    assert result.value == pytest.approx(cut)
    assert least <= cut <= best <= result.upper_bound
