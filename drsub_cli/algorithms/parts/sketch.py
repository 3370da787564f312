"""A step function within a factor of 1+ε of a falling line: Algorithm 2 of Soma and Yoshida."""

import math
from typing import NamedTuple

import numpy as np

from drsub_cli.algorithms.parts.search import first_below, halved
from drsub_cli.arrays import Reals, Units
from drsub_cli.objectives.protocol import Line

Sketch = list[tuple[int, float]]
"""Steps (end, level), the last step first. Its value at b is the level of the first end above b."""

_TINIEST = math.ulp(0.0)
_LEVELS_AT_ONCE = 32


def sketch(line: Line, cap: int, epsilon: float, floor: float) -> Sketch:
    """Return the sketch of `line.gain` on 0..cap−1. A gain up to `floor` reads 0.

    Where the line really rises, its last positive gain (δ) can exceed its first (Δ), and the
    sketch then reads 0 throughout.
    """
    steps = [(cap, 0.0)]
    positive = first_below(line, 0, cap, np.nextafter(floor, np.inf))
    if positive == 0:
        return steps
    level = line.gain(positive - 1)
    cleaned = _RoundingRemoved(line, positive, level)
    highest = cleaned.gain(0)
    levels, ends = np.empty(_LEVELS_AT_ONCE), np.empty(_LEVELS_AT_ONCE, np.int64)
    while level <= highest:
        count = 0
        while level <= highest and count < _LEVELS_AT_ONCE:
            levels[count], count = level, count + 1
            grown = level * (1 + epsilon)
            level = grown if grown > level else level + _TINIEST  # A subnormal can round back.
        _each_first_below(cleaned, cap, levels, ends, count)
        for i in range(count):
            if ends[i] == steps[-1][0]:
                steps[-1] = int(ends[i]), float(levels[i])
            else:
                steps.append((int(ends[i]), float(levels[i])))
    return steps


class _RoundingRemoved(NamedTuple):
    """A line on which no gain is below the last positive one by rounding alone."""

    line: Line
    positive: int
    """How many gains are positive."""
    last: float
    """The last of those."""

    def gain(self, k: int) -> float:
        gain = self.line.gain(k)
        rises = (k < self.positive) & (gain < self.last)  # Never, on a line that falls.
        if rises and _is_rounding(self.last - gain, self.last, self.positive):
            return self.last
        return gain


def _is_rounding(rise: float, gain: float, units: int) -> bool:
    """Say whether rounding explains a rise in the gains of a line that has this many units.

    A gain that is a difference of two values is off by about 10⁻¹⁶ of f, which is unknown here.
    But f is at least the gains' sum. And if it is far larger, the error is a few units in its last
    place, so it is a number of a few bits, where a true rise has dozens.
    """
    if rise <= gain * (1e-8 + units * 2.0**-48):
        return True
    bits = math.frexp(rise)[0] * 256
    return bits == math.floor(bits) and rise <= gain * (2.0**-10 + units * 2.0**-40)


def _each_first_below(line: Line, cap: int, levels: Reals, ends: Units, count: int) -> None:
    """Set ends[i] to `first_below(line, 0, cap, levels[i])`, for the first `count` levels.

    The bisections take their steps in turn, so that the processor can overlap them.
    """
    lows, searching = np.zeros(count, np.int64), True
    ends[:] = cap
    while searching:
        searching = False
        for i in range(count):
            if lows[i] < ends[i]:
                lows[i], ends[i] = halved(line, lows[i], ends[i], levels[i])
                searching = True
