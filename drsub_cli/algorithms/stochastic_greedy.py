"""Stochastic greedy, after Mirzasoleiman et al. (AAAI 2015), on copies of each element."""

import math

import numpy as np
from numpy.random import Generator

from drsub_cli.algorithms.parts.search import Epsilon, Finish
from drsub_cli.algorithms.parts.thresholds import STOPS_EARLY, Answer, answer_at, finished
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.algorithm import Algorithm, Guarantee, Needs
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.protocol import spent
from drsub_cli.parameters import Settings


def stochastic_greedy(task: Task, *, epsilon: Epsilon = 0.1, finish: Finish = True) -> Units:
    """K times, draw ⌈(N/K)·ln(1/ε)⌉ free copies of the N, and take the best if it gains."""
    answer, budget, copies = answer_at(task), task.limits.equal_units, spent(task.limits.reach)
    sample = max(math.ceil(copies / budget * math.log(1 / epsilon)), 1)
    first_copies = np.append(0.0, np.cumsum(task.limits.reach, dtype=float))
    drawn = np.zeros(task.size, np.int64)
    free, done = float(copies), 0
    for length in task.batches():
        if done == budget:
            break
        task.progress(done / budget)
        steps = min(length, budget - done)
        free = task.call(_take_steps, answer, first_copies, drawn, task.rng, sample, free, steps)
        done += steps
        task.log(answer.ledger.x)
    return finished(task, answer.ledger.x) if finish else answer.ledger.x


def _take_steps(
    answer: Answer,
    first_copies: Reals,
    drawn: Units,
    rng: Generator,
    sample: int,
    free: float,
    steps: int,
) -> float:
    """Take so many steps, and return how many copies are then still `free`.

    The copies are numbered, those of element e from `first_copies[e]`. `drawn` counts an element's
    copies in the present sample. A draw that hits a copy which is taken or drawn is repeated.
    """
    x, caps, sampled = answer.ledger.x, answer.ledger.caps, np.empty(sample, np.int64)
    for _ in range(steps):
        best, highest, count = -1, 0.0, 0
        while count < min(sample, free):
            copy = rng.random() * first_copies[-1]
            e = int(np.searchsorted(first_copies, copy, side="right")) - 1
            if copy - first_copies[e] < caps[e] - x[e] - drawn[e]:
                gain = 0.0 if drawn[e] else answer.point.line(e).gain(x[e])
                if gain > highest or (gain == highest and e < best):
                    best, highest = e, gain
                sampled[count] = e
                drawn[e] += 1
                count += 1
        for e in sampled[:count]:
            drawn[e] = 0
        if best >= 0:
            answer.add(best, 1)
            free -= 1
    return free


def _calls(limits: Limits, settings: Settings) -> float:
    """Each draw is a call, but a step makes at least one, and at most one for each element."""
    draws = spent(limits.reach) * math.log(1 / settings["epsilon"])
    return min(max(draws, limits.equal_units), limits.equal_units * len(limits.caps))


ALGORITHM = Algorithm(
    stochastic_greedy,
    "Stochastic-Greedy",
    (
        Guarantee(
            "1 − 1/e − ε",
            lambda given: 1 - 1 / math.e - given["epsilon"],
            (Needs.DR, Needs.NON_NEGATIVE, Needs.MONOTONE),
        ),
    ),
    honours=frozenset({"total"}),
    calls=_calls,
    slow="Its time is linear in the caps, and that of greedy grows with their logarithm.",
    stops=STOPS_EARLY,
    revision=2,
)
