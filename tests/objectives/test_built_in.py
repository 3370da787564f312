from decimal import Decimal, localcontext

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Profit, Revenue, maximize
from tests.objectives.naive import plain


@pytest.mark.parametrize(
    ("p", "k"), [(1e-4, 0), (1e-4, 10**6), (1e-4, 6 * 10**6), (1e-9, 10**11), (1e-14, 10**15 - 1)]
)
def test_a_gain_keeps_its_relative_accuracy_at_any_cap(p, k):
    with localcontext(prec=400):
        q = 1 - Decimal(p)
        before, after = (
            (1 - q**n) * q**7 + (1 - q**7) * q**n + (1 - q**n) * q**n / 2 for n in (k, k + 1)
        )
        exact = float(after - before)
    line = Revenue(nx.path_graph(2), p, self_weight=0.5).point(np.array([0, 7]), k + 1).line(0)
    assert line.gain(k) == pytest.approx(exact, rel=1e-9, abs=0)


def test_a_tiny_value_is_not_lost_to_rounding():
    assert Revenue(nx.path_graph(2), 1e-18).value(np.array([3, 0])) == pytest.approx(
        3e-18, rel=1e-12, abs=0
    )


def test_profit_forgets_huge_caps_exactly():
    star = Profit(nx.star_graph(50), 0.5, cost=0)
    point = star.point(np.array([0] + [10**15 - 1] * 50))
    for leaf in range(2, 51):
        point.move(leaf, 0)
    assert point.line(1).gain(0) == 0.5


def test_weight_modes_on_a_directed_multigraph_with_a_loop():
    graph = nx.MultiDiGraph([(0, 1, {"weight": 2}), (1, 0, {"weight": 0.5}), (0, 1), (0, 0)])
    values = [Revenue(graph, 0.5, weights=mode).value([1, 0]) for mode in ("unit", "rows", "file")]
    assert values == [0.5, 1.5, 1.75]


@pytest.mark.parametrize(
    ("cap", "ratios"),
    [(6931, [None, 1 / 2, 1 / 3, 0.4, 1 / 2]), (6932, [None, None, 1 / 3, None, None])],
)
def test_revenue_claims_a_guarantee_only_while_it_is_proven(cap, ratios):
    revenue = plain(Revenue(nx.path_graph(3)))
    names = ["sg", "dg", "lattice-dg", "fast-dg", "bisect-dg"]
    assert [maximize(revenue, [1, cap, 5], name).guarantee for name in names] == ratios


def test_a_negative_corner_shifts_the_guarantee():
    result = maximize(plain(Profit(nx.path_graph(2), 0.5, cost=1)), 2)
    assert (result.guarantee, result.guarantee_shift) == (0.5, pytest.approx(4 - 2 * 0.75))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"p": 0}, "p must"),
        ({"p": float("nan")}, "p must"),
        ({"weights": "row"}, "Did you mean 'rows'"),
        ({"self_weight": -1}, "self_weight must"),
        ({"weights": "file"}, "negative"),
    ],
)
def test_bad_parameters_are_named(arguments, words):
    with pytest.raises(DrsubError, match=words):
        Revenue(nx.Graph([(0, 1, {"weight": -1})]), **arguments)
