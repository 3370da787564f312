"""A user's method is counted, checked and blamed by the engine."""

import linecache
import re
import signal

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Revenue, maximize, rule
from tests.helpers import started, wait_for, write


@pytest.fixture
def revenue():
    return Revenue(nx.star_graph(3), p=0.1)


def failure(*arguments, **keywords):
    """Return the text of the line that the error names, and the rest of its one line."""
    with pytest.raises(DrsubError) as caught:
        maximize(*arguments, **keywords)
    line, cause = re.fullmatch(r"test_task.py, line (\d+): (.{,300})", str(caught.value)).groups()
    return linecache.getline(__file__, int(line)).strip(), cause


def test_each_gain_and_each_value_is_one_call(revenue):
    def method(task):
        x = np.zeros(task.size, int)
        point = task.point(x)
        x[0] = 1  # The point has its own copy, so a leaf's first unit wins p of the hub.
        assert point.line(1).gain(0) == pytest.approx(0.1)
        point.move(0, 2)
        assert point.line(1).gain(0) == pytest.approx(0.1 * (2 * 0.81 - 1))
        assert x.tolist() == [1, 0, 0, 0] and task.value(x) == pytest.approx(0.3)
        return list(x)

    result = maximize(revenue, 5, method)
    assert (result.oracle_calls, result.algorithm, result.guarantee) == (3, "method", None)
    assert result.value == pytest.approx(0.3)


def test_a_task_shows_its_limits():
    def method(task):
        assert (task.total, task.costs.tolist(), task.groups) == (10, [2, 1, 1], ("a", "a", None))
        assert [task.room([1, 0, 0], e) for e in range(3)] == [1, 3, 8]
        task.progress(0.25)
        return [1, 3, 5]

    told, limits = [], {"costs": [2, 1, 1], "groups": ["a", "a", None], "group_total": {"a": 5}}
    result = maximize(sum, [9] * 3, method, total=10, progress=told.append, **limits)
    assert (result.spent, result.spent_cost, told) == (9, 10, [0.25, 1])


def test_under_a_budget_a_rule_gets_the_room_that_is_left():
    take_all = rule(lambda lower, upper, cap, rng: cap)
    assert maximize(sum, [4] * 3, take_all, total=13, costs=[2, 3, 1]).x.tolist() == [4, 1, 2]


def test_the_order_changes_the_visits_and_not_the_coordinates():
    revenue = Revenue(nx.Graph([(0, 1), (1, 2), (2, 3), (2, 4)]))
    take_one = rule(lambda lower, upper, cap, rng: min(cap, 1))

    def first_two(order, seed=0):
        return tuple(
            np.flatnonzero(maximize(revenue, 1, take_one, total=2, order=order, seed=seed).x)
        )

    assert (first_two("given"), first_two("degree")) == ((0, 1), (1, 2))
    assert len({first_two("random", seed) for seed in range(60)}) == 10
    with pytest.raises(DrsubError, match="needs an objective on a graph"):
        maximize(sum, [1], "dg", order="degree")


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (None, "must be 2 whole numbers, not None"),
        ([1], "1 entries"),
        ([1, 0.5], r"x\[1\] = 0.5"),
        ([1, np.nan], r"x\[1\] = nan"),
        (["1", "1"], "whole numbers"),
        ([1, 10**30], r"x\[1\]"),
        ([-1, 0], "below 0"),
        ([0, 6], "over its cap of 5"),
        ([2, 5], "spends 7, which is over the total of 6"),
        ([4, 0], "over group a's budget of 3"),
    ],
)
def test_a_bad_answer_names_the_limit(x, words):
    def method(task):
        return x

    line, cause = failure(sum, [5, 5], method, total=6, groups=["a", None], group_total=3)
    assert line == "def method(task):" and re.search(words, cause)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda task: task.point([0] * 4).line(4),
        lambda task: task.point([0] * 4).line(-1),
        lambda task: task.point([0] * 4).line(0).gain(5),
        lambda task: task.point([0] * 4).line(0).gain(-1),
        lambda task: task.point([0] * 4).line(0).gain(0.5),
        lambda task: task.point([0] * 4).move(0, 6),
        lambda task: task.point([6] * 4),
        lambda task: task.value([0] * 3),
        lambda task: task.room([0] * 4, 4),
        lambda task: task.caps.fill(9),
        lambda task: task.count(-1),
    ],
)
def test_nothing_outside_the_caps_can_be_asked(revenue, mistake):
    line, _ = failure(revenue, 5, lambda task: (mistake(task), [0] * 4)[1])
    assert line == linecache.getline(__file__, mistake.__code__.co_firstlineno).strip()


def inverse(k):
    return 1 // k


def faulty(lower, upper, cap, rng, *, how=0):
    if how == 1:
        lower.gain(cap)
    if how == 2:
        upper.gain(-1)
    if how == 3:
        raise ValueError("no good")
    if how == 4:
        return np.zeros(3, np.int64)[cap]
    if how == 5:
        return None
    return inverse(0) if how == 6 else cap + 1


@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("how", "start", "words"),
    [
        (0, "def faulty", "a whole number from 0 to 5, not 6."),
        (1, "lower.gain(cap)", "outside the caps"),
        (2, "upper.gain(-1)", "from 0 to 4, not -1."),
        (3, "raise ValueError", "ValueError: no good"),
        (4, "return np.zeros", "IndexError"),
        (5, "def faulty", "not None."),
        (6, "return 1 // k", "ZeroDivisionError"),
    ],
)
def test_a_rules_failure_names_its_line(revenue, compiled, how, start, words):
    line, cause = failure(revenue, 5, rule(faulty, compiled=compiled), how=how)
    assert line.startswith(start) and words in cause


@pytest.mark.parametrize("units", [2.5, np.nan, "3", np.ones(2), [1]])
def test_a_rule_must_return_a_whole_number(units):
    _, cause = failure(sum, [5], rule(lambda lower, upper, cap, rng: units))
    assert "must be a whole number from 0 to 5, not " in cause


def fits(lower, upper, cap, rng):
    slope = np.polyfit([1.0, 2.0], [1.0, 2.0], 1)[0]
    return round(slope)


def imports(lower, upper, cap, rng):
    import fractions

    return int(fractions.Fraction(1))


@pytest.mark.slow
@pytest.mark.parametrize(("function", "start"), [(fits, "slope ="), (imports, "import fractions")])
def test_what_numba_cannot_compile_is_named(revenue, function, start):
    assert maximize(revenue, 5, rule(function)).x.tolist() == [1] * 4
    line, cause = failure(revenue, 5, rule(function, compiled=True))
    assert line.startswith(start) and "numba cannot compile" in cause


def test_a_rule_without_its_mark_is_told_so():
    assert "@rule" in failure(sum, [1], faulty)[1]


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True])
def test_one_ctrl_c_stops_a_rule_that_never_ends(compiled):
    write(
        "spin.py",
        f"""
from drsub_cli import rule

@rule(compiled={compiled})
def spin(lower, upper, cap, rng):
    print("spinning")
    while lower.gain(0) > -rng.random():
        pass
    return 0
""",
    )
    with started("run", "karate", "-a", "spin.py:spin") as process:
        assert "spinning\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        assert wait_for(process.poll) == 130
