"""The methods under totals, costs and groups, against brute force and unit-by-unit versions."""

import itertools
import math
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from drsub_cli import DrsubError, Revenue, Task, maximize
from drsub_cli.algorithms.random_greedy import random_greedy
from drsub_cli.algorithms.sample_greedy import sample_greedy
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.user import as_oracle
from tests.helpers import box, moved
from tests.problems import random_problem

EPSILON, CHANCE = 0.05, math.sqrt(2) - 1
KINDS = [{"costs": c, "groups": g} for c in (False, True) for g in (False, True)]


def solve(problem, name, **more):
    return maximize(problem.objective, problem.caps, name, **problem.limits, **more)


def with_draws(problem, method, *, epsilon=None, **draws):
    """Run a method with its random draws decided."""
    oracle, caps = as_oracle(problem.objective, problem.caps)
    task = Task(oracle, Limits.checked(caps, **problem.limits), SimpleNamespace(**draws))
    return method(task, finish=False, **({} if epsilon is None else {"epsilon": epsilon}))


def unit_by_unit(problem, epsilon, sides=1, caps=None):
    """A full pass at every threshold, in which each unit goes to the side where it gains most."""
    f, size = problem.objective.value, len(problem.caps)
    caps = problem.reach() if caps is None else caps
    answers = [np.zeros(size, int) for _ in range(sides)]

    def density(x, e):
        more = moved(x, e, x[e] + 1)
        fits = sum(each[e] for each in answers) < caps[e] and problem.is_feasible(more)
        return (f(more) - f(x)) / float(problem.cost(e)) if fits else -1

    firsts = [density(answers[0], e) for e in range(size)]
    if (top := max(firsts)) <= 0:
        return answers
    most = [problem.cost(e) * k for e, k in enumerate(problem.reach())]
    groups = problem.limits.get("groups", [None] * size)
    spendable = sum(
        min(
            problem.limits.get("group_total", {}).get(g, math.inf),
            sum(m for m, h in zip(most, groups, strict=True) if h == g),
        )
        for g in set(groups)
    )
    best = max(first * problem.cost(e) for e, first in enumerate(firsts))
    bottom = epsilon * best / min(spendable, problem.limits.get("total", math.inf))
    for rung in itertools.count():
        level = top / (1 + epsilon) ** rung
        for e in range(size):
            while density(side := max(answers, key=lambda x, e=e: density(x, e)), e) >= level:
                side[e] += 1
        if level <= bottom:
            break
    return answers


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["sg", "greedy", "twin-greedy", "sample-greedy", "priced"])
def test_answers_are_feasible_even_where_gains_do_not_fall(name, kind):
    for seed in range(20):
        problem = random_problem(seed, **kind)
        if seed % 2:
            noise = {
                tuple(x): v
                for v, x in zip(np.sin(np.arange(999) ** 2), box(problem.caps), strict=False)
            }
            problem.objective.value = lambda x, noise=noise: noise[tuple(x)]
        result = solve(problem, name)
        assert problem.is_feasible(result.x)
        assert result.spent_cost == float(
            sum(problem.cost(e) * int(k) for e, k in enumerate(result.x))
        )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_batches_equal_single_units(kind):
    for seed, epsilon in itertools.product(range(25), (0.1, 1.0)):
        problem = random_problem(seed, most=6, monotone=seed % 3 == 0, **kind)
        f = problem.objective.value
        assert (
            solve(problem, "greedy", epsilon=epsilon, finish=False).x.tolist()
            == unit_by_unit(problem, epsilon)[0].tolist()
        )
        twins = unit_by_unit(problem, epsilon, sides=2)
        assert solve(problem, "twin-greedy", epsilon=epsilon, finish=False).value == pytest.approx(
            max(map(f, twins))
        )


