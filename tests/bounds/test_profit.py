"""Profit's bound."""

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse

from drsub_cli import Profit, maximize
from drsub_cli.engine.limits import Limits
from drsub_cli.solving.bounding import best_bound
from tests.bounds.problems import nothing, profit_problem

NOISE = 1e-14  # Of the brute force, which subtracts from 1.


@pytest.mark.slow
def test_the_bound_is_never_below_the_optimum_and_is_mostly_near_it():
    ratios = []
    for seed in range(90):
        problem = profit_problem(seed)
        ceiling = problem.bound(effort=[1, 1, 0.001][seed % 3])
        assert problem.optimum - NOISE <= ceiling < np.inf, seed
        ratios.append(problem.optimum / ceiling if ceiling else 1)
    assert np.median(ratios) > 0.99


@pytest.mark.parametrize(("cost", "total"), [(0, 4), (1.5, 30), (2.5, 6)])
def test_with_certain_chances_it_is_the_linear_programme_of_coverage(cost, total):
    graph = nx.gnm_random_graph(30, 70, seed=1)
    rows = [[-nx.adjacency_matrix(graph), sparse.eye_array(30)], [np.ones((1, 30)), None]]
    losses, most = np.repeat([cost, -1], 30), np.append(np.zeros(30), total)
    relaxed = -optimize.linprog(losses, sparse.block_array(rows), most, bounds=(0, 1)).fun
    ceiling = best_bound(Profit(graph, 1, cost=cost), Limits.checked(np.full(30, 5), total))
    assert relaxed <= ceiling <= 1.002 * relaxed


@pytest.mark.slow
@pytest.mark.parametrize("cap", [10**4, 10**15])
@pytest.mark.parametrize(
    ("total", "group_total"), [(None, None), (5e4, None), (None, 3e3), (2e4, 5e3)]
)
def test_with_small_chances_it_meets_a_convex_solver(cap, total, group_total):
    graph, costs = nx.karate_club_graph(), np.tile([0.5, 2], 17)
    groups = np.array([0, 1, 2, None] * 8 + [0, 0])
    exposure = -np.log1p(-1e-4) * 1e4 * nx.to_numpy_array(graph, weight=None)  # In lots of 10^4.
    rows = [costs, *(costs * (groups == group) for group in range(3))]
    most = np.array([total or 1e9, *[group_total or 1e9] * 3]) / 1e4
    solved = optimize.minimize(
        lambda z: costs @ z + np.expm1(-exposure @ z).sum(),
        np.zeros(34),
        jac=lambda z: costs - exposure @ np.exp(-exposure @ z),
        bounds=[(0, cap / 1e4 if cap < 1e9 else None)] * 34,
        constraints=optimize.LinearConstraint(rows, ub=most),
        tol=1e-10,
    )
    budgets = {"total": total, "costs": costs, "groups": groups, "group_total": group_total}
    result = maximize(Profit(graph), cap, nothing, bound=True, **budgets)
    assert -solved.fun * (1 - 1e-7) <= result.upper_bound <= -solved.fun * 1.0002
