"""Iterated local search: perturb the answer, repair it greedily, and keep the best.

One round is called a kick. It moves one or two random elements, whatever that does to the budgets.
The other elements then give back and add units by their density, which is the gain of a unit over
its cost, and the kicked elements do so last. The result is accepted as in simulated annealing.

Compiled code gets a copy of the objective for each place that opens a line, and the time to
compile follows the copies. So taking back and adding share one loop, in `_repair`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from drsub_cli.algorithms.parts.search import first_below, units_reaching
from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.engine.counting import CountedLine, CountedPoint
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task

_RIVAL_SHARE = 0.97  # An element keeps its turn while its density is this near the runner-up's.
_LEAST_DENSITY = 1e-4  # As a share of the mean. The final ascent buys the units that gain less.
_TEMPERATURE = 0.12  # As a share of what a typical element earns.
_REAL_GAIN = 0.01  # As a share of the same. A smaller improvement does not renew the patience.
_DEFAULT_NANOSECONDS = 4e8
_TINIEST = math.ulp(0.0)


class Effort(NamedTuple):
    """The search stops as soon as it reaches one of these."""

    kicks: float
    calls: float = math.inf
    """Oracle calls of the whole run, those before the search included."""
    patience: float = math.inf
    """Kicks in a row that bring no real gain."""


def default_effort(task: Task) -> Effort:
    """Return an effort that goes by counts and never by the clock, so that a seed repeats the run.

    Where gains are known to be cheap and each element can be kicked several times, kicks get a
    few tenths of a second. Otherwise they get a share of the calls so far.
    """
    nanoseconds, reach = task.objective.line_nanoseconds, task.limits.reach
    if nanoseconds is None:
        calls = 0.7 * task.calls - 6 * task.size
    else:
        calls = _DEFAULT_NANOSECONDS / (25 + nanoseconds)
        if calls <= 4 * task.size**2:
            calls = 0.2 * task.calls
    if reach.max() > max(calls / 20, 2) and _rise_costs_many_calls(task):
        calls = 0  # One kick could use them all.
    patience = 8.0 * task.size + min(20 * task.size, 400)
    return Effort(kicks=math.inf, calls=task.calls + calls, patience=patience)


def _rise_costs_many_calls(task: Task) -> bool:
    """Say whether the objective's lines lack a `rise` of their own, and so add up their gains."""
    before, line = task.calls, task.point(task.caps * 0).line(int(task.limits.reach.argmax()))
    line.rise(0, 2)
    return task.calls > before + 1


class _Settings(NamedTuple):
    least_density: float
    """A unit whose density is lower is not added."""
    rival_share: float
    """While adding. It is 0 without a budget, where elements do not compete."""
    typical_earnings: float
    """What an element with units earns, on average."""


class _Workspace(NamedTuple):
    """Arrays with one entry for each element, which are made once for all the kicks."""

    is_kicked: Mask
    densities: Reals
    """Of an element's next unit while adding, and of its last one while taking back."""
    candidates: Units
    """Its first entries are the elements that may move in the current pass."""


def iterated_local_search(task: Task, x: Units, effort: Effort) -> tuple[Units, int]:
    """Return the best answer that the kicks from x meet, and how many kicks were made."""
    earned, costs = task.value(x) - task.value(x * 0), task.limits.relative_costs
    settings = _Settings(
        least_density=max(_LEAST_DENSITY * earned / max(float(costs @ x), _TINIEST), _TINIEST),
        rival_share=_RIVAL_SHARE if task.limits.budgets else 0.0,
        typical_earnings=earned / max(int(np.count_nonzero(x)), 1),
    )
    workspace = _Workspace(np.zeros(task.size, bool), np.zeros(task.size), np.zeros_like(x))
    point, ledger, movable = task.point(x), task.limits.ledger(x), np.flatnonzero(task.limits.reach)
    accepted, best = x.copy(), x.copy()
    search = point, ledger, costs, movable, accepted, best, workspace, settings, effort, task.rng
    kicks, idle_kicks, above_best = 0, 0, 0.0
    for length in task.batches():
        task.progress(min(max(kicks / effort.kicks, task.calls / effort.calls), 0.99))
        task.log(best)
        kicks, idle_kicks, above_best, is_finished = task.call(
            _kick_batch, *search, kicks, idle_kicks, float(above_best), length
        )
        if is_finished:
            break
    return best, kicks


def _kick_batch(
    point: CountedPoint,
    ledger: Ledger,
    costs: Reals,
    movable: Units,
    accepted: Units,
    best: Units,
    workspace: _Workspace,
    settings: _Settings,
    effort: Effort,
    rng: Generator,
    kicks: int,
    idle_kicks: int,
    above_best: float,
    length: int,
) -> tuple[int, int, float, bool]:
    """Make up to `length` kicks, and update the `accepted` answer and the `best` one in place.

    Return the kicks so far, those since the last real gain, f(accepted) − f(best), and whether
    the effort is spent. The next batch is given the first three.
    """
    x, is_kicked = ledger.x, workspace.is_kicked
    for _ in range(length):
        if kicks >= effort.kicks or idle_kicks >= effort.patience or point.calls[0] >= effort.calls:
            return kicks, idle_kicks, above_best, True
        change = 0.0
        for _ in range(1 if rng.random() < 0.5 else 2):
            e, units = _random_move(x, ledger.caps, movable, workspace.candidates, rng)
            is_kicked[e] = True
            if units != x[e]:
                change += point.line(e).rise(x[e], units)
                ledger.add(e, units - x[e])
                point.move(e, units)
        change = _repair(point, ledger, costs, workspace, settings, change)

        # A small loss is sometimes accepted too, which leads out of deeper local optima.
        least_change = _TEMPERATURE * settings.typical_earnings * math.log(1 - rng.random())
        is_accepted = change >= least_change and _is_within_budgets(ledger.left)
        for e in range(len(x)):
            is_kicked[e] = False
            if is_accepted:
                accepted[e] = x[e]
            elif x[e] != accepted[e]:
                ledger.add(e, accepted[e] - x[e])
                point.move(e, accepted[e])
        kicks, idle_kicks = kicks + 1, idle_kicks + 1
        if is_accepted:
            above_best += change
        if above_best > _REAL_GAIN * settings.typical_earnings > 0:
            idle_kicks = 0
        if above_best > 0:
            above_best = 0.0
            for e in range(len(x)):
                best[e] = x[e]
    return kicks, idle_kicks, above_best, False


