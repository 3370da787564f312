"""The lowest upper bound that is true of an objective, and the least total that a target needs."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from drsub_cli.algorithms.greedy import greedy
from drsub_cli.algorithms.parts.thresholds import answer_at, descend, finished, next_gains
from drsub_cli.arrays import Units
from drsub_cli.bounds.budgets import Bound
from drsub_cli.bounds.upper import oracle_bound, own_bound, require_bound
from drsub_cli.engine.amounts import exact, rounded_down, rounded_up
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, Task, unwatched
from drsub_cli.errors import note
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.offers import COVERAGE, QUADRATIC
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above
from drsub_cli.values import Amount

_SHARES = (0.125, 0.25, 0.5, 0.75, 1.0)  # Of the budgets: where greedy's way is sampled.
_EPSILON = 0.02
_MOST_TRIES, _NEAR_ENOUGH = 16, 1e-3  # Of the search for the least total.


def best_bound(
    objective: Oracle, limits: Limits, effort: float = 1.0, progress: Progress = unwatched
) -> float | None:
    """Return a value that no x within the limits can beat. More effort may find a lower one.

    Return None, with a note, if the objective turns out not to be what its bound assumes.
    """
    bounds = _bounds(objective, limits, effort, progress)
    return min(bound.value for bound in bounds) if bounds else None


def least_total(
    objective: Oracle,
    limits: Limits,
    target: float,
    *,
    effort: float = 1.0,
    progress: Progress = unwatched,
) -> Amount | None:
    """Return an amount that any x within the other limits must spend to earn the target.

    It includes what the minimums cost, and is at most `limits.total`, which must be given. It is
    None where `best_bound` is.

    A bound at a price λ on the total falls by λ for each unit of money that is not spent. So it
    shows below which total the target is out of reach. That is true only up to the total at which
    it was found, since the caps were cut to that. This bisects on that total.
    """
    budget = limits.budget("total")
    tick, most = budget.all_weights.tick, budget.amount_in_ticks
    required = int((exact(budget.amount) - budget.left(limits.minimum)) / tick)
    if objective.value(limits.minimum.copy()) >= target:
        return rounded_down(required * tick)
    # All in ticks. Every x that earns the target spends `low`, and no bound rules out `high`.
    low, high, trial = required, most, most
    for done in range(_MOST_TRIES):
        share = _part(progress, 1 - 0.5**done, 1 - 0.5 ** (done + 1))
        bounds = _bounds(objective, limits.with_total(rounded_up(trial * tick)), effort, share)
        if not bounds:
            return None
        if min(bound.value for bound in bounds) < target:
            low = trial + 1
        else:
            needed = required + max(math.ceil(_needed(bound, target) / tick) for bound in bounds)
            if needed > required and abs(needed - low) < _NEAR_ENOUGH / 10 * low:
                break  # Two totals gave the same answer, so the bound is linear between them.
            low, high = max(low, min(needed, trial)), trial
        if high - low <= _NEAR_ENOUGH * low:
            break
        trial = (low + high) // 2 if high < 4 * low else max(math.isqrt(low * high), high // 100)
    progress(1.0)
    return rounded_down(min(low, most) * tick)


def _needed(bound: Bound, target: float) -> Fraction:
    """Return what must be spent above the minimums, by a bound that is at least the target."""
    if not bound.value - target < bound.total_price:
        return Fraction(0)
    return Fraction(bound.total * (1 - (bound.value - target) / bound.total_price) * (1 - 1e-12))


def _bounds(objective: Oracle, limits: Limits, effort: float, progress: Progress) -> list[Bound]:
    """Return every finite bound that was found. If there is none, a note says why."""
    if altered := alteration(objective):
        note(f"there is no bound, as {altered}.")
        return []
    require_bound(objective, limits)
    bounds, reached = _find_bounds(objective, limits, effort, progress)
    progress(1.0)
    bounds = [bound for bound in bounds if math.isfinite(bound.value)]
    if not bounds:
        note("there is no bound, as the objective gave no plane with a finite maximum.")
    return [] if any(is_refuted(bound.value, reached) for bound in bounds) else bounds


def is_refuted(bound: float, value: float) -> bool:
    """Say whether the value of a feasible x is above a bound. If it is, give a note."""
    if value <= bound + 1e-12 * abs(bound):
        return False
    note(
        f"there is no bound. The one found, {bound:.10g}, is below an answer's value, "
        f"{value:.10g}. So the objective is not as submodular as it declares, or its gains or "
        "planes are wrong. `drsub check` tests the first two."
    )
    return True


def _find_bounds(
    objective: Oracle, limits: Limits, effort: float, progress: Progress
) -> tuple[list[Bound], float]:
    """Return the bounds, and the value of greedy's answer if they needed one."""
    bounds, reached = _both_bounds(objective, limits, effort, progress)
    # These two searches are not exact. A bound without some budgets holds with them too, and can be
    # lower where they barely bind. It is not sought where greedy shows that it would be higher.
    if QUADRATIC.is_made_by(objective) or COVERAGE.is_made_by(objective):
        for looser in _loosened(limits):
            task = _task(objective, looser)
            if task.value(greedy(task)) < min(bound.value for bound in bounds):
                bounds += _both_bounds(objective, looser, effort, unwatched)[0]
    return bounds, reached


