"""Which x are feasible: minimum ≤ x ≤ caps, and a list of budgets that are the rows of Ax ≤ b."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.amounts import Weights, exact, nearest, read_only
from drsub_cli.engine.budget import Budget
from drsub_cli.engine.given import (
    Costs,
    Groups,
    GroupTotal,
    NamedLimits,
    checked_costs,
    checked_group_total,
    checked_groups,
    checked_limits,
    checked_minimum,
)
from drsub_cli.engine.ledger import Ledger, empty_ledger, overstatement
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.protocol import Caps, spent
from drsub_cli.values import Amount


@dataclass(frozen=True, eq=False)
class Limits:
    """All the limits on x, counted exactly. `checked` makes one from what a user gives."""

    caps: Units
    budgets: tuple[Budget, ...] = ()
    """The total comes first, if there is one, then the groups' budgets, then the named limits."""
    cost_weights: Weights | None = None
    """The costs, if any were given. The total and the groups' budgets weigh units by them."""
    groups: tuple[Hashable, ...] | None = None
    """The group of each element, whether or not it has a budget."""
    least: Units | None = None
    """The minimums, if any is over 0. Methods see only the limits `above_minimum`."""
    shadow_costs: Reals | None = None
    """What a unit takes from all the budgets together, if a method has put a price on each."""

    @classmethod
    def checked(
        cls,
        caps: Units,
        total: Amount | None = None,
        costs: Costs | None = None,
        groups: Groups | None = None,
        group_total: GroupTotal | None = None,
        *,
        labels: Labels | None = None,
        minimum: Caps | None = None,
        limits: NamedLimits | None = None,
    ) -> "Limits":
        """Check the limits as `maximize` takes them, and return them as one value.

        A dict or a Series goes by the `labels`, or else by the elements' numbers.
        """
        labels = labels or Labels((), len(caps))
        made = cls(
            caps=read_only(np.array(caps, dtype=np.int64)),
            cost_weights=None if costs is None else checked_costs(costs, labels),
            groups=None if groups is None else checked_groups(groups, labels),
        )
        budgets = [] if total is None else [made._total_budget(values.total(total))]
        if group_total is not None:
            for group, amount in checked_group_total(group_total, made.members).items():
                budgets.append(Budget("group", group, amount, made.members[group], made._charges))
        if limits is not None:
            budgets += checked_limits(limits, labels)
        least = None if minimum is None else checked_minimum(minimum, made.caps, budgets, labels)
        return replace(made, budgets=tuple(budgets), least=least)

    # The limits as a user gave them.

    @property
    def total(self) -> Amount | None:
        return next((each.amount for each in self.budgets if each.kind == "total"), None)

    @cached_property
    def group_total(self) -> dict[Hashable, Amount] | None:
        return {each.name: each.amount for each in self.budgets if each.kind == "group"} or None

    @property
    def costs(self) -> Reals | None:
        return None if self.cost_weights is None else self.cost_weights.values

    @property
    def unit_costs(self) -> Reals:
        """The costs, which are 1 if none were given."""
        return self._charges.values

    @property
    def minimum(self) -> Units:
        return np.zeros_like(self.caps) if self.least is None else self.least

    @cached_property
    def members(self) -> dict[Hashable, Units]:
        """The elements of each group."""
        members: dict[Hashable, list[int]] = {}
        for e, group in enumerate(self.groups or ()):
            if group is not None:
                members.setdefault(group, []).append(e)
        return {group: np.array(elements) for group, elements in members.items()}

    @cached_property
    def kinds(self) -> frozenset[str]:
        """Which of "total", "groups", "limits" and "costs" there are.

        Costs count only if they differ, and if a total or a group's budget weighs units by them.
        """
        kinds = {"total" if each.kind == "total" else f"{each.kind}s" for each in self.budgets}
        if kinds - {"limits"} and self.costs is not None and len(np.unique(self.costs)) > 1:
            kinds.add("costs")
        return frozenset(kinds)

    # Other limits, made from these.

    @cached_property
    def above_minimum(self) -> "Limits":
        """The limits on x − minimum."""
        if (least := self.least) is None:
            return self
        budgets = (each.holding(each.left(least)) for each in self.budgets)
        return replace(self, caps=read_only(self.caps - least), budgets=tuple(budgets), least=None)

    def without(self, *keys: str) -> "Limits":
        """Return the limits without the budgets that have these keys."""
        dropped = set(keys)
        return replace(self, budgets=tuple(b for b in self.budgets if b.key not in dropped))

    def with_amount(self, key: str, amount: Amount | Fraction) -> "Limits":
        """Return the limits with a new amount in one of their budgets."""
        old = self.budget(key)
        new = old.holding(amount if isinstance(amount, Fraction) else exact(amount))
        budgets = (new if each is old else each for each in self.budgets)
        return replace(self, budgets=tuple(budgets))

    def with_total(self, total: Amount) -> "Limits":
        """Return the limits with this total, whether or not they had one."""
        return replace(self, budgets=(self._total_budget(total), *self.without("total").budgets))

    def with_more(self, key: str, more: Amount) -> "Limits":
        """Return the limits with one budget raised by exactly so much."""
        return self.with_amount(key, self.budget(key).exact_amount + exact(more))

    def with_shadow_costs(self, costs: Reals) -> "Limits":
        """Return the same limits, with these as their `relative_costs`."""
        return replace(self, shadow_costs=read_only(costs))

    def budget(self, key: str) -> Budget:
        """Return the budget that has this key."""
        return {each.key: each for each in self.budgets}[key]

    # How much the limits allow.

    @cached_property
    def reach(self) -> Units:
        """The caps, each cut to what the budgets allow its element alone."""
        reach = self.caps.copy()
        for budget in self.budgets:
            affordable = budget.amount_in_ticks // budget.ticks
            reach[budget.members] = np.minimum(affordable, reach[budget.members])
        return read_only(reach)

    @cached_property
    def relative_costs(self) -> Reals:
        """What greedy methods divide gains by: the `shadow_costs`, or else the costs."""
        return self._scaled_costs if self.shadow_costs is None else self.shadow_costs

    @cached_property
    def most_spent(self) -> float:
        """No feasible x spends more than this, in `relative_costs`."""
        if self.shadow_costs is not None:
            return float(self.shadow_costs @ self.reach)
        return self._most_scaled_cost

    @cached_property
    def most_units(self) -> float:
        """No feasible x has more units than this."""
        cheapest = self._scaled_costs[self.reach > 0].min(initial=np.inf)
        most = [float(spent(self.reach)), self._most_scaled_cost / float(cheapest)]
        for budget in self.budgets:
            if budget.kind == "limit":
                outside = spent(self.reach) - spent(self.reach[budget.members])
                most.append(outside + budget.amount / float(budget.weights.min(initial=np.inf)))
        return min(most)

    @cached_property
    def equal_units(self) -> int:
        """The units that the caps and the total allow, where costs are equal."""
        if self.total is None:
            return spent(self.reach)
        return min(spent(self.reach), self.budget("total").amount_in_ticks)  # A tick is a unit.

    # How an x stands against them.

    def cost(self, x: Units, members: Units | slice = slice(None)) -> Amount:
        """Return Σ cost · x over `members`."""
        return nearest(self._charges.sum(x, members))

    def fault(self, x: Units) -> str | None:
        """Name a limit that x breaks, if there is one."""
        return next(self.faults(x, "x", lambda e: f"x[{e}] ="), None)

    def faults(self, x: Units, whole: str, part: Callable[[int], str]) -> Iterator[str]:
        """Name the first element under its minimum, the first over its cap, and each broken budget.

        In those sentences, x is called `whole`, and `part(e)` leads up to the units of e.
        """
        if (x < self.minimum).any():
            e = int((x < self.minimum).argmax())
            least = f"its minimum of {self.minimum[e]:,}" if self.minimum[e] else "0"
            yield f"{part(e)} {x[e]:,} is below {least}"
        if (x > self.caps).any():
            e = int((x > self.caps).argmax())
            yield f"{part(e)} {x[e]:,} is over its cap of {self.caps[e]:,}"
        for budget in self.budgets:
            if budget.left(x) < 0:
                limit = f"{budget.words} of {budget.amount:,}"
                yield f"{whole} spends {budget.spent(x):,}, which is over {limit}"

    def room(self, x: Units, e: int) -> int:
        """Return how many more units e can take within every limit. It takes O(size) time."""
        room, empty = int(self.caps[e] - x[e]), self._empty_ledger
        for index in empty.accounts[e][empty.prices[e] > 0]:
            budget = self.budgets[index]
            room = min(room, budget.left(x) // exact(budget.all_weights.values[e]))
        return max(room, 0)

    def ledger(self, x: Units) -> Ledger:
        """Return a ledger that starts at a copy of x, which must be feasible."""
        return self._empty_ledger.starting_at(x)

    @cached_property
    def rounding(self) -> float:
        """The largest share by which a ledger overstates a cost. It is 0 for ordinary decimals."""
        return max((overstatement(each, self.reach) for each in self.budgets), default=0.0)

    @cached_property
    def _empty_ledger(self) -> Ledger:
        return empty_ledger(self.budgets, self.reach)

    @cached_property
    def _charges(self) -> Weights:
        """The costs, or else 1 for each element."""
        return self.cost_weights or Weights(read_only(np.ones(len(self.caps))))

    @cached_property
    def _scaled_costs(self) -> Reals:
        """The costs at a scale at which dividing a gain by one neither overflows nor underflows.

        Ordinary costs stay as they are.
        """
        exponent = math.frexp(self.unit_costs.max(initial=0))[1]
        return read_only(np.ldexp(self.unit_costs, -64 * round(exponent / 64)))

    @cached_property
    def _most_scaled_cost(self) -> float:
        most = self.unit_costs * self.reach
        for budget in reversed(self.budgets):  # Each group, and then the total.
            if budget.kind != "limit":
                most[budget.members] *= min(1, budget.amount / (most[budget.members].sum() or 1))
        return float((most / self.unit_costs * self._scaled_costs).sum())

    def _total_budget(self, total: Amount) -> Budget:
        return Budget("total", None, total, np.arange(len(self.caps)), self._charges)
