"""An objective as the engine sees it. Ours are such, and a user's is wrapped in one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Literal, Self

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.objectives.protocol import Point, Submodularity
from drsub_cli.parameters import Settings
from drsub_cli.values import DEFAULT_CAP, MAX_CAP

Takes = Literal["graph", "matrix", "nothing"]


class Oracle(ABC):
    """The base class of every objective that a method runs on.

    A subclass gives `vertices`, `value` and `point`, and overrides the properties that are proven
    of it. It may also have the methods that `offers.py` names. `drsub list` shows the first line of
    its docstring, and the paragraph that starts with "Properties:".
    """

    takes: Takes
    default_cap = DEFAULT_CAP
    compiled = True
    """Whether its points and lines are NamedTuples, which numba can compile."""
    non_negative = False
    is_approximate = False
    """Whether it stands in for a larger objective, whose values `full_value` gives."""
    is_eligible: Mask | None = None
    """The elements that may get units, unless all may. The caps of the others are set to 0."""
    revision = 1
    """Raised whenever values or gains change, so that sweeps can tell which runs are outdated."""
    line_nanoseconds: float | None = None
    """About how long opening a line and asking for a gain takes compiled, if that is known."""
    vertices: Sequence[Hashable]
    """The label of each element. It is empty if they have none."""
    bystanders: Sequence[Hashable] = ()
    """The labels in the input that are not elements, such as profit's targets."""
    degrees: Reals | None = None
    """The weight of the edges from each element."""

    @property
    def size(self) -> int:
        return len(self.vertices)

    @abstractmethod
    def value(self, x: Units, /) -> float:
        """Return f(x)."""

    @abstractmethod
    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        """Return a new point at x. A scan is faster if promised a small `largest` coordinate."""

    def submodularity(self, caps: Units) -> Submodularity | None:
        """Return the strongest kind of submodularity that is proven within the caps, if any."""
        return None

    def monotone_within(self, caps: Units) -> bool:
        """Return whether it is proven that no gain within the caps is negative."""
        return False

    def with_costs(self, costs: Reals | None) -> Self:
        """Return the objective for elements whose units have these costs. None is 1 each."""
        return self

    def with_limits(self, minimum: Units, caps: Units, groups: Sequence[Hashable] | None) -> Self:
        """Return the objective for these limits, if they decide which elements are eligible."""
        return self

    def prepare(self, progress: Callable[[float], None]) -> None:  # noqa: B027 (most have none)
        """Do any long work that was put off, so that it is not counted in a method's time."""

    def full_value(self, x: Units, /) -> float:
        """Return the value of the objective that this one approximates."""
        return self.value(x)

    def chosen_settings(self) -> Settings:
        """Return what it chose for the parameters that were left at None."""
        return {}
