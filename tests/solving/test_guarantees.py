"""A ratio is shown just where the conditions of its proof hold."""

import math

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Objective, Revenue, maximize
from tests.objectives.naive import plain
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
        ("priced", TOTAL, ALL, 1 - 1 / math.e - 0.1),
        ("priced", GROUPS, ALL, 0.4),
        ("priced", COSTS, ALL, "equal costs"),
        ("sg", TOTAL, ALL, "none is proven"),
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


def test_a_wrapper_with_values_of_its_own_has_none_of_the_claims_that_it_passes_on():
    class Squared:
        def __getattr__(self, name):
            return getattr(Declared(roots, 2, **ALL), name)

        def value(self, x):
            return roots(x) ** 4

    assert "no submodularity" in maximize(Squared(), 4, "dg").unproven


def test_a_users_subclass_must_make_its_claims_again():
    class Roots(Objective):
        size, value = 2, staticmethod(roots)

        def point(self, x):
            return Declared(self.value, 2).point(x)

        def submodularity(self, caps):
            return "dr"

    class Squares(Roots):
        value = staticmethod(lambda x: (x**2).sum())

    class Doubled(Roots):
        value, submodularity = staticmethod(lambda x: 2 * roots(x)), Roots.submodularity

    shown = [maximize(kind(), 4, "dg").guarantee for kind in (Roots, Squares, Doubled)]
    assert shown == [0.5, None, 0.5]


class Bonus(Revenue):
    """It differs only at points that a sample would not meet."""

    def value(self, x):
        return super().value(x) + 100 * (0 < sum(x) <= 5)


class OtherGains(Revenue):
    def point(self, x, largest=10):
        return super().point(x * 0, largest)


class OtherForm(Revenue):
    def quadratic_form(self):
        return super().quadratic_form()._replace(self_weight=1.0)


class Named(Revenue):
    def __repr__(self):
        return "mine"

    def describe(self):
        return "mine"


def patched(graph, p):
    revenue = Revenue(graph, p)
    revenue.value = lambda x: 1000.0
    return revenue


@pytest.mark.parametrize(
    ("make", "member"),
    [(Bonus, "value"), (OtherGains, "point"), (OtherForm, "quadratic_form"), (patched, "value")],
)
def test_what_overrides_our_code_has_no_bound_and_no_guarantee(make, member):
    objective = plain(make(nx.karate_club_graph(), 1))
    with pytest.warns(UserWarning, match=f"no bound, as .* overrides `{member}` of Revenue"):
        result = maximize(objective, 1, "twin-greedy", total=3, bound=True)
    assert (result.upper_bound, result.guarantee) == (None, None) and member in result.unproven


@pytest.mark.slow
def test_a_subclass_that_only_adds_keeps_both():
    result = maximize(plain(Named(nx.path_graph(2), p=1)), 1, "dg", bound=True)
    assert (result.guarantee, result.upper_bound) == (0.5, pytest.approx(1, rel=1e-3))
