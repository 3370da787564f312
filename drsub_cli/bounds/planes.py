"""Maximise an objective's planes within the limits, and keep the lowest maximum.

A plane is separable, so that is a fractional knapsack. `objectives/planes` has their shape.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.budgets import ROUNDING, Bound, Budgets
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.objectives.planes import Plane

# At an effort of 1:
_MOST_PLANES, _PATIENCE = 1000, 200
_TOLERANCE = 2e-5


class Search:
    """The state of one search. `objectives.planes.Search` describes what `planes` may use.

    Attributes:
        filled: For the last plane, the units above the minimum that `x` has in each piece.
    """

    def __init__(
        self,
        limits: Limits,
        start: Callable[[], Units],
        effort: float = 1.0,
        progress: Progress = unwatched,
    ) -> None:
        """`start` finds a good x. It is called only if the planes need one."""
        self.effort, self.progress, self._find_start = effort, progress, start
        self.minimum = limits.minimum.copy()
        self.caps = limits.minimum + limits.above_minimum.reach
        self.x, self.top, self.stalled = self.minimum.astype(float), math.inf, 0
        self.filled: Reals = np.zeros((len(self.caps), 0))
        # The objective's code is handed the public arrays, so no bound rests on those.
        self._minimum, self._reach = limits.minimum, limits.above_minimum.reach
        self._budgets = Budgets(limits.above_minimum)
        self._projection_prices: Reals | None = None

    @cached_property
    def start(self) -> Units:
        return self._find_start().copy()

    def project(self, target: Reals, steps: Reals, caps: Reals | Units) -> tuple[Reals, Reals]:
        target, caps = target - self._minimum, np.minimum(caps - self._minimum, self._reach)

        def demand(unit_prices: Reals) -> Reals:
            return np.minimum(np.maximum(target - steps * unit_prices, 0), caps)

        self._projection_prices = self._budgets.clearing_prices(
            demand,
            utility=lambda units: float((units * ((target - units / 2) / steps)).sum()),
            first_gains=np.maximum(target, 0) / steps * (caps > 0),
            start=self._projection_prices,
        )
        unit_prices = self._budgets.unit_prices(self._projection_prices)
        return self._minimum + demand(unit_prices), unit_prices

    def maximise(self, plane: Plane) -> Bound:
        """Return an upper bound on the plane within the limits, and set `x` and `top`."""
        slopes = plane.by_piece().slopes
        slopes = slopes + ROUNDING * np.abs(slopes)
        required = plane.units_by_piece(self._minimum)
        widths = plane.units_by_piece(self._minimum + self._reach) - required
        height = plane.height + ROUNDING * abs(plane.height) + float((slopes * required).sum())

        envelope = _concave_envelope(slopes, widths)
        owners, columns = taken = np.nonzero((envelope > 0) & (widths > 0))
        self.filled = np.zeros(slopes.shape)
        self.filled[owners, columns], prices = self._budgets.knapsack(
            owners, envelope[taken], widths[taken]
        )
        # The bound needs no more of the solver than that its prices are not negative.
        priced = (slopes - self._budgets.unit_prices(prices)[:, None]) * widths
        surplus = float(np.cumsum(priced, axis=1).max(axis=1, initial=0).sum())
        self.x = self._minimum + self.filled.sum(axis=1)
        self.top = float(height + surplus + self._budgets.dual_value(prices))
        return self._budgets.bound(self.top, prices)


def lowest_bound(planes: Iterable[Plane], search: Search) -> Bound:
    """Return the lowest of the planes' maxima. They may be endless, or none."""
    lowest, mark = Bound(math.inf), math.inf
    for plane in islice(planes, math.ceil(min(_MOST_PLANES * max(search.effort, 1), 1e9))):
        bound = search.maximise(plane)
        if bound.value < lowest.value:
            lowest = bound
        if bound.value < mark - _TOLERANCE / search.effort * abs(bound.value):
            mark, search.stalled = bound.value, 0
        else:
            search.stalled += 1
        if search.stalled >= _PATIENCE:
            break
    return lowest


def _concave_envelope(slopes: Reals, widths: Reals) -> Reals:
    """Return the slopes of the least concave function above each row, by isotonic regression."""
    present = np.where(widths > 0, slopes, np.inf)
    least_before = np.minimum.accumulate(present, axis=1)[:, :-1]
    rising = (slopes[:, 1:] > least_before + 1e-6 * np.abs(least_before)) & (widths[:, 1:] > 0)
    if not rising.any():
        return slopes
    from scipy.optimize import isotonic_regression

    envelope = slopes.copy()
    for e in np.flatnonzero(rising.any(axis=1)).tolist():
        used = widths[e] > 0
        fit = isotonic_regression(slopes[e, used], weights=widths[e, used], increasing=False)
        envelope[e, used] = fit.x
    return envelope
