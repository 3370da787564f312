"""What more money on each budget would earn."""

import numpy as np

from drsub_cli.algorithms.priced import improved
from drsub_cli.arrays import Units
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, Task, unwatched
from drsub_cli.errors import UsageError
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above
from drsub_cli.values import Amount


def require_budget(limits: Limits) -> None:
    if not limits.budgets:
        raise UsageError("what-if raises a budget, and there is none. Give a total or another.")


def extra_earnings(
    objective: Oracle, limits: Limits, x: Units, more: Amount, progress: Progress = unwatched
) -> dict[str, float]:
    """Raise each budget in turn, and improve on x.

    x is first improved within the present budgets, so that what a weak method left on the table
    is not put down to the money.
    """
    shifted, y = above(objective, limits.minimum), x - limits.minimum
    return _earnings(shifted, limits.above_minimum, y, more, progress)


def _earnings(
    objective: Oracle, limits: Limits, y: Units, more: Amount, progress: Progress
) -> dict[str, float]:
    earnings = dict[str, float]()

    def best_within(each: Limits, start: Units) -> Units:
        return improved(Task(objective, each, np.random.default_rng(0)), [start])

    y = best_within(limits, y)
    for done, budget in enumerate(limits.budgets):
        progress(done / len(limits.budgets))
        better = best_within(limits.with_more(budget.key, more), y)
        earned = objective.value(better) - objective.value(y) if limits.fault(better) else 0.0
        earnings[budget.key] = max(earned, 0.0)
    return earnings
