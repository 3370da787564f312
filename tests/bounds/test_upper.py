"""What all the bounds have in common."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Profit, Revenue, maximize
from drsub_cli.engine.limits import Limits
from drsub_cli.solving.bounding import best_bound
from tests.bounds.problems import profit_problem, revenue_problem, unequal_problem
from tests.objectives.naive import plain


def test_an_objective_with_no_bound_is_refused_before_any_work():
    asked = []
    with pytest.raises(DrsubError, match=r"declares none.*submodularity\(caps\)"):
        maximize(lambda x: asked.append(x) or 0.0, [3, 3], bound=True)
    assert not asked


@pytest.mark.slow
@pytest.mark.parametrize("total", [None, 10**6])
@pytest.mark.parametrize("objective", [Revenue, Profit])
def test_progress_is_told_often_and_rises_to_the_end(objective, total):
    shares, limits = [], Limits.checked(np.full(250, 10**6), total)
    graph = nx.barabasi_albert_graph(250, 3, seed=0)
    best_bound(objective(graph), limits, effort=0.1, progress=shares.append)
    assert len(set(shares)) > 4
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 0.2 < shares[-1] == 1


@pytest.mark.slow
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
    assert 4 <= best_bound(ring, Limits.checked(np.ones(12), **budgets)) < 4.01


def bound(objective, caps, **budgets):
    return best_bound(plain(objective), Limits.checked(np.asarray(caps), **budgets), 1.0)


@pytest.mark.slow
def test_groups_that_tie_do_not_hide_the_total():
    """Six vertices of a ring earn 12 at most."""
    budgets = {"total": 6, "groups": np.arange(60) % 6, "group_total": 3}
    assert 12 <= bound(Revenue(nx.cycle_graph(60), 1), [1] * 60, **budgets) < 12.01


@pytest.mark.slow
@pytest.mark.parametrize("make", [revenue_problem, profit_problem])
def test_adding_a_limit_does_not_raise_the_bound(make):
    compared = 0
    for seed in range(200, 240):
        problem = make(seed)
        objective = problem.objective.with_costs(problem.limits.costs)
        tight = bound(objective, problem.caps, **problem.budgets)
        for limit in problem.budgets.keys() & {"total", "group_total"}:
            assert tight <= bound(objective, problem.caps, **problem.budgets | {limit: None})
            compared += 1
        if len(problem.budgets.get("group_total", ())) > 1:
            one = {"group_total": {"a": problem.budgets["group_total"]["a"]}}
            assert tight <= 1.005 * bound(objective, problem.caps, **problem.budgets | one)
    assert compared > 20


@pytest.mark.parametrize("p", [1, 0.3, 1e-4, 1e-80])
@pytest.mark.parametrize("total", [None, 1])
def test_a_huge_weight_does_not_make_a_tiny_one_vanish(p, total):
    graph = nx.Graph([(0, 1, {"weight": 1e100}), (2, 3, {"weight": 1e-230})])
    revenue = Revenue(graph, p, weights="file")
    for caps, weight in (([0, 0, 1, 0], 1e-230), ([1, 0, 1, 0], 1e100)):
        assert p * weight <= bound(revenue, caps, total=total) < 1.01 * p * weight


@pytest.mark.slow
@pytest.mark.parametrize("make", [revenue_problem, profit_problem, unequal_problem])
def test_under_overlapping_budgets_the_bound_is_true_and_mostly_near(make):
    shares = []
    for seed in range(1, 24, 2):
        problem = make(seed).varied(seed)
        ceiling = best_bound(problem.oracle, problem.limits, effort=0.1)
        assert problem.optimum - problem.noise <= ceiling, seed
        shares.append(problem.optimum / ceiling if ceiling > 0 else 1)
    assert np.median(shares) > 0.98
