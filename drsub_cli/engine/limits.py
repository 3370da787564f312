"""Caps, costs, a total and groups' budgets: which x are feasible, in exact arithmetic."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.given import (
    Costs,
    Groups,
    GroupTotal,
    checked_costs,
    checked_group_total,
    checked_groups,
)
from drsub_cli.engine.ledger import Ledger
from drsub_cli.errors import DrsubError
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.protocol import Caps, as_units, spent
from drsub_cli.values import Amount

_MOST_TICKS = 2**62


class Budget(NamedTuple):
    group: Hashable | None
    """None for the total."""
    amount: Amount
    members: Units


@dataclass(frozen=True, eq=False)
class Limits:
    """Make one with `checked`."""

    caps: Units
    total: Amount | None = None
    costs: Reals | None = None
    groups: tuple[Hashable, ...] | None = None
    group_total: dict[Hashable, Amount] | None = None
    least: Units | None = None
    """The minimums, if any is over 0. Methods see only the limits `above_minimum`."""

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
    ) -> "Limits":
        """A dict or a Series goes by the `labels`, or else by the elements' numbers."""
        labels = labels or Labels((), len(caps))
        costs, groups = labels.arrange(costs, "costs", 1), labels.arrange(groups, "groups", None)
        names = None if groups is None else checked_groups(groups, len(caps))
        limits = cls(
            _read_only(np.array(caps, dtype=np.int64)),
            None if total is None else values.total(total),
            None if costs is None else _read_only(checked_costs(costs, len(caps))),
            names,
            None if group_total is None else checked_group_total(group_total, names or ()),
        )
        if minimum is None:
            return limits
        least = as_units(labels.arrange(minimum, "minimum", 0), len(caps), "minimum")
        limits._refuse_minimum(least, labels)
        return replace(limits, least=_read_only(least)) if least.any() else limits

    def _refuse_minimum(self, least: Units, labels: Labels) -> None:
        if (least > self.caps).any():
            e = int((least > self.caps).argmax())
            raise DrsubError(
                f"The minimum of {labels.name(e)}, {least[e]:,}, is over its cap of "
                f"{self.caps[e]:,}, by {least[e] - self.caps[e]:,}. Raise the cap."
            )
        for group, amount, members in self.budgets:
            if (short := self._cost(least, members) - _exact(amount)) > 0:
                raise DrsubError(
                    f"The minimums cost {self.cost(least, members):,}, which is over "
                    f"{budget_name(group)} of {amount:,}, by {_plain(short):,}. Raise that."
                )

    @property
    def minimum(self) -> Units:
        return np.zeros_like(self.caps) if self.least is None else self.least

    @cached_property
    def above_minimum(self) -> "Limits":
        """The limits on x − minimum."""
        if self.least is None:
            return self
        left = {
            g: _at_most(_exact(k) - self._cost(self.least, each)) for g, k, each in self.budgets
        }
        total, caps = left.pop(None, None), _read_only(self.caps - self.least)
        return Limits(caps, total, self.costs, self.groups, left or None)

    def raised(self, group: Hashable | None, more: Amount) -> "Limits":
        """Return the limits with more in a group's budget, or in the total."""
        amounts = {g: _plain(_exact(k) + _exact(more) * (g == group)) for g, k, _ in self.budgets}
        return replace(self, total=amounts.pop(None, None), group_total=amounts or None)

    @cached_property
    def unit_costs(self) -> Reals:
        return _read_only(np.ones(len(self.caps))) if self.costs is None else self.costs

    @cached_property
    def relative_costs(self) -> Reals:
        """The costs at a scale at which dividing a gain by one neither overflows nor underflows.

        Ordinary costs stay as they are.
        """
        exponent = math.frexp(self.unit_costs.max(initial=0))[1]
        return _read_only(np.ldexp(self.unit_costs, -64 * round(exponent / 64)))

    @cached_property
    def members(self) -> dict[Hashable, Units]:
        """The elements of each group."""
        members: dict[Hashable, list[int]] = {}
        for e, group in enumerate(self.groups or ()):
            if group is not None:
                members.setdefault(group, []).append(e)
        return {group: np.array(elements) for group, elements in members.items()}

    @cached_property
    def budgets(self) -> list[Budget]:
        """The total first, if there is one."""
        groups = [Budget(g, k, self.members[g]) for g, k in (self.group_total or {}).items()]
        if self.total is None:
            return groups
        return [Budget(None, self.total, np.arange(len(self.caps))), *groups]

    @cached_property
    def kinds(self) -> frozenset[str]:
        """Which of "total", "groups" and "costs" limit x. Equal costs only rescale a budget."""
        unequal = self.costs is not None and len(np.unique(self.costs)) > 1
        found = {
            "total": self.total is not None,
            "groups": self.group_total,
            "costs": unequal and self.budgets,
        }
        return frozenset(kind for kind, present in found.items() if present)

    @cached_property
    def reach(self) -> Units:
        """The caps, each cut to what the budgets allow its element alone."""
        reach = self.caps.copy()
        for _, amount, members in self.budgets:
            affordable = self._in_ticks(amount) // self._ticks[0][members]
            reach[members] = np.minimum(affordable, reach[members])
        return _read_only(reach)

    @cached_property
    def most_spent(self) -> float:
        """The most that all the elements can spend together, in `relative_costs`."""
        most = self.unit_costs * self.reach
        for _, amount, members in reversed(self.budgets):
            most[members] *= min(1, amount / (most[members].sum() or 1))
        return float((most / self.unit_costs * self.relative_costs).sum())

    @cached_property
    def most_units(self) -> float:
        """No x has more units than this."""
        cheapest = self.relative_costs[self.reach > 0].min(initial=np.inf)
        return min(float(spent(self.reach)), self.most_spent / float(cheapest))

    @cached_property
    def equal_units(self) -> int:
        """The units that the caps and the total allow, where costs are equal."""
        if self.total is None:
            return spent(self.reach)
        return min(spent(self.reach), self._in_ticks(self.total))  # A tick is then a unit.

    def cost(self, x: Units, members: Units | slice = slice(None)) -> Amount:
        """Return Σ cost · x over `members`."""
        return _plain(self._cost(x, members))

    def _cost(self, x: Units, members: Units | slice) -> Fraction:
        units = x[members]
        if self.costs is None:
            return Fraction(spent(units))
        ticks, tick = self._ticks
        used = units != 0
        return int(ticks[members][used] @ units[used].astype(object)) * tick

    def fault(self, x: Units) -> str | None:
        """Name a limit that x breaks, if there is one."""
        return next(self.faults(x, "x", lambda e: f"x[{e}] ="), None)

    def faults(self, x: Units, whole: str, part: Callable[[int], str]) -> Iterator[str]:
        """Name the first element under its minimum, the first over its cap, and each budget."""
        if (x < self.minimum).any():
            e = int((x < self.minimum).argmax())
            least = f"its minimum of {self.minimum[e]:,}" if self.minimum[e] else "0"
            yield f"{part(e)} {x[e]:,} is below {least}"
        if (x > self.caps).any():
            e = int((x > self.caps).argmax())
            yield f"{part(e)} {x[e]:,} is over its cap of {self.caps[e]:,}"
        for group, amount, members in self.budgets:
            if self._cost(x, members) > _exact(amount):
                limit = f"{budget_name(group)} of {amount:,}"
                yield f"{whole} spends {self.cost(x, members):,}, which is over {limit}"

    def room(self, x: Units, e: int) -> int:
        """Return how many more units e can take within every limit."""
        room = int(self.caps[e] - x[e])
        for group, amount, members in self.budgets:
            if group is None or group == (self.groups or ())[e]:
                left = _exact(amount) - self._cost(x, members)
                room = min(room, left // _exact(self.unit_costs[e]))
        return max(room, 0)

    def ledger(self, x: Units) -> Ledger:
        """Return a ledger that starts at a copy of x, which must be feasible."""
        accounts, prices, left = self._books
        left = left.copy()
        np.subtract.at(left, accounts, prices * x[:, None])
        return Ledger(x.copy(), self.reach.copy(), accounts, prices, np.maximum(left, 0))

    @cached_property
    def rounding(self) -> float:
        """The largest share by which a ledger overstates a cost. It is 0 for ordinary decimals."""
        ticks = self._ticks[0]
        shares = [
            (-ticks[budget.members] % coarse / ticks[budget.members]).max(initial=0)
            for budget in self.budgets
            if (coarse := self._scaled(budget)[1]) > 1
        ]
        return float(max(shares, default=0))

    @cached_property
    def _ticks(self) -> tuple[NDArray[Any], Fraction]:
        """Each cost as a whole number of ticks, and the tick: their greatest common divisor."""
        distinct, which = np.unique(self.unit_costs, return_inverse=True)
        exact = [_exact(cost) for cost in distinct.tolist()] or [Fraction(1)]
        scale = math.lcm(*{cost.denominator for cost in exact})
        whole = [cost.numerator * (scale // cost.denominator) for cost in exact]
        divisor = math.gcd(*whole)
        return (np.array(whole, dtype=object) // divisor)[which], Fraction(divisor, scale)

    def _in_ticks(self, amount: Amount) -> int:
        return _exact(amount) // self._ticks[1]

    def _scaled(self, budget: Budget) -> tuple[int, int]:
        """Return a budget in a ledger's ticks, and how many true ticks make one of those.

        That is 1 unless the budget would overflow. Then costs round up and the budget down.
        """
        ticks, reach = self._ticks[0][budget.members], self.reach[budget.members].astype(object)
        amount, coarse = self._in_ticks(budget.amount), 1
        while amount // coarse > _MOST_TICKS:
            if (everything := int(-(-ticks // coarse) @ reach)) <= _MOST_TICKS:
                return everything, coarse
            coarse *= 10
        return amount // coarse, coarse

    @cached_property
    def _books(self) -> tuple[Units, Units, Units]:
        shape = len(self.caps), 2
        accounts, prices, left = np.zeros(shape, np.int64), np.zeros(shape, np.int64), []
        for index, budget in enumerate(self.budgets):
            amount, coarse = self._scaled(budget)
            slots = budget.members, 0 if budget.group is None else 1
            accounts[slots] = index
            prices[slots] = np.minimum(-(-self._ticks[0][budget.members] // coarse), amount + 1)
            left.append(amount)
        return accounts, prices, np.array(left or [0], dtype=np.int64)


def budget_name(group: Hashable | None) -> str:
    return "the total" if group is None else f"group {group}'s budget"


def _plain(amount: Fraction) -> Amount:
    return int(amount) if amount.denominator == 1 else float(amount)


def _at_most(amount: Fraction) -> Amount:
    """A float may stand for a decimal that is a little too high."""
    plain = _plain(amount)
    return plain if _exact(plain) <= amount else math.nextafter(plain, 0)


def _exact(amount: Amount) -> Fraction:
    return Fraction(Decimal(str(amount)))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
