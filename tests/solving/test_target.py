"""The least total that earns a target."""

import numpy as np
import pytest

from drsub_cli import DrsubError, Profit, maximize, read_graph
from tests.helpers import box, dr_function, read_csv, write

pytestmark = pytest.mark.usefixtures("plainly")
ROOTS = "def f():\n    return lambda x: 3 * x[0] ** 0.5 + 4 * x[1] ** 0.5\n"


def small_problem(seed):
    """Return f, its limits, a target that can be reached, and the least cost by brute force."""
    rng = np.random.default_rng(seed)
    caps, costs = rng.integers(1, 5, 3), rng.choice([0.1, 0.3, 1, 2.5], 3)
    minimum, f = rng.integers(0, 2, 3) * (seed % 2), dr_function(rng, caps)
    limits = {"costs": costs, "minimum": minimum, "groups": ["a", "a", None], "group_total": 6}
    allowed = [x for x in box(caps) if (x >= minimum).all() and x[:2] @ costs[:2] <= 6 + 1e-9]
    target = float(np.quantile([f(x) for x in allowed], rng.choice([0.5, 0.9, 1])))
    return f, caps, limits, target, min(x @ costs for x in allowed if f(x) >= target)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_exact_finds_and_proves_the_least_total(seed):
    f, caps, limits, target, least = small_problem(seed)
    result = maximize(f, caps, "exact", target=target, **limits)
    assert f(result.x) == result.value >= target == result.target
    assert result.spent_cost == pytest.approx(least) and result.spent_cost <= result.total
    assert result.least_total == pytest.approx(least)


@pytest.mark.parametrize("method", ["priced", "greedy", "sg"])
@pytest.mark.parametrize("seed", range(8))
def test_an_answer_reaches_the_target_within_the_limits_and_has_no_unit_to_spare(seed, method):
    f, caps, limits, target, least = small_problem(seed)
    try:
        result = maximize(f, caps, method, target=target, **limits)
    except DrsubError as error:
        assert method != "priced" and "was not reached" in str(error)
        return
    x, costs = result.x, limits["costs"]
    assert f(x) >= target and (limits["minimum"] <= x).all() and x[:2] @ costs[:2] <= 6 + 1e-9
    assert result.spent_cost == pytest.approx(x @ costs) and result.spent_cost >= least - 1e-9
    assert all(
        f(x - np.eye(3, dtype=int)[e]) < target for e in np.flatnonzero(x > limits["minimum"])
    )


def test_a_large_total_is_found_closely_in_few_tries():
    totals = []

    def best_split(task):
        totals.append(task.total)
        return [task.total * 9 // 25, task.total * 16 // 25]

    def roots(x):
        return 3 * x[0] ** 0.5 + 4 * x[1] ** 0.5  # At best 5 √total.

    result = maximize(roots, [10**14] * 2, best_split, target=5 * 123456)
    assert result.value >= 5 * 123456 and result.spent_cost <= 1.001 * 123456**2
    assert len(totals) < 40


def test_a_target_that_needs_nothing_costs_nothing():
    result = maximize(lambda x: 2.0 + x.sum(), [5, 5], target=-1)
    assert (result.spent, result.total, result.algorithm) == (0, 0, "priced")


@pytest.mark.slow
def test_the_bound_and_the_least_total_are_true_of_the_last_try():
    profit = Profit(read_graph("karate"), 0.3, cost=0)
    result = maximize(profit, 2, "greedy", target=12, bound=True)
    optimum = maximize(profit, 2, "exact", total=result.total).value
    assert result.guarantee * optimum <= result.value and optimum <= result.upper_bound
    assert 0 < result.least_total <= result.spent_cost
    below = int(np.ceil(result.least_total)) - 1
    assert maximize(profit, 2, "exact", total=below).value < 12


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--objective profit --cost 0 -p 0.5 -B 1 --target 35 -a greedy", "The bound rules it out"),
        ("--objective profit --cost 0 -p 0.5 -B 1 --target 12 --total 2 -a sg", "does not rule"),
        ("--target 5 -a dg", "dg cannot honour a total"),
        ("--target much", "target must be a finite number"),
    ],
)
def test_a_target_that_is_missed_is_an_error_that_says_why(drsub, more, words):
    status, _, err = drsub(f"run karate {more}")
    assert status and words in err


def test_the_command_and_a_config_agree_and_a_method_that_misses_is_named(drsub):
    write("f.py", ROOTS + "def idle(task):\n    return [0, 0]\n")
    words = "run --objective f.py:f --size 2 -B 100 --target 25"
    (record,) = drsub(f"{words} --json").records
    assert (record["spent_cost"], record["total"], record["target"]) == (25, 25, 25)
    status, out, err = drsub(f"{words} -a f.py:idle -a priced")
    assert not status and "Priced reaches the target of 25 by spending 25." in out
    assert "idle did not reach the target" in err
    drsub("sweep", write("c.toml", 'objective = "f.py:f"\nsize = 2\nB = 100\ntarget = [25, 50]'))
    rows = read_csv("results/c/runs.csv")
    assert [(row["target"], row["spent_cost"]) for row in rows] == [("25.0", "25"), ("50.0", "100")]


def test_a_plan_that_reaches_the_target_is_compared_by_what_it_spends(drsub):
    write("f.py", ROOTS)
    write("plan.csv", "vertex,units\n0,100\n1,0\n")
    _, out, err = drsub("run --objective f.py:f --size 2 -B 100 --target 25 --plan plan.csv")
    assert "It spends 25, and the plan 100." in out and "eep the plan" not in out + err


def test_a_users_parameter_keeps_the_name_target():
    with pytest.warns(UserWarning, match="target goes to your own code"):
        result = maximize(sum, [9], lambda task, target=0: [target], target=4)
    assert (result.x.tolist(), result.target) == ([4], None)