def _both_bounds(
    objective: Oracle, limits: Limits, effort: float, progress: Progress
) -> tuple[list[Bound], float]:
    """`_find_bounds` for just these limits: the objective's own bound, and the oracle's."""
    found: list[Units] = []

    def points() -> list[Units]:
        if not found:
            found.extend(_greedy_points(objective, limits))
        return found

    bounds = [
        own_bound(objective, limits, lambda: points()[-1], effort, _part(progress, 0.0, 0.8)),
        oracle_bound(objective, limits, points, effort, _part(progress, 0.8, 1.0)),
    ]
    return bounds, objective.value(found[-1].copy()) if found else -math.inf


def _greedy_points(objective: Oracle, limits: Limits) -> list[Units]:
    """Return the minimum, and then greedy's x as it is given more and more of each budget."""
    task = _task(objective, limits)
    answer = answer_at(task)
    ledger, points = answer.ledger, [answer.ledger.x.copy()]
    if task.limits.reach.any():
        whole = ledger.left.copy()
        for share in _SHARES if limits.budgets else [1.0]:
            held_back = (whole * (1 - share)).astype(np.int64)
            ledger.left[:] -= held_back
            descend(task, answer, next_gains(task, answer), _EPSILON)
            ledger.left[:] += held_back
            points.append(ledger.x.copy())
        points[-1] = finished(task, points[-1])
    return [limits.minimum + x for x in {x.tobytes(): x for x in points}.values()]


def _task(objective: Oracle, limits: Limits) -> Task:
    return Task(above(objective, limits.minimum), limits.above_minimum, np.random.default_rng(0))


def _loosened(limits: Limits) -> list[Limits]:
    """Return the limits without each choice of kinds: the total, the groups, the named limits."""
    kinds = list(dict.fromkeys(budget.kind for budget in limits.budgets))
    choices = [each for count in range(len(kinds)) for each in combinations(kinds, count + 1)]
    return [
        limits.without(*(budget.key for budget in limits.budgets if budget.kind in dropped))
        for dropped in choices
    ]


def _part(progress: Progress, start: float, end: float) -> Progress:
    """Return the Progress of work that takes the bar from `start` to `end`."""
    return lambda share: progress(start + (end - start) * share)


def gap(value: float | None, bound: float | None) -> float | None:
    """Return 1 − value / bound. A loss is no share of a bound of 0 or less, so that gives None."""
    if value is None or bound is None or (value < 0 and bound <= 0):
        return None
    return 1 - value / bound if bound else 0.0


def least(*bounds: float | None) -> float | None:
    """Return the lowest of those that are known."""
    return min((bound for bound in bounds if bound is not None), default=None)
