"""Start from a greedy answer, and trade its weakest units for better ones, by their prices.

The price of a budget is its shadow price: the best gain per cost that a little more of it could
buy. A unit that gains less than its cost at that price is worth taking back.
"""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms import greedy as threshold_greedy
from drsub_cli.algorithms.parts.ascent import ascend, polished
from drsub_cli.algorithms.parts.kicks import Effort, default_effort, iterated_local_search
from drsub_cli.algorithms.parts.linear_steps import after_linear_steps
from drsub_cli.algorithms.parts.shadow_prices import price_budgets
from drsub_cli.algorithms.parts.swaps import exact_form, swap_search
from drsub_cli.algorithms.parts.thresholds import (
    answer_at,
    best_single,
    descend,
    finished,
    next_gains,
)
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm, Guarantee
from drsub_cli.engine.task import Task


class _Stage(NamedTuple):
    markup: float
    """A unit is kept if it gains this many times its price."""
    epsilon: float
    """The accuracy of the threshold greedy that spends what was taken back."""


_STAGES = (
    _Stage(markup=2.0, epsilon=0.1),
    _Stage(markup=1.3, epsilon=0.1),
    _Stage(markup=1.1, epsilon=0.03),
    _Stage(markup=1.03, epsilon=0.01),
    _Stage(markup=1.003, epsilon=0.003),
)
_GREEDY_EPSILON = 0.1  # Greedy's own default, so that priced never earns less than it does.
_LEAST_IMPROVEMENT = 1e-5  # A stage ends when a trade gains less than this share of the value.
_MOST_TRADES = 30  # In one stage.
_PRICING_ROUNDS = 80  # For the shadow prices of named limits.
_FEW_UNITS = 10_000  # Up to so many, exact greedy is cheap enough to try as well.
_FALLING_PRICES = 0.9 ** np.arange(1, 80)  # As shares of the best gain per cost.


Kicks = Annotated[
    int | None, partial(values.count, name="kicks"), "How many. By default it follows the size."
]


def priced(task: Task, *, kicks: Kicks = None) -> Units:
    """Price each budget, take back the units that do not pay that price, and spend again.

    Then kick the answer, to look for a better one nearby. On facility location, search by swaps.
    """
    return improved(task, starts(task), kicks)


def starts(task: Task) -> list[Units]:
    """Return answers to start from, and today's plan if there is one.

    They are threshold greedy's, the best single unit, and what coordinate ascent buys at a falling
    price. The last can take units back, which matters where elements compete.
    """
    price_budgets(task, _PRICING_ROUNDS)
    greedy, bought = answer_at(task), task.limits.ledger(np.zeros(task.size, np.int64))
    gains, costs = next_gains(task, greedy), task.limits.relative_costs
    with task.stage(0.0, 0.0):
        descend(task, greedy, gains, _GREEDY_EPSILON)
        found = [finished(task, greedy.ledger.x, _GREEDY_EPSILON), best_single(gains)]
    plans = [] if task.plan is None else [task.plan]
    if _swaps_suffice(task):
        return found + plans
    for price in (gains / costs).max(initial=0) * _FALLING_PRICES:
        task.progress(0.0)
        ascend(task, bought, price * costs, tolerance=0.02)
        if task.limits.budgets and not bought.left.any():
            break
    return [*found, bought.x, *plans]


def improved(task: Task, candidates: list[Units], kicks: int | None = None) -> Units:
    """Return an answer that is at least as good as each of the feasible `candidates`.

    The best of them is improved by trades, by coordinate ascent, and by a local search with so many
    `kicks`. None chooses their number from the size of the problem.
    """
    price_budgets(task, _PRICING_ROUNDS)
    value, x = max(((task.value(x), x) for x in candidates), key=lambda pair: pair[0])
    if not _swaps_suffice(task):
        x = _after_trades(task, x, value)
    if task.limits.shadow_costs is not None and len(task.limits.budgets) > 1:
        with task.stage(0.5, 0.5):
            x = after_linear_steps(task, x)
    if task.limits.budgets and task.limits.most_units <= _FEW_UNITS:
        with task.stage(0.5, 0.6):
            x = max(x, _exact_greedy(task), key=task.value)
    form = exact_form(task.objective)
    if form and _swaps_suffice(task):
        with task.stage(0.6, 1.0):
            x, task.settled["kicks"] = swap_search(task, form, x, kicks)
        return x
    x = _after_kicks(task, polished(task, x), kicks)
    if form:
        with task.stage(1.0, 1.0):
            x, _ = swap_search(task, form, x, kicks=0)
    return x


