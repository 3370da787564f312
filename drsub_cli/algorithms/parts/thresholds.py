"""Threshold greedy: lower a threshold by factors of 1+ε, and add the units that reach it.

A unit's density is its gain over its cost. An element's last density is an upper bound on its next,
so lazy evaluation asks it again only at the first threshold which that one reaches. A heap of
(threshold's number, element) gives the visits in the order of a full pass at each threshold.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from drsub_cli.algorithms.parts.search import units_reaching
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


class Growing(Protocol):
    """What threshold greedy adds units to: one answer, or twin greedy's two."""

    def take(self, e: int, level: float) -> float:
        """Give e the units whose density reaches `level`. Return the next density, or 0."""

    def has_room(self, e: int) -> bool: ...

    def answers(self) -> tuple[Units, ...]: ...


class Answer(NamedTuple):
    """An x that grows, with its point and its ledger kept in step."""

    point: CountedPoint
    ledger: Ledger
    costs: Reals

    def take(self, e: int, level: float) -> float:
        units, next_density = self.reaching(e, self.ledger.room(e), level)
        self.add(e, units)
        return next_density

    def has_room(self, e: int) -> bool:
        return self.ledger.room(e) > 0

    def answers(self) -> tuple[Units, ...]:
        return (self.ledger.x,)

    def reaching(self, e: int, room: int, level: float) -> tuple[int, float]:
        """Return `units_reaching` for the next `room` units of e. It adds none of them."""
        if room == 0:
            return 0, 0.0
        return units_reaching(self.point.line(e), self.ledger.x[e], room, self.costs[e], level)

    def add(self, e: int, units: int) -> None:
        if units:
            self.ledger.add(e, units)
            self.point.move(e, self.ledger.x[e])


def answer_at(task: Task, x: Units | None = None) -> Answer:
    """Return an Answer that starts at a copy of the feasible x, or at 0."""
    x = np.zeros(task.size, np.int64) if x is None else x
    return Answer(task.point(x), task.limits.ledger(x), task.limits.relative_costs)


def next_gains(task: Task, answer: Answer) -> Reals:
    """Return the gain of one more unit on each element, or 0 at its cap."""
    gains = np.zeros(task.size)
    task.call(_ask_next_gains, answer.point, answer.ledger, gains)
    return gains


def _ask_next_gains(point: Point, ledger: Ledger, gains: Reals) -> None:
    for e in range(len(gains)):
        if ledger.x[e] < ledger.caps[e]:
            gains[e] = point.line(e).gain(ledger.x[e])


def best_single(gains: Reals) -> Units:
    """Return the x of the one unit that gains most, or of none if none gains."""
    x = np.zeros(len(gains), np.int64)
    if gains.max(initial=0) > 0:
        x[gains.argmax()] = 1
    return x


def descend(
    task: Task, growing: Growing, gains: Reals, epsilon: float, *, lazy: bool = True
) -> None:
    """Run threshold greedy on `growing`, whose `next_gains` are given.

    The thresholds go from the best density down to ε · (the best gain) / K, where K is the most
    that can be spent. All the units below that gain less, together, than ε times the best one.
    """
    densities = gains / task.limits.relative_costs
    if not densities.max(initial=0) > 0:
        return
    thresholds = _Thresholds(top=float(densities.max()), step=math.log1p(epsilon), is_lazy=lazy)
    last = _last_needed(task, thresholds, negligible=epsilon * gains.max())
    _run(task, growing, thresholds._replace(bottom=thresholds.level(last)), densities, last)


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
    thresholds, final = _Thresholds(top=float(densities.max()), step=math.log1p(epsilon)), 0
    if task.limits.budgets:
        final = _last_needed(task, thresholds, negligible=_FINISHING_DEPTH * gains.max()) + 1
    with task.stage(1.0, 1.0):
        _run(task, answer, thresholds._replace(final=final), densities, final)
    return answer.ledger.x


class _Thresholds(NamedTuple):
    """The threshold of number i is top / (1+ε)^i."""

    top: float
    step: float
    """log(1+ε)."""
    is_lazy: bool = True
    bottom: float = _TINIEST
    """An element whose density is lower is not visited again."""
    final: int = _NEVER
    """The number of a threshold that any positive density reaches."""

    def level(self, number: int) -> float:
        if number >= self.final:
            return _TINIEST
        return max(self.top * math.exp(-number * self.step), _TINIEST)

    def first_reached_by(self, density: float) -> int:
        """Return the number of the first threshold that is at most `density`."""
        number = min(math.ceil((math.log(self.top) - math.log(density)) / self.step), self.final)
        is_rounded_up = number > 0 and self.level(number - 1) <= density
        return number - 1 if is_rounded_up else number

    def next_visit(self, e: int, size: int, density: float, earliest: int) -> int:
        """Return the heap's key for the next visit to e: the threshold's number · size + e."""
        if density >= self.bottom:
            return max(self.first_reached_by(density), earliest) * size + e
        return _NEVER


def _last_needed(task: Task, thresholds: _Thresholds, negligible: float) -> int:
    """Return the first threshold below which all the units together gain at most `negligible`."""
    return max(thresholds.first_reached_by(max(negligible / task.limits.most_spent, _TINIEST)), 0)


def _run(
    task: Task, growing: Growing, thresholds: _Thresholds, densities: Reals, last: int
) -> None:
    """Make every visit, in batches. The `last` threshold's number serves the progress bar."""
    heap = np.empty(task.size, np.int64)
    known = densities if thresholds.is_lazy else np.full(task.size, thresholds.top)
    task.call(_plan_first_visits, thresholds, known, heap)
    heap.sort()
    for visits in task.batches():
        if heap[0] == _NEVER:
            break
        task.progress(int(heap[0]) // task.size / (last + 1))
        task.call(_visit, growing, thresholds, heap, visits)
        task.log(*growing.answers())


def _plan_first_visits(thresholds: _Thresholds, densities: Reals, heap: Units) -> None:
    for e in range(len(heap)):
        heap[e] = thresholds.next_visit(e, len(heap), densities[e], 0)


def _visit(growing: Growing, thresholds: _Thresholds, heap: Units, visits: int) -> None:
    for _ in range(visits):
        if heap[0] == _NEVER:
            break
        number, e = divmod(int(heap[0]), len(heap))
        level = thresholds.level(number)
        density = growing.take(e, level)
        if not thresholds.is_lazy and level > thresholds.bottom and growing.has_room(e):
            density = thresholds.top  # So it is visited at the very next threshold.
        _replace_top(heap, thresholds.next_visit(e, len(heap), density, number + 1))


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
