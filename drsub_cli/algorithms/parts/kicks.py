"""Kick an answer out of a place where no single line helps, and keep the best that comes of it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from drsub_cli.algorithms.parts.search import first_below
from drsub_cli.algorithms.parts.thresholds import Answer, answer_at
from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.engine.task import Task

_NEAR = 0.97
_SLIGHT = 1e-4  # Of the mean density. The polish buys the units that gain less.
_WARMTH, _REAL = 0.12, 0.01  # Shares of what a typical element earns.
_NANOSECONDS = 4e8
_TINIEST = math.ulp(0.0)


class Effort(NamedTuple):
    """When to stop."""

    kicks: float
    calls: float = math.inf
    """Of the whole run."""
    patience: float = math.inf
    """Kicks since the last real gain."""


def default_effort(task: Task) -> Effort:
    """Go by counts, and never by the clock, so that a seed repeats the run.

    Where gains are known to be cheap and each element can be kicked several times, kicks get a
    few tenths of a second. Otherwise they get a share of the calls so far.
    """
    nanoseconds, reach = task.objective.line_nanoseconds, task.limits.reach
    if nanoseconds is None:
        calls = 0.7 * task.calls - 6 * task.size
    else:
        calls = _NANOSECONDS / (25 + nanoseconds)
        calls = calls if calls > 4 * task.size**2 else 0.2 * task.calls
    if reach.max() > max(calls / 20, 2) and _sums_its_gains(task):
        calls = 0  # One kick could use them all.
    return Effort(math.inf, task.calls + calls, 8.0 * task.size + min(20 * task.size, 400))


def _sums_its_gains(task: Task) -> bool:
    before, line = task.calls, task.point(task.caps * 0).line(int(task.limits.reach.argmax()))
    line.rise(0, 2)
    return task.calls > before + 1


def kicked(task: Task, x: Units, effort: Effort) -> tuple[Units, int]:
    """Return the best answer that the kicks meet, and how many were made."""
    earned, costs = task.value(x) - task.value(x * 0), task.limits.relative_costs
    typical = earned / max(int(np.count_nonzero(x)), 1)
    floor = max(_SLIGHT * earned / max(float(costs @ x), _TINIEST), _TINIEST)
    arrays = x.copy(), x.copy(), np.zeros(task.size, dtype=bool), np.zeros(task.size), np.zeros(2)
    search = _Search(answer_at(task, x), *arrays, floor, _NEAR if task.limits.budgets else 0.0)
    movable, counts = np.flatnonzero(task.limits.reach), np.zeros(2, np.int64)
    for length in task.batches():
        task.progress(min(max(counts[0] / effort.kicks, task.calls / effort.calls), 0.99))
        task.log(search.best)
        if task.call(_kicks, search, movable, task.rng, effort, typical, counts, length):
            break
    return search.best, int(counts[0])


class _Search(NamedTuple):
    answer: Answer
    kept: Units
    best: Units
    held: Mask
    """The elements that were kicked. They stay as they are until the others have answered."""
    densities: Reals
    """What each element's next unit gains for its cost, or what its last one does."""
    leads: Reals
    """f(x) − f(kept), and f(kept) − f(best)."""
    floor: float
    """The least density that is worth adding."""
    near: float
    """An element keeps its turn while its density is this share of its best rival's."""

    def put(self, e: int, units: int) -> None:
        here = self.answer.ledger.x[e]
        if units != here:
            self.leads[0] += self.answer.point.line(e).rise(here, units)
            self.answer.add(e, units - here)

    def excess(self, e: int) -> int:
        """Return how many of e's units would mend the budgets that it draws on."""
        ledger, excess = self.answer.ledger, 0
        for slot in range(2):
            if ledger.prices[e, slot]:
                left = ledger.left[ledger.accounts[e, slot]]
                excess = max(excess, -(left // ledger.prices[e, slot]))
        return excess

    def take_back(self, asked: Units) -> None:
        """Remove the units that lose, and then those that earn least until the budgets hold."""
        point, x, costs = self.answer.point, self.answer.ledger.x, self.answer.costs
        for e in asked:
            self.densities[e] = point.line(e).gain(x[e] - 1) / costs[e]
        while True:
            worst, least, rival = -1, math.inf, math.inf
            for e in asked:
                density = self.densities[e]
                if density < rival and (density <= 0 or self.excess(e)):
                    if density < least:
                        worst, least, rival = e, density, least
                    else:
                        rival = density
            if worst < 0:
                return
            line, low, level = point.line(worst), 0, _TINIEST
            if least > 0:
                low, level = max(x[worst] - self.excess(worst), 0), rival / _NEAR * costs[worst]
            units = first_below(line, low, x[worst], max(level, _TINIEST))
            last = line.gain(units - 1) / costs[worst] if units else math.inf
            is_stuck = units == x[worst] and last <= least  # Its gains do not fall.
            self.densities[worst] = math.inf if is_stuck else last
            self.put(worst, units)

    def refill(self, asked: Units) -> None:
        """Add the units that gain most for their cost, for as long as any fits."""
        answer, densities = self.answer, self.densities
        densities[:] = 0
        for e in asked:
            if answer.ledger.room(e) > 0:
                densities[e] = answer.point.line(e).gain(answer.ledger.x[e]) / answer.costs[e]
        gaining = _where(densities >= self.floor)
        while True:
            best, most, rival = -1, 0.0, 0.0
            for e in gaining:
                if densities[e] > rival and answer.ledger.room(e) > 0:
                    if densities[e] > most:
                        best, most, rival = e, densities[e], most
                    else:
                        rival = densities[e]
            if most < self.floor:
                return
            level = max(rival * self.near, self.floor)
            units, densities[best] = answer.run(best, answer.ledger.room(best), level)
            self.put(best, answer.ledger.x[best] + units)

    def kick(self, movable: Units, rng: Generator) -> None:
        """Drop an element that has units, or raise any one: all the way, or part of it."""
        x, caps = self.answer.ledger.x, self.answer.ledger.caps
        funded = _where(x > 0)
        among = funded if len(funded) and rng.random() < 0.5 else movable
        e = among[int(rng.random() * len(among))]
        end = 0 if x[e] == caps[e] or (x[e] and rng.random() < 0.7) else caps[e]
        share = 1.0 if rng.random() < 0.5 else 1 - rng.random()
        steps = math.ceil(share * abs(end - x[e]))
        self.held[e] = True
        self.put(e, x[e] + steps if end else x[e] - steps)


def _kicks(
    search: _Search,
    movable: Units,
    rng: Generator,
    effort: Effort,
    typical: float,
    counts: Units,
    length: int,
) -> bool:
    """Say whether the effort is spent. `counts` has the kicks, and those since a real gain.

    `typical` is what an element with units earns. A kick that loses a small share of that is
    sometimes kept too, which leads out of the deeper hollows.
    """
    answer, held, leads = search.answer, search.held, search.leads
    x = answer.ledger.x
    for _ in range(length):
        is_spent = counts[0] >= effort.kicks or counts[1] >= effort.patience
        if is_spent or answer.point.calls[0] >= effort.calls:
            return True
        for _ in range(1 if rng.random() < 0.5 else 2):
            search.kick(movable, rng)
        for turn in (False, True):
            search.take_back(_where((held == turn) & (x > 0)))
            search.refill(_where(held == turn))
        tolerance = _WARMTH * typical * math.log(1 - rng.random())
        is_kept = leads[0] >= tolerance and answer.ledger.left.min() >= 0
        for e in _where(x != search.kept):
            if is_kept:
                search.kept[e] = x[e]
            else:
                answer.add(e, search.kept[e] - x[e])
        leads[1] += leads[0] if is_kept else 0.0
        counts[0], counts[1] = counts[0] + 1, counts[1] + 1
        if leads[1] > _REAL * typical > 0:
            counts[1] = 0
        if leads[1] > 0:
            leads[1] = 0.0
            for e in _where(x != search.best):
                search.best[e] = x[e]
        leads[0], held[:] = 0.0, False
    return False


def _where(marked: Mask) -> Units:
    return np.nonzero(marked)[0]