def _random_move(
    x: Units, caps: Units, movable: Units, funded: Units, rng: Generator
) -> tuple[int, int]:
    """Return an element and its new units: all or part of the way to 0, or to its cap.

    Half the time it is an element that has units. `funded` is overwritten with those.
    """
    count = 0
    for e in range(len(x)):
        if x[e] > 0:
            funded[count] = e
            count += 1
    if count and rng.random() < 0.5:
        e = funded[int(rng.random() * count)]
    else:
        e = movable[int(rng.random() * len(movable))]
    goes_down = x[e] == caps[e] or (x[e] > 0 and rng.random() < 0.7)
    share = 1.0 if rng.random() < 0.5 else 1 - rng.random()
    if goes_down:
        return e, x[e] - math.ceil(share * x[e])
    return e, x[e] + math.ceil(share * (caps[e] - x[e]))


def _repair(
    point: CountedPoint,
    ledger: Ledger,
    costs: Reals,
    workspace: _Workspace,
    settings: _Settings,
    change: float,
) -> float:
    """Restore the budgets and spend what is left, greedily. Return `change` plus that in f.

    There are four passes: the elements that were not kicked take units back and then add some,
    and then the kicked ones do the same.
    """
    x, (is_kicked, densities, candidates) = ledger.x, workspace
    for number in range(4):
        moves_kicked, is_adding = number >= 2, number % 2 == 1
        count = 0
        for e in range(len(x)):
            if is_kicked[e] == moves_kicked and (ledger.room(e) if is_adding else x[e]) > 0:
                densities[e] = point.line(e).gain(x[e] if is_adding else x[e] - 1) / costs[e]
                if not is_adding or densities[e] >= settings.least_density:
                    candidates[count] = e
                    count += 1
        while True:
            if is_adding:
                e, rival = _densest(ledger, densities, candidates, count)
            else:
                e, rival = _weakest(ledger, densities, candidates, count)
            if e < 0 or (is_adding and densities[e] < settings.least_density):
                break
            line = point.line(e)
            if is_adding:
                level = max(rival * settings.rival_share, settings.least_density)
                more, densities[e] = units_reaching(line, x[e], ledger.room(e), costs[e], level)
                units = x[e] + more
            else:
                excess = ledger.excess(e)
                units, densities[e] = _lowered(line, x[e], excess, costs[e], densities[e], rival)
            if units != x[e]:
                change += line.rise(x[e], units)
                ledger.add(e, units - x[e])
                point.move(e, units)
    return change


def _densest(ledger: Ledger, densities: Reals, candidates: Units, count: int) -> tuple[int, float]:
    """Return the densest candidate that has room, or −1, and the density of the runner-up."""
    best, most, rival = -1, 0.0, 0.0
    for place in range(count):
        e = candidates[place]
        if densities[e] > rival and ledger.room(e) > 0:
            if densities[e] > most:
                best, most, rival = e, densities[e], most
            else:
                rival = densities[e]
    return best, rival


def _weakest(ledger: Ledger, densities: Reals, candidates: Units, count: int) -> tuple[int, float]:
    """Return the least dense candidate that must give back, or −1, and the runner-up's density.

    It must if its last unit gains nothing, or draws on a budget that is overspent.
    """
    worst, least, rival = -1, math.inf, math.inf
    for place in range(count):
        e = candidates[place]
        if densities[e] < rival and (densities[e] <= 0 or ledger.excess(e) > 0):
            if densities[e] < least:
                worst, least, rival = e, densities[e], least
            else:
                rival = densities[e]
    return worst, rival


def _lowered(
    line: CountedLine, units: int, excess: int, cost: float, density: float, rival: float
) -> tuple[int, float]:
    """Take back the units that lose, or else up to `excess` that are no denser than the rival's.

    Return the new units, and the density of the last one, which is infinite if it has to stay.
    """
    low, level = 0, _TINIEST
    if density > 0:
        low, level = max(units - excess, 0), max(rival / _RIVAL_SHARE * cost, _TINIEST)
    fewer = first_below(line, low, units, level)
    if fewer == 0:
        return 0, math.inf
    last = line.gain(fewer - 1) / cost
    is_stuck = fewer == units and last <= density  # The gains of this line do not fall.
    return fewer, math.inf if is_stuck else last


def _is_within_budgets(left: Units) -> bool:
    for amount in left:  # noqa: SIM110 (numba compiles no generator here)
        if amount < 0:
            return False
    return True
