"""What the two bounds have in common."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Profit, Revenue, maximize
from drsub_cli.bounds.upper import upper_bound
from drsub_cli.engine.limits import Limits


def test_an_objective_with_no_bound_is_refused_before_any_work():
    asked = []
    with pytest.raises(DrsubError, match="quadratic form"):
        maximize(lambda x: asked.append(x) or 0.0, [3, 3], bound=True)
    assert not asked


@pytest.mark.parametrize("total", [None, 10**6])
@pytest.mark.parametrize("objective", [Revenue, Profit])
def test_progress_is_told_often_and_rises_to_the_end(objective, total):
    shares, limits = [], Limits.checked(np.full(250, 10**6), total)
    graph = nx.barabasi_albert_graph(250, 3, seed=0)
    upper_bound(objective(graph), limits, effort=0.1, progress=shares.append)
    assert len(set(shares)) > 4
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 0.2 < shares[-1] == 1


@pytest.mark.parametrize("objective", [Revenue, Profit])
@pytest.mark.parametrize(
    "budgets",
    [
        {"total": 2.9},
        {"total": 0.8, "costs": 0.3},
        {"groups": ["a", "b"] * 6, "group_total": {"a": 19, "b": 0}, "costs": [7, 1] * 6},
    ],
)
def test_what_is_too_little_for_a_unit_adds_nothing(objective, budgets):
    """Two vertices of a ring can be afforded, and each reaches two more."""
    ring = objective(nx.cycle_graph(12), 1, **({"cost": 0} if objective is Profit else {}))
    assert 4 <= upper_bound(ring, Limits.checked(np.ones(12), **budgets)) < 4.01
