"""A ratio is shown just where the conditions of its proof hold."""

import math

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Revenue, maximize
from tests.problems import Declared

ALL = {"non_negative": True, "monotone": True}
TOTAL, COSTS = {"total": 3}, {"total": 3, "costs": [1, 2]}
GROUPS = {"groups": ["a", "b"], "group_total": 2}


def roots(x):
    return np.sqrt(x).sum()


@pytest.mark.parametrize(
    ("name", "limits", "claims", "expected"),
    [
        ("greedy", TOTAL, ALL, 1 - 1 / math.e - 0.1),
        ("greedy", {"total": 3, "costs": 0.5}, ALL, 1 - 1 / math.e - 0.1),
        ("greedy", GROUPS, ALL, 0.4),
        ("greedy", COSTS, ALL, "equal costs"),
        ("greedy", TOTAL, {"non_negative": True}, "monotone = True"),
        ("greedy", TOTAL, {"monotone": True}, "non_negative = True"),
        ("greedy", TOTAL, ALL | {"submodularity": "lattice"}, "need not diminish"),
        ("twin-greedy", TOTAL | GROUPS, {"non_negative": True}, 0.15),
        ("twin-greedy", TOTAL | {"epsilon": 0.3}, ALL, "leaves no ratio"),
        ("twin-greedy", COSTS, ALL, "equal costs"),
        ("twin-greedy", TOTAL, {"non_negative": "yes"}, "non_negative = True"),
        ("random-greedy", TOTAL, {"non_negative": True}, 1 / math.e),
        ("sample-greedy", COSTS, {"non_negative": True}, 1 / (3 + 2 * 2**0.5) - 0.1),
        ("sample-greedy", GROUPS, ALL, "groups"),
        ("priced", TOTAL, ALL, "none is proven"),
        ("game-dg", {}, {"submodularity": "lattice"}, 0.5),
        ("game-dg", {}, {"submodularity": None}, "declares no submodularity"),
        ("fast-dg", {}, {}, 0.4),
        ("fast-dg", {"floor": 1e-15}, {}, "floor"),
    ],
)
def test_a_guarantee_needs_each_of_its_conditions(name, limits, claims, expected):
    result = maximize(Declared(roots, 2, **claims), 4, name, **limits)
    if isinstance(expected, str):
        assert result.guarantee is None and expected in result.unproven
    else:
        assert (result.guarantee, result.unproven) == (pytest.approx(expected), None)


def test_submodularity_is_asked_for_the_caps_that_the_budgets_leave():
    objective = Declared(roots, 2, **ALL)
    objective.submodularity = lambda caps: "dr" if caps.max() <= 10 else "lattice"
    shown = [maximize(objective, 99, "twin-greedy", total=k).guarantee for k in (10, 11)]
    assert shown == [0.15, None]


def test_an_objective_may_delegate_but_makes_its_own_claims():
    class Wrapper:
        def __getattr__(self, name):
            return getattr(Declared(roots, 2, **ALL), name)

    result = maximize(Wrapper(), 4, "twin-greedy", total=2)
    assert result.value > 0 and "non_negative" in result.unproven


@pytest.mark.slow
def test_a_subclass_keeps_what_is_proven_only_if_it_keeps_the_values():
    class Logged(Revenue):
        def value(self, x):
            return super().value(x)

    class Doubled(Revenue):
        def value(self, x):
            return 2 * super().value(x)

    logged, doubled = (kind(nx.path_graph(2), p=1) for kind in (Logged, Doubled))
    result = maximize(logged, 1, "dg", bound=True)
    assert (result.guarantee, result.upper_bound) == (0.5, pytest.approx(1, rel=1e-3))
    assert "changes the values" in maximize(doubled, 1, "dg").unproven
    with pytest.raises(DrsubError, match="Doubled changes the values"):
        maximize(doubled, 1, "dg", bound=True)
