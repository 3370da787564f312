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

    Attributes:
        gain: `gain(k)` returns what one more unit adds where x_e = k.
        rise: Optional. `rise(a, b)` returns f(x with x_e = b) − f(x with x_e = a).

    Example:
        >>> import networkx as nx
        >>> from drsub_cli import Revenue
        >>> line = Revenue(nx.star_graph(3), p=0.5).point([0, 0, 0, 0]).line(0)
        >>> [round(float(line.gain(k)), 6) for k in range(3)]
        [1.5, 0.75, 0.375]
    """

    def gain(self, k: int, /) -> float:
        """Return f(x with x_e = k+1) − f(x with x_e = k). This is one oracle call."""


class Point(Protocol):
    """A vector x, with whatever the objective keeps to make gains cheap there.

    Attributes:
        line: `line(e)` returns the `Line` along coordinate e.
        move: `move(e, k)` sets x_e to k.

    Example:
        A leaf of a star earns nothing once the hub is as likely an advocate as not.

        >>> import networkx as nx
        >>> from drsub_cli import Revenue
        >>> point = Revenue(nx.star_graph(3), p=0.5).point([0, 0, 0, 0])
        >>> before = point.line(1).gain(0)
        >>> point.move(0, 1)
        >>> round(float(before), 6), round(float(point.line(1).gain(0)), 6)
        (0.5, 0.0)
    """

    def line(self, e: int, /) -> Line:
        """Return the line along coordinate e. It is not used after the next `move`."""

    def move(self, e: int, k: int, /) -> None:
        """Set x_e to k."""


@runtime_checkable
class Objective(Protocol):
    """A function of `size` integers that can give gains more cheaply than values.

    It needs no base class. The last four members are optional, and declare what is proven of it.

    Attributes:
        size: The number of coordinates.
        value: `value(x)` returns f(x).
        point: `point(x)` returns a new `Point` at x.
        submodularity: `submodularity(caps)` returns "dr" or "lattice" where that property is
            proven for all x within the caps, and otherwise None.
        non_negative: True if f(x) ≥ 0 everywhere. Every ratio under a budget needs it.
        monotone: True if no gain is negative. Greedy's ratio needs it.
        compiled: True if its points and lines are NamedTuples that numba can compile.

    Example:
        f(x) = Σ x_e (6 − x_e). Its gains do not depend on the other coordinates, so one object
        can be the objective, its point and its line.

        >>> from drsub_cli import maximize
        >>> class Parabolas:
        ...     size = 2
        ...     def value(self, x): return float((x * (6 - x)).sum())
        ...     def point(self, x): return self
        ...     def move(self, e, k): pass
        ...     def line(self, e): return self
        ...     def gain(self, k): return 5 - 2 * k
        >>> maximize(Parabolas(), caps=10, algorithm="sg").x.tolist()
        [3, 3]
    """

    @property
    def size(self) -> int:
        """The number of coordinates."""

    def value(self, x: Units, /) -> float:
        """Return f(x)."""

    def point(self, x: Units, /) -> Point:
        """Return a new point at x, which may keep and change that array."""


def is_objective(thing: object) -> TypeGuard[Objective]:
    """Say whether it has the members of an Objective.

    From Python 3.12, `isinstance` would overlook members that come from `__getattr__`.
    """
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
