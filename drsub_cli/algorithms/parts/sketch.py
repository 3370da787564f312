"""A step function within a factor of 1+ε of a falling line: Algorithm 2 of Soma and Yoshida."""

import math

import numpy as np

from drsub_cli.algorithms.parts.search import first_below, halved
from drsub_cli.objectives.protocol import Line, Reals, Units

Sketch = list[tuple[int, float]]
"""Steps (end, level), the last step first. At b it reads the level of the nearest end above b."""

_TINIEST = math.ulp(0.0)
_LANES = 32


def sketch(line: Line, cap: int, epsilon: float, floor: float) -> Sketch:
    """Return the sketch of `line.gain` on 0..cap−1. A gain up to `floor` reads 0.

    Where the line rises, its last positive gain (δ) can exceed its first (Δ), and the sketch
    then reads 0 throughout.
    """
    steps = [(cap, 0.0)]
    positive = first_below(line, 0, cap, np.nextafter(floor, np.inf))
    if positive == 0:
        return steps
    highest, level = line.gain(0), line.gain(positive - 1)
    levels, ends = np.empty(_LANES), np.empty(_LANES, np.int64)
    while level <= highest:
        lanes = 0
        while level <= highest and lanes < _LANES:
            levels[lanes], lanes = level, lanes + 1
            grown = level * (1 + epsilon)
            level = grown if grown > level else level + _TINIEST  # A subnormal can round back.
        _each_first_below(line, cap, levels, ends, lanes)
        for lane in range(lanes):
            if ends[lane] == steps[-1][0]:
                steps[-1] = int(ends[lane]), float(levels[lane])
            else:
                steps.append((int(ends[lane]), float(levels[lane])))
    return steps


def _each_first_below(line: Line, cap: int, levels: Reals, ends: Units, lanes: int) -> None:
    """Run `first_below` on 0..cap−1 for several levels in step.

    One bisection keeps the processor waiting on each answer. Several overlap.
    """
    lows, searching = np.zeros(lanes, np.int64), True
    ends[:] = cap
    while searching:
        searching = False
        for lane in range(lanes):
            if lows[lane] < ends[lane]:
                lows[lane], ends[lane] = halved(line, lows[lane], ends[lane], levels[lane])
                searching = True
