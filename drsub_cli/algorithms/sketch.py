"""A step function within a factor of 1+ε of a falling line: Algorithm 2 of Soma and Yoshida."""

import math

from drsub_cli.jit import jitable
from drsub_cli.objectives.protocol import Line

Sketch = list[tuple[int, float]]
"""Steps (end, level), the last step first. At b it reads the level of the nearest end above b."""

_TINIEST = math.ulp(0.0)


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
    while level <= highest:
        end, used = first_below(line, 0, cap, level)
        calls += used
        if end == steps[-1][0]:
            steps.pop()
        steps.append((end, level))
        grown = level * (1 + epsilon)
        level = grown if grown > level else level + _TINIEST  # A subnormal can round back.
    return steps, calls


@jitable
def first_below(line: Line, low: int, high: int, level: float) -> tuple[int, int]:
    """Bisect low..high−1 for the first gain below `level`. Return it, or `high`, and the calls."""
    calls = 0
    while low < high:
        middle = (low + high) >> 1
        calls += 1
        if line.gain(middle) < level:
            high = middle
        else:
            low = middle + 1
    return low, calls
