"""Single greedy."""

from numpy.random import Generator

from drsub_cli.jit import jitable
from drsub_cli.objectives.protocol import Line


@jitable
def single_greedy(
    lower: Line, upper: Line, cap: int, rng: Generator, epsilon: float
) -> tuple[int, int]:
    """Step up from 0 for as long as a unit gains anything."""
    for x in range(cap):
        if lower.gain(x) <= 0:
            return x, x + 1
    return cap, cap
