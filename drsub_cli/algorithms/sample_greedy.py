"""Sample greedy, after Amanatidis et al. (NeurIPS 2020), on copies of each element."""

import math

import numpy as np

from drsub_cli.algorithms.parts.search import Epsilon, Finish, Lazy
from drsub_cli.algorithms.parts.shadow_prices import price_budgets
from drsub_cli.algorithms.parts.thresholds import (
    STOPS_EARLY,
    answer_at,
    best_single,
    descend,
    finished,
    next_gains,
)
from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm, Guarantee, Needs
from drsub_cli.engine.task import Task


def sample_greedy(
    task: Task, *, epsilon: Epsilon = 0.1, lazy: Lazy = True, finish: Finish = True
) -> Units:
    """Run greedy on a random 41% of the units, and take that or the best single unit."""
    price_budgets(task)
    answer = answer_at(task)
    gains = next_gains(task, answer)
    answer.ledger.caps[:] = task.rng.binomial(answer.ledger.caps, math.sqrt(2) - 1)
    descend(task, answer, np.where(answer.ledger.caps > 0, gains, 0), epsilon, lazy=lazy)
    x = max(answer.ledger.x, best_single(gains), key=task.value)
    return finished(task, x, epsilon) if finish else x


ALGORITHM = Algorithm(
    sample_greedy,
    "Sample-Greedy",
    (
        Guarantee(
            "1/(3+2√2) − ε",
            lambda given: 1 / (3 + 2 * math.sqrt(2)) - given["epsilon"],
            (Needs.NO_GROUPS, Needs.DR, Needs.NON_NEGATIVE),
        ),
    ),
    honours=EVERY_LIMIT,
    stops=STOPS_EARLY,
    revision=2,
)
