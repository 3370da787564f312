"""A step function within a factor of 1+ε of a falling line: Algorithm 2 of Soma and Yoshida."""

import math

import numpy as np

from drsub_cli.jit import jitable
from drsub_cli.objectives.protocol import Line, Reals, Units

Sketch = list[tuple[int, float]]
"""Steps (end, level), the last step first. At b it reads the level of the nearest end above b."""

_TINIEST = math.ulp(0.0)
_LANES = 32


@jitable
def sketch(line: Line, cap: int, epsilon: float) -> tuple[Sketch, int]:
    """Return the sketch of `line.gain` on 0..cap−1, and the calls that it took.

    Where the line rises, its last positive gain (δ) can exceed its first (Δ), and the sketch
    then reads 0 throughout.
    """
    steps = [(cap, 0.0)]
    positive, calls = first_below(line, 0, cap, _TINIEST)
    if positive == 0:
        return steps, calls
    highest, level = line.gain(0), line.gain(positive - 1)
    calls += 2
    levels, ends = np.empty(_LANES), np.empty(_LANES, np.int64)
    while level <= highest:
        lanes = 0
        while level <= highest and lanes < _LANES:
            levels[lanes], lanes = level, lanes + 1
            grown = level * (1 + epsilon)
            level = grown if grown > level else level + _TINIEST  # A subnormal can round back.
        calls += _each_first_below(line, cap, levels, ends, lanes)
        for lane in range(lanes):
            if ends[lane] == steps[-1][0]:
                steps[-1] = int(ends[lane]), float(levels[lane])
            else:
                steps.append((int(ends[lane]), float(levels[lane])))
    return steps, calls


@jitable
def first_below(line: Line, low: int, high: int, level: float) -> tuple[int, int]:
    """Bisect low..high−1 for the first gain below `level`. Return it, or `high`, and the calls."""
    calls = 0
    while low < high:
        low, high = _halved(line, low, high, level)
        calls += 1
    return low, calls


@jitable
def _each_first_below(line: Line, cap: int, levels: Reals, ends: Units, lanes: int) -> int:
    """Run `first_below` on 0..cap−1 for several levels in step, and return the calls.

    One bisection keeps the processor waiting on each answer. Several overlap.
    """
    lows, calls, before = np.zeros(lanes, np.int64), 0, -1
    ends[:] = cap
    while calls > before:
        before = calls
        for lane in range(lanes):
            if lows[lane] < ends[lane]:
                lows[lane], ends[lane] = _halved(line, lows[lane], ends[lane], levels[lane])
                calls += 1
    return calls


@jitable
def _halved(line: Line, low: int, high: int, level: float) -> tuple[int, int]:
    middle = (low + high) >> 1
    below = line.gain(middle) < level
    return (low if below else middle + 1), (middle if below else high)
