"""Budgets are kept to the last digit."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from drsub_cli import DrsubError, maximize
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import Note
from tests.helpers import box, moved
from tests.problems import random_problem


@pytest.mark.parametrize(
    ("cost", "total", "units"),
    [(0.1, 0.3, 3), (0.1, 0.29999999999999, 2), (1.1, 3.3, 3), (0.07, 7, 100), (3, 2, 0)],
)
def test_decimals_add_up_as_on_paper(cost, total, units):
    result = maximize(sum, [1000], "sg", costs=[cost], total=total)
    assert result.x.tolist() == [units]
    assert result.spent_cost == round(units * cost, 9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_room_and_feasibility_agree_with_exact_fractions(seed):
    problem = random_problem(seed, costs=seed % 2, groups=seed % 3, limits=seed // 10, most=3)
    limits = Limits.checked(problem.caps, **problem.limits)
    assert limits.reach.tolist() == problem.reach().tolist()
    for x in box(problem.caps):
        if problem.is_feasible(x):
            assert x.sum() <= limits.most_units + 1e-9
            assert all(each.spent(x) <= each.spendable(limits.reach) for each in limits.budgets)
        assert (limits.fault(x) is None) == problem.is_feasible(x)
        for e in range(len(x) * problem.is_feasible(x)):
            room = sum(problem.is_feasible(moved(x, e, x[e] + k)) for k in range(1, 5))
            assert limits.room(x, e) == limits.ledger(x).room(e) == room
            assert limits.ledger(x).rooms()[e] == room


def test_a_ledger_that_would_overflow_errs_on_the_safe_side():
    costs = [1 / 3, 1e-7 / 7, 12345.678]
    limits = Limits.checked(np.full(3, 10**15), 10**13, costs)
    ledger = limits.ledger(np.zeros(3, np.int64))
    for e in (2, 0, 1):
        ledger.add(e, ledger.room(e) // (1 + (e == 2)))
    assert limits.fault(ledger.x) is None
    assert ledger.x @ costs == pytest.approx(10**13, rel=1e-4)


def test_a_missing_group_may_be_written_as_pandas_writes_it():
    groups = pd.Series(["a", None, np.nan, pd.NA, "nan"], dtype=object)
    result = maximize(sum, [5] * 5, "sg", groups=groups, group_total=2)
    assert result.x.tolist() == [2, 5, 5, 5, 2]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"costs": [1, 0]}, r"costs\[1\]"),
        ({"costs": [1, float("nan")]}, r"costs\[1\]"),
        ({"costs": np.array([1.0, 0.0])}, r"costs\[1\]"),
        ({"costs": np.array([1.0, np.inf])}, r"costs\[1\]"),
        ({"costs": [1]}, "1 entries, but there are 2"),
        ({"costs": {1, 2}}, "must be a list"),
        ({"total": -1}, "total"),
        ({"group_total": 3}, "needs groups"),
        ({"groups": ["north", "south"], "group_total": {"nort": 1}}, "Did you mean 'north'"),
    ],
)
def test_a_bad_limit_is_named(limits, words):
    with pytest.raises(DrsubError, match=words):
        maximize(sum, [3, 3], **limits)


PAIRS = [("north", "tv"), ("north", "web"), ("south", "tv"), ("south", "web")]


@pytest.mark.parametrize(
    ("groups", "group_total"),
    [
        (PAIRS, 10),
        ([frozenset(pair) for pair in PAIRS], 10),
        ([";".join(pair) for pair in PAIRS], 10),
        (["north", "north, tv", "tv", "south"], 10),
        (["north", "north|tv", "tv", "south"], {"north": 10}),
    ],
)
def test_a_name_that_lists_several_groups_gets_a_note(groups, group_total):
    with pytest.warns(Note, match="is taken as the name of one group"):
        maximize(sum, [50] * 4, "sg", groups=groups, group_total=group_total)


@pytest.mark.parametrize(
    ("groups", "group_total"),
    [(PAIRS, dict.fromkeys(PAIRS, 10)), (["Salem, OR", "Bend, OR", "a;b", "c"], 10)],
)
@pytest.mark.filterwarnings("error")
def test_a_compound_name_that_is_meant_gets_none(groups, group_total):
    assert maximize(sum, [50] * 4, "sg", groups=groups, group_total=group_total).spent == 40


@pytest.mark.parametrize(
    ("groups", "group_total"),
    [(PAIRS, {"north": 10}), ([list(pair) for pair in PAIRS], 10), (pd.DataFrame(PAIRS), 10)],
)
def test_several_groups_for_an_element_are_refused_with_the_cause(groups, group_total):
    with pytest.raises(DrsubError, match="in one group at most"):
        maximize(sum, [50] * 4, "sg", groups=groups, group_total=group_total)


def test_a_budget_is_found_dropped_set_and_raised_by_its_key():
    limits = Limits.checked(np.full(3, 9), 0.7, [0.1, 0.2, 0.3], ["a", "b", "a"], {"a": 0.6})
    total, group = limits.budgets
    assert (total.key, group.key, group.words) == ("total", "group_total.a", "group a's budget")
    assert (group.members.tolist(), group.weights.tolist()) == ([0, 2], [0.1, 0.3])
    assert group.spent(np.array([1, 5, 2])) == 0.7
    assert limits.reach.tolist() == [6, 3, 2]
    assert limits.without("total").reach.tolist() == [6, 9, 2]
    assert limits.without("total").with_total(0.2).reach.tolist() == [2, 1, 0]
    assert limits.with_amount("group_total.a", 0.1).reach.tolist() == [1, 3, 0]
    assert limits.with_more("total", 0.1).total == 0.8  # In floats, 0.7 + 0.1 is less.


@pytest.mark.parametrize(
    "weights",
    [[0, 2, 2], np.array([0.0, 2, 2]), {1: 2, 2: "2"}, pd.Series([0, 2, 2]), ["0", "2", 2.0]],
)
def test_a_limits_weights_are_given_as_costs_are(weights):
    (budget,) = Limits.checked(np.full(3, 9), limits={"hours": (weights, 5)}).budgets
    assert (budget.key, budget.members.tolist()) == ("limit.hours", [1, 2])
    assert budget.weights.tolist() == [2, 2] and budget.spendable(np.full(3, 9)) == 4


def test_a_mask_or_one_number_will_do_for_weights():
    limits = {"some": (np.array([True, False]), 3), "all": (0.5, 4), "none": (0, 0)}
    assert Limits.checked(np.full(2, 99), limits=limits).reach.tolist() == [3, 8]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"limits": {"hours": ([1, -2], 5)}}, "limit on hours, the weight of element 1 is '-2'"),
        ({"limits": {"hours": (np.array([np.nan, 1]), 5)}}, "weight of element 0 is 'nan'"),
        ({"limits": {"hours": ([1], 5)}}, r"limits\['hours'\] has 1 entries, but there are 2"),
        ({"limits": {"hours": ([1, 2], -5)}}, "the limit on hours must be a number from 0"),
        ({"limits": {"hours": 5}}, "weights and an amount for each name"),
        ({"limits": {"hours": (5, [1, 2])}}, "weights and an amount for each name"),
        (
            {"limits": {"hours": ([0.1, 0.2], 0.5)}, "minimum": 2},
            "minimums cost 0.6, which is over the limit on hours of 0.5, by 0.1",
        ),
    ],
)
def test_a_bad_named_limit_is_refused_with_the_cause(given, words):
    with pytest.raises(DrsubError, match=words):
        Limits.checked(np.full(2, 3), **given)


def test_what_the_minimums_leave_is_kept_to_the_last_digit():
    costs, total = [0.30000000000000004, 1234.7], 1235.0000000000002
    limits = Limits.checked(np.full(2, 10**4), total, costs, minimum=[1, 0])
    left = Fraction(str(total)) - Fraction(str(costs[0]))
    assert limits.above_minimum.budget("total").left(np.zeros(2, int)) == left
    assert Fraction(str(limits.above_minimum.total)) < left
