"""Bisect a line whose gains fall."""

from functools import partial
from typing import Annotated

from drsub_cli import values
from drsub_cli.objectives.protocol import Line

Floor = Annotated[
    float, partial(values.amount, name="floor"), "A gain of this size or less counts as 0."
]
Epsilon = Annotated[float, values.epsilon, "The accuracy."]
Lazy = Annotated[bool, "False asks for every gain afresh, as its paper counts."]
Finish = Annotated[bool, "False stops where its paper does, even with budget left."]


def first_below(line: Line, low: int, high: int, level: float) -> int:
    """Return the first k in low..high−1 whose gain is below `level`, or else `high`."""
    while low < high:
        low, high = halved(line, low, high, level)
    return low


def halved(line: Line, low: int, high: int, level: float) -> tuple[int, int]:
    middle = (low + high) >> 1
    below = line.gain(middle) < level
    return (low if below else middle + 1), (middle if below else high)
