"""The best bound that is true of this very objective."""

import numpy as np

from drsub_cli.algorithms.greedy import greedy
from drsub_cli.bounds.upper import upper_bound
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, Task, unwatched
from drsub_cli.errors import note
from drsub_cli.jit.route import either_way
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above


def best_bound(
    objective: Oracle, limits: Limits, effort: float, progress: Progress = unwatched
) -> float | None:
    """Return None, with a note, for a subclass that our bounds are not about."""
    if altered := alteration(objective):
        note(f"there is no bound, as {altered}.")
        return None
    shifted = above(objective, limits.minimum)
    return either_way(lambda: _least(shifted, limits.above_minimum, effort, progress))


def _least(objective: Oracle, limits: Limits, effort: float, progress: Progress) -> float:
    """A bound without some budgets holds with them too, and can be lower where they barely bind.

    It is not sought where greedy shows that the optimum without them is too high.
    """
    best = upper_bound(objective, limits, effort=effort, progress=progress)
    for looser in _loosened(limits):
        task = Task(objective, looser, np.random.default_rng(0))
        if objective.value(greedy(task)) < best:
            best = min(best, upper_bound(objective, looser, effort=effort))
    return best


def _loosened(limits: Limits) -> list[Limits]:
    """Return the limits without the total, without the groups' budgets, and without both."""
    totals = [each.key for each in limits.budgets if each.kind == "total"]
    groups = [each.key for each in limits.budgets if each.kind == "group"]
    dropped = [totals, groups, totals + groups] if totals and groups else [totals + groups]
    return [limits.without(*keys) for keys in dropped if keys]


def gap(value: float | None, bound: float | None) -> float | None:
    """A loss is no share of a bound of 0 or less."""
    if value is None or bound is None or (value < 0 and bound <= 0):
        return None
    return 1 - value / bound if bound else 0.0


def least(*bounds: float | None) -> float | None:
    return min((bound for bound in bounds if bound is not None), default=None)
