"""DR-DG: the double greedy of Bian, Buhmann and Krause (ICML 2019), rounded to the lattice."""

import math

from numpy.random import Generator

from drsub_cli.algorithms.parts.search import first_below
from drsub_cli.engine.algorithm import Algorithm, Guarantee, Needs, bisections
from drsub_cli.engine.counting import CountedLine
from drsub_cli.engine.rule import rule

_ANYTHING = math.ulp(0.0)


@rule(compiled=True, jumps=True)
def dr_double_greedy(lower: CountedLine, upper: CountedLine, cap: int, rng: Generator) -> int:
    """Find the best point of each line, and take their mean, weighted by what each one gains.

    `up` and `down` are the paper's α and β.
    """
    a, b = first_below(lower, 0, cap, _ANYTHING), first_below(upper, 0, cap, _ANYTHING)
    if cap == 0:
        return 0
    up, down = max(lower.rise(0, a), 0.0), max(upper.rise(cap, b), 0.0)
    if down == 0:
        return a
    steps = (a - b) * (up / (up + down))
    whole = math.floor(steps)
    return b + whole + 1 if rng.random() < steps - whole else b + whole


ALGORITHM = Algorithm(
    dr_double_greedy, "DR-DG", (Guarantee("1/2", lambda _: 1 / 2, (Needs.DR,)),), calls=bisections
)