def test_a_tiny_epsilon_is_plain_greedy():
    for seed in range(30):
        problem = random_problem(seed, monotone=True, groups=True)
        f, x = problem.objective.value, problem.caps * 0
        while steps := [
            y for e in range(len(x)) if problem.is_feasible(y := moved(x, e, x[e] + 1))
        ]:
            x = max(steps, key=f)
        assert solve(problem, "greedy", epsilon=1e-6).x.tolist() == x.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "ratio"),
    [
        ("greedy", {"monotone": True}, 1 - 1 / math.e),
        ("greedy", {"monotone": True, "groups": True}, 1 / 2),
        ("twin-greedy", {}, 1 / 4),
        ("twin-greedy", {"groups": True}, 1 / 4),
    ],
)
def test_a_shown_ratio_holds(name, kind, ratio):
    for problem in (random_problem(seed, **kind) for seed in range(60)):
        result = solve(problem, name, epsilon=EPSILON)
        assert result.guarantee == pytest.approx(ratio - EPSILON)
        assert result.value >= result.guarantee * problem.optimum()


@pytest.mark.slow
def test_sample_greedy_is_greedy_on_a_sample_and_its_exact_expectation_meets_its_ratio():
    for problem in (random_problem(seed, costs=True, most=2) for seed in range(40)):
        f, reach, mean = problem.objective.value, problem.reach(), 0
        single = max(f(x) for x in box(reach) if x.sum() <= 1)
        for sample in box(reach):

            def binomial(caps, chance, sample=sample, reach=reach):
                assert (caps.tolist(), chance) == (reach.tolist(), CHANCE)
                return sample

            value = f(with_draws(problem, sample_greedy, epsilon=EPSILON, binomial=binomial))
            assert value == pytest.approx(
                max(single, f(unit_by_unit(problem, EPSILON, caps=sample)[0]))
            )
            mean += stats.binom.pmf(sample, reach, CHANCE).prod() * value
        ratio = solve(problem, "sample-greedy", epsilon=EPSILON).guarantee
        assert ratio == pytest.approx(1 / (3 + 2 * math.sqrt(2)) - EPSILON)
        assert mean >= ratio * problem.optimum()


def test_random_greedy_equals_a_full_ranking_and_its_exact_expectation_meets_its_ratio():
    for problem in (random_problem(seed, most=3) for seed in range(60)):
        f, reach = problem.objective.value, problem.reach()
        budget, values = min(int(problem.limits["total"]), reach.sum()), []
        for ranks in itertools.product(range(budget), repeat=budget):
            x = reach * 0
            for rank in ranks:
                copies = [
                    moved(x, e, x[e] + 1) for e in range(len(x)) for _ in range(reach[e] - x[e])
                ]
                ranked = sorted((y for y in copies if f(y) > f(x)), key=f, reverse=True)
                x = ranked[rank] if rank < len(ranked) else x
            draws = iter((rank + 0.5) / budget for rank in ranks)
            assert with_draws(problem, random_greedy, random=draws.__next__).tolist() == x.tolist()
            values.append(f(x))
        assert solve(problem, "random-greedy").guarantee == 1 / math.e
        assert np.mean(values) >= problem.optimum() / math.e


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_priced_is_never_worse_than_greedy_or_the_best_single_unit(kind):
    for problem in (random_problem(seed, **kind) for seed in range(15)):
        single = max(problem.objective.value(x) for x in box(problem.reach()) if x.sum() <= 1)
        assert solve(problem, "priced").value >= max(single, solve(problem, "greedy").value) - 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("name", ["greedy", "twin-greedy", "sample-greedy", "priced"])
def test_calls_grow_with_the_logarithm_of_the_total(name):
    graph = nx.karate_club_graph()
    small, large = (
        maximize(Revenue(graph, 10 / k), 10**15, name, total=k) for k in (10**4, 10**14)
    )
    assert (small.spent, large.spent) == (10**4, 10**14)
    assert large.oracle_calls < 10 * small.oracle_calls


@pytest.mark.parametrize(
    ("name", "limits", "words"),
    [
        ("dg", {"total": 2}, "dg cannot honour a total budget. Use sg, greedy, .* priced or exact"),
        ("dg", {"total": 2}, "stochastic-greedy, priced"),  # anneal needs revenue.
        ("random-greedy", {"total": 2, "costs": [1, 2]}, "cannot honour unequal costs"),
        ("random-greedy", {"groups": ["a", "b"], "group_total": 1}, "cannot honour groups"),
    ],
)
def test_a_method_refuses_limits_that_it_cannot_honour(name, limits, words):
    with pytest.raises(DrsubError, match=words):
        maximize(sum, [3, 3], name, **limits)
