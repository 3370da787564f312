"""Put the elements of an answer in order, by what each adds to those before it."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.jit import Kernel
from drsub_cli.jit.primitives import own_rise
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Point

_WORTH_COMPILING = 1e6  # Nanoseconds of machine code, which take about a second as plain Python.


class Pick(NamedTuple):
    element: int
    units: int
    gain: float


def ranked(objective: Oracle, x: Units) -> Iterator[Pick]:
    """Yield the elements that x gives units, always next the one whose units add most to f.

    The gains sum to f(x) − f(0), and a tie goes to the earlier element. This is lazy greedy where
    the objective is submodular, as no gain can then grow. Otherwise each pick tries all the rest.
    """
    so_far = np.zeros_like(x)
    point, is_lazy = objective.point(so_far.copy()), objective.submodularity(x) is not None
    values: dict[int, float] = {}  # f after so many picks, for a line that has no `rise`.
    one_pass = (objective.line_nanoseconds or 0) * np.count_nonzero(x)
    is_compiled = objective.compiled and one_pass > _WORTH_COMPILING
    rise_to, move = (Kernel(_rise_to), Kernel(_move)) if is_compiled else (_rise_to, _move)

    def gain(e: int, picks: int) -> float:
        units = int(x[e])
        if not math.isnan(rise := rise_to(point, e, units)):
            return float(rise)
        if picks not in values:
            values[picks] = objective.value(so_far)
        with_e = so_far.copy()
        with_e[e] = units
        return objective.value(with_e) - values[picks]

    # Each entry is minus a gain, its element, and how many picks were made when it was found.
    heap = [(-math.inf, e, -1) for e in np.flatnonzero(x).tolist()]
    for picks in range(len(heap)):
        if not is_lazy:
            heap = sorted((-gain(e, picks), e, picks) for _, e, _ in heap)
        while heap[0][2] < picks:
            e = heap[0][1]
            heapq.heapreplace(heap, (-gain(e, picks), e, picks))
        loss, e, _ = heapq.heappop(heap)
        yield Pick(e, int(x[e]), 0.0 - loss)
        so_far[e] = x[e]
        move(point, e, int(x[e]))


def _rise_to(point: Point, e: int, units: int) -> float:
    """Return what so many units on e add, or NaN if its line cannot tell in one step."""
    line = point.line(e)
    return line.gain(0) if units == 1 else own_rise(line, 0, units)


def _move(point: Point, e: int, units: int) -> None:
    point.move(e, units)
