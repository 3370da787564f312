"""Double greedy: Algorithm 1 of Soma and Yoshida."""

from numpy.random import Generator

from drsub_cli.algorithms.parts.stream import new_stream, uniform
from drsub_cli.engine.algorithm import LINEAR, Algorithm, Guarantee, Needs, scans
from drsub_cli.engine.rule import rule
from drsub_cli.objectives.protocol import Line


@rule(compiled=True)
def double_greedy(lower: Line, upper: Line, cap: int, rng: Generator) -> int:
    """Close the gap a unit at a time, leaning toward the side that gains more.

    `up` and `down` are the paper's α and β.
    """
    stream = new_stream(rng)
    x, y = 0, cap
    while x < y:
        up, down = lower.gain(x), -upper.gain(y - 1)
        if down < 0:
            x += 1
        elif up < 0:
            y -= 1
        else:
            chance, stream = uniform(stream)
            if chance * (up + down) <= up:
                x += 1
            else:
                y -= 1
    return x


ALGORITHM = Algorithm(
    double_greedy,
    "DG",
    (Guarantee("1/2", lambda _: 1 / 2, (Needs.DR,)),),
    calls=scans,
    slow=LINEAR,
)
