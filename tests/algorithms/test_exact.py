"""exact, against brute force and against stored optima."""

import subprocess
import threading

import networkx as nx
import numpy as np
import pytest

from benchmarks.small import problems
from drsub_cli import ConcaveRevenue, DrsubError, Profit, Revenue, maximize
from drsub_cli.algorithms.parts import programme
from drsub_cli.algorithms.parts.enumeration import count_points
from drsub_cli.engine.limits import Limits
from tests.bounds.problems import (
    concave_problem,
    log_det_problem,
    profit_problem,
    revenue_problem,
    unequal_problem,
)
from tests.helpers import COMMAND, box, optimum, write
from tests.objectives import naive
from tests.objectives.naive import plain
from tests.problems import Declared, random_problem


@pytest.fixture
def no_start(monkeypatch):
    """priced would often find the optimum by itself, and hide a fault in the model."""
    monkeypatch.setattr("drsub_cli.algorithms.exact.improved", lambda task, _: task.caps * 0)
    monkeypatch.setattr("drsub_cli.algorithms.exact.starts", lambda task: [])


@pytest.mark.slow
@pytest.mark.parametrize("make", [revenue_problem, profit_problem, unequal_problem])
def test_the_model_equals_brute_force_under_every_limit(make, no_start):
    for seed in range(60):
        problem = make(seed).varied(seed)
        result = problem._replace(objective=plain(problem.objective)).solved("exact")
        assert problem.feasible[problem.place(result.x)] and result.guarantee == 1, seed
        assert result.value == pytest.approx(problem.optimum, rel=1e-7, abs=1e-15), seed
        assert problem.optimum - 1e-15 <= result.upper_bound, seed
        assert result.upper_bound == pytest.approx(result.value, rel=2e-6, abs=1e-15), seed


@pytest.mark.slow
def test_any_other_objective_has_every_point_tried(no_start):
    for seed in range(60):
        problem = random_problem(seed, costs=seed % 2, groups=seed % 3 == 0, limits=seed % 4)
        result = maximize(problem.objective.value, problem.caps, "exact", **problem.limits)
        assert (result.value, result.guarantee) == (pytest.approx(problem.optimum()), 1)
        limits = Limits.checked(problem.caps, **problem.limits)
        assert count_points(limits) == sum(map(problem.is_feasible, box(problem.caps)))


@pytest.mark.slow
@pytest.mark.parametrize("make", [concave_problem, log_det_problem])
def test_gains_rule_out_no_point_that_is_better(make, no_start):
    for seed in range(16):
        problem = make(seed).varied(seed)
        result = problem.solved("exact")
        assert problem.feasible[problem.place(result.x)] and result.guarantee == 1, seed
        assert result.value == pytest.approx(problem.optimum, rel=1e-9, abs=1e-14), seed


def three_of_six(x):
    return float(x @ [1, 2, 3, 4, 5, 6]) if x.sum() == 3 else -1e18


@pytest.mark.parametrize("objective", [three_of_six, Declared(three_of_six, 6, None)])
def test_a_huge_penalty_does_not_hide_the_optimum(objective):
    result = maximize(objective, [1] * 6, "exact")
    assert (result.value, result.guarantee) == (4 + 5 + 6, 1)


def test_a_huge_constant_does_not_hide_the_optimum(no_start):
    result = maximize(lambda x: 2.0**50 + x[0] - x[1], [2, 2], "exact")
    assert (result.x.tolist(), result.guarantee) == ([2, 0], 1)


def test_a_point_that_fits_only_in_exact_arithmetic_is_tried(no_start):
    """Three hundred units at 0.3333333333333331 fit in 99.99999999999993, but a ledger of 64 bits
    rounds that cost up."""
    costs, total = [0.3333333333333331, 0.010000000000000002], 99.99999999999993
    assert Limits.checked(np.array([400, 1]), total, costs).rounding > 0
    result = maximize(lambda x: x[0] + x[1] / 2, [400, 1], "exact", total=total, costs=costs)
    assert (result.x.tolist(), result.guarantee) == ([300, 0], 1)


@pytest.mark.slow
def test_a_solvers_bound_below_a_known_answer_proves_nothing(monkeypatch, plainly):
    wrong = programme.Solution(None, bound=1.0, is_finished=True)
    monkeypatch.setattr(programme.Programme, "solve", lambda *_, **__: wrong)
    large = maximize(Revenue(nx.karate_club_graph(), 1), 1, "exact", total=10)
    assert large.value > 1 and (large.guarantee, large.upper_bound) == (None, None)
    small = maximize(Revenue(nx.petersen_graph(), 1), 1, "exact")
    assert (small.value, small.guarantee) == (12, 1)  # The Petersen graph's largest cut.


