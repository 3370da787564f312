"""Sequential linear programming in a trust region, for budgets that overlap.

Where several budgets have run out, a better answer often needs many elements to move at once, in
just the right proportions. No greedy step finds that, and a linear programme does.
"""

from dataclasses import replace

import numpy as np

from drsub_cli.algorithms.parts.thresholds import answer_at, descend, next_gains
from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.budgets import Budgets
from drsub_cli.engine.task import Task

_MOST_STEPS = 60
_LEAST_IMPROVEMENT = 1e-5  # As a share of the value. After a smaller one, the region is halved.
_SMALLEST_RADIUS = 1e-3  # As a share of an element's units, or of the mean if that is more.
_EPSILON = 0.1


def after_linear_steps(task: Task, x: Units) -> Units:
    """Return the feasible x after all the steps that improve it."""
    value, share = task.value(x), 1.0
    for _ in range(_MOST_STEPS):
        task.progress(0.0)
        if not x.any() or share < _SMALLEST_RADIUS:
            break
        radii = np.ceil(share * np.maximum(x, x[x > 0].mean())).astype(np.int64)
        trial = _best_nearby(task, x, radii)
        improvement = task.value(trial) - value
        if improvement > 0:
            x, value = trial, value + improvement
            task.log(x)
        if improvement <= _LEAST_IMPROVEMENT * abs(value):
            if radii.max() == 1:
                break
            share /= 2
    return x


def _best_nearby(task: Task, x: Units, radii: Units) -> Units:
    """Return a feasible point within `radii` of x that is best for a piecewise-linear model of f.

    Each element has two pieces, one on each side of x, whose slopes are the gains at their middles.
    The solution is rounded down, and what that saves is spent greedily.
    """
    limits, low = task.limits, np.maximum(x - radii, 0)
    region = replace(limits, least=low, caps=np.minimum(x + radii, limits.reach)).above_minimum
    high = low + region.reach
    owners, widths = np.tile(np.arange(task.size), 2), np.append(x - low, high - x)
    slopes = np.append(_slopes(task, x, low, x), _slopes(task, x, x, high))
    pays = slopes > 0
    taken, _ = Budgets(region).knapsack(owners[pays], slopes[pays], widths[pays].astype(float))
    wanted = low + (np.bincount(owners[pays], taken, task.size) + 1e-9).astype(np.int64)

    ledger = limits.ledger(low)
    for e in np.flatnonzero(wanted > low).tolist():
        ledger.add(e, min(wanted[e] - low[e], ledger.room(e)))
    answer = answer_at(task, ledger.x)
    descend(task, answer, next_gains(task, answer), _EPSILON)
    return answer.ledger.x


def _slopes(task: Task, x: Units, starts: Units, ends: Units) -> Reals:
    """Return each element's gain midway between its start and its end, or 0 if those are equal."""
    answer = answer_at(task, x)
    probe = answer.ledger._replace(x=(starts + ends) // 2, caps=ends)
    return next_gains(task, answer._replace(ledger=probe))
