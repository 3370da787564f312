"""Bisection on a line whose gains fall, and the parameters that several methods share."""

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
    """Take one step of `first_below`, and return the half of the range that holds its answer."""
    middle = (low + high) >> 1
    below = line.gain(middle) < level
    return (low if below else middle + 1), (middle if below else high)


def units_reaching(
    line: Line, start: int, room: int, cost: float, level: float
) -> tuple[int, float]:
    """Count the units after `start`, up to `room`, whose density (gain / cost) reaches `level`.

    Return that count, and the density of the first unit that does not, or 0 if all do.
    """
    low, high, next_density = 0, room, 0.0
    asked = 0  # Most often no unit does, so the bisection starts at the first.
    while low < high:
        density = line.gain(start + asked) / cost
        if density < level:
            high, next_density = asked, density
        else:
            low = asked + 1
        asked = (low + high) >> 1
    return low, next_density
