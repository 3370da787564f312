"""Start from a greedy answer, and trade its weakest units for better ones, by their prices."""

from functools import partial
from typing import Annotated

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms.parts.ascent import ascend, polished
from drsub_cli.algorithms.parts.kicks import Effort, default_effort, kicked
from drsub_cli.algorithms.parts.thresholds import answer_at, best_single, descend, next_gains
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm
from drsub_cli.engine.task import Task

# (how far above its price a unit must gain to be kept, the ε at which the rest is spent again)
_STAGES = ((2.0, 0.1), (1.3, 0.1), (1.1, 0.03), (1.03, 0.01), (1.003, 0.003))
_WORTHWHILE = 1e-5
_MOST_TRADES = 30
_FEW_UNITS = 10_000
_FALLING_PRICES = 0.9 ** np.arange(1, 80)


Kicks = Annotated[
    int | None, partial(values.count, name="kicks"), "How many. By default it follows the size."
]


def priced(task: Task, *, kicks: Kicks = None) -> Units:
    """Price each budget, take back the units that do not pay that price, and spend again.

    Then kick the answer, to look for a better one nearby.
    """
    return improved(task, starts(task), kicks)


def improved(task: Task, candidates: list[Units], kicks: int | None = None) -> Units:
    """Return an answer that is at least as good as each of these."""
    value, x = max(((task.value(x), x) for x in candidates), key=lambda pair: pair[0])
    for stage, (markup, epsilon) in enumerate(_STAGES):
        for trade in range(_MOST_TRADES):
            done = (stage + trade / _MOST_TRADES) / len(_STAGES) / 2
            with task.stage(done, done):
                trial = _traded(task, x, markup, epsilon)
            rise = task.value(trial) - value
            if rise > 0:
                x, value = trial, value + rise
                task.log(x)
            if rise <= _WORTHWHILE * abs(value):
                break
    if task.limits.budgets and task.limits.most_units <= _FEW_UNITS:
        with task.stage(0.5, 0.6):
            x = max(x, _one_by_one(task), key=task.value)
    x = polished(task, x)
    if kicks == 0 or not task.limits.reach.any():
        return x
    effort = default_effort(task) if kicks is None else Effort(float(kicks))
    with task.stage(0.6, 1.0):
        found, task.settled["kicks"] = kicked(task, x, effort)
    return x if np.array_equal(found, x) else max(x, polished(task, found), key=task.value)


def _one_by_one(task: Task) -> Units:
    """Return exact greedy's answer, which is the one to beat where units are few."""
    answer = answer_at(task)
    descend(task, answer, next_gains(task, answer), values.MIN_EPSILON)
    return answer.ledger.x


def starts(task: Task) -> list[Units]:
    """Return greedy's answer, the best single unit, and what a falling price buys.

    The last can take units back, which matters where elements compete.
    """
    greedy, bought = answer_at(task), answer_at(task).ledger
    gains, costs = next_gains(task, greedy), task.limits.relative_costs
    with task.stage(0.0, 0.0):
        descend(task, greedy, gains, 0.1)
    for price in (gains / costs).max(initial=0) * _FALLING_PRICES:
        task.progress(0.0)
        ascend(task, bought, price * costs, tolerance=0.02)
        if task.limits.budgets and not bought.left.any():
            break
    return [greedy.ledger.x, best_single(gains), bought.x]


def _traded(task: Task, x: Units, markup: float, epsilon: float) -> Units:
    ledger = task.limits.ledger(x)
    ascend(task, ledger, markup * _prices(task, x), tolerance=0.01)
    answer = answer_at(task, ledger.x)
    descend(task, answer, next_gains(task, answer), epsilon)
    return answer.ledger.x


def _prices(task: Task, x: Units) -> Reals:
    """Return what the cost of each element's unit could gain elsewhere, if it were taken back.

    That is anywhere in its group, or anywhere that only the total holds back.
    """
    answer, costs = answer_at(task, x), task.limits.relative_costs
    densities, ledger = np.maximum(next_gains(task, answer) / costs, 0), answer.ledger
    prices = np.zeros(task.size)
    for group, _, members in task.limits.budgets:
        if group is None:
            group_allows = ledger.left[ledger.accounts[:, 1]] >= ledger.prices[:, 1]
            best = densities[group_allows].max(initial=0)
        else:
            best = densities[members].max()
        prices[members] = np.maximum(prices[members], best)
    return prices * costs


ALGORITHM = Algorithm(
    priced,
    "Priced",
    honours=EVERY_LIMIT,
    revision=3,
)
