"""Planes: separable functions that lie above an objective, from which `bounds/` makes a bound.

An objective offers them by a method `planes(search)`, which yields them one at a time. After each,
`search` tells where within the limits that plane was highest, so that the next can be lower there.
The bound is the lowest of those maxima.
"""

from typing import NamedTuple, Protocol

import numpy as np

from drsub_cli.arrays import Reals, Units


class Plane(NamedTuple):
    """A function of x that is at least f(x) wherever search.minimum ≤ x ≤ search.caps.

    With a slope for each element and no widths, it is height + Σ slopes[e] · x[e].

    It may also be piecewise linear. Then `slopes` has a row for each element: the first
    widths[e, 0] units of e add slopes[e, 0] each, the next widths[e, 1] add slopes[e, 1], and so
    on. Any further units add nothing. So `widths=1` gives height + Σ slopes[e] · min(x[e], 1).
    """

    height: float
    slopes: Reals
    widths: Reals | float = np.inf

    def by_piece(self) -> "Plane":
        """Return it with a row for each element and a column for each piece."""
        slopes, widths = self.slopes, np.broadcast_to(self.widths, self.slopes.shape)
        if slopes.ndim == 1:
            slopes, widths = slopes[:, None], widths[:, None]
        return Plane(self.height, slopes, widths)

    def units_by_piece(self, x: Units) -> Reals:
        """Return how many of each element's units lie in each of its pieces."""
        ends = np.minimum(np.cumsum(self.by_piece().widths, axis=1), x[:, None])
        return np.asarray(np.diff(ends, axis=1, prepend=0.0))


class Search(Protocol):
    """What `planes` is given. It stops asking once the bound has stopped falling."""

    minimum: Units
    caps: Units
    """The most that each element can have, within its cap and the budgets."""
    effort: float
    """The multiple of the usual work that is asked for."""
    x: Reals
    """Where the last plane was highest within the limits. Its units need not be whole."""
    top: float
    """The last plane's value there."""
    stalled: int
    """How many planes in a row have failed to lower the bound by a share worth having."""

    @property
    def start(self) -> Units:
        """A good x within the limits: greedy's answer."""

    def project(self, target: Reals, steps: Reals, caps: Reals | Units) -> tuple[Reals, Reals]:
        """Return the real x within the limits and `caps` that minimises Σ (x − target)² / steps.

        Also return what the budgets charge there for a unit of each element.
        """

    def progress(self, share: float, /) -> None:
        """Report the share of the work that is done."""
