"""Points and lines that count their gains, and refuse what lies outside the caps."""

import math
from typing import NamedTuple

from drsub_cli.arrays import Units
from drsub_cli.errors import DrsubError
from drsub_cli.jit.primitives import checkpoint, own_rise
from drsub_cli.objectives.protocol import Line, Point


class OutsideError(DrsubError):
    """A number is out of range. The arguments are what it is, the number, and the most allowed.

    Compiled code cannot format text, so the message is put together when it is read.
    """

    def __str__(self) -> str:
        what, number, most = self.args
        allowed = f"a whole number from 0 to {most:,}" if most >= 0 else "below the cap, which is 0"
        shown = repr(number) if isinstance(number, str) else " ".join(str(number).split())
        return f"{what} must be {allowed}, not {shown:.60}."


class CountedLine(NamedTuple):
    """An objective's line, on which each question adds 1 to the count of oracle calls."""

    inner: Line
    cap: int
    calls: Units
    """One number, which all the lines of a run share."""

    def gain(self, k: int) -> float:
        if not 0 <= k < self.cap or k != int(k):
            raise OutsideError("gain(k) is outside the caps: k", k, self.cap - 1)
        checkpoint()
        self.calls[0] += 1
        return self.inner.gain(int(k))

    def rise(self, a: int, b: int) -> float:
        """Return f at x_e = b, less f at x_e = a: in one call if it can, or else by its gains."""
        if not 0 <= a <= self.cap or a != int(a):
            raise OutsideError("rise(a, b) is outside the caps: a", a, self.cap)
        if not 0 <= b <= self.cap or b != int(b):
            raise OutsideError("rise(a, b) is outside the caps: b", b, self.cap)
        rise = own_rise(self.inner, int(a), int(b))
        if not math.isnan(rise):
            self.calls[0] += 1
            return rise
        rise = 0.0
        for k in range(int(min(a, b)), int(max(a, b))):
            rise += self.gain(k)
        return rise if a <= b else -rise


class CountedPoint(NamedTuple):
    """An objective's point, whose lines are counted."""

    inner: Point
    caps: Units
    calls: Units

    def line(self, e: int) -> CountedLine:
        e = element(e, len(self.caps))
        return CountedLine(self.inner.line(e), int(self.caps[e]), self.calls)

    def move(self, e: int, k: int) -> None:
        e = element(e, len(self.caps))
        if not 0 <= k <= self.caps[e] or k != int(k):
            raise OutsideError("move(e, k) is outside the caps: k", k, self.caps[e])
        self.inner.move(e, int(k))


def element(e: int, size: int) -> int:
    """Return e as an int. Refuse it if it is not the number of an element."""
    if not 0 <= e < size or e != int(e):
        raise OutsideError("There is no such element: e", e, size - 1)
    return int(e)
