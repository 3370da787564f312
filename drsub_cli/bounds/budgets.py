"""Lagrangian relaxation of the budgets: put a price on each, and find good prices.

For any prices λ ≥ 0, a feasible x has f(x) ≤ f(x) − λ·Ax + λ·b. So λ·b plus the maximum of
f(x) − λ·Ax within the caps alone is an upper bound. Poor prices only make it looser.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.bounds.nested import Demand, NestedBudgets, least_price
from drsub_cli.engine.limits import Limits

ROUNDING = 1e-9
"""The allowance for floating point, as a share of a sum's terms. It is far above the real error."""
NEGLIGIBLE = 1e-9
"""A budget's price is negligible at this share of the largest gain."""

_FIRST_COLUMNS = 1000


class Bound(NamedTuple):
    """An upper bound on f within some limits, and how it falls for an x that spends less."""

    value: float
    total: float = 0.0
    total_price: float = 0.0
    """An x that leaves a share s of `total` unspent has f(x) ≤ value − s · total_price."""

    def plus(self, constant: float) -> "Bound":
        """Return the bound on f + constant."""
        return self._replace(value=self.value + constant + ROUNDING * abs(constant))

    def times(self, scale: float) -> "Bound":
        """Return the bound on scale · f."""
        return Bound(self.value * scale, self.total, self.total_price * scale)


class Budgets:
    """The budgets that can bind, as rows of Ax ≤ 1 in floating point.

    Each row is divided by its amount, so a budget's price is that of the whole budget, in the
    objective's own units.

    Attributes:
        shares: A, by budget and element: the share of the budget that one unit takes.
        by_element: Its transpose.
    """

    def __init__(self, limits: Limits, caps: Units | None = None) -> None:
        """`caps`, by default `limits.reach`, decide which budgets can bind."""
        reach = limits.reach
        binding = [
            each for each in limits.budgets if each.can_bind(reach if caps is None else caps)
        ]
        amounts = np.array([each.spendable(reach) for each in binding], dtype=float)
        self.count, self.bind = len(binding), bool(binding)
        self._total = float(amounts[0]) if binding and binding[0].kind == "total" else 0.0

        self.shares: Matrix = sparse.csr_array((0, len(reach)))
        if binding:
            rows = np.repeat(np.arange(self.count), [len(each.members) for each in binding])
            members = np.concatenate([each.members for each in binding])
            shares = np.concatenate([each.weights for each in binding]) / amounts[rows]
            kept, shape = reach[members] > 0, (self.count, len(reach))
            self.shares = sparse.csr_array((shares[kept], (rows[kept], members[kept])), shape)
        self.by_element: Matrix = sparse.csr_array(self.shares.T)
        self._nested = NestedBudgets.of(binding, amounts)

    def unit_prices(self, prices: Reals) -> Reals:
        """Return what each element pays for a unit."""
        return np.asarray(self.by_element @ prices)

    def spent(self, units: Reals) -> Reals:
        """Return the share of each budget that these units take."""
        return np.asarray(self.shares @ units)

    def dual_value(self, prices: Reals) -> float:
        """Return λ·b: the most that a feasible x pays at these prices."""
        return float(prices.sum()) * (1 + ROUNDING)

    def bound(self, value: float, prices: Reals) -> Bound:
        """Return a bound that was found at these prices, `dual_value` included."""
        return Bound(value, self._total, float(prices[0]) if self._total else 0.0)

    def knapsack(self, owners: Units, slopes: Reals, widths: Reals) -> tuple[Reals, Reals]:
        """Solve the linear programme of a fractional knapsack with these budgets.

        Item i is up to widths[i] > 0 units of the element owners[i], which gain slopes[i] > 0 each.

        Returns:
            The units taken of each item, and the budgets' prices, which are the dual solution.
        """
        everything = np.bincount(owners, widths, self.shares.shape[1]).astype(float)
        if (self.spent(everything) <= 1).all():
            return widths, np.zeros(self.count)
        if self._nested:
            return self._nested.knapsack(owners, slopes, widths)
        return _overlapping_knapsack(self.by_element[owners], slopes, widths)

    def clearing_prices(
        self,
        demand: Demand,
        utility: Callable[[Reals], float],
        first_gains: Reals,
        start: Reals | None = None,
    ) -> Reals:
        """Return the prices at which a separable concave function's maximum just fits the budgets.

        Args:
            demand: Takes unit prices, and returns the units that maximise utility less payment.
            utility: The function itself.
            first_gains: For each element, a unit price at which it demands nothing.
            start: Prices to search from, if some near ones are known.
        """
        if (self.spent(demand(np.zeros(len(first_gains)))) <= 1).all():
            return np.zeros(self.count)
        entries = self.shares.tocoo()
        gains = first_gains[entries.col]
        lowest = math.log(gains.max()) + math.log(NEGLIGIBLE / self.count)
        highest = float((np.log(gains[gains > 0]) - np.log(entries.data[gains > 0])).max()) + 1e-3
        if self._nested:
            return self._nested.clearing_prices(demand, lowest, highest)

        if start is None or not start.any():  # The least price that suffices, if all have the same.
            ones = np.ones(self.count)

            def overspent(price: Reals) -> bool:
                return bool(self.spent(demand(self.unit_prices(price * ones))).max() > 1)

            start = ones * least_price(overspent, np.array([lowest]), np.array([highest]))
        scale = float(start.sum())

        def dual(scaled: Reals) -> tuple[float, Reals]:
            units = demand(self.unit_prices(scale * scaled))
            unspent = 1 - self.spent(units)
            return utility(units) / scale + float(scaled @ unspent), unspent

        return scale * minimise(dual, start / scale, np.zeros(self.count), np.inf)


