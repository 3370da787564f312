"""Bisect-DG: the bi-greedy of Niazadeh, Roughgarden and Wang (2018), rounded to the lattice."""

from numpy.random import Generator

from drsub_cli.engine.algorithm import Algorithm, Guarantee, Needs, bisections
from drsub_cli.engine.rule import rule
from drsub_cli.objectives.protocol import Line


@rule(compiled=True, jumps=True)
def bisect_double_greedy(lower: Line, upper: Line, cap: int, rng: Generator) -> int:
    """Find where (cap − z) · lower's slope + z · upper's slope crosses 0, and round at random.

    The slopes are those of the piecewise-linear extension, so the balance is linear on each
    [k, k+1]. `before` and `after` are its values at the two ends.
    """
    low, high = 0, cap
    before = after = 0.0
    while low < high:
        k = (low + high) >> 1
        a, b = lower.gain(k), upper.gain(k)
        balance = a * (cap - k - 1) + b * (k + 1)
        if balance <= 0:
            high, before, after = k, a * (cap - k) + b * k, balance
        else:
            low = k + 1
    if before > 0 and rng.random() * (before - after) < before:
        return high + 1
    return high


ALGORITHM = Algorithm(
    bisect_double_greedy,
    "Bisect-DG",
    (Guarantee("1/2", lambda _: 1 / 2, (Needs.DR,)),),
    calls=bisections,
)
