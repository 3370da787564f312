"""An x that is being built, with what is left of each budget. Compiled code can use it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.budget import Budget

_MOST_TICKS = 2**62


class Ledger(NamedTuple):
    """An x and the remainders of the budgets, in whole ticks. `Limits.ledger` makes one.

    An element draws on a few budgets, and has a slot for each in its row of `accounts` and of
    `prices`. A slot whose price is 0 is empty.
    """

    x: Units
    caps: Units
    accounts: Units
    """By element and slot: the budget's place in `left`, which is its place in `Limits.budgets`."""
    prices: Units
    """By element and slot: the ticks that a unit takes from that budget."""
    left: Units
    """The ticks that are left of each budget."""

    def room(self, e: int) -> int:
        """Return how many more units e can take within every limit."""
        room = self.caps[e] - self.x[e]
        for slot in range(self.prices.shape[1]):
            if self.prices[e, slot]:
                room = min(room, self.left[self.accounts[e, slot]] // self.prices[e, slot])
        return int(room)

    def add(self, e: int, units: int) -> None:
        """Give e more units, at most its room. A negative number takes some back."""
        self.x[e] += units
        for slot in range(self.prices.shape[1]):
            self.left[self.accounts[e, slot]] -= units * self.prices[e, slot]

    def excess(self, e: int) -> int:
        """Return how many of e's units must go for every budget that it draws on to hold again."""
        excess = 0
        for slot in range(self.prices.shape[1]):
            if self.prices[e, slot]:
                excess = max(excess, -(self.left[self.accounts[e, slot]] // self.prices[e, slot]))
        return excess

    def rooms(self) -> Units:
        """Return the room of every element. This is for plain Python, and not for kernels."""
        rooms = self.caps - self.x
        for accounts, prices in zip(self.accounts.T, self.prices.T, strict=True):
            affordable = self.left[accounts] // np.maximum(prices, 1)
            rooms = np.where(prices > 0, np.minimum(rooms, affordable), rooms)
        return rooms

    def starting_at(self, x: Units) -> "Ledger":
        """Of an empty ledger: return a copy in which the feasible x has been bought."""
        left = self.left.copy()
        np.subtract.at(left, self.accounts, self.prices * x[:, None])
        return self._replace(x=x.copy(), caps=self.caps.copy(), left=np.maximum(left, 0))


def empty_ledger(budgets: Sequence[Budget], caps: Units) -> Ledger:
    """Return the ledger of x = 0."""
    used, slots = np.zeros(len(caps), np.int64), []
    for budget in budgets:  # Each takes the first empty slot of each of its members.
        slots.append(used[budget.members])
        used[budget.members] += 1
    shape = len(caps), used.max(initial=0)
    accounts, prices = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    left = np.zeros(len(budgets), np.int64)
    for index, budget in enumerate(budgets):
        amount, coarseness = _within_64_bits(budget, caps)
        cells = budget.members, slots[index]
        accounts[cells], left[index] = index, amount
        prices[cells] = np.minimum(-(-budget.ticks // coarseness), amount + 1)
    return Ledger(np.zeros_like(caps), caps, accounts, prices, left)


def overstatement(budget: Budget, caps: Units) -> float:
    """Return the largest share by which a ledger overstates one of the budget's weights."""
    _, coarseness = _within_64_bits(budget, caps)
    if coarseness == 1:
        return 0.0
    return float((-budget.ticks % coarseness / budget.ticks).max(initial=0))


def _within_64_bits(budget: Budget, caps: Units) -> tuple[int, int]:
    """Return the amount in a ledger's ticks, and how many true ticks make one of those.

    The second is 1 unless the amount would overflow. Then weights round up, and the amount down.
    """
    amount, coarseness = budget.amount_in_ticks, 1
    while amount // coarseness > _MOST_TICKS:
        everything = int(-(-budget.ticks // coarseness) @ caps[budget.members].astype(object))
        if everything <= _MOST_TICKS:
            return everything, coarseness
        coarseness *= 10
    return amount // coarseness, coarseness
