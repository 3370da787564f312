"""Every method under several overlapping budgets, against brute force in exact fractions."""

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from drsub_cli import DrsubError, FacilityLocation, Revenue, baselines, maximize, rule
from examples.mine import chunks, halves
from tests.helpers import box, moved
from tests.objectives import naive
from tests.problems import Declared, random_problem

OURS = ["sg", "greedy", "twin-greedy", "sample-greedy", "priced"]


def problems(count, **kind):
    for seed in range(count):
        yield random_problem(seed, costs=seed % 2, groups=seed % 3, limits=1 + seed % 4, **kind)


def solve(problem, algorithm, **more):
    return maximize(problem.objective, problem.caps, algorithm, **problem.limits, **more)


@rule
def takes_all(lower, upper, cap, rng):
    return cap


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [*OURS, takes_all, halves, chunks])
def test_no_answer_breaks_a_limit_and_no_ratio_is_claimed(algorithm):
    for problem in problems(12, monotone=True):
        result = solve(problem, algorithm, **({"size": 1} if algorithm is chunks else {}))
        assert problem.is_feasible(result.x) and result.guarantee is None
        if algorithm is not halves:  # Every unit gains, so the others leave no room.
            steps = [moved(result.x, e, k + 1) for e, k in enumerate(result.x)]
            assert not any(map(problem.is_feasible, steps))
    if algorithm in ("greedy", "twin-greedy", "sample-greedy"):
        assert "does not cover named limits" in result.unproven


@pytest.mark.slow
def test_priced_finds_and_exact_proves_the_optimum_of_small_problems():
    for problem in problems(12):
        optimum, exact = problem.optimum(), solve(problem, "exact")
        assert exact.guarantee == 1 and exact.value == pytest.approx(optimum)
        assert solve(problem, "priced", kicks=100).value == pytest.approx(optimum)


