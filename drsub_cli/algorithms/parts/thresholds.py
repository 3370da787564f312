"""Lower a threshold by factors of 1+ε, and at each one offer every element the units that reach it.

An element's last gain per cost is an upper bound on its next, so it is asked again only at the
first threshold which that reaches. A heap of (threshold's number, element) gives the visits in the
order of a full pass at each threshold, and skips all that would be in vain. Where it is not
lazy, it makes those visits too.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.counting import CountedPoint
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task
from drsub_cli.objectives.protocol import Point

STOPS_EARLY = "it stops early if finish is false, or if returns do not diminish. Use -a priced"
"""The `Algorithm.stops` of the greedy methods."""
_NEVER = 2**63 - 1
_TINIEST = math.ulp(0.0)
_FINISHING_DEPTH = 1e-6


class Taker(Protocol):
    def take(self, e: int, level: float) -> float:
        """Give e the units whose gain per cost reaches `level`. Return that of the next, or 0."""

    def has_room(self, e: int) -> bool: ...

    def answers(self) -> tuple[Units, ...]: ...


class Answer(NamedTuple):
    """An x that grows, with its point and its budgets."""

    point: CountedPoint
    ledger: Ledger
    costs: Reals

    def take(self, e: int, level: float) -> float:
        units, following = self.run(e, self.ledger.room(e), level)
        self.add(e, units)
        return following

    def has_room(self, e: int) -> bool:
        return self.ledger.room(e) > 0

    def answers(self) -> tuple[Units, ...]:
        return (self.ledger.x,)

    def run(self, e: int, room: int, level: float) -> tuple[int, float]:
        """Count the next units that reach `level`. Also return the gain per cost after them."""
        if room == 0:
            return 0, 0.0
        line, x = self.point.line(e), self.ledger.x[e]
        low, high, following, asked = 0, room, 0.0, 0  # Most runs are empty, so start at 0.
        while low < high:
            density = line.gain(x + asked) / self.costs[e]
            if density < level:
                high, following = asked, density
            else:
                low = asked + 1
            asked = (low + high) >> 1
        return low, following

    def add(self, e: int, units: int) -> None:
        if units:
            self.ledger.add(e, units)
            self.point.move(e, self.ledger.x[e])


def answer_at(task: Task, x: Units | None = None) -> Answer:
    x = np.zeros(task.size, np.int64) if x is None else x
    return Answer(task.point(x), task.limits.ledger(x), task.limits.relative_costs)


def next_gains(task: Task, answer: Answer) -> Reals:
    """Return the gain of one more unit on each element, or 0 at its cap."""
    gains = np.zeros(task.size)
    task.call(_ask, answer.point, answer.ledger, gains)
    return gains


def _ask(point: Point, ledger: Ledger, gains: Reals) -> None:
    for e in range(len(gains)):
        if ledger.x[e] < ledger.caps[e]:
            gains[e] = point.line(e).gain(ledger.x[e])


def best_single(gains: Reals) -> Units:
    """Return the x of the one unit that gains most, or of none if none gains."""
    x = np.zeros(len(gains), np.int64)
    if gains.max(initial=0) > 0:
        x[gains.argmax()] = 1
    return x


class _Ladder(NamedTuple):
    top: float
    step: float
    bottom: float
    is_lazy: bool
    final: int = _NEVER
    """The number of a threshold that any positive gain reaches."""

    def level(self, rung: int) -> float:
        if rung >= self.final:
            return _TINIEST
        return max(self.top * math.exp(-rung * self.step), _TINIEST)

    def rung(self, density: float) -> int:
        """Return the number of the first threshold that `density` reaches."""
        rung = math.ceil((math.log(self.top) - math.log(density)) / self.step)
        rung = min(rung, self.final)
        return rung - 1 if rung > 0 and self.level(rung - 1) <= density else rung


def descend(task: Task, taker: Taker, gains: Reals, epsilon: float, *, lazy: bool = True) -> None:
    """Go from the best gain per cost down to ε · (the best gain) / K, where K can be spent at most.

    All the units below that gain less, together, than ε times the best single one.
    """
    densities = gains / task.limits.relative_costs
    if not densities.max(initial=0) > 0:
        return
    ladder = _Ladder(float(densities.max()), math.log1p(epsilon), 0.0, lazy)
    last = _last_rung(task, ladder, epsilon * gains.max())
    _walk_down(task, taker, ladder._replace(bottom=ladder.level(last)), densities, last)


def finished(task: Task, x: Units, epsilon: float = 0.1) -> Units:
    """Return x with further units, added greedily for as long as one fits and gains.

    The thresholds fall until the units below them are worth a millionth of the first one added.
    One last pass then takes any unit that gains. With no budget, only that pass is made. If no
    unit fits, no oracle call is made.
    """
    rooms = task.limits.ledger(x).rooms()
    if not rooms.any():
        return x
    answer = answer_at(task, x)
    answer.ledger.caps[:] = x + rooms
    gains = next_gains(task, answer)
    densities = gains / task.limits.relative_costs
    if not densities.max() > 0:
        return x
    ladder, final = _Ladder(float(densities.max()), math.log1p(epsilon), _TINIEST, True), 0
    if task.limits.budgets:
        final = _last_rung(task, ladder, _FINISHING_DEPTH * gains.max()) + 1
    with task.stage(1.0, 1.0):
        _walk_down(task, answer, ladder._replace(final=final), densities, final)
    return answer.ledger.x


def _last_rung(task: Task, ladder: _Ladder, negligible: float) -> int:
    """Return the first threshold below which all the units together gain at most `negligible`."""
    return max(ladder.rung(max(negligible / task.limits.most_spent, _TINIEST)), 0)


def _walk_down(task: Task, taker: Taker, ladder: _Ladder, densities: Reals, last: int) -> None:
    heap = np.empty(task.size, np.int64)
    task.call(_queue, ladder, densities if ladder.is_lazy else np.full(task.size, ladder.top), heap)
    heap.sort()
    for visits in task.batches():
        if heap[0] == _NEVER:
            break
        task.progress(int(heap[0]) // task.size / (last + 1))
        task.call(_visit, taker, ladder, heap, visits)
        task.log(*taker.answers())


def _queue(ladder: _Ladder, densities: Reals, heap: Units) -> None:
    for e in range(len(heap)):
        heap[e] = _key(ladder, densities[e], 0, e, len(heap))


def _key(ladder: _Ladder, density: float, earliest: int, e: int, size: int) -> int:
    return max(ladder.rung(density), earliest) * size + e if density >= ladder.bottom else _NEVER


def _visit(taker: Taker, ladder: _Ladder, heap: Units, visits: int) -> None:
    for _ in range(visits):
        if heap[0] == _NEVER:
            break
        rung, e = divmod(int(heap[0]), len(heap))
        following = taker.take(e, ladder.level(rung))
        if not ladder.is_lazy and ladder.level(rung) > ladder.bottom and taker.has_room(e):
            following = ladder.top
        _replace_top(heap, _key(ladder, following, rung + 1, e, len(heap)))


def _replace_top(heap: Units, key: int) -> None:
    """heapq's heapreplace, on an array, which can outlive a call of compiled code."""
    place, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if key <= heap[child]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = key
