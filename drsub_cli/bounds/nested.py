"""Prices for the commonest budgets: a total and disjoint groups, all with the same costs.

These need no solver. Each group alone needs some price per unit of cost, the total needs one too,
and an element pays the higher of the two.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.engine.budget import Budget

Demand = Callable[[Reals], Reals]
"""Takes each element's price for a unit, and returns the units that it would take."""

_HALVINGS = 28


class NestedBudgets(NamedTuple):
    costs: Reals
    groups: Units
    """The index of each element's group. That after the last is for those that have none."""
    amounts: Reals
    """Each group's, and last infinity."""
    total: float
    """Infinity if there is none."""

    @classmethod
    def of(cls, budgets: Sequence[Budget], amounts: Reals) -> "NestedBudgets | None":
        """Return None for budgets of any other shape, or for none at all."""
        if len({id(each.all_weights) for each in budgets}) != 1:
            return None
        costs, has_total = budgets[0].all_weights.values, budgets[0].kind == "total"
        parts = budgets[has_total:]
        groups = np.full(len(costs), len(parts))
        for index, part in enumerate(parts):
            if (groups[part.members] < index).any():
                return None
            groups[part.members] = index
        total = float(amounts[0]) if has_total else np.inf
        return cls(costs, groups, np.append(amounts[int(has_total) :], np.inf), total)

    def knapsack(self, owners: Units, slopes: Reals, widths: Reals) -> tuple[Reals, Reals]:
        """`Budgets.knapsack`: take items by gain per cost, within each group and then in all."""
        costs = self.costs[owners]
        densities = np.divide(slopes, costs, out=np.full(len(costs), np.inf), where=costs > 0)
        order, units = np.argsort(-densities, kind="stable"), widths.copy()

        def fill(items: Units, accounts: Units, amounts: Reals) -> Reals:
            """Cut the sorted items to fit. Return the density at which each account runs out."""
            shares = units[items] * costs[items] / amounts[accounts]
            before = np.cumsum(shares) - shares
            before -= before[np.searchsorted(accounts, accounts)]
            is_cut = (before + shares > 1) & (shares > 0)
            cut = items[is_cut]
            units[cut] *= np.maximum(1 - before[is_cut], 0) / shares[is_cut]
            rates = np.zeros(len(amounts))
            np.maximum.at(rates, accounts[is_cut], densities[cut])
            return rates

        group_rates = np.zeros(1)
        if len(self.amounts) > 1:
            by_group = order[np.argsort(self.groups[owners[order]], kind="stable")]
            group_rates = fill(by_group, self.groups[owners[by_group]], self.amounts)
        total_rate = fill(order, np.zeros(len(order), np.int64), np.array([self.total]))
        return units, self._prices(group_rates, float(total_rate[0]))

    def clearing_prices(self, demand: Demand, lowest: float, highest: float) -> Reals:
        """`Budgets.clearing_prices` by bisection, between two logarithms of a budget's price."""

        def spending(rates: Reals) -> Reals:
            units = demand(self.costs * rates[self.groups])
            return np.bincount(self.groups, self.costs * units, len(self.amounts)).astype(float)

        def total_is_overspent(rate: Reals) -> bool:
            # A group that its own price holds back counts as spending its whole budget. Where its
            # elements tie, `spending` at that price would say that it spends nothing.
            spent = spending(np.full(len(self.amounts), rate[0]))
            return bool(np.minimum(spent, self.amounts).sum() > self.total)

        group_rates, total_rate = np.zeros(len(self.amounts)), 0.0
        if len(self.amounts) > 1:
            logs = np.log(self.amounts[:-1])
            group_rates[:-1] = least_price(
                lambda rates: (spending(np.append(rates, 0)) > self.amounts)[:-1],
                lowest - logs,
                highest - logs,
            )
        if self.total < np.inf:
            logs = np.log([self.total])
            total_rate = least_price(total_is_overspent, lowest - logs, highest - logs)[0]
        return self._prices(group_rates, total_rate)

    def _prices(self, group_rates: Reals, total_rate: float) -> Reals:
        """Turn the prices per unit of cost into those of the whole budgets."""
        prices = np.maximum(group_rates[:-1] - total_rate, 0) * self.amounts[:-1]
        return np.append(total_rate * self.total, prices) if self.total < np.inf else prices


def least_price(overspent: Callable[[Reals], Mask | bool], lowest: Reals, highest: Reals) -> Reals:
    """Return the least prices at which nothing is overspent, by bisection on their logarithms."""
    logs, step = highest, highest - lowest
    for _ in range(_HALVINGS):
        step = step / 2
        logs = np.where(overspent(np.exp(logs - step)), logs, logs - step)
    return np.exp(logs)
