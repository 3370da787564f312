"""Exact arithmetic on costs and budgets, each of which stands for the decimal that it prints as."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Reals, Units
from drsub_cli.objectives.protocol import spent
from drsub_cli.values import Amount


@dataclass(frozen=True, eq=False)
class Weights:
    """What a unit of each element takes from a budget. Budgets may share one `Weights`.

    Sums are counted in ticks. A tick is the greatest common divisor of the weights, so that every
    weight is a whole number of them.
    """

    values: Reals

    @property
    def ticks(self) -> NDArray[Any]:
        """Each weight in ticks, as Python's integers, which cannot overflow."""
        return self._ticks_and_tick[0]

    @property
    def tick(self) -> Fraction:
        return self._ticks_and_tick[1]

    def sum(self, x: Units, members: Units | slice) -> Fraction:
        """Return Σ weight · x over the `members`."""
        units = x[members]
        if self._are_ones:
            return Fraction(spent(units))
        used = units != 0
        return int(self.ticks[members][used] @ units[used].astype(object)) * self.tick

    @cached_property
    def _are_ones(self) -> bool:
        return bool((self.values == 1).all())

    @cached_property
    def _ticks_and_tick(self) -> tuple[NDArray[Any], Fraction]:
        distinct, which = np.unique(self.values, return_inverse=True)
        fractions = [exact(weight) for weight in distinct.tolist()]
        scale = math.lcm(*{each.denominator for each in fractions})
        whole = [each.numerator * (scale // each.denominator) for each in fractions]
        divisor = math.gcd(*whole) or 1
        return (np.array(whole, dtype=object) // divisor)[which], Fraction(divisor, scale)


def exact(amount: Amount) -> Fraction:
    """Return the decimal that the amount prints as: 1/10 for 0.1."""
    return Fraction(Decimal(str(amount)))


def nearest(amount: Fraction) -> Amount:
    """Return the amount as an int if it is whole, and otherwise as the nearest float."""
    return int(amount) if amount.denominator == 1 else float(amount)


def rounded_down(amount: Fraction) -> Amount:
    """Like `nearest`, but the decimal that the result prints as is never above the amount."""
    near = nearest(amount)
    return near if exact(near) <= amount else math.nextafter(near, 0)


def rounded_up(amount: Fraction) -> Amount:
    """Like `nearest`, but the decimal that the result prints as is never below the amount."""
    return -rounded_down(-amount)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
