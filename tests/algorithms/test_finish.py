"""The greedy methods go on past their published stop, while a unit fits and gains."""

import shutil

import numpy as np
import pytest

from drsub_cli import maximize
from tests.conftest import ROOT
from tests.helpers import moved, write
from tests.problems import random_problem

ANY_LIMITS = ["greedy", "twin-greedy", "sample-greedy"]
FAMILY = [*ANY_LIMITS, "random-greedy", "stochastic-greedy"]
FEW = "run few.csv --objective facility-location --total 4 --json -a"
pytestmark = pytest.mark.usefixtures("plainly")


@pytest.mark.parametrize("name", FAMILY)
def test_four_rows_are_chosen_when_four_are_allowed(drsub, name):
    shutil.copy(ROOT / "tests/faults/answers/few.csv", ".")
    assert drsub(FEW, name).records[0]["spent"] == 4


def test_the_published_stop_is_kept_on_request_and_is_explained(drsub):
    shutil.copy(ROOT / "tests/faults/answers/few.csv", ".")
    outcome = drsub(FEW, "greedy", "--set", "finish=false")
    assert outcome.records[0]["spent"] == 2
    assert "leaves 2 of the total unspent, as it stops early if finish is false" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("name", FAMILY)
def test_finishing_only_adds_and_leaves_no_unit_that_fits_and_gains(name):
    for seed in range(40):
        kind = {"costs": seed % 2, "groups": seed % 3} if name in ANY_LIMITS else {}
        problem = random_problem(seed, **kind)
        limits, f = problem.limits, problem.objective.value
        if seed % 5 == 0:
            limits.clear()
        published, result = (
            maximize(problem.objective, problem.caps, name, seed=seed, finish=finish, **limits)
            for finish in (False, True)
        )
        assert (result.x >= published.x).all() and result.value >= published.value
        assert result.guarantee == published.guarantee
        steps = [moved(result.x, e, result.x[e] + 1) for e in range(len(result.x))]
        fitting = [y for y in steps if problem.is_feasible(y)]
        assert all(f(y) <= result.value for y in fitting)
        if not fitting and (result.x == published.x).all():
            assert result.oracle_calls == published.oracle_calls


def test_the_small_gains_are_taken_best_first():
    worth = np.array([1e-7, 1e-5, 1.0, 1e-6, 1e-3, 1e-8])
    assert maximize(lambda x: worth @ x, [1] * 6, "greedy", total=4).x.tolist() == [
        0,
        1,
        1,
        1,
        1,
        0,
    ]


def test_a_users_parameter_named_finish_keeps_the_name(drsub):
    write("mine.py", "def mine(task, *, finish=0):\n    return task.caps * 0 + finish\n")
    outcome = drsub("run karate -B 5 -a greedy -a mine.py:mine --set finish=3 --json")
    assert [row["finish"] for row in outcome.records] == [True, 3]
    assert "finish goes to your own code" in outcome.err
