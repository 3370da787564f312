"""The budgets' terms in revenue's bound: a price for the units, and a parabola that counts them."""

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.bounds.box import Box, Terms, narrowed
from drsub_cli.bounds.budgets import ROUNDING, Budgets
from drsub_cli.bounds.cube import Cube, Edges, Parabolas, cube
from drsub_cli.bounds.relaxation import Relaxation

_CONTACT_STEP = 0.15
_LEAST_STRIDE, _MOST_STRIDE = 0.01, 2.0


class Pricing:
    """Any `levels` and `contacts` give a true bound. `steer` looks for those that give a low one.

    Attributes:
        cube: Its maximum is at least that of f / scale within the limits.
    """

    def __init__(self, terms: Terms, budgets: Budgets) -> None:
        self.terms, self.budgets, self.edges = terms, budgets, Edges.of(terms)
        alone = terms._replace(self_weight=0.0)
        self.levels = budgets.clear_units(lambda prices: alone.best_units(terms.worth, prices))
        self.contacts = np.full(len(terms.caps), 0.8)
        self._strides, self._moves = np.ones(len(self.levels)), np.zeros(len(self.levels))
        self.pose()

    def pose(self) -> None:
        """Make the box and the cube for the present `levels` and `contacts`."""
        prices = self.budgets.unit_prices(self.levels)
        self.box: Box = narrowed(self.terms, prices)
        self._units = parabolas(self.terms, self.box.high - self.box.low, self.contacts)
        posed = cube(self.terms, self.edges, self.box, prices, self._units)
        self.cube: Cube = posed._replace(constant=posed.constant + self.budgets.refund(self.levels))

    def units(self, shares: Reals) -> Reals:
        """Return the whole units nearest to these shares of the box."""
        low, high = self.box
        above = self.terms.units(shares * self.terms.chance(high - low))
        return np.minimum(low + above.round(), high)

    def steer(self, relaxation: Relaxation, pace: float) -> None:
        """Step towards prices at which the relaxation spends each budget."""
        if not self.budgets.bind:
            return
        mean, mean_square = relaxation.moments()
        units = self.box.low + self._units.linear * mean + self._units.square * mean_square
        self._move_levels(self.budgets.spending(units), pace)
        # The parabola's mean is highest where it touches at mean_square / mean.
        slope = (mean_square - self.contacts * mean) / (mean + 0.02)
        self.contacts = self.contacts + pace * _CONTACT_STEP * slope
        self.pose()

    def _move_levels(self, spent: Reals, pace: float) -> None:
        """Suppose that a level higher by one stride spends e times less.

        A stride halves when its level turns round, and otherwise grows.
        """
        priced = self.levels > -np.inf
        before = np.where(priced, self.levels, 0.0)

        def spending(levels: Reals) -> Reals:
            fall = (np.where(priced, levels, 0.0) - before) / self._strides
            return np.maximum(spent, 0) * np.exp(-np.clip(fall, -50, 50))  # type: ignore[no-any-return]

        wanted = np.where(priced, self.budgets.clear(spending) - before, 0.0)
        moves = pace * np.clip(wanted, -self._strides / 2, self._strides / 2)
        self._strides *= np.where(moves * self._moves < 0, 0.5, 1.2)
        self._strides = np.clip(self._strides, _LEAST_STRIDE, _MOST_STRIDE)
        self.levels, self._moves = self.levels + moves, moves


def parabolas(terms: Terms, spans: Reals, contacts: Reals) -> Parabolas:
    """Return parabolas in the share s that are at most k, at each whole number k of units.

    Each meets k at 0, and at the two whole numbers around its contact. As a function of s, k has a
    positive third derivative, so the parabola is above it only between those two.
    """
    reach = terms.chance(np.maximum(spans, 1))
    near = terms.units(reach * np.clip(contacts, 0.01, 1 - 1e-9))
    k = np.clip(np.floor(near), 1, np.maximum(spans - 1, 1))
    share, next_share = terms.chance(k) / reach, terms.chance(k + 1) / reach
    slope_to_k, slope_from_k = k / share, reach / terms.p * np.exp(terms.rate * k)
    square = np.where(spans > 1, np.maximum(slope_from_k - slope_to_k, 0) / next_share, 0.0)
    return Parabolas(np.where(spans > 0, slope_to_k - square * share, 0.0), square)


def water_filling(terms: Terms, budgets: Budgets, levels: Reals) -> float:
    """Bound f / scale by worth·a, which each vertex maximises alone at its price."""
    prices = budgets.unit_prices(levels)
    units = terms._replace(self_weight=0.0).best_units(terms.worth, prices)
    earned = terms.worth * terms.chance(units) * (1 + ROUNDING)
    return float((earned - prices * units).sum()) + budgets.refund(levels)
