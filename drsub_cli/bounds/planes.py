"""An upper bound on profit: put a plane over it, and climb that as far as the limits allow.

A unit of chance p exposes its target by r = −ln(1 − p), and a total exposure y reaches it with
chance g(y) = 1 − e^−y. Take the tangent of g at any contact z ≥ 0. At 0 its height is
A = g(z) − z·e^−z. Let A + H follow the tangent up to z, and g from there on. Then g ≤ A + H, and H
is concave from H(0) = 0. So g(Σ x·r) ≤ A + Σ x·H(r) for whole x, even where r is infinite.
"""

import math
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Indices, Reals
from drsub_cli.bounds.budgets import ROUNDING, Budgets
from drsub_cli.bounds.plateau import Plateau
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress
from drsub_cli.objectives.forms import CoverageForm

_MOST_CONTACT = 100.0  # There e^−z is negligible, even at the largest cap.
_STEPS_A_ROUND, _DAMPING = 10, 0.7

# At an effort of 1:
_MOST_ROUNDS, _MOST_PAIR_ROUNDS = 50, 20_000_000
_TOLERANCE = 2e-5


class Plane(NamedTuple):
    """height + slopes·x, which is at least f(x)."""

    height: float
    slopes: Reals

    def towards(self, other: "Plane", share: float) -> "Plane":
        """A mean of two such planes is another."""
        height = (1 - share) * self.height + share * other.height
        return Plane(height, (1 - share) * self.slopes + share * other.slopes)


def profit_bound(form: CoverageForm, limits: Limits, effort: float, progress: Progress) -> float:
    """Move a real x up the plane, and the contacts to where the plane is lowest at x.

    With large chances the two circle round the answer, and the mean of recent planes is lower.
    """
    pairs = Pairs(form, limits)
    best = pairs.all_reached()
    if best == 0:
        return 0.0
    x = charges = np.zeros(len(pairs.caps))
    contacts, plateau = pairs.least_contacts, Plateau(_TOLERANCE / effort, patience=6)
    mean = pairs.plane(contacts)[0]
    affordable = _MOST_PAIR_ROUNDS / len(pairs.rates)
    steps = _STEPS_A_ROUND * math.ceil(effort * np.clip(affordable, 5, _MOST_ROUNDS))
    for step in range(1, steps + 1):
        plane, curvatures = pairs.plane(contacts)
        mean, before = mean.towards(plane, 4 / (step + 3)), x
        x, charges = pairs.climbed(x, plane.slopes, curvatures, charges)
        contacts = pairs.followed(np.maximum(2 * x - before, 0), contacts)
        progress(step / steps)
        if step % _STEPS_A_ROUND == 0:
            bound = min(pairs.top(plane), pairs.top(mean))
            best = min(best, bound)
            if plateau.reached(bound):
                break
    return best


class Pairs:
    """The pairs of a source and a target that can matter."""

    def __init__(self, form: CoverageForm, limits: Limits) -> None:
        every, (size, self._count) = form.chances.tocoo(), form.chances.shape
        self.prices, self._values = form.prices, form.values
        worths = form.values[every.col]
        first_gains = np.bincount(every.row, every.data * worths, size) * (1 + ROUNDING)
        pays = (first_gains > self.prices) & (limits.reach > 0)
        kept = pays[every.row] & (every.data > 0) & (worths > 0)
        self.sources, self.targets = every.row[kept], every.col[kept]
        with np.errstate(divide="ignore"):
            self.rates = -np.log1p(-every.data[kept])
        self.budgets = Budgets(limits, first_gains * pays)

        # A source's gains fall at least at its slowest rate. Those below its price never help.
        slowest = _picked(np.minimum, self.sources, self.rates, np.full(size, np.inf))
        with np.errstate(all="ignore"):
            later = np.where(slowest < np.inf, np.log(first_gains / self.prices) / slowest, 0)
        self.caps = np.where(pays, np.minimum(np.floor(later) + 1, limits.reach), 0.0)

        jolts = np.minimum(self.rates, 1)  # About how far a unit moves a contact.
        crowds = np.bincount(self.targets, jolts, self._count)
        self._crowds = crowds[self.targets]
        self._largest_jolts = _picked(np.maximum, self.sources, jolts, np.zeros(size))
        # A contact moves in proportion to its size, so it could never leave 0.
        self.least_contacts = 1e-3 * _picked(np.minimum, self.targets, jolts, crowds.astype(float))

    def all_reached(self) -> float:
        """Return the worth of the targets that the caps reach, which bounds profit too."""
        exposures = np.bincount(self.targets, self.rates * self.caps[self.sources], self._count)
        return float(-(self._values * np.expm1(-exposures)).sum()) * (1 + ROUNDING)

    def plane(self, contacts: Reals) -> tuple[Plane, Reals]:
        """Return the plane at these contacts, and about how fast its slopes fall as x rises."""
        missed, z = np.exp(-contacts), contacts[self.targets]
        heights = -np.expm1(-contacts) * (1 + ROUNDING) - contacts * missed
        beyond = -np.expm1(np.minimum(z - self.rates, 0))
        rises = missed[self.targets] * (np.minimum(self.rates, z) + beyond)  # H(r)
        heights, rises = heights * self._values, rises * self._values[self.targets]
        slopes = self._by_source(rises) * (1 + ROUNDING) - self.prices
        return Plane(float(heights.sum()), slopes), self._by_source(rises * self._crowds)

    def top(self, plane: Plane) -> float:
        """Bound a plane within the limits. This is the dual of a fractional knapsack."""
        levels = self.budgets.clear_units(lambda charges: self.caps * (plane.slopes > charges))
        surplus = self.caps * np.maximum(plane.slopes - self.budgets.unit_prices(levels), 0)
        return plane.height + float(surplus.sum()) + self.budgets.refund(levels)

    def climbed(
        self, x: Reals, slopes: Reals, curvatures: Reals, charges: Reals
    ) -> tuple[Reals, Reals]:
        """Step up the slopes within the limits. Also return what the budgets charged for a unit."""
        # Where the targets are all but reached, the price alone must not take too much at once.
        steps = _DAMPING / (curvatures + (self.prices + charges) * self._largest_jolts + 1e-80)

        def demand(charges: Reals) -> Reals:
            return np.minimum(np.maximum(x + steps * (slopes - charges), 0), self.caps)

        charges = self.budgets.unit_prices(self.budgets.clear_units(demand))
        return demand(charges), charges

    def followed(self, x: Reals, contacts: Reals) -> Reals:
        """Step towards the contacts that make the plane lowest at x: z = Σ x · min(r, z)."""
        counted = x[self.sources] * np.minimum(self.rates, contacts[self.targets])
        change = np.bincount(self.targets, counted, self._count) - contacts
        return np.clip(contacts + _DAMPING * change, self.least_contacts, _MOST_CONTACT)

    def _by_source(self, entries: Reals) -> Reals:
        return np.bincount(self.sources, entries, len(self.caps)).astype(float)


def _picked(pick: np.ufunc, places: Indices, entries: Reals, start: Reals) -> Reals:
    pick.at(start, places, entries)
    return start
