"""Planes above profit.

A unit of chance p exposes its target by r = −ln(1 − p), and a total exposure y reaches it with
chance g(y) = 1 − e^−y. Take the tangent of g at any z ≥ 0. At 0 its height is A = g(z) − z·e^−z.
Let A + H follow the tangent up to z, and g from there on. Then g ≤ A + H, and H is concave with
H(0) = 0. So g(Σ x·r) ≤ A + Σ x·H(r) for whole x, even where r is infinite.
"""

import math
from collections.abc import Iterator

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.objectives.forms import CoverageForm
from drsub_cli.objectives.planes import Plane, Search

_ROUNDING = 1e-9
_MOST_EXPOSURE = 100.0  # There e^−z is negligible, even at the largest cap.
_STEPS_A_ROUND, _DAMPING = 10, 0.7
_MOST_ROUNDS, _MOST_PAIR_ROUNDS = 50, 20_000_000  # At an effort of 1.
_PATIENCE = 12


def coverage_planes(form: CoverageForm, least_value: float, search: Search) -> Iterator[Plane]:
    """Yield planes by a primal-dual method.

    A real x takes projected gradient steps up the plane, and the tangent points move to where the
    plane is lowest at x. With large chances the two circle round the answer, so a running mean of
    the planes is yielded too.

    Args:
        form: That of the units above `search.minimum`.
        least_value: f at the minimum.
    """
    minimum, pairs = search.minimum, Pairs(form, search.caps - search.minimum)
    base, zeros = least_value + _ROUNDING * abs(least_value), np.zeros(len(minimum))
    widths = np.column_stack([minimum, pairs.caps])

    def above_minimum(height: float, slopes: Reals) -> Plane:
        return Plane(base + height, np.column_stack([zeros, slopes]), widths)

    yield above_minimum(pairs.worth_reached(), zeros)
    if not len(pairs.rates):
        return
    x = unit_prices = mean_slopes = zeros
    tangent_points, mean_height = pairs.least_tangent_points, 0.0
    affordable = _MOST_PAIR_ROUNDS / len(pairs.rates)
    steps = _STEPS_A_ROUND * math.ceil(search.effort * np.clip(affordable, 5, _MOST_ROUNDS))
    for step in range(1, steps + 1):
        height, slopes, curvatures = pairs.plane(tangent_points)
        weight = 4 / (step + 3)
        mean_height = (1 - weight) * mean_height + weight * height
        mean_slopes = (1 - weight) * mean_slopes + weight * slopes

        # Where the targets are all but reached, the price alone must not take too much at once.
        paid = (pairs.prices + unit_prices) * pairs.largest_exposures
        lengths = _DAMPING / (curvatures + paid + 1e-80)
        target, before = minimum + x + lengths * slopes, x
        projected, unit_prices = search.project(target, lengths, minimum + pairs.caps)
        x = projected - minimum
        tangent_points = pairs.update_tangents(np.maximum(2 * x - before, 0), tangent_points)

        search.progress(step / steps)
        if step % _STEPS_A_ROUND == 0:
            yield above_minimum(height, slopes)
            yield above_minimum(mean_height, mean_slopes)
            if search.stalled >= _PATIENCE:
                return


class Pairs:
    """The pairs of a source and a target that can matter, with the exposure of a unit in `rates`.

    Attributes:
        caps: For each source, how many of its units can gain more than their price.
    """

    def __init__(self, form: CoverageForm, caps: Units) -> None:
        every, (size, self._count) = form.chances.tocoo(), form.chances.shape
        self.prices, self._values = form.prices, form.values
        worths = form.values[every.col]
        first_gains = np.bincount(every.row, every.data * worths, size) * (1 + _ROUNDING)
        pays = (first_gains > self.prices) & (caps > 0)
        kept = pays[every.row] & (every.data > 0) & (worths > 0)
        self.sources, self.targets = every.row[kept], every.col[kept]
        with np.errstate(divide="ignore"):
            self.rates = -np.log1p(-every.data[kept])

        # A source's gains fall at least at its slowest rate. Those below its price never help.
        self.slowest_rates = slowest = np.full(size, np.inf)
        np.minimum.at(slowest, self.sources, self.rates)
        with np.errstate(all="ignore"):
            later = np.where(slowest < np.inf, np.log(first_gains / self.prices) / slowest, 0)
        self.caps = np.where(pays, np.minimum(np.floor(later) + 1, caps), 0.0)

        unit_exposures = np.minimum(self.rates, 1)  # About how far a unit moves a tangent point.
        target_exposures = np.bincount(self.targets, unit_exposures, self._count).astype(float)
        self._target_exposures = target_exposures[self.targets]
        self.largest_exposures = np.zeros(size)
        np.maximum.at(self.largest_exposures, self.sources, unit_exposures)
        # A tangent point moves in proportion to its size, so it could never leave 0.
        np.minimum.at(target_exposures, self.targets, unit_exposures)
        self.least_tangent_points = 1e-3 * target_exposures

    def worth_reached(self) -> float:
        """Return the worth of the targets that the caps reach, which bounds profit too."""
        exposures = np.bincount(self.targets, self.rates * self.caps[self.sources], self._count)
        return float(-(self._values * np.expm1(-exposures)).sum()) * (1 + _ROUNDING)

    def plane(self, tangent_points: Reals) -> tuple[float, Reals, Reals]:
        """Return a plane's height and slopes, and about how fast the slopes fall as x rises."""
        missed, z = np.exp(-tangent_points), tangent_points[self.targets]
        heights = -np.expm1(-tangent_points) * (1 + _ROUNDING) - tangent_points * missed
        beyond = -np.expm1(np.minimum(z - self.rates, 0))
        rises = missed[self.targets] * (np.minimum(self.rates, z) + beyond)  # H(r)
        heights, rises = heights * self._values, rises * self._values[self.targets]
        slopes = self._by_source(rises) * (1 + _ROUNDING) - self.prices
        return float(heights.sum()), slopes, self._by_source(rises * self._target_exposures)

    def update_tangents(self, x: Reals, tangent_points: Reals) -> Reals:
        """Step towards the tangent points that make the plane lowest at x: z = Σ x · min(r, z)."""
        counted = x[self.sources] * np.minimum(self.rates, tangent_points[self.targets])
        change = np.bincount(self.targets, counted, self._count) - tangent_points
        moved = tangent_points + _DAMPING * change
        return np.clip(moved, self.least_tangent_points, _MOST_EXPOSURE)

    def _by_source(self, entries: Reals) -> Reals:
        return np.bincount(self.sources, entries, len(self.caps)).astype(float)
