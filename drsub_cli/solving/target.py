"""The least total that earns a target value, found by bisection on the total."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.amounts import exact, rounded_down, rounded_up
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.method import Method, require
from drsub_cli.solving.result import Outcome, Result
from drsub_cli.solving.run_method import run_method
from drsub_cli.values import MAX_TOTAL

_PRECISION = Fraction(1, 2000)  # The search ends when the total is known to within this share.
_EXACT_PRECISION = Fraction(1, 10**9)  # For a method that proves its answers.
_LIKELY_TRIES = 16  # For the progress bar alone.


def widest_limits(limits: Limits) -> Limits:
    """Return the limits with the most to try as their total: the given one, or all there is."""
    if limits.total is not None:
        return limits
    return limits.with_total(min(limits.cost(limits.reach), MAX_TOTAL))


def merit(value: float, spent_cost: float, target: float | None) -> tuple[bool, float]:
    """Return a key that is larger for a better answer.

    Of those that reach a target, the cheaper is better. Otherwise the one that earns more is.
    """
    if target is not None and value >= target:
        return True, -spent_cost
    return False, value


def reach_target(
    instance: Instance, method: Method, seed: int, progress: Progress, *, is_traced: bool = False
) -> Outcome:
    """Return the cheapest answer found that earns the target, or else the one that earns most.

    The total first grows until the method reaches the target, and is then bisected. The outcome
    has the limits of the try that it came from, and the calls and seconds of all the tries.
    """
    assert instance.target is not None
    target, widest = instance.target, widest_limits(instance.limits)
    tick = widest.budget("total").all_weights.tick  # Whatever is spent is a multiple of it.
    most = widest.budget("total").amount_in_ticks
    least = int((exact(widest.total or 0) - widest.budget("total").left(widest.minimum)) / tick)
    tries: list[Outcome] = []

    def try_total(ticks: int) -> Result:
        limits = widest if ticks == most else widest.with_total(rounded_up(ticks * tick))
        require(method, instance.objective, limits)
        done = min(len(tries) / _LIKELY_TRIES, 0.99)
        start = _best_start(tries, instance.plan, limits)
        within = replace(instance, limits=limits, plan=start)
        tries.append(
            run_method(within, method, seed, lambda _: progress(done), is_traced=is_traced)
        )
        return tries[-1].result

    def ticks_spent(result: Result) -> int:
        return math.ceil(exact(result.spent_cost) / tick)

    low, high, result = least - 1, least, try_total(least)
    floor = result.value
    while result.value < target and high < most:
        step = _larger(high - least, gained=result.value - floor, needed=target - floor)
        low, high = high, min(least + step, most)
        if _is_saturated(widest, result, low * tick):
            high = most
        result = try_total(high)
    if result.value >= target:
        high, precision = ticks_spent(result), _EXACT_PRECISION if method.proves else _PRECISION
        while high - low > max(1, int(high * precision)):
            middle = math.isqrt(low * high) if 0 < 16 * low < high else (low + high) // 2
            result = try_total(middle)
            if result.value >= target:
                high = min(middle, ticks_spent(result))
            else:
                low = middle
    progress(1.0)
    return _conclusion(instance, tries, target, tick)


def _larger(ticks: int, gained: float, needed: float) -> int:
    """Return the next total to try above the minimums, after `ticks` gained too little.

    Under diminishing returns, the total has to grow at least as much as the gain has to.
    """
    growth = min(needed / gained, 1e6) if gained > 0 else 16.0
    return max(math.ceil(ticks * max(growth, 2.0)), 1)


def _is_saturated(limits: Limits, result: Result, total: Fraction) -> bool:
    """Say whether a try left so much of its total that something else must be holding it back."""
    dearest = limits.unit_costs[limits.reach > 0].max(initial=0)
    return bool(total > 2 * (result.spent_cost + dearest))


def _best_start(tries: list[Outcome], plan: Units | None, limits: Limits) -> Units | None:
    """Return the plan if it is within these limits, and else the best earlier answer that is."""
    earlier = sorted((each.result for each in tries), key=lambda each: each.value, reverse=True)
    starts = [each.x for each in earlier]
    if plan is not None:
        starts.insert(0, plan)
    return next((x for x in starts if not limits.fault(x)), None)


def _conclusion(instance: Instance, tries: list[Outcome], target: float, tick: Fraction) -> Outcome:
    # Of equally good tries, the last has the lowest total.
    best = max(reversed(tries), key=lambda t: merit(t.result.value, t.result.spent_cost, target))
    results = [each.result for each in tries]
    too_small = [exact(each.total or 0) for each in results if _is_ruled_out(target, each)]
    floor = (max(too_small) // tick + 1) * tick if too_small else exact(results[0].spent_cost)
    result = replace(
        best.result,
        oracle_calls=sum(each.oracle_calls for each in results),
        evaluations=best.result.evaluations and sum(each.evaluations or 0 for each in results),
        seconds=sum(each.seconds for each in results),
        compiled=all(each.compiled for each in results),
        target=target,
        least_total=rounded_down(floor) if best.method.proves else None,
    )
    if result.value > target:
        result = _trimmed(result, instance.fresh_objective(), best.limits, target)
    return best._replace(result=result)


def _is_ruled_out(target: float, result: Result) -> bool:
    """Say whether a method's own bound proves that its total cannot earn the target."""
    return result.upper_bound is not None and result.upper_bound < target


def _trimmed(result: Result, objective: Oracle, limits: Limits, target: float) -> Result:
    """Take back the units that the target can spare, those that earn least for their cost first."""
    x, value = result.x.copy(), result.value
    point, holders = objective.point(x.copy()), np.flatnonzero(x > limits.minimum)
    with np.errstate(all="ignore"):
        losses = np.array([point.line(e).gain(int(x[e]) - 1) for e in holders.tolist()])
    for place in np.argsort(losses / limits.relative_costs[holders], kind="stable"):
        if losses[place] <= value - target:
            _take_back(objective, x, holders[place], limits, target)
            value = objective.value(x)
    guarantee, shift = result.guarantee, result.guarantee_shift
    if guarantee is not None and value < result.value:
        # The ratio was proven of the try's answer, which earned a little more.
        guarantee *= max(value + shift, 0) / (result.value + shift)
    return replace(result, x=x, value=value, spent_cost=limits.cost(x), guarantee=guarantee)


def _take_back(objective: Oracle, x: Units, e: int, limits: Limits, target: float) -> None:
    """Lower x[e] as far as still earns the target, by bisection."""
    too_few, enough = int(limits.minimum[e]) - 1, int(x[e])
    while enough - too_few > 1:
        x[e] = (too_few + enough) // 2
        if objective.value(x) >= target:
            enough = int(x[e])
        else:
            too_few = int(x[e])
    x[e] = enough
