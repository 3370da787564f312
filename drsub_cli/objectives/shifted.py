"""A problem with minimums, as one without: g(y) = f(minimum + y)."""

from typing import NamedTuple

from drsub_cli.arrays import Units
from drsub_cli.jit.primitives import own_rise
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Line, Point, Submodularity
from drsub_cli.values import MAX_CAP


class Shifted(Oracle):
    """g has every property that f has up to minimum + caps, and makes the same offers."""

    def __init__(self, objective: Oracle, minimum: Units) -> None:
        self.inner, self.minimum = objective, minimum
        self.compiled, self.degrees = objective.compiled, objective.degrees
        self.vertices, self.line_nanoseconds = objective.vertices, objective.line_nanoseconds
        self.non_negative = objective.non_negative

    @property
    def size(self) -> int:
        return self.inner.size

    def value(self, y: Units, /) -> float:
        return self.inner.value(self.minimum + y)

    def point(self, y: Units, /, largest: int = MAX_CAP) -> Point:
        largest += int(self.minimum.max())
        promise = [largest] if largest < MAX_CAP else []
        return _ShiftedPoint(self.inner.point(self.minimum + y, *promise), self.minimum)

    def submodularity(self, caps: Units) -> Submodularity | None:
        return self.inner.submodularity(self.minimum + caps)

    def monotone_within(self, caps: Units) -> bool:
        return self.inner.monotone_within(self.minimum + caps)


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
    """Return the objective of the units above the minimum."""
    return Shifted(objective, minimum) if minimum.any() else objective
