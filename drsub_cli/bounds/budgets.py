"""Budgets as prices: charge x for its units, and refund the price of the whole budgets.

That costs a feasible x nothing. So for any prices, its f is at most the refund plus the most that
f less the charge can be with no budgets.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.engine.limits import Limits

ROUNDING = 1e-9
"""The allowance for floating point, as a share of a sum's terms. It is far above the real error."""

_NEGLIGIBLE = 1e-9
_HALVINGS = 28


class Budgets:
    """The budgets that can bind, in floating point.

    Each element is in one account: its group's, or the last, which has no budget but the total.
    An account's price is what its elements pay for a cost of 1. The last account's is the total's
    price, and no other is lower. Prices span many orders of magnitude, so they are given by their
    logarithms, as `levels`.
    """

    def __init__(self, limits: Limits, first_gains: Reals) -> None:
        """No unit of an element may gain more than its entry of `first_gains`."""
        self.costs = limits.unit_costs
        self.accounts = np.full(len(self.costs), -1)
        self.total, self.lowest, self.highest = math.inf, -math.inf, -math.inf
        wanted = self.costs * limits.reach * (first_gains > 0)
        amounts: list[float] = []
        limited, in_all = np.zeros(len(wanted), dtype=bool), 0.0
        for (group, _, members), amount in zip(limits.budgets, _spendable(limits), strict=True):
            if wanted[members].sum() <= amount:
                continue
            limited[members], in_all = wanted[members] > 0, in_all + amount
            if group is None:
                self.total = amount
            else:
                self.accounts[members] = len(amounts)
                amounts.append(amount)
        self.amounts = np.array([*amounts, math.inf])
        self.accounts %= len(self.amounts)
        self.bind = bool(limited.any())
        if self.bind:
            gains = np.log(first_gains[limited])
            # Nothing is bought above the highest level. Below the lowest, the refund is negligible.
            self.highest = float((gains - np.log(self.costs[limited])).max()) + 1e-3
            self.lowest = float(gains.max()) + math.log(_NEGLIGIBLE / in_all)

    def spending(self, units: Reals) -> Reals:
        """Return what each account spends on these units."""
        return np.bincount(self.accounts, self.costs * units, len(self.amounts)).astype(float)

    def unit_prices(self, levels: Reals) -> Reals:
        """Return what each element pays for a unit."""
        return self.costs * np.exp(levels)[self.accounts]  # type: ignore[no-any-return]

    def refund(self, levels: Reals) -> float:
        """Return the most that an x within the budgets pays at these prices."""
        prices = np.exp(levels)
        for_total = prices[-1] * self.total if prices[-1] else 0.0
        for_groups = (np.maximum(prices[:-1] - prices[-1], 0) * self.amounts[:-1]).sum()
        return float(for_total + for_groups) * (1 + ROUNDING)

    def clear(self, spending: Callable[[Reals], Reals]) -> Reals:
        """Return the least levels at which no budget is overspent.

        `spending` takes the accounts' levels, and says what each then spends.
        """
        levels = np.full(len(self.amounts), -np.inf)
        if len(levels) > 1:
            levels[:-1] = self._least(lambda each: spending(each) > self.amounts)[:-1]
        if self.total < math.inf:

            def overspent(shared: Reals) -> bool:
                # A group that its own price holds back counts as spending its whole budget. Where
                # its elements tie, `spending` at that price would say that it spends nothing.
                return bool(np.minimum(spending(shared), self.amounts).sum() > self.total)

            levels = np.maximum(levels, self._least(overspent))
        return levels

    def clear_units(self, demand: Callable[[Reals], Reals]) -> Reals:
        """Like `clear`, for a `demand` that takes unit prices and gives units."""
        return self.clear(lambda levels: self.spending(demand(self.unit_prices(levels))))

    def _least(self, overspent: Callable[[Reals], object]) -> Reals:
        levels, step = np.full(len(self.amounts), self.highest), self.highest - self.lowest
        for _ in range(_HALVINGS):
            step /= 2
            levels = np.where(overspent(levels - step), levels, levels - step)  # type: ignore[call-overload]
        return levels


def _spendable(limits: Limits) -> Iterator[float]:
    """Round each budget down to a multiple of its costs' common divisor: 30s spend 90 of 100."""
    ledger = limits.ledger(np.zeros_like(limits.caps))
    for index, (group, amount, members) in enumerate(limits.budgets):
        buyers = members[limits.reach[members] > 0]
        if limits.rounding or not len(buyers):  # Then the ledger is stricter than the budget.
            yield float(amount)
            continue
        ticks = ledger.prices[buyers, 0 if group is None else 1]
        left = ledger.left[index] - ledger.left[index] % np.gcd.reduce(ticks)
        yield float(left / ticks[0] * limits.unit_costs[buyers[0]])
