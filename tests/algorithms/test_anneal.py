"""anneal, against brute force."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Revenue, maximize
from drsub_cli.algorithms.priced import priced
from tests.bounds.problems import revenue_problem

pytestmark = pytest.mark.slow


def solved(problem, algorithm, **parameters):
    """Return the place of the answer among the problem's points."""
    return problem.place(problem.solved(algorithm, **parameters).x)


def test_it_ends_within_the_limits_where_no_change_of_one_coordinate_helps():
    for seed in range(50):
        problem = revenue_problem(seed)
        problem = problem.with_named_limits(seed) if seed % 2 else problem
        place = solved(problem, "anneal", sweeps=1 + seed % 40, seed=seed)
        near = problem.feasible & ((problem.points != problem.points[place]).sum(axis=1) <= 1)
        assert problem.feasible[place], seed
        assert problem.values[near].max() == pytest.approx(problem.values[place], rel=1e-9), seed


def test_under_budgets_it_never_loses_to_priced_and_mostly_finds_the_optimum():
    problems = [revenue_problem(seed) for seed in range(100, 160)]
    problems += [revenue_problem(seed).with_named_limits(seed) for seed in range(160, 180)]
    problems = [problem for problem in problems if problem.limits.budgets]
    optimal = 0
    for problem in problems:
        ours, theirs = solved(problem, "anneal"), solved(problem, priced)
        assert problem.feasible[ours]
        assert problem.values[ours] >= problem.values[theirs] * (1 - 1e-12)
        optimal += problem.values[ours] >= problem.optimum * (1 - 1e-6)
    assert optimal >= 0.95 * len(problems)


def test_three_units_at_a_tenth_fit_in_three_tenths():
    result = maximize(Revenue(nx.cycle_graph(12), 1), 1, "anneal", total=0.3, costs=0.1)
    assert (result.spent, result.value) == (3, 6)


def test_a_total_that_is_loose_costs_nothing():
    revenue = Revenue(nx.barabasi_albert_graph(60, 3, seed=0), 1)
    free, loose = (maximize(revenue, 1, "anneal", total=total) for total in (None, 50))
    assert loose.value == free.value


@pytest.mark.parametrize("total", [None, 10**6])
def test_it_repeats_with_its_seed_counts_its_moves_and_shows_progress(total):
    revenue, shares = Revenue(nx.gnm_random_graph(200, 900, seed=0)), []
    options = {"sweeps": 400, "total": total}
    a, b = (maximize(revenue, 10**5, "anneal", seed=seed, **options) for seed in (1, 2))
    again = maximize(revenue, 10**5, "anneal", seed=1, progress=shares.append, **options)
    assert again.x.tolist() == a.x.tolist() != b.x.tolist()
    assert a.oracle_calls > 400 * 200
    assert (np.diff(shares) >= 0).all()
    assert 0 <= shares[0] < 0.1 < shares[-1] == 1


def test_a_group_with_room_for_few_can_trade_them():
    """An annealer that swaps pairs of vertices found 885, in 2·10^7 steps. priced finds 882."""
    graph = nx.gnm_random_graph(500, 2500, seed=0, directed=True)
    budgets = {"groups": np.arange(500) % 50, "group_total": 3}
    result = maximize(Revenue(graph, 1, directed=True), 1, "anneal", sweeps=20_000, **budgets)
    assert result.value >= 884
