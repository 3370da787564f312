"""One budget: a row of Ax ≤ b."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from numpy.typing import NDArray

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.amounts import Weights, exact, nearest, rounded_down
from drsub_cli.values import Amount

Kind = Literal["total", "group", "limit"]
_KEYS = {"total": "total", "group": "group_total.{}", "limit": "limit.{}"}
_WORDS = {"total": "the total", "group": "group {}'s budget", "limit": "the limit on {}"}


@dataclass(frozen=True, eq=False)
class Budget:
    """The limit Σ weights · x[members] ≤ amount."""

    kind: Kind
    name: Hashable | None
    """The name of the group or of the limit. It is None for the total."""
    amount: Amount
    members: Units
    """The elements that draw on it, in increasing order. Each has a weight above 0."""
    all_weights: Weights
    """It has an entry for every element, but only those of the `members` count."""
    remainder: Fraction = Fraction(0)
    """What it holds beyond `amount`, if a float has too few digits for it."""

    def holding(self, amount: Fraction) -> "Budget":
        """Return the budget with exactly this amount."""
        rounded = rounded_down(amount)
        return replace(self, amount=rounded, remainder=amount - exact(rounded))

    @property
    def exact_amount(self) -> Fraction:
        return exact(self.amount) + self.remainder

    @property
    def key(self) -> str:
        """Its name in records and results: "total", "group_total.NAME" or "limit.NAME"."""
        return _KEYS[self.kind].format(self.name)

    @property
    def words(self) -> str:
        """Its name in a sentence: "the total", "group north's budget" or "the limit on hours"."""
        return _WORDS[self.kind].format(self.name)

    @property
    def weights(self) -> Reals:
        """What a unit of each member takes from it."""
        return self.all_weights.values[self.members]

    @property
    def ticks(self) -> NDArray[Any]:
        """The members' weights, as whole numbers of their common divisor, which is a tick."""
        return self.all_weights.ticks[self.members]

    @property
    def amount_in_ticks(self) -> int:
        """The whole ticks that the amount holds."""
        return self.exact_amount // self.all_weights.tick

    def spent(self, x: Units) -> Amount:
        """Return what x takes from it."""
        return nearest(self.all_weights.sum(x, self.members))

    def left(self, x: Units) -> Fraction:
        """Return exactly what x leaves of it. That is negative if x breaks it."""
        return self.exact_amount - self.all_weights.sum(x, self.members)

    def can_bind(self, caps: Units) -> bool:
        """Say whether any x within the caps breaks it."""
        return self.left(caps) < 0

    def spendable(self, caps: Units) -> Amount:
        """Return the amount, rounded down to a multiple of the weights' common divisor.

        Units at 30 can spend only 90 of 100. Members whose cap is 0 do not count.
        """
        step = math.gcd(*set(self.ticks[caps[self.members] > 0].tolist())) or 1
        return nearest(self.amount_in_ticks // step * step * self.all_weights.tick)
