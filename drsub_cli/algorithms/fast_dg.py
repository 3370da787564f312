"""Fast-DG: Algorithm 3 of Soma and Yoshida, with the running time of their Theorem 7."""

from typing import NamedTuple

from numpy.random import Generator

from drsub_cli.algorithms.parts.search import Epsilon, Floor
from drsub_cli.algorithms.parts.sketch import Sketch, sketch
from drsub_cli.engine.algorithm import Algorithm, Guarantee, Needs
from drsub_cli.engine.rule import rule
from drsub_cli.objectives.protocol import Line


class _FromTheTop(NamedTuple):
    """The paper's h: what lowering the upper vector gains, b steps below the cap."""

    upper: Line
    cap: int

    def gain(self, b: int) -> float:
        return -self.upper.gain(self.cap - 1 - b)


@rule(compiled=True, jumps=True)
def fast_double_greedy(
    lower: Line,
    upper: Line,
    cap: int,
    rng: Generator,
    *,
    epsilon: Epsilon = 0.5,
    floor: Floor = 0.0,
) -> int:
    """Sketch both lines, then run double greedy on the sketches with no more oracle calls."""
    ups = sketch(lower, cap, epsilon, floor)
    downs = sketch(_FromTheTop(upper, cap), cap, epsilon, floor)
    return walk(ups, downs, cap, rng)


def walk(ups: Sketch, downs: Sketch, cap: int, rng: Generator) -> int:
    """Draw where the unit-by-unit walk would end, in O(steps + log cap) rounds.

    The steps that it passes are removed from the sketches.

    While `up` and `down` stay constant, the walk is a race of two Poisson clocks with those
    rates. The r-th tick of one comes after a Gamma time, and the earlier ticks of the other are
    uniform before its own s-th, so whole batches can be drawn with the exact distribution.
    """
    x, y = 0, cap
    while x < y:
        up, r = _read(ups, x)
        down, s = _read(downs, cap - y)
        if up == 0:  # The paper raises x when both are 0, which earns nothing at a large cap.
            break
        if down == 0:
            x += min(r, y - x)
            continue
        half = (y - x + 1) // 2
        r, s = min(r, half), min(s, half)
        # Both times are scaled by up · down / max(up, down), so that tiny rates cannot overflow.
        up_time = rng.standard_gamma(float(r)) * (down / max(up, down))
        down_time = rng.standard_gamma(float(s)) * (up / max(up, down))
        if up_time < down_time:
            x, y = x + r, y - rng.binomial(s - 1, up_time / down_time)
        else:
            x, y = x + rng.binomial(r - 1, down_time / up_time), y - s
    return x


def _read(steps: Sketch, b: int) -> tuple[float, int]:
    """Return the level at b and how long it lasts, dropping the steps that are past."""
    while steps[-1][0] <= b:
        steps.pop()
    end, level = steps[-1]
    return level, end - b


ALGORITHM = Algorithm(
    fast_double_greedy,
    "Fast-DG",
    (Guarantee("1/(2+ε)", lambda given: 1 / (2 + given["epsilon"]), (Needs.DR, Needs.NO_FLOOR)),),
    revision=2,
)
