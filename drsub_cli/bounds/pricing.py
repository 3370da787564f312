"""The budgets in revenue's bound: prices for the units, and parabolas that count the units."""

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.bounds.box import Box, Terms, narrowed
from drsub_cli.bounds.budgets import NEGLIGIBLE, ROUNDING, Budgets, minimise
from drsub_cli.bounds.cube import Cube, Edges, Parabolas, cube
from drsub_cli.bounds.relaxation import Relaxation
from drsub_cli.engine.limits import Limits

_TANGENT_STEP = 0.15
_LEAST_STEP, _MOST_STEP = 0.01, 2.0  # Of the logarithm of a unit's price.


class Pricing:
    """Any `prices` and `tangent_points` give a true bound. `update` looks for a low one.

    Attributes:
        prices: Of the budgets, in the units of f / scale.
        least_price: A negligible price. None falls below it, so each can grow by a factor.
        tangent_points: For each vertex, the share of its box where its parabola touches.
        cube: Its maximum is at least that of f / scale within the limits.
    """

    def __init__(self, terms: Terms, limits: Limits) -> None:
        self.terms, self.edges = terms, Edges.of(terms)
        first_gains = terms.worth * terms.p
        self.budgets = Budgets(limits, limits.reach * (first_gains > 0))
        largest_gain = first_gains[self.budgets.shares.indices].max(initial=0)
        self.least_price = NEGLIGIBLE * float(largest_gain) / max(self.budgets.count, 1)
        linear = terms._replace(self_weight=0.0)
        prices = self.budgets.clearing_prices(
            demand=lambda unit_prices: linear.best_units(terms.worth, unit_prices),
            utility=lambda units: float((terms.worth * terms.chance(units)).sum()),
            first_gains=first_gains,
        )
        self.prices = np.maximum(prices, self.least_price)
        self.tangent_points = np.full(len(terms.caps), 0.8)
        self._steps, self._last_moves = np.ones(len(terms.caps)), np.zeros(len(terms.caps))
        self.rebuild()

    def rebuild(self) -> None:
        """Make the box and the cube for the present `prices` and `tangent_points`."""
        self.unit_prices = self.budgets.unit_prices(self.prices)
        self.box: Box = narrowed(self.terms, self.unit_prices)
        self._units = parabolas(self.terms, self.box.high - self.box.low, self.tangent_points)
        priced = cube(self.terms, self.edges, self.box, self.unit_prices, self._units)
        constant = priced.constant + self.budgets.dual_value(self.prices)
        self.cube: Cube = priced._replace(constant=constant)

    def units(self, shares: Reals) -> Reals:
        """Return the whole units nearest to these shares of the box."""
        low, high = self.box
        above = self.terms.units(shares * self.terms.chance(high - low))
        return np.minimum(low + above.round(), high)

    def update(self, relaxation: Relaxation, step_scale: float) -> None:
        """Step towards prices at which the relaxation spends each budget."""
        if not self.budgets.bind:
            return
        mean, mean_square = relaxation.moments()
        units = self.box.low + self._units.linear * mean + self._units.square * mean_square
        change = step_scale * self._newton_step(np.maximum(units, 0))
        self.prices = np.maximum(self.prices + change, self.least_price)

        # As in Rprop, an element's step halves when its price turns round, and otherwise grows.
        moves = np.sign(self.budgets.unit_prices(change))
        self._steps *= np.where(moves * self._last_moves < 0, 0.5, 1.2)
        self._steps, self._last_moves = np.clip(self._steps, _LEAST_STEP, _MOST_STEP), moves

        # The parabola's mean is highest where it touches at mean_square / mean.
        slope = (mean_square - self.tangent_points * mean) / (mean + 0.02)
        self.tangent_points = self.tangent_points + step_scale * _TANGENT_STEP * slope
        self.rebuild()

    def _newton_step(self, units: Reals) -> Reals:
        """Return the change of the prices that would spend each budget, within a trust region.

        The model is that an element takes 1% fewer units if its price rises by its step times 1%.
        Its dual is a quadratic in the prices.
        """
        shares, by_element = self.budgets.shares, self.budgets.by_element
        paid = np.where(self.unit_prices > 0, self.unit_prices, np.inf)
        # Means over each budget's members, weighted by what they spend of it.
        weights = units + 1e-9
        totals = shares @ weights
        typical = shares.sign() @ (weights * self.unit_prices) / totals
        steps = shares @ (weights * self._steps) / totals

        # The variables are scaled so that the quadratic's diagonal is about 1.
        size = float(typical.max())
        stiffness = units * self.unit_prices / size / self._steps
        scales = typical * np.sqrt(steps * size / typical)
        gradient = (1 - self.budgets.spent(units)) * scales / size

        def dual(scaled: Reals) -> tuple[float, Reals]:
            rises = by_element @ (scaled * scales) / paid
            curved = shares @ (stiffness * rises * (size / paid)) * (scales / size)
            return float(scaled @ (gradient + curved / 2)), gradient + curved

        # No unit's price may fall to nothing in one step, as it would be slow to recover.
        cheapest = np.minimum.reduceat(paid[shares.indices] / shares.data, shares.indptr[:-1])
        fall = np.minimum(np.minimum(-typical * np.expm1(-steps / 2), 0.65 * cheapest), self.prices)
        rise = typical * np.expm1(steps / 2)
        scaled = minimise(dual, np.zeros(len(scales)), -fall / scales, rise / scales)
        return np.asarray(scales * scaled)

    def water_filling(self) -> float:
        """Bound f / scale by its linear term, which each vertex maximises alone at its price."""
        terms = self.terms._replace(self_weight=0.0)
        units = terms.best_units(terms.worth, self.unit_prices)
        earned = terms.worth * terms.chance(units) * (1 + ROUNDING)
        surplus = float((earned - self.unit_prices * units).sum())
        return surplus + self.budgets.dual_value(self.prices)


def parabolas(terms: Terms, spans: Reals, tangent_points: Reals) -> Parabolas:
    """Return parabolas in the share s that are at most k, at each whole number k of units.

    Each meets k at 0, and at the two whole numbers around its tangent point. As a function of s,
    k has a positive third derivative, so the parabola is above it only between those two.
    """
    reach = terms.chance(np.maximum(spans, 1))
    near = terms.units(reach * np.clip(tangent_points, 0.01, 1 - 1e-9))
    k = np.clip(np.floor(near), 1, np.maximum(spans - 1, 1))
    share, next_share = terms.chance(k) / reach, terms.chance(k + 1) / reach
    slope_to_k, slope_from_k = k / share, reach / terms.p * np.exp(terms.rate * k)
    square = np.where(spans > 1, np.maximum(slope_from_k - slope_to_k, 0) / next_share, 0.0)
    return Parabolas(np.where(spans > 0, slope_to_k - square * share, 0.0), square)