@pytest.mark.slow
def test_minimums_and_what_if_count_in_each_limit():
    for problem in problems(6, monotone=True):
        feasible = [x for x in box(problem.caps) if problem.is_feasible(x)]
        least, f = feasible[len(feasible) // 2], problem.objective.value
        result = solve(problem, "priced", kicks=100, minimum=least, what_if=1)
        assert (result.x >= least).all() and problem.is_feasible(result.x)
        assert result.value == pytest.approx(max(f(x) for x in feasible if (x >= least).all()))
        for name, (weights, amount) in problem.limits["limits"].items():
            named = problem.limits["limits"] | {name: (weights, round(amount + 1, 1))}
            richer = problem._replace(limits=problem.limits | {"limits": named})
            best = max(f(x) for x in box(problem.caps) if richer.is_feasible(x) and all(x >= least))
            assert -1e-9 <= result.what_if[f"limit.{name}"] <= best - result.value + 1e-9


def test_what_if_finds_the_limit_that_binds():
    named = {"tight": ([1, 2], 10), "slack": ([1, 0], 99)}
    result = maximize(lambda x: x @ [1, 6], [50, 50], limits=named, what_if=4)
    assert result.value == 30 and result.what_if == {"limit.tight": 12, "limit.slack": 0}


@pytest.mark.parametrize("scale", [1e-30, 1e12])
@pytest.mark.parametrize(("algorithm", "share"), [("priced", 0.995), ("greedy", 0.95)])
@pytest.mark.slow
def test_the_prices_of_the_budgets_lead_near_the_optimum_of_a_convex_problem(
    algorithm, share, scale
):
    """Each unit of f = Σ worth · √x is a variable of a linear programme, which bounds f."""
    rng, size, cap = np.random.default_rng(0), 12, 200
    worth, rows = rng.uniform(1, 5, size), (rng.random((3, size)) ** 3).round(3)
    amounts = np.array([30, 100, 300])
    gains = np.outer(worth, np.diff(np.sqrt(np.arange(cap + 1)))).ravel()
    bound = -linprog(-gains, rows.repeat(cap, axis=1), amounts, bounds=(0, 1)).fun
    named = {str(i): (rows[i], amounts[i]) for i in (1, 2)}
    named["scaled"] = rows[0] * scale, amounts[0] * scale
    result = maximize(lambda x: worth @ np.sqrt(x), [cap] * size, algorithm, limits=named)
    assert share * bound <= result.value <= bound * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_priced_solves_a_linear_programme_of_many_rows(seed):
    """At the optimal prices every density is the same, so no greedy order finds the answer."""
    rng = np.random.default_rng(seed)
    worth, rows = rng.uniform(1, 2, 12), rng.random((8, 12)).round(2)
    optimum = -linprog(-worth, rows, np.full(8, 10**4), bounds=(0, 10**4)).fun
    named = {str(i): (row, 10**4) for i, row in enumerate(rows)}
    result = maximize(lambda x: worth @ x, [10**4] * 12, limits=named, kicks=0)
    assert 0.999 * optimum <= result.value <= optimum * (1 + 1e-9)


def test_one_limit_is_a_total_with_its_weights_for_costs():
    for seed in range(15):
        problem = random_problem(seed, costs=True, monotone=True)
        named = {"money": (problem.limits["costs"], problem.limits["total"])}
        x = maximize(problem.objective, problem.caps, "greedy", epsilon=1e-6, limits=named).x
        assert x.tolist() == solve(problem, "greedy", epsilon=1e-6).x.tolist()


@pytest.mark.parametrize("algorithm", OURS)
@pytest.mark.parametrize("gain", [0, -1])
def test_nothing_is_bought_where_nothing_gains(algorithm, gain):
    named = {"a": ([1, 2, 0], 3), "b": ([2, 1, 0], 3), "none": ([0, 0, 0], 0)}
    assert maximize(lambda x: gain * x.sum(), [5] * 3, algorithm, limits=named).spent == 0


def test_anneal_keeps_the_limits_and_finds_the_optimum_of_a_small_graph():
    graph = nx.gnm_random_graph(6, 9, seed=1)
    rows = {"a": ([1, 2, 0, 1, 3, 1], 5), "b": ([2, 0, 1, 1, 0, 2], 4)}
    f = naive.revenue(graph, 0.3)
    best = max(f(x) for x in box([2] * 6) if all(x @ w <= most for w, most in rows.values()))
    result = maximize(Revenue(graph, 0.3), 2, "anneal", sweeps=50, limits=rows)
    assert all(result.x @ w <= most for w, most in rows.values())
    assert result.value == pytest.approx(best)


@pytest.mark.slow
def test_facility_location_keeps_the_limits_and_reaches_the_optimum():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        f, rows = FacilityLocation(rng.random((8, 3))), rng.integers(4, size=(2, 8))
        best = max(f.value(x) for x in box([1] * 8) if (rows @ x <= 4).all())
        named = {"a": (rows[0], 4), "b": (rows[1], 4)}
        result = maximize(f, 1, "priced" if seed else "exact", limits=named)
        assert (rows @ result.x <= 4).all() and result.value == pytest.approx(best)


def test_an_objective_brings_its_own_limits_and_an_argument_replaces_one_by_name():
    f = Declared(lambda x: x @ [3, 2], 2, limits={"a": ([1, 1], 4), "b": ([1, 0], 1)})
    result = maximize(f, 9)
    assert (result.algorithm, result.x.tolist()) == ("priced", [1, 3])
    assert maximize(f, 9, limits={"b": ([1, 0], 3), "c": ([0, 1], 0)}).x.tolist() == [3, 0]
    assert baselines(f, 9, None) == {"even": 9}
    assert baselines(f, 9, None, limits={"a": (1, 2)}) == {"even": 5}
    with pytest.raises(DrsubError, match="dg cannot honour named limits"):
        maximize(f, 9, "dg")


@pytest.mark.parametrize("other", [(0, 5), {"x": (1, 5)}, {"x": 3}, {"x": ([1, 1], "wide")}, len])
def test_an_attribute_of_another_shape_is_left_alone(other):
    assert maximize(Declared(sum, 2, limits=other), 9, "sg").spent == 18


def test_a_users_parameter_named_limits_keeps_the_name():
    def mine(task, *, limits=0):
        return task.caps * 0 + limits

    with pytest.warns(UserWarning, match="limits goes to your own code"):
        assert maximize(sum, [9, 9], mine, limits=2).x.tolist() == [2, 2]
