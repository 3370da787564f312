"""priced, against brute force and a convex solver."""

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse

from drsub_cli import Profit, maximize, read_graph
from tests.helpers import optimum
from tests.problems import Declared, random_problem


def test_priced_solves_a_separable_concave_problem_exactly():
    worth = np.array([5.0, 1.0, 3.0, 0.1])

    def f(x):
        return worth @ np.sqrt(x)

    assert maximize(f, [6] * 4, total=11).value == pytest.approx(optimum(f, [6] * 4, 11))


def test_priced_spends_on_equal_gains_and_leaves_what_would_lose():
    assert maximize(sum, [7, 7], total=10).spent == 10
    assert maximize(lambda x: -abs(x[0] - 3), [7], total=10).spent == 3


def test_it_is_the_default_under_any_budget():
    assert maximize(sum, [7], groups=["a"], group_total=3).algorithm == "priced"
    assert maximize(sum, [7], costs=[2]).algorithm == "bisect-dg"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "total", "each"), [(4, 5e5, 1.5e5), (4, None, 1e5), (200, 8e5, 6e3)]
)
def test_on_profit_it_is_within_a_thousandth_of_a_convex_solver(shared, count, total, each):
    graph, rng = read_graph(shared / "graphs" / "out.moreno_crime_crime"), np.random.default_rng(0)
    reach = nx.bipartite.biadjacency_matrix(graph, [v for v in graph if v[0] == "L"], weight=None)
    size, cap, rate = reach.shape[0], 10**5, -np.log1p(-1e-4)
    costs, groups = rng.integers(5, 30, size) / 10, rng.integers(count, size=size)
    result = maximize(Profit(graph), cap, total=total, costs=costs, groups=groups, group_total=each)
    rows = sparse.vstack([sparse.csr_array((costs, (groups, np.arange(size)))), costs[None]])
    budgets = [each] * count + [total or cap * costs.sum()]

    def f(x):
        return (1 - np.exp(-rate * (reach.T @ x))).sum() - 1e-4 * costs @ x

    # Frank–Wolfe. A concave f is under each of its tangents, so each step gives a bound.
    x, bound = result.x.astype(float), np.inf
    for _ in range(30):
        slope = rate * (reach @ np.exp(-rate * (reach.T @ x))) - 1e-4 * costs
        way = optimize.linprog(-1e4 * slope, rows, budgets, bounds=(0, cap)).x - x
        bound = min(bound, f(x) + slope @ way)
        search = {"bounds": (0, 1), "options": {"xatol": 1e-8}}
        x = x + way * optimize.minimize_scalar(lambda s, x=x, way=way: -f(x + s * way), **search).x
    assert (rows @ result.x <= np.array(budgets) + 1e-6).all()
    assert 0.999 * bound <= result.value == pytest.approx(f(result.x))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_kicks_never_lose_repeat_with_their_seed_and_at_most_double_a_functions_calls(seed):
    problem = random_problem(seed, costs=seed % 2, groups=seed % 3 == 0, most=6)
    rough = np.random.default_rng(seed).random(problem.caps + 1)  # It has no structure at all.
    for f in (problem.objective.value, lambda x: rough[tuple(x)]):
        bare, usual, many, again = (
            maximize(f, problem.caps, "priced", kicks=kicks, **problem.limits)
            for kicks in (0, None, 60, 60)
        )
        assert min(usual.value, many.value) >= bare.value and problem.is_feasible(many.x)
        assert usual.oracle_calls <= 2 * bare.oracle_calls
        assert (many.x.tolist(), many.oracle_calls) == (again.x.tolist(), again.oracle_calls)
        assert many.oracle_calls > bare.oracle_calls + 60 or not problem.reach().any()


def test_a_line_with_no_rise_and_a_huge_cap_is_not_kicked():
    objective = Declared(lambda x: np.sqrt(x).sum() - 1e-5 * x.sum(), 3)
    assert maximize(objective, 10**12, "priced").parameters["kicks"] == 0
