"""Try every feasible point."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from drsub_cli.algorithms.parts.thresholds import Answer, answer_at
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task

MOST_POINTS = 2**20 + 2**16


def count_points(limits: Limits) -> int | None:
    """Return how many are feasible, or None if that is over MOST_POINTS."""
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


def best_point(task: Task, count: int, seconds: float) -> tuple[Units, bool]:
    """Return the best of the `count` points, and whether there was time to try them all."""
    depth = int(min(task.limits.most_units, count)) + 2
    path, rises = np.zeros(depth, np.int64), np.zeros(depth)
    walk = _Walk(answer_at(task), path, rises, np.zeros(1, np.int64), *_nothing(task.size))
    began, tried = task.seconds, 1
    for length in task.batches():
        if tried == count or task.seconds - began > seconds:
            break
        task.progress(tried / count)
        task.log(walk.best)
        task.call(_visit, walk, min(length, count - tried))
        tried += min(length, count - tried)
    return walk.best, tried == count


def _nothing(size: int) -> tuple[Units, Reals]:
    return np.zeros(size, np.int64), np.zeros(1)


class _Walk(NamedTuple):
    """A point is reached in one way: by adding its units in the order of their elements."""

    answer: Answer
    path: Units
    """The element of each unit so far, from place 1."""
    rises: Reals
    """f after each of those, less f(0)."""
    depth: Units
    best: Units
    highest: Reals


def _visit(walk: _Walk, points: int) -> None:
    answer, depth, size = walk.answer, walk.depth[0], len(walk.best)
    for _ in range(points):
        e = walk.path[depth]
        while e == size or answer.ledger.room(e) == 0:
            if e == size:
                e, depth = walk.path[depth], depth - 1
                answer.add(e, -1)
            e += 1
        rise = walk.rises[depth] + answer.point.line(e).gain(answer.ledger.x[e])
        answer.add(e, 1)
        depth += 1
        walk.path[depth], walk.rises[depth] = e, rise
        if rise > walk.highest[0]:
            walk.highest[0] = rise
            for each in range(size):
                walk.best[each] = answer.ledger.x[each]
    walk.depth[0] = depth
