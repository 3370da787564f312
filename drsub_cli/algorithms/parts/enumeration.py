"""Exhaustive search: count the feasible points, and try each of them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Point
from drsub_cli.objectives.shifted import Shifted
from drsub_cli.objectives.user import Guarded, Remembered

MOST_POINTS = 2**20 + 2**16

_TIE = 5e-10  # A point that beats the best by less than this share of it may be passed over.
_GAIN_ERROR = 1e-10  # What a built-in objective's gain may be off by, as a share of its size.


def count_points(limits: Limits) -> int | None:
    """Return how many points are feasible, or None if that is over MOST_POINTS.

    It is a dynamic programme over the elements. `ways` counts the points so far by what they leave
    of each budget.
    """
    ledger = limits.ledger(np.zeros_like(limits.caps))
    ways, count = Counter({tuple(ledger.left.tolist()): 1}), 1
    for e in np.flatnonzero(limits.reach).tolist():
        price = np.zeros_like(ledger.left)
        np.add.at(price, ledger.accounts[e], ledger.prices[e])
        draws = [(account, int(price[account])) for account in np.flatnonzero(price).tolist()]
        for left, number in list(ways.items()):
            room = min([int(limits.reach[e]), *(left[account] // each for account, each in draws)])
            count += number * room
            if count > MOST_POINTS:
                return None
            after = list(left)
            for _ in range(room if draws else 0):
                for account, each in draws:
                    after[account] -= each
                ways[tuple(after)] += number
            if not draws:
                ways[left] += number * room
    return count


def best_point(task: Task, start: Units, count: int, seconds: float) -> tuple[Units, bool]:
    """Return the best feasible point, and whether there was time to try them all.

    Points are compared by their values, and `start` wins a tie. A built-in objective's gains are
    accurate, so there the sum of the gains that lead to a point can rule it out unscored. A user's
    gains may not be: a penalty of 10¹⁸ swallows every other term of a difference.

    Args:
        start: A feasible point to beat.
        count: About how many points there are, for the progress bar.
    """
    limits, origin = task.limits, np.zeros_like(start)
    best, best_value, origin_value = start, task.value(start), task.value(origin)
    if origin_value > best_value:
        best, best_value = origin, origin_value

    walk = _start_walk(limits)
    point = task.point(origin) if _has_accurate_gains(task.objective) else None
    began, tried = task.seconds, 0
    for batch in task.batches():
        if task.seconds - began > seconds:
            break
        task.progress(min(tried / count, 1.0))
        task.log(best)
        tried += batch
        walk.steps_left[0] = batch
        while walk.steps_left[0]:
            rise_to_beat = best_value - origin_value + _TIE * abs(best_value)
            if point is None:
                is_found = _advance(walk, _UnknownGains(), -math.inf)
            else:
                is_found = task.call(_advance, walk, point, rise_to_beat)
            if walk.depth[0] < 0:
                return best, True
            if is_found:
                x = walk.ledger.x.copy()
                if (value := task.value(x)) > best_value and not limits.fault(x):
                    best, best_value = x, value
    return best, False


def _has_accurate_gains(objective: Oracle) -> bool:
    inner = objective.inner if isinstance(objective, Shifted) else objective
    if isinstance(inner, Remembered | Guarded) or alteration(inner):
        return False
    return type(inner).__module__.startswith("drsub_cli.")


class _UnknownGains:
    """A point and its lines, where any gain may be infinite. So no x is ruled out."""

    def line(self, e: int) -> "_UnknownGains":
        return self

    def gain(self, k: int) -> float:
        return math.inf

    def move(self, e: int, k: int) -> None:
        pass


class _Walk(NamedTuple):
    """A depth-first search. It reaches each point once, by adding units in the elements' order."""

    ledger: Ledger
    path: Units
    """The element of each unit so far, from index 1."""
    rises: Reals
    """After each of those units, a number that is at least f(x) − f(0)."""
    depth: Units
    """One number: the units in x, or −1 once every point has been visited."""
    steps_left: Units
    """One number: the points that the present batch may still visit."""


def _start_walk(limits: Limits) -> _Walk:
    most_units = int(min(limits.most_units * (1 + 1e-9), MOST_POINTS))
    ledger = limits.ledger(np.zeros_like(limits.caps))
    if limits.rounding:  # The ledger overstates each unit by up to a tick, and would skip points.
        ledger.left[:] += most_units
    return _Walk(
        ledger,
        path=np.zeros(most_units + 1, np.int64),
        rises=np.zeros(most_units + 1),
        depth=np.zeros(1, np.int64),
        steps_left=np.zeros(1, np.int64),
    )


def _advance(walk: _Walk, point: Point, rise_to_beat: float) -> bool:
    """Go on to the next x whose f(x) − f(0) may exceed `rise_to_beat`. Return whether one came."""
    ledger, depth, size = walk.ledger, walk.depth[0], len(walk.ledger.x)
    while walk.steps_left[0]:
        e = walk.path[depth] if depth + 1 < len(walk.path) else size
        while e == size or ledger.room(e) == 0:
            if e == size:  # Take the last unit back, and offer it to the next element.
                if depth == 0:
                    walk.depth[0] = -1
                    return False
                e = walk.path[depth]
                depth -= 1
                ledger.add(e, -1)
                point.move(e, ledger.x[e])
            e += 1
        gain = point.line(e).gain(ledger.x[e])
        ledger.add(e, 1)
        point.move(e, ledger.x[e])
        depth += 1
        walk.depth[0], walk.path[depth] = depth, e
        walk.rises[depth] = walk.rises[depth - 1] + gain + _GAIN_ERROR * abs(gain)
        walk.steps_left[0] -= 1
        if walk.rises[depth] > rise_to_beat:
            return True
    return False
