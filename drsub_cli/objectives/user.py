"""Users' code as an objective: kept away from the run's state, and checked at every answer."""

import inspect
import math
import random
from collections import OrderedDict
from collections.abc import Callable, Collection, Mapping
from functools import partial
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.errors import DrsubError, UsageError, one_line
from drsub_cli.jit.frozen import is_named_tuple
from drsub_cli.jit.primitives import own_rise
from drsub_cli.objectives.by_label import Labels, labels_of
from drsub_cli.objectives.claims import claim, declares
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import (
    MEMBERS,
    Caps,
    Function,
    Line,
    Objective,
    Point,
    Submodularity,
    as_units,
    is_objective,
)
from drsub_cli.usercode.blame import where
from drsub_cli.values import MAX_CAP

REMEMBERED_VALUES = 2**14


def as_oracle(given: Objective | Function, caps: Caps) -> tuple[Oracle, Units]:
    """Return an objective that is safe to run, and a cap for each of its elements."""
    if is_objective(given):
        oracle = wrapped(given, given.size)
        return oracle, as_units(labels_of(oracle).arrange(caps, "caps"), oracle.size)
    if callable(given):
        size = len(caps) if isinstance(caps, Mapping) else np.size(np.asarray(caps, dtype=object))
        return wrapped(given, size), as_units(Labels((), size).arrange(caps, "caps"), None)
    lacking = ", ".join(name for name in MEMBERS if not hasattr(given, name))
    raise UsageError(
        f"A {type(given).__name__} is neither a function nor an objective: it lacks {lacking}. "
        "For a graph, use Revenue(graph) or Profit(graph)."
    )


def wrapped(given: Any, size: int) -> Oracle:
    """Return any objective as an Oracle. `size` is for a plain function, which has none."""
    if isinstance(given, Oracle):
        return given
    if not is_objective(given):
        return Remembered(given, size)
    # Not through __getattr__, where a wrapper would pass on a claim that is not its own.
    is_compiled = inspect.getattr_static(given, "compiled", False) is True
    return (Compiled if is_compiled else Guarded)(given, given.size)


class UsersObjective(Oracle):
    """A wrapper of a user's code, with just the properties that the code declares."""

    compiled = False

    def __init__(self, given: Any, size: int) -> None:
        self.given, self._size = given, size
        self.non_negative = declares(given, "non_negative")
        names = getattr(given, "vertices", ())
        is_ordered = isinstance(names, Collection) and not isinstance(names, set | frozenset)
        self.vertices = list(names) if is_ordered and len(names) == size else ()

    @property
    def size(self) -> int:
        return self._size

    def submodularity(self, caps: Units) -> Submodularity | None:
        claimed = claim(self.given, "submodularity")
        return claimed(caps) if claimed else None

    def monotone_within(self, caps: Units) -> bool:
        return declares(self.given, "monotone")


class Remembered(UsersObjective):
    """A plain function, which is not run again at a point where it ran lately.

    A point's key is Σ salt_e · x_e with 128-bit salts. One step changes it in O(1), and two
    points share it with probability at most 2^−128.
    """

    def __init__(self, function: Function, size: int) -> None:
        super().__init__(function, size)
        self.evaluations = 0
        salts = random.Random(0)
        self.salts = [salts.getrandbits(128) for _ in range(size)]
        self._values: OrderedDict[int, float] = OrderedDict()

    def value(self, x: Units, /) -> float:
        return self.at(self._key(x), _Place(x))

    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        return _FunctionPoint(self, x, self._key(x))

    def at(self, key: int, place: "_Place") -> float:
        if key in self._values:
            self._values.move_to_end(key)
            return self._values[key]
        self.evaluations += 1
        value = self._values[key] = _number(self.given, place.vector(), place)
        if len(self._values) > REMEMBERED_VALUES:
            self._values.popitem(last=False)
        return value

    def _key(self, x: Units) -> int:
        return int(sum(map(mul, self.salts, x.tolist())))


class _FunctionPoint:
    def __init__(self, function: Remembered, x: Units, key: int) -> None:
        self.function, self.x, self.key = function, x, key

    def line(self, e: int) -> Line:
        return _Differences(partial(self._at, e))

    def move(self, e: int, k: int) -> None:
        self.key, self.x[e] = self._key(e, k), k

    def _at(self, e: int, k: int) -> float:
        return self.function.at(self._key(e, k), _Place(self.x, e, k))

    def _key(self, e: int, k: int) -> int:
        return self.key + self.function.salts[e] * int(k - self.x[e])