def _swaps_suffice(task: Task) -> bool:
    """Say whether it is facility location under limits that only count the chosen elements."""
    return task.limits.kinds <= {"total", "groups"} and exact_form(task.objective) is not None


def _after_kicks(task: Task, x: Units, kicks: int | None) -> Units:
    if kicks == 0 or not task.limits.reach.any():
        return x
    effort = default_effort(task) if kicks is None else Effort(kicks=float(kicks))
    with task.stage(0.6, 1.0):
        found, task.settled["kicks"] = iterated_local_search(task, x, effort)
    if np.array_equal(found, x):
        return x
    return max(x, polished(task, found), key=task.value)


def _after_trades(task: Task, x: Units, value: float) -> Units:
    """Return x, whose f is `value`, after all the trades that improve it, from coarse to fine."""
    for number, stage in enumerate(_STAGES):
        for trade in range(_MOST_TRADES):
            done = (number + trade / _MOST_TRADES) / len(_STAGES) / 2
            with task.stage(done, done):
                trial = _after_one_trade(task, x, stage)
            improvement = task.value(trial) - value
            if improvement > 0:
                x, value = trial, value + improvement
                task.log(x)
            if improvement <= _LEAST_IMPROVEMENT * abs(value):
                break
    return x


def _after_one_trade(task: Task, x: Units, stage: _Stage) -> Units:
    """Take back the units that do not pay their marked-up price, and spend greedily again."""
    ledger = task.limits.ledger(x)
    ascend(task, ledger, stage.markup * _unit_prices(task, x), tolerance=0.01)
    answer = answer_at(task, ledger.x)
    descend(task, answer, next_gains(task, answer), stage.epsilon)
    return answer.ledger.x


def _unit_prices(task: Task, x: Units) -> Reals:
    """Return, for each element, what the cost of one of its units could gain elsewhere.

    That is on any element of its group, or on any that only the total holds back. Shadow costs
    already allow for each budget, so with those it is on any element.
    """
    answer, costs = answer_at(task, x), task.limits.relative_costs
    densities, ledger = np.maximum(next_gains(task, answer) / costs, 0), answer.ledger
    if task.limits.shadow_costs is not None:
        return float(densities.max()) * costs
    prices = np.zeros(task.size)
    for index, budget in enumerate(task.limits.budgets):
        if budget.kind == "total":
            is_short = (ledger.left[ledger.accounts] < ledger.prices) & (ledger.accounts != index)
            prices[:] = densities[~is_short.any(axis=1)].max(initial=0)
        elif budget.kind == "group":
            best = densities[budget.members].max()
            prices[budget.members] = np.maximum(prices[budget.members], best)
    return prices * costs


def _exact_greedy(task: Task) -> Units:
    """Return the answer of adding one best unit at a time: the one to beat where units are few."""
    answer = answer_at(task)
    descend(task, answer, next_gains(task, answer), values.MIN_EPSILON)
    return answer.ledger.x


def _inherited(guarantee: Guarantee) -> Guarantee:
    """Return one of greedy's guarantees, at the ε of the answer that priced starts from."""
    ratio = guarantee.ratio({"epsilon": _GREEDY_EPSILON})
    formula = guarantee.formula.replace("ε", f"{_GREEDY_EPSILON:g}")
    return guarantee._replace(formula=formula, ratio=lambda settings: ratio)


ALGORITHM = Algorithm(
    priced,
    "Priced",
    tuple(map(_inherited, threshold_greedy.ALGORITHM.guarantees)),
    honours=EVERY_LIMIT,
    revision=4,
)
