"""An objective as the engine sees it. Ours are such, and a user's is wrapped in one."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Literal, Self

from drsub_cli.arrays import Reals, Units
from drsub_cli.objectives.protocol import Point, Submodularity
from drsub_cli.parameters import Settings
from drsub_cli.values import DEFAULT_CAP, MAX_CAP

Takes = Literal["graph", "matrix", "nothing"]


class Oracle(ABC):
    """All that an objective can say of itself, with what holds where it says nothing.

    It may also offer a `quadratic_form()` or a `coverage_form()`, for the bound and for `anneal`.
    """

    takes: Takes
    default_cap = DEFAULT_CAP
    compiled = True
    """Whether its points and lines are NamedTuples, which numba can compile."""
    non_negative = False
    revision = 1
    """Raised whenever values or gains change, so that sweeps can tell which runs are outdated."""
    declares = ""
    """For `drsub list`: which properties it declares, and when."""
    takes_columns = False
    """Whether it takes `p` and `values` by vertex."""
    census = ""
    """What to add to the line that counts the vertices and edges."""
    why_negative, why_not_monotone = "f can be negative", "a unit can lose value"
    line_nanoseconds: float | None = None
    """About how long opening a line and asking for a gain takes compiled, if that is known."""
    vertices: Sequence[Hashable]
    """The label of each element. It is empty if they have none."""
    bystanders: Sequence[Hashable] = ()
    """The vertices that take no units."""
    degrees: Reals | None = None
    """The weight of the edges from each element."""

    @property
    def size(self) -> int:
        return len(self.vertices)

    @abstractmethod
    def value(self, x: Units, /) -> float: ...

    @abstractmethod
    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        """Return a new point at x. A scan is faster if promised a small `largest` coordinate."""

    def submodularity(self, caps: Units) -> Submodularity | None:
        return None

    def monotone_within(self, caps: Units) -> bool:
        """Return whether it is proven that no gain within the caps is negative."""
        return False

    def with_costs(self, costs: Reals | None) -> Self:
        """Return the objective for elements whose units have these costs. None is 1 each."""
        return self

    def chosen_settings(self) -> Settings:
        """Return what it chose for the parameters that were left at None."""
        return {}

    def settings_in_words(self, settings: Settings) -> dict[str, str]:
        """Return the phrase for each parameter that is not said as NAME = VALUE. "" omits it."""
        return {}
