"""What the algorithms ask of an objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Protocol, Self, TypeGuard, runtime_checkable

import numpy as np

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.errors import UsageError
from drsub_cli.values import MAX_CAP, count, probability, weights

Caps = int | float | Collection[int] | Mapping[Any, int]
Function = Callable[[Units], Any]
Submodularity = Literal["dr", "lattice"]
Chance = Annotated[float, probability, "The chance that one unit succeeds."]
Weights = Annotated[str, weights, "What an edge weighs."]
Directed = Annotated[bool, "Whether an edge runs only from its source to its target."]
WeightSeed = Annotated[
    int, partial(count, name="weight_seed", most=10**39), "The seed of random weights."
]
MEMBERS = ("size", "value", "point")


class Line(Protocol):
    """The objective along one coordinate e, with all the others held fixed."""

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


class BuiltIn(ABC):
    """An objective on a graph. Its points and lines are NamedTuples, which numba can compile."""

    compiled = True
    non_negative = False
    revision = 1
    """Raised whenever values or gains change, so that sweeps can tell which runs are outdated."""
    declares = ""
    """For `drsub list`: which properties it declares, and when."""
    left_to_right = False
    """Whether it reads a bipartite graph as arcs from the left side, with or without `directed`."""
    terms_per_gain = 0.0
    """How many terms a gain adds up on average, unless it is O(1). For guessing a run's time."""
    vertices: Sequence[Hashable]
    """The vertex of each coordinate."""
    bystanders: Sequence[Hashable] = ()
    """The vertices that take no units."""
    _matrix: Matrix
    """The edges, with a row for each coordinate."""

    @cached_property
    def degrees(self) -> Reals:
        """The weight of the edges from each coordinate."""
        return self._matrix.sum(axis=1)

    @property
    def size(self) -> int:
        return len(self.vertices)

    @abstractmethod
    def value(self, x: Units, /) -> float: ...

    @abstractmethod
    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        """Return a new point at x. A scan is faster if promised a small `largest` coordinate."""

    @abstractmethod
    def submodularity(self, caps: Units) -> Submodularity: ...

    def monotone_within(self, caps: Units) -> bool:
        """Return whether it is proven that no gain within the caps is negative."""
        return False

    def with_costs(self, costs: Reals) -> Self:
        """Return the objective for elements whose units have these costs."""
        return self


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
