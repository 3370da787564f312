"""priced, against brute force."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Revenue, maximize
from tests.helpers import optimum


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
