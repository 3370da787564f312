"""What the algorithms ask of an objective."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Literal, Protocol, TypeGuard, runtime_checkable

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.errors import UsageError
from drsub_cli.values import MAX_CAP, count

Caps = int | float | Collection[int] | Mapping[Any, int]
Function = Callable[[Units], Any]
Submodularity = Literal["dr", "lattice"]
MEMBERS = ("size", "value", "point")


class Line(Protocol):
    """The objective along one coordinate e, with all the others held fixed.

    It may also have `rise(a, b)`, which returns f(x with x_e = b) − f(x with x_e = a).
    """

    def gain(self, k: int, /) -> float:
        """Return f(x with x_e = k+1) − f(x with x_e = k). This is one oracle call."""


class Point(Protocol):
    """A vector x, with whatever the objective keeps to make gains cheap there."""

    def line(self, e: int, /) -> Line:
        """Return the line along coordinate e. It is not used after the next `move`."""

    def move(self, e: int, k: int, /) -> None:
        """Set x_e to k."""


@runtime_checkable
class Objective(Protocol):
    """A function of `size` integers that can give gains more cheaply than values.

    It may also declare:

    - `submodularity(caps)`, which returns "dr" or "lattice" where that property is proven for all
      x within the caps, and otherwise None.
    - `non_negative = True` and `monotone = True`. The ratios under a budget need them.
    - `compiled = True`, if its points and lines are NamedTuples that numba can compile.
    """

    @property
    def size(self) -> int:
        """The number of coordinates."""

    def value(self, x: Units, /) -> float:
        """Return f(x)."""

    def point(self, x: Units, /) -> Point:
        """Return a new point at x, which may keep and change that array."""


def is_objective(thing: object) -> TypeGuard[Objective]:
    """From Python 3.12, `isinstance` would overlook members that come from `__getattr__`."""
    return all(hasattr(thing, name) for name in MEMBERS)


def as_units(given: Caps, size: int | None, name: str = "caps") -> Units:
    """Return a checked copy of a vector of counts. One number stands for all `size` of them."""
    array = np.asarray(given, dtype=None if isinstance(given, np.ndarray) else object)
    if array.ndim == 0:
        if size is None:
            raise UsageError(f"A plain function needs a list of {name}, such as [100] * n.")
        return np.full(size, count(array.item(), name), dtype=np.int64)
    if array.ndim != 1:
        raise UsageError(f"{name} must be one number, or a flat list with one for each element.")
    if size not in (None, len(array)):
        raise UsageError(f"{name} has {len(array)} entries, but there are {size} elements.")
    if array.dtype.kind in "iu" and ((array >= 0) & (array <= np.int64(MAX_CAP))).all():
        return array.astype(np.int64)
    return np.array([count(k, f"{name}[{e}]") for e, k in enumerate(array.tolist())], np.int64)


def spent(x: Units) -> int:
    """Return Σx, which may not fit in 64 bits."""
    return (int((x >> 25).sum()) << 25) + int((x & (2**25 - 1)).sum())