@pytest.mark.slow
def test_compiled_too_and_by_the_values_of_a_subclass_that_changes_them(no_start):
    graph = nx.petersen_graph()
    best = optimum(naive.concave_revenue(graph, 0.5), [1] * 10)
    assert maximize(ConcaveRevenue(graph), 1, "exact").value == pytest.approx(best)

    class Bonus(Revenue):
        def value(self, x):
            return super().value(x) + 100 * (sum(x) == 1)

    assert maximize(plain(Bonus(graph, 1)), 1, "exact", total=3).value == 103


@pytest.mark.slow
def test_exact_finds_the_stored_optima_and_priced_comes_near():
    """`make bench` runs exact on all of them."""
    for name, arguments, limits, best in problems():
        assert maximize(*arguments, "priced", **limits).value >= 0.975 * best, name
        if arguments[0].size == 30:
            result = maximize(*arguments, "exact", **limits)
            assert (result.value, result.guarantee) == (pytest.approx(best, rel=1e-9), 1), name
            assert result.upper_bound >= best


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rev-free-10", "prof-groups-19"])
@pytest.mark.parametrize("seconds", [0, 0.4])
def test_stopped_early_it_is_no_worse_than_priced_and_its_bound_holds(name, seconds):
    arguments, limits, best = next(rest for each, *rest in problems() if each == name)
    result = maximize(*arguments, "exact", time_limit=seconds, **limits)
    assert maximize(*arguments, "priced", **limits).value <= result.value
    assert result.value <= best * (1 + 1e-12) <= result.upper_bound
    assert seconds or (result.guarantee is None and "did not prove" in result.unproven)


@pytest.mark.parametrize(
    ("objective", "cap", "words"),
    [
        (Revenue(nx.karate_club_graph()), 10**4, "Use anneal with --bound"),
        (Profit(nx.karate_club_graph(), 1e-12), 10**15, "Use priced with --bound"),
        (sum, [10**4] * 2, "over a million feasible points.* Use priced"),
    ],
)
def test_a_problem_that_is_too_large_is_refused_with_what_to_use(objective, cap, words):
    with pytest.raises(DrsubError, match=words):
        maximize(objective, cap, "exact", total=cap if np.isscalar(cap) else None)


def test_a_solution_that_only_the_solvers_tolerance_lets_through_is_not_taken(no_start):
    star = plain(Revenue(nx.empty_graph(4), 0.5, self_weight=1))
    result = maximize(star, 1, "exact", total=3, costs=[1, 1, 1 + 1e-13, 1 + 2e-13])
    assert (result.spent, result.value, result.guarantee) == (2, 0.5, 1)


@pytest.mark.slow
def test_one_bound_serves_a_command_and_hints_name_the_better_method(drsub):
    words = "run les-miserables -p 0.3 -B 3 --total 20"
    greedy, exact = drsub(words, "-agreedy", "-aexact", "--json").records
    assert greedy["upper_bound"] == exact["upper_bound"] and exact["guarantee"] == 1
    assert greedy["gap"] == pytest.approx(1 - greedy["value"] / exact["value"], abs=1e-8)
    assert "and that is proven" in drsub(words, "-aexact").out
    assert "-a exact" in drsub(words, "-asg", "--bound").err
    assert "-a exact" not in drsub(words, "--bound").err
    assert "-a priced usually earns more" in drsub("run karate").err
    assert "usually" not in drsub("run karate -a fast-dg").err


@pytest.mark.slow
def test_what_a_library_in_c_prints_is_no_result():
    write(
        "m.py", "import ctypes\ndef f(t):\n    ctypes.CDLL(None).puts(b'HiGHS')\n    return t.caps"
    )
    words = ["run", "karate", "-am.py:f", "--json"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, check=True)
    assert "HiGHS" in done.stderr and done.stdout.startswith("{") and done.stdout.endswith("}\n")


def test_a_caller_hears_ctrl_c_while_the_solver_works():
    def interrupt():
        raise KeyboardInterrupt

    solving = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        programme._on_a_thread(solving.wait, 600, interrupt)
    solving.set()
