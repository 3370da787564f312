"""A problem with minimums, as one without: g(y) = f(minimum + y)."""

from typing import Any, NamedTuple

from drsub_cli.arrays import Units
from drsub_cli.jit.primitives import own_rise
from drsub_cli.objectives.forms import OFFERS
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Line, Point
from drsub_cli.values import MAX_CAP


class Shifted(Oracle):
    """It declares nothing. What is proven of g is asked of f."""

    def __init__(self, objective: Oracle, minimum: Units) -> None:
        self.inner, self.minimum = objective, minimum
        self.compiled, self.degrees = objective.compiled, objective.degrees
        self.vertices, self.line_nanoseconds = objective.vertices, objective.line_nanoseconds

    @property
    def size(self) -> int:
        return self.inner.size

    def value(self, y: Units, /) -> float:
        return self.inner.value(self.minimum + y)

    def point(self, y: Units, /, largest: int = MAX_CAP) -> Point:
        largest += int(self.minimum.max())
        promise = [largest] if largest < MAX_CAP else []
        return _ShiftedPoint(self.inner.point(self.minimum + y, *promise), self.minimum)

    def __getattr__(self, name: str) -> Any:
        if name not in OFFERS:
            raise AttributeError(name)
        offer = getattr(self.inner, name)
        return lambda: offer().above(self.minimum)


class _ShiftedLine(NamedTuple):
    inner: Line
    minimum: int

    def gain(self, k: int) -> float:
        return self.inner.gain(self.minimum + k)

    def rise(self, a: int, b: int) -> float:
        return own_rise(self.inner, self.minimum + a, self.minimum + b)


class _ShiftedPoint(NamedTuple):
    inner: Point
    minimum: Units

    def line(self, e: int) -> _ShiftedLine:
        return _ShiftedLine(self.inner.line(e), int(self.minimum[e]))

    def move(self, e: int, k: int) -> None:
        self.inner.move(e, int(self.minimum[e] + k))


def above(objective: Oracle, minimum: Units) -> Oracle:
    return Shifted(objective, minimum) if minimum.any() else objective
