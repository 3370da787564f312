"""Random greedy, after Buchbinder, Feldman, Naor and Schwartz (2014), on copies of each element."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from drsub_cli.algorithms.parts.search import Finish, Lazy
from drsub_cli.algorithms.parts.thresholds import (
    STOPS_EARLY,
    Answer,
    answer_at,
    finished,
    next_gains,
)
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.algorithm import Algorithm, Guarantee, Needs
from drsub_cli.engine.task import Task


def random_greedy(task: Task, *, lazy: Lazy = True, finish: Finish = True) -> Units:
    """K times, take one of the K best free units at random, if it gains anything.

    Of equal gains, the earlier element's ranks first.
    """
    answer, budget = answer_at(task), task.limits.equal_units
    x = _ranking_lazily(task, answer, budget) if lazy else _ranking_afresh(task, answer, budget)
    return finished(task, x) if finish else x


def _ranking_lazily(task: Task, answer: Answer, budget: int) -> Units:
    """Keep the ranking from step to step, and renew only the gains above the rank that is drawn."""
    gains, ledger = next_gains(task, answer), answer.ledger
    ranking = _Ranking(np.argsort(-gains, kind="stable"), gains, np.zeros(task.size, np.int64))
    done = 0
    for length in task.batches():
        if done == budget or gains.max() <= 0:
            break
        task.progress(done / budget)
        until = min(done + length, budget)
        task.call(_take_steps, answer, ranking, task.rng, float(budget), done, until)
        done = until
        task.log(ledger.x)
    return ledger.x


def _ranking_afresh(task: Task, answer: Answer, budget: int) -> Units:
    """Ask for every gain at every step, as the paper does."""
    x, caps = answer.ledger.x, answer.ledger.caps
    for step in range(budget):
        task.progress(step / budget)
        gains, rank = next_gains(task, answer), int(task.rng.random() * budget)
        order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
        place = np.searchsorted(np.cumsum((caps - x)[order], dtype=float), rank, side="right")
        if place < len(order):
            task.call(Answer.add, answer, int(order[place]), 1)
        task.log(x)
    return x


class _Ranking(NamedTuple):
    """The elements by their last gains, which are upper bounds on their present ones."""

    order: Units
    gains: Reals
    asked_at: Units
    """The step at which each gain was asked_at for."""

    def sink(self, place: int) -> None:
        """Move the element at this place down to where its new, lower gain belongs."""
        e = self.order[place]
        while place + 1 < len(self.order):
            other = self.order[place + 1]
            if self.gains[other] < self.gains[e] or (
                self.gains[other] == self.gains[e] and other > e
            ):
                break
            self.order[place] = other
            place += 1
        self.order[place] = e


def _take_steps(
    answer: Answer, ranking: _Ranking, rng: Generator, budget: float, start: int, end: int
) -> None:
    """At each step, draw a rank and go down the ranking to the unit that has it.

    An element takes up one rank for each of its free units, all of which have its next gain.
    """
    x, caps = answer.ledger.x, answer.ledger.caps
    for step in range(start, end):
        rank, place = int(rng.random() * budget), 0
        while place < len(x) and ranking.gains[ranking.order[place]] > 0:
            e = ranking.order[place]
            free = caps[e] - x[e]
            if ranking.asked_at[e] < step:
                ranking.asked_at[e] = step
                ranking.gains[e] = answer.point.line(e).gain(x[e]) if free else 0.0
                ranking.sink(place)
            elif rank >= free:
                rank, place = rank - free, place + 1
            else:
                answer.add(e, 1)
                break


ALGORITHM = Algorithm(
    random_greedy,
    "Random-Greedy",
    (Guarantee("1/e", lambda _: 1 / math.e, (Needs.DR, Needs.NON_NEGATIVE)),),
    honours=frozenset({"total"}),
    calls=lambda limits, given: (
        None if given["lazy"] else limits.equal_units * float(len(limits.caps))
    ),
    slow="Its time is linear in the total, and that of twin-greedy grows with its logarithm.",
    stops=STOPS_EARLY,
    revision=3,
)
