"""Revenue as a quadratic, and variable fixing: a box of units that contains its maximum."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.objectives.forms import QuadraticForm

_CERTAIN_RATE = 50.0  # Only p = 1 has a rate so high. In floating point, 1 − e^−50 is 1.
_MOST_NARROWINGS = 8
_SLOPE_ERROR = 1e-12  # As a share of a slope's terms. Allowing for it keeps the box wide enough.


class Box(NamedTuple):
    """The least and the most units of each vertex."""

    low: Reals
    high: Reals


class Terms(NamedTuple):
    """f = scale · (worth·a − aᵀ mutual a − self_weight · a²), for a = 1 − exp(−rate · x).

    a_i is the chance that i is an advocate. The largest weight is 1. `self_weight` and `rate`
    are one number, or one for each vertex.
    """

    worth: Reals
    mutual: Matrix
    self_weight: float | Reals
    rate: float | Reals
    caps: Reals
    scale: float

    @classmethod
    def of(cls, form: QuadraticForm, caps: Units) -> "Terms":
        """Return the form in a symmetric shape, scaled so that nothing overflows."""
        rate, self_weight = np.minimum(-form.log_q, _CERTAIN_RATE), form.self_weight
        certain = rate == _CERTAIN_RATE  # A second unit changes nothing, and (1−u)u is 0.
        caps = np.where(certain, np.minimum(caps, 1), caps)
        self_weight = self_weight * ~certain * (caps > 0 if np.ndim(self_weight) else 1)
        weights = form.weights.astype(np.float64)
        if not caps.all():  # A weight that cannot be earned must not set the scale.
            weights.data[np.repeat(caps == 0, np.diff(weights.indptr))] = 0
            weights.eliminate_zeros()
        scale = float(max(weights.data.max(initial=0), np.max(self_weight, initial=0))) or 1.0
        weights.data /= scale
        self_weight /= scale
        # A vertex whose worth would be negative is best left at 0, and so is one with a worth of 0.
        worth = weights.sum(axis=1) + self_weight
        worth -= np.minimum(form.losses, worth * scale) / scale
        worth = np.maximum(worth, 0)
        mutual = sparse.csr_array(weights + weights.T).astype(np.float64)
        mutual.data /= 2
        return cls(worth, mutual, self_weight, rate, caps.astype(float), scale)

    @property
    def p(self) -> float | Reals:
        """The chance that one unit gives."""
        return (
            -np.expm1(-self.rate) if isinstance(self.rate, np.ndarray) else -math.expm1(-self.rate)
        )

    def chance(self, units: Reals) -> Reals:
        """Return a, the chance that so many units make each vertex an advocate."""
        return -np.expm1(-self.rate * units)

    def units(self, chance: Reals) -> Reals:
        """Invert `chance`. The units are not whole, and may be infinite."""
        with np.errstate(divide="ignore", over="ignore"):
            return -np.log1p(-chance) / self.rate

    def pull(self, units: Reals) -> Reals:
        """Return the slope of f / scale in each a_i, at a_i = 0 and with the others at `units`."""
        return self.worth - 2 * (self.mutual @ self.chance(units))  # type: ignore[no-any-return]

    def last_gains(self, units: Reals) -> Reals:
        """Return what each vertex's last unit adds to f / scale."""
        after, before = self.chance(units), self.chance(np.maximum(units - 1, 0))
        rise = self.p * np.exp(-self.rate * (units - 1)) * (units > 0)
        return rise * (self.pull(units) - self.self_weight * (after + before))

    def best_units(self, pull: Reals, prices: Reals) -> Reals:
        """Return each vertex's best response: how many of its units gain more than their price.

        With v = (1 − p)^k and d the self-weight, unit k + 1 gains p·v·(pull − 2d + d(2 − p)·v).
        Setting that equal to the price gives a quadratic equation in v.
        """
        square, linear = self.self_weight * (2 - self.p), pull - 2 * self.self_weight
        with np.errstate(all="ignore"):
            needed = np.minimum(prices / self.p, 1e300)
            root = np.hypot(linear, 2 * np.sqrt(square * needed))
            otherwise = np.where(square > 0, (root - linear) / (2 * square), 1.0)
            least_v = np.where(linear > 0, 2 * needed / (linear + root), otherwise)
            return np.clip(np.ceil(-np.log(least_v) / self.rate), 0, self.caps)


def narrowed(terms: Terms, prices: Reals) -> Box:
    """Return a box that contains a maximum of f / scale − prices·x.

    Of the maxima, take one with the fewest units. There each vertex has its `best_units`, which
    only fall as its neighbours rise. So lower limits for all give upper ones, and the reverse.
    """
    margin = _SLOPE_ERROR * (terms.worth + terms.mutual.sum(axis=1))
    low = np.zeros(len(prices))
    for _ in range(_MOST_NARROWINGS):
        high = terms.best_units(terms.pull(low) + margin, prices)
        before, low = low, terms.best_units(terms.pull(high) - margin, prices)
        if np.array_equal(before, low):
            break
    return Box(low, high)
