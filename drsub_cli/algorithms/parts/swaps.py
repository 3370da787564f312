"""Swap search for facility location: FasterPAM (Schubert and Rousseeuw, 2021), with annealing.

A newcomer is weighed against the removal of every chosen element in one pass over its column, from
each row's best and second best similarity. That counts as one oracle call. The search descends to
a local optimum, anneals from there, and descends again.
"""

import math
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task
from drsub_cli.jit import checkpoint, unsigned
from drsub_cli.objectives.assignment import Assignment, assign
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.forms import FacilityForm
from drsub_cli.objectives.offers import FACILITY
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.similarities import NOBODY, Dense

_MOST_DESCENT_PASSES = 20
_SLIGHT = 1e-3  # A descent ends when a pass gains less than this share of the typical loss.
_HOTTEST, _COLDEST = 0.2, 0.02  # As shares of the typical loss.
_DEFAULT_READS = 1.5e8  # Of similarities, while annealing.
_SWAPPING_SHARE = 0.3  # About so many of the kicks lead to a swap.
_FEWEST_PASSES, _MOST_PASSES = 10, 100
_ROUNDING = 1e-13  # Of the value.


class _Search(NamedTuple):
    assignment: Assignment
    ledger: Ledger
    rescued: Reals
    """For each chosen element, how much of its loss the newcomer in hand would make up for."""
    touched: Units
    """The elements whose `rescued` is not 0."""


def exact_form(objective: Oracle) -> FacilityForm | None:
    """Return the facility form, if the objective offers one that equals it."""
    form = None if alteration(objective) else FACILITY.of(objective)
    return form if form and form.is_exact else None


def swap_search(task: Task, form: FacilityForm, x: Units, kicks: int | None) -> tuple[Units, int]:
    """Return an answer within every limit that is at least as good as x, and the kicks made.

    A kick is a newcomer that is offered while annealing, when a swap may lose.
    """
    movable = np.flatnonzero(task.limits.reach)
    if kicks is None:
        kicks = _default_kicks(form, newcomers=len(movable), chosen=int(np.count_nonzero(x)))
    search = _search_at(task, form, x)
    with task.stage(0.0, 0.2 if kicks else 1.0):
        _descend(task, search, movable)
    best = search.ledger.x.copy()
    if not (kicks and len(movable)):
        return best, 0

    typical = _typical_loss(search)
    for done in range(0, kicks, len(movable)):
        task.progress(0.2 + 0.7 * done / kicks)
        temperature = typical * _HOTTEST * (_COLDEST / _HOTTEST) ** (done / kicks)
        newcomers = task.rng.permutation(movable)[: kicks - done]
        _offer(task, search, newcomers, -temperature * task.rng.exponential(size=len(newcomers)))
    search = _search_at(task, form, search.ledger.x)  # Its running sums have drifted.
    with task.stage(0.9, 1.0):
        _descend(task, search, movable)
    return max(best, search.ledger.x, key=task.value), kicks


def _default_kicks(form: FacilityForm, newcomers: int, chosen: int) -> int:
    """Return as many as a few tenths of a second allow, or 0 if that is too few to anneal.

    It goes by counts and never by the clock, so that a seed repeats the run.
    """
    entries, rows = form.similarities.entries(), len(form.floors)
    column = entries / max(newcomers, 1)
    # After a swap, the rows that had the leaver as their best or second best look for new ones.
    lookup = chosen if isinstance(form.similarities, Dense) else entries / rows
    swap = 2 * column + 2 * rows / max(chosen, 1) * lookup + chosen
    one_pass = max(newcomers * (column + _SWAPPING_SHARE * swap), 1)
    passes = min(int(_DEFAULT_READS / one_pass), _MOST_PASSES)
    return newcomers * passes if passes >= _FEWEST_PASSES else 0


def _search_at(task: Task, form: FacilityForm, x: Units) -> _Search:
    x = np.minimum(x, 1)
    assignment = assign(form.similarities, x, form.floors)
    spare = len(assignment.losses)
    return _Search(assignment, task.limits.ledger(x), np.zeros(spare), np.zeros(spare, np.int64))


def _descend(task: Task, search: _Search, movable: Units) -> None:
    """Make every swap that gains, in passes over the newcomers, until a pass gains little."""
    best = search.assignment.best
    for number in range(_MOST_DESCENT_PASSES):
        task.progress(1 - 0.7**number)
        before = float(best.sum())
        _offer(task, search, movable, np.full(len(movable), _ROUNDING * before))
        task.log(search.ledger.x)
        if best.sum() - before <= _SLIGHT * _typical_loss(search):
            break
    _give_back_idle(search)


