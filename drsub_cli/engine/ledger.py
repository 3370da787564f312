"""An x that is being built, with what is left of each budget. Compiled code can use it."""

from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units


class Ledger(NamedTuple):
    """Money is whole ticks, so nothing is lost to rounding. `Limits.ledger` makes one."""

    x: Units
    caps: Units
    accounts: Units
    """For each element, the places in `left` of the total and of its group's budget."""
    prices: Units
    """For each element, what a unit takes from each of those. 0 if there is none."""
    left: Units

    def room(self, e: int) -> int:
        """Return how many more units e can take within every limit."""
        room = self.caps[e] - self.x[e]
        for slot in range(2):
            if self.prices[e, slot]:
                room = min(room, self.left[self.accounts[e, slot]] // self.prices[e, slot])
        return int(room)

    def rooms(self) -> Units:
        """Return the room of every element. This is for plain Python, and not for kernels."""
        rooms = self.caps - self.x
        for accounts, prices in zip(self.accounts.T, self.prices.T, strict=True):
            affordable = self.left[accounts] // np.maximum(prices, 1)
            rooms = np.where(prices > 0, np.minimum(rooms, affordable), rooms)
        return rooms

    def add(self, e: int, units: int) -> None:
        """Give e more units, at most its room. A negative number takes some back."""
        self.x[e] += units
        for slot in range(2):
            self.left[self.accounts[e, slot]] -= units * self.prices[e, slot]
