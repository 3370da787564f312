"""Spend a total budget by putting a price on a unit, and lowering it until the budget binds."""

import math

import numpy as np

from drsub_cli.algorithms.parts.ascent import ascend
from drsub_cli.engine.algorithm import Algorithm, bits
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.protocol import Units

# Steps are in the logarithm of the price. Small first steps find better local optima, and their
# growth reaches a price of 0 in under a hundred.
_FIRST_STEP, _GROWTH, _FINEST_STEP = 0.05, 1.1, 1e-5
_TOLERANCE = 1e-4


def priced(task: Task) -> Units:
    """Lower the price of a unit until the budget binds."""
    x, unlimited = np.zeros(task.size, np.int64), Limits(task.caps)
    point = task.point(x)
    price = max([0.0, *(point.line(e).gain(0) for e in np.flatnonzero(task.caps).tolist())])
    step = _FIRST_STEP
    while price > 0 and step > _FINEST_STEP:
        trial, cheaper = unlimited.ledger(x), _lowered(price, step)
        ascend(task, trial, cheaper, _TOLERANCE if cheaper else 0)
        if task.limits.fault(trial.x):
            step /= 2
        else:
            x, price, step = trial.x, cheaper, step * _GROWTH
        task.progress(min(1, max(0, math.log(step / _FIRST_STEP, _FINEST_STEP / _FIRST_STEP))))

    # The next price down overshoots, so hand out what is left.
    ledger = task.limits.ledger(x)
    while price > 0 and ledger.left.any():
        step *= 4
        price = _lowered(price, step)
        ascend(task, ledger, price, _TOLERANCE)
    return ledger.x


def _lowered(price: float, step: float) -> float:
    cheaper = price * math.exp(-step)
    return cheaper if cheaper < price else 0.0


ALGORITHM = Algorithm(
    priced,
    "Priced",
    honours=frozenset({"total"}),
    calls=lambda cap, _: 200 * bits(cap),
    nanoseconds=10.0,
)
