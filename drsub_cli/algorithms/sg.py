"""Single greedy."""

from numpy.random import Generator

from drsub_cli.algorithms.parts.search import Floor
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm
from drsub_cli.engine.rule import rule
from drsub_cli.objectives.protocol import Line


@rule(compiled=True)
def single_greedy(lower: Line, upper: Line, cap: int, rng: Generator, *, floor: Floor = 0.0) -> int:
    """Step up from 0 for as long as a unit gains anything."""
    for x in range(cap):
        if lower.gain(x) <= floor:
            return x
    return cap


ALGORITHM = Algorithm(
    single_greedy,
    "SG",
    honours=EVERY_LIMIT,
)