def _give_back_idle(search: _Search) -> None:
    """Remove the chosen elements that are no row's only best, and so earn nothing."""
    assignment, ledger = search.assignment, search.ledger
    is_idle = ledger.x > 0
    is_idle[assignment.nearest[assignment.best > assignment.second]] = False
    for e in np.flatnonzero(is_idle).tolist():
        rows, values = assignment.similarities.column(e)
        if not (values > assignment.second[rows]).any():  # Its twin may have gone before it.
            assignment.put(e, False)
            ledger.add(e, -1)


def _typical_loss(search: _Search) -> float:
    """Return the median of what removing one chosen element would lose."""
    losses = search.assignment.losses[:-1][search.ledger.x > 0]
    return max(float(np.median(losses)), 0.0) if len(losses) else 0.0


def _offer(task: Task, search: _Search, newcomers: Units, least_changes: Reals) -> None:
    """Offer the newcomers in batches of a few million similarities, so that Ctrl-C is heard."""
    column = search.assignment.similarities.entries() / max(len(newcomers), 1)
    step = 1 + int(3e7 / (column + 1))
    for first in range(0, len(newcomers), step):
        batch = slice(first, first + step)
        task.count(task.call(_offer_batch, search, newcomers[batch], least_changes[batch]))


def _offer_batch(search: _Search, newcomers: Units, least_changes: Reals) -> int:
    """Take in each newcomer whose best move changes f by more than its `least_changes`.

    Return how many were weighed.
    """
    assignment, ledger, weighed = search.assignment, search.ledger, 0
    weakest = _weakest(assignment)
    for turn in range(len(newcomers)):
        newcomer = newcomers[turn]
        if ledger.x[newcomer]:
            continue
        checkpoint()
        weighed += 1
        gain, touched = _weigh(search, newcomer)
        if ledger.room(newcomer) > 0:
            leaver, is_taken = NOBODY, gain > max(least_changes[turn], 0.0)
        else:
            leaver, loss = _best_leaver(search, newcomer, touched, weakest)
            is_taken = gain - loss > least_changes[turn]
        for place in range(touched):
            search.rescued[search.touched[place]] = 0.0
        if is_taken:
            for e in (newcomer, leaver):
                if e != NOBODY:
                    assignment.put(e, e == newcomer)
            if leaver != NOBODY:
                ledger.add(leaver, -1)
            ledger.add(newcomer, 1)
            weakest = _weakest(assignment)
    return weighed


def _weigh(search: _Search, newcomer: int) -> tuple[float, int]:
    """Return what the newcomer gains if nobody leaves, and how many of `touched` it has filled."""
    assignment, gain, touched = search.assignment, 0.0, 0
    rows, values = assignment.similarities.column(newcomer)
    for slot in range(len(rows)):
        if values[slot] > assignment.second[unsigned(rows[slot])]:
            row, similarity = unsigned(rows[slot]), values[slot]
            best, owner = assignment.best[row], assignment.nearest[row]
            gain += max(similarity - best, 0.0)
            rescued = min(similarity, best) - assignment.second[row]
            if rescued > 0:
                if search.rescued[owner] == 0:
                    search.touched[touched] = owner
                    touched += 1
                search.rescued[owner] += rescued
    return gain, touched


def _best_leaver(search: _Search, newcomer: int, touched: int, weakest: int) -> tuple[int, float]:
    """Return whose leaving makes room at the least loss, and that loss. It is infinite if nobody's.

    Of those that the newcomer does not touch, the weakest loses least. So if that one makes room,
    the other untouched ones need no look.
    """
    ledger, losses, chosen = search.ledger, search.assignment.losses, search.assignment.chosen
    leaver, least, others, count = NOBODY, math.inf, chosen.members, chosen.length[0]
    if weakest != NOBODY and _makes_room(ledger, weakest, newcomer):
        leaver, least = weakest, losses[weakest] - search.rescued[weakest]
        others, count = search.touched, touched
    for place in range(count):
        e = others[place]
        if losses[e] - search.rescued[e] < least and _makes_room(ledger, e, newcomer):
            leaver, least = e, losses[e] - search.rescued[e]
    return leaver, least


def _makes_room(ledger: Ledger, leaver: int, newcomer: int) -> bool:
    ledger.add(leaver, -1)
    room = ledger.room(newcomer)
    ledger.add(leaver, 1)
    return room > 0


def _weakest(assignment: Assignment) -> int:
    """Return the chosen element whose removal would lose least, or NOBODY."""
    weakest, least = NOBODY, math.inf
    for place in range(assignment.chosen.length[0]):
        e = assignment.chosen.members[place]
        if assignment.losses[e] < least:
            weakest, least = e, assignment.losses[e]
    return weakest
