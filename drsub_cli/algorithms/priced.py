"""Spend a total budget by putting a price on a unit, and lowering it until the budget binds."""

import math

import numpy as np

from drsub_cli.algorithms.parts.ascent import ascend
from drsub_cli.engine.task import Job
from drsub_cli.objectives.protocol import Point, Reals, Units, spent

# Steps are in the logarithm of the price. Small first steps find better local optima, and their
# growth reaches a price of 0 in under a hundred.
_FIRST_STEP, _GROWTH, _FINEST_STEP = 0.05, 1.1, 1e-5
_TOLERANCE = 1e-4


def priced(job: Job) -> tuple[Units, int]:
    total = spent(job.caps) if job.total is None else job.total
    x = np.zeros_like(job.caps)
    gains, calls = _next_gains(job, x)
    price, step = float(gains.max(initial=0)), _FIRST_STEP

    while price > 0 and spent(x) < total and step > _FINEST_STEP:
        trial, cheaper = x.copy(), _lowered(price, step)
        calls += ascend(job, trial, cheaper, tolerance=_TOLERANCE if cheaper else 0)
        if spent(trial) <= total:
            x, price, step = trial, cheaper, step * _GROWTH
        else:
            step /= 2
        job.progress(min(1, max(0, math.log(step / _FIRST_STEP, _FINEST_STEP / _FIRST_STEP))))

    # The next price down overshoots, so hand out what is left, the best gains first.
    while price > 0 and spent(x) < total:
        step *= 4
        price = _lowered(price, step)
        gains, used = _next_gains(job, x)
        order = np.argsort(-gains, kind="stable")
        calls += used + ascend(job, x, price, order=order, total=total, tolerance=_TOLERANCE)
    return x, calls


def _lowered(price: float, step: float) -> float:
    cheaper = price * math.exp(-step)
    return cheaper if cheaper < price else 0.0


def _next_gains(job: Job, x: Units) -> tuple[Reals, int]:
    """Return the gain of one more unit on each element (0 at its cap), and the calls."""
    gains, elements = np.zeros(len(x)), np.flatnonzero(x < job.caps)
    job.call(_ask, job.point(x), x, elements, gains)
    return gains, len(elements)


def _ask(point: Point, x: Units, elements: Units, gains: Reals) -> None:
    for e in elements:
        gains[e] = point.line(e).gain(x[e])
