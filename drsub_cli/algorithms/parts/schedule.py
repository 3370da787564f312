"""The temperatures and the noise of annealing, in batches short enough to hear Ctrl-C between."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.task import Task

# Temperatures are in units of the typical force on a vertex.
_FIRST_TEMPERATURES = (1.0, 0.5, 0.25, 0.12)  # The runs take them in turn.
_LAST_TEMPERATURE = 0.04
_FROZEN_SWEEPS = 3  # So many sweeps at the end of a run have a temperature of 0.
_SWEEPS_FOR_THREE_RUNS = 1000  # The number of runs grows with the root of the sweeps.
_MOVES_IN_A_BATCH = 2_000_000
_OFFSETS = 2**15


class Batch(NamedTuple):
    """Some sweeps. Each reads the noise from a new offset, which is far cheaper than new noise."""

    temperatures: Reals
    """One for each sweep."""
    noise: Reals
    """Exponential draws. The Metropolis rule accepts a loss of up to temperature · noise."""
    offsets: Units
    """One for each sweep."""


def runs(task: Task, sweeps: int, pull: float) -> Iterator[Iterator[Batch]]:
    """Share the sweeps among runs that each cool to 0, and yield the batches of each run.

    `pull` is the typical force on a vertex. Each move of a batch is counted as an oracle call.
    """
    size, rng, movable = task.size, task.rng, int(np.count_nonzero(task.limits.reach))

    def batches(first: float, done: int, length: int) -> Iterator[Batch]:
        noise = rng.standard_exponential(size + _OFFSETS)
        batch_length = 1 + _MOVES_IN_A_BATCH // (size + 1)
        for start in range(0, length, batch_length):
            steps = np.arange(start, min(start + batch_length, length)) + 1
            temperatures = first + (_LAST_TEMPERATURE - first) * steps / length
            temperatures[steps > length - _FROZEN_SWEEPS] = 0
            yield Batch(pull * temperatures, noise, rng.integers(_OFFSETS, size=len(steps)))
            task.count(len(steps) * movable)
            task.progress((done + int(steps[-1])) / sweeps)

    count = max(1, round(math.sqrt(sweeps / _SWEEPS_FOR_THREE_RUNS) * 3))
    for run in range(count):
        done, until = sweeps * run // count, sweeps * (run + 1) // count
        yield batches(_FIRST_TEMPERATURES[run % len(_FIRST_TEMPERATURES)], done, until - done)