def minimise(
    function: Callable[[Reals], tuple[float, Reals]], start: Reals, low: Reals, high: Reals | float
) -> Reals:
    """Return about the minimum within a box of a convex function, which also gives its gradient."""
    from scipy.optimize import Bounds, minimize

    options = {"maxfun": 100, "ftol": 1e-13, "gtol": 1e-7}
    box = Bounds(low, high)
    # The search is tiny, and the threads that it would wake go on spinning long after it.
    with _thread_pools().limit(limits=1, user_api="blas"):
        found = minimize(function, start, jac=True, method="L-BFGS-B", bounds=box, options=options)  # type: ignore[call-overload]
    return np.clip(found.x, low, high) if np.isfinite(found.x).all() else start


@cache
def _thread_pools() -> Any:
    """Find the numerical libraries that are loaded. That takes milliseconds, so it is done once."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _overlapping_knapsack(shares: Matrix, slopes: Reals, widths: Reals) -> tuple[Reals, Reals]:
    """`Budgets.knapsack` by HiGHS. `shares` has a row for each item.

    There may be a million items, so this is column generation: an item enters the programme only
    once it gains more than it pays.
    """
    from scipy.optimize import linprog

    sizes: Reals = shares.sum(axis=1)
    units, prices = np.where(sizes == 0, widths, 0.0), np.zeros(shares.shape[1])
    is_waiting, items = sizes > 0, np.zeros(0, np.int64)
    profits = slopes
    while len(new := np.flatnonzero(is_waiting & (profits > 0))):
        yields = profits[new] / sizes[new]
        new = new[np.argsort(-yields, kind="stable")[: max(_FIRST_COLUMNS, len(items))]]
        is_waiting[new], items = False, np.append(items, new)
        gains = slopes[items] * widths[items]
        scale = float(gains.max()) / 1e3  # HiGHS's tolerances are absolute.
        rows = shares[items].T @ sparse.diags_array(widths[items])
        solved = linprog(-gains / scale, rows, np.ones(len(prices)), bounds=(0, 1))  # type: ignore[call-overload]
        if not solved.success:  # The last prices give a true bound too.
            break
        units[items] = solved.x * widths[items]
        prices = np.maximum(-solved.ineqlin.marginals, 0) * scale
        profits = slopes - np.asarray(shares @ prices)
    return units, prices