class Guarded(UsersObjective):
    """A user's objective, whose failures name the point."""

    def value(self, x: Units, /) -> float:
        return _number(self.given.value, x.copy(), _Place(x))

    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        return _GuardedPoint(_call(_Place(x), self.given.point, x.copy()), x)


class Compiled(Guarded):
    """A user's objective whose points numba can compile."""

    compiled = True

    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        point = _call(_Place(x), self.given.point, x.copy())
        if not is_named_tuple(point):
            raise DrsubError(
                f"{where(self.given.point)}: with compiled = True, a point must be a NamedTuple "
                f"of numbers and arrays, not a {type(point).__name__}."
            )
        for name, field in zip(point._fields, point, strict=True):
            if not _is_plain(field):
                raise DrsubError(
                    f"{where(self.given.point)}: with compiled = True, a point holds only numbers "
                    f"and arrays, and its `{name}` is a {type(field).__name__}."
                )
        return _FinitePoint(point)


def _is_plain(field: object) -> bool:
    if isinstance(field, tuple):
        return all(map(_is_plain, field))
    if isinstance(field, np.ndarray):
        return not field.dtype.hasobject
    return field is None or np.isscalar(field)


class _FinitePoint(NamedTuple):
    point: Point

    def line(self, e: int) -> Line:
        return _FiniteLine(self.point.line(e))

    def move(self, e: int, k: int) -> None:
        self.point.move(e, k)


class _FiniteLine(NamedTuple):
    line: Line

    def gain(self, k: int) -> float:
        gain = float(self.line.gain(k))
        if not math.isfinite(gain):
            raise DrsubError("The objective gave a gain that is not a finite number.")
        return gain

    def rise(self, a: int, b: int) -> float:
        rise = own_rise(self.line, a, b)
        if math.isinf(rise):
            raise DrsubError("The objective gave a rise that is not a finite number.")
        return rise


class _GuardedPoint(NamedTuple):
    point: Point
    x: Units

    def line(self, e: int) -> Line:
        line = _call(_Place(self.x), lambda: self.point.line(int(e)))
        return _GuardedLine(line, self.x, e)

    def move(self, e: int, k: int) -> None:
        self.x[e] = k
        _call(_Place(self.x), lambda: self.point.move(int(e), int(k)))


class _GuardedLine(NamedTuple):
    line: Any
    x: Units
    e: int

    def gain(self, k: int) -> float:
        return _number(self.line.gain, int(k), _Place(self.x, self.e, k))

    def rise(self, a: int, b: int) -> float:
        if not callable(getattr(self.line, "rise", None)):
            return math.nan
        return _number(partial(self.line.rise, int(a)), int(b), _Place(self.x, self.e, a))


class _Differences(NamedTuple):
    at: Callable[[int], float]

    def gain(self, k: int) -> float:
        return self.rise(k, k + 1)

    def rise(self, a: int, b: int) -> float:
        return -self.at(a) + self.at(b)


class _Place(NamedTuple):
    """The vector x, with x_e set to k if e is given."""

    x: Units
    e: int | None = None
    k: int = 0

    def vector(self) -> Units:
        vector = self.x.copy()
        if self.e is not None:
            vector[self.e] = self.k
        return vector

    def failure(self, what: str) -> DrsubError:
        x = self.vector()
        shown = x.tolist()
        if len(shown) > 60:
            shown = [*shown[:10], "...", *shown[-10:]]
        where = "" if self.e is None or len(x) <= 60 else f", where x[{self.e}] = {self.k}"
        error = DrsubError(f"The objective {what} at x = [{', '.join(map(str, shown))}]{where}.")
        error.x = x
        return error


def _call(place: _Place, function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except (Exception, SystemExit) as error:
        raise place.failure(f"raised {one_line(error)}") from error


def _number(function: Callable[[Any], Any], argument: object, place: _Place) -> float:
    answer = _call(place, function, argument)
    try:
        is_real = hasattr(answer, "__float__") and not isinstance(answer, str | np.complexfloating)
        if is_real and math.isfinite(number := float(answer)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    shown = "NaN" if isinstance(answer, float) and math.isnan(answer) else repr(answer)
    raise place.failure(f"returned {' '.join(shown.split()):.60}, not a finite number,")
