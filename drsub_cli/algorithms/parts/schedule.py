"""The temperatures and the noise of annealing, in batches short enough to hear Ctrl-C between."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.task import Task

_HEATS = (1.0, 0.5, 0.25, 0.12)  # First temperatures, in typical pulls on a vertex, in turn.
_COLD = 0.04
_FROZEN_SWEEPS = 3
_RUN_SWEEPS = 1000
_BATCH_STEPS = 2_000_000
_OFFSETS = 2**15


class Batch(NamedTuple):
    """Some sweeps. Each reads the noise from a new offset, which is far cheaper than new noise."""

    temperatures: Reals
    noise: Reals
    offsets: Units


def runs(task: Task, sweeps: int, pull: float) -> Iterator[Iterator[Batch]]:
    """Share the sweeps among runs, each of which cools to 0. More sweeps make more, longer runs."""
    size, rng, movable = task.size, task.rng, int(np.count_nonzero(task.limits.reach))

    def cooling(hot: float, done: int, length: int) -> Iterator[Batch]:
        noise, most = rng.standard_exponential(size + _OFFSETS), 1 + _BATCH_STEPS // (size + 1)
        for start in range(0, length, most):
            steps = np.arange(start, min(start + most, length)) + 1
            heats = np.where(
                steps > length - _FROZEN_SWEEPS, 0, hot + (_COLD - hot) * steps / length
            )
            yield Batch(pull * heats, noise, rng.integers(_OFFSETS, size=len(steps)))
            task.count(len(steps) * movable)
            task.progress((done + int(steps[-1])) / sweeps)

    count = max(1, round(math.sqrt(sweeps / _RUN_SWEEPS) * 3))
    for run in range(count):
        done, until = sweeps * run // count, sweeps * (run + 1) // count
        yield cooling(_HEATS[run % len(_HEATS)], done, until - done)
