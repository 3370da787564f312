"""Threshold greedy, after Badanidiyuru and Vondrák (2014), on copies of each element."""

import math

from drsub_cli.algorithms.parts.search import Epsilon, Finish, Lazy
from drsub_cli.algorithms.parts.shadow_prices import price_budgets
from drsub_cli.algorithms.parts.thresholds import (
    STOPS_EARLY,
    answer_at,
    descend,
    finished,
    next_gains,
)
from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm, Guarantee, Needs
from drsub_cli.engine.task import Task


def greedy(
    task: Task, *, epsilon: Epsilon = 0.1, lazy: Lazy = True, finish: Finish = True
) -> Units:
    """Add the units that gain most for their cost, to within a factor of 1+ε."""
    price_budgets(task)
    answer = answer_at(task)
    descend(task, answer, next_gains(task, answer), epsilon, lazy=lazy)
    return finished(task, answer.ledger.x, epsilon) if finish else answer.ledger.x


_NEEDS = Needs.EQUAL_COSTS, Needs.DR, Needs.NON_NEGATIVE, Needs.MONOTONE
ALGORITHM = Algorithm(
    greedy,
    "Greedy",
    (
        Guarantee(
            "1 − 1/e − ε",
            lambda given: 1 - 1 / math.e - given["epsilon"],
            (*_NEEDS, Needs.NO_GROUPS),
        ),
        Guarantee("1/2 − ε", lambda given: 1 / 2 - given["epsilon"], _NEEDS),
    ),
    honours=EVERY_LIMIT,
    stops=STOPS_EARLY,
    revision=2,
)
