"""Each vertex its own chance, value and minimum, and what more money would earn."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from drsub_cli import DrsubError, Profit, Revenue, baselines, maximize, read_graph, rule
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.solving.method import built_in
from tests.algorithms.chances import expectation
from tests.bounds.problems import profit_problem, revenue_problem, unequal_problem
from tests.conftest import ROOT
from tests.helpers import moved
from tests.objectives.naive import plain, properties
from tests.problems import Declared

KARATE = nx.karate_club_graph()


@pytest.mark.slow
def test_values_gains_and_claims_are_those_of_the_formula():
    for seed in range(60):
        problem, rng = unequal_problem(seed), np.random.default_rng(seed)
        objective, caps = problem.objective.with_costs(problem.limits.costs), problem.caps

        def f(x, problem=problem):
            return problem.values[problem.place(x)]

        x = rng.integers(caps + 1)
        point = objective.point(x.copy())
        for e in rng.choice(np.flatnonzero(caps), 8) if caps.any() else ():
            k = rng.integers(caps[e])
            assert objective.value(x) == pytest.approx(f(x), abs=1e-12)
            gain = f(moved(x, e, k + 1)) - f(moved(x, e, k))
            assert point.line(e).gain(k) == pytest.approx(gain, abs=1e-12)
            point.move(e, k)
            x[e] = k
        if len(caps) < 5:
            holds = properties(f, caps)
            assert objective.submodularity(caps) in holds
            assert "monotone" in holds or not objective.monotone_within(caps)


@pytest.mark.slow
@pytest.mark.parametrize("make", [unequal_problem, revenue_problem, profit_problem])
def test_with_minimums_the_bound_holds_and_the_best_methods_come_near_it(make, plainly):
    shares = []
    for seed in range(60 if make is unequal_problem else 25):
        problem = make(seed)
        problem = problem if make is unequal_problem and seed < 20 else problem.with_minimum(seed)
        method = "anneal" if isinstance(problem.objective, Revenue) else "priced"
        result = problem.solved(method, sweeps=50, bound=True, bound_effort=0.3)
        assert problem.feasible[problem.place(result.x)], seed
        assert result.value == pytest.approx(problem.values[problem.place(result.x)], abs=1e-12)
        assert result.upper_bound >= problem.optimum - 1e-12, seed
        if problem.optimum > 1e-9:
            shares.append(result.value / result.upper_bound)
    assert np.median(shares) > 0.99


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name != "anneal"])
def test_with_minimums_every_method_is_feasible_and_each_ratio_holds(name):
    shown = 0
    for seed in range(70):
        problem = unequal_problem(seed).with_minimum(seed)
        if not problem.limits.kinds <= built_in(name).honours:
            continue
        result = problem._replace(objective=plain(problem.objective)).solved(name)
        assert problem.feasible[problem.place(result.x)], seed
        if result.guarantee and problem.limits.above_minimum.reach.sum() < (
            5 if "random" in name else 10
        ):
            mean = expectation(
                lambda x, problem=problem: problem.values[problem.place(x)],
                *(problem.objective, problem.caps, name),
                **problem.budgets,
            )
            shift, shown = result.guarantee_shift, shown + 1
            assert mean + shift >= result.guarantee * (problem.optimum + shift) - 1e-12, seed
    assert shown or not built_in(name).guarantees


def test_a_users_method_sees_only_what_lies_above_the_minimum():
    def method(task):
        assert (task.caps.tolist(), task.total, task.group_total) == ([7, 9], 0.1, {"a": 0.8})
        assert (task.value([0, 1]), task.point([0, 0]).line(0).gain(0)) == (4 + 1, 9 - 4)
        return [1, 0]

    limits = {"total": 0.3, "costs": 0.1, "groups": ["a", None], "group_total": 1}
    result = maximize(lambda x: (x**2).sum(), [9, 9], method, minimum=[2, 0], **limits)
    assert (result.x.tolist(), result.value, result.spent_cost) == ([3, 0], 9, 0.3)
    assert baselines(sum, [9, 9], 3, minimum=[3, 0]) == {"even": 3}


def test_what_is_declared_is_asked_at_the_minimum_plus_the_cut_caps():
    objective = Declared(sum, 2, non_negative=True)
    objective.submodularity = lambda caps: "dr" if caps.max() <= 10 else "lattice"
    shown = [maximize(objective, 99, "twin-greedy", total=k, minimum=[8, 0]) for k in (10, 11)]
    assert [result.guarantee for result in shown] == [0.15, None]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"minimum": {3: 7}}, "minimum of 3, 7, is over its cap of 5, by 2"),
        (
            {"minimum": 1, "total": 30, "costs": 1.1},
            "cost 37.4, which is over the total of 30, by 7.4",
        ),
        ({"minimum": {0: 4}, "groups": {0: "a"}, "group_total": 3}, "group a's budget of 3, by 1"),
        ({"minimum": {0: 0.5}}, "whole number"),
        ({"what_if": 5}, "there is none"),
    ],
)
def test_limits_that_cannot_hold_are_named(options, words):
    with pytest.raises(DrsubError, match=words):
        maximize(Revenue(KARATE), 5, **options)


@pytest.mark.parametrize("kind", [Revenue, Profit])
@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"p": {3: 1.5}}, "vertex 3, p must"),
        ({"values": {4: -1}}, "vertex 4, a value"),
        ({"p": [1]}, "needs 34"),
    ],
)
def test_a_bad_chance_or_value_names_its_vertex(kind, model, words):
    with pytest.raises(DrsubError, match=words):
        kind(KARATE, **model)


def test_a_users_parameter_keeps_the_name_minimum():
    own = rule(lambda lower, upper, cap, rng, *, minimum=0: minimum + 1)
    with pytest.warns(UserWarning, match="minimum goes to"):
        assert maximize(sum, [9], own, minimum=4).x.tolist() == [5]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Revenue, Profit])
def test_doubling_the_values_doubles_all_and_one_chance_for_all_is_p(kind, plainly):
    def solved(p, scale):
        values = {v: scale * (1 + v % 3) for v in KARATE}
        model = kind(KARATE, p, values=values, **({"cost": 0.05 * scale} if kind is Profit else {}))
        return maximize(model, 30, total=100, bound=True)

    once, twice = (solved({v: 0.02 + v / 1000 for v in KARATE}, scale) for scale in (1, 2))
    assert twice.value == 2 * once.value
    assert twice.upper_bound == pytest.approx(2 * once.upper_bound, rel=1e-5)
    column, number = solved(dict.fromkeys(KARATE, 0.03), 1), solved(0.03, 1)
    assert (column.x.tolist(), column.oracle_calls) == (number.x.tolist(), number.oracle_calls)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["priced", "sg"])
def test_more_money_earns_the_same_whichever_method_was_asked(algorithm):
    """The figures are those of an independent prototype."""
    table = pd.read_csv(ROOT / "examples" / "customers.csv", index_col="vertex")
    budgets = {"total": 1500, "group_total": {"north": 300, "south": 400}, "what_if": 100}
    revenue = Revenue(read_graph(ROOT / "examples" / "friends.csv"), 0.01)
    result = maximize(revenue, 200, algorithm, costs=table.cost, groups=table.group, **budgets)
    expected = {"total": 2.16, "group_total.north": 1.29, "group_total.south": 0.32}
    assert result.what_if == pytest.approx(expected, rel=0.1)


def test_a_budget_that_holds_nothing_back_earns_nothing_more():
    limits = {"total": 5, "groups": ["a", "b"], "group_total": {"a": 50, "b": 1}, "what_if": 2}
    result = maximize(lambda x: x @ [1, 3], [99, 99], **limits)
    assert result.what_if == {"total": 2, "group_total.a": 0, "group_total.b": 4}
