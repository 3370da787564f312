"""Where an answer's units and money went, by element, by group and by budget."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.amounts import exact, nearest
from drsub_cli.engine.budget import Budget
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.protocol import spent
from drsub_cli.reports.numbers import counted, money
from drsub_cli.values import Amount

_UNIT = ("unit", "units")


class Account(NamedTuple):
    """What some elements take together: a group, the members of a limit, or all of them."""

    name: str
    units: int
    spent: Amount
    budget: Amount | None
    planned: Amount | None
    """What the plan spends there, if there is a plan."""

    @property
    def change(self) -> Amount | None:
        return None if self.planned is None else nearest(exact(self.spent) - exact(self.planned))


@dataclass(frozen=True, eq=False)
class Allocation:
    """An answer x. Where costs are not all 1, it ranks and measures elements by their spend."""

    elements: Sequence[Hashable]
    """The label of each coordinate."""
    degrees: Reals
    limits: Limits
    x: Units
    noun: tuple[str, str] = ("vertex", "vertices")
    plan: Units | None = None

    @cached_property
    def is_in_money(self) -> bool:
        return bool((self.limits.unit_costs != 1).any())

    @property
    def measure(self) -> str:
        """What `spends` are called."""
        return "spend" if self.is_in_money else "units"

    @cached_property
    def spends(self) -> Reals:
        """Cost · units for each element, as floats to rank and draw. `of_element` is exact."""
        return np.asarray(self.limits.unit_costs * self.x)

    def summary(self) -> str:
        """Return words such as "120 units to 3 of 9 vertices" or "99.50 on 3 of 9 vertices"."""
        units = counted(spent(self.x), _UNIT)
        chosen = f"{np.count_nonzero(self.x):,} of {len(self.x):,} {self.noun[1]}"
        if self.is_in_money:
            return f"{money([self.limits.cost(self.x)])[0]} on {chosen} ({units})"
        return f"{units} to {chosen}"

    def top(self, most: int) -> list[int]:
        """Return the elements that got most. Of two that tie, the better connected is first."""
        return self._ranking[:most].tolist()  # type: ignore[no-any-return]

    def rest(self, shown: int) -> str | None:
        """Say in a sentence what the elements after the first `shown` got."""
        if not len(others := self._ranking[shown:]):
            return None
        least, most = money([self.of_element(e).spent for e in (others[-1], others[0])])
        if len(others) == 1:
            return f"1 more {self.noun[0]} gets {most}."
        each = most if least == most else f"{least} to {most}"
        return f"{len(others):,} more {self.noun[1]} get {each} each."

    @cached_property
    def _ranking(self) -> Units:
        chosen = np.flatnonzero(self.x)
        return chosen[np.lexsort((-self.degrees[chosen], -self.spends[chosen]))]

    # Changes from the plan.

    @cached_property
    def changes(self) -> Reals:
        """Each element's spend less the plan's, as floats to rank and draw."""
        assert self.plan is not None
        return np.asarray(self.limits.unit_costs * (self.x - self.plan))

    def largest_changes(self, most: int) -> list[int]:
        """Return the elements whose spend changes most, the largest change first.

        Rises and cuts each get half the places if they can fill them, since the money for a few
        large rises often comes from many small cuts.
        """
        order = np.argsort(-np.abs(self.changes), kind="stable")
        rises, cuts = order[self.changes[order] > 0], order[self.changes[order] < 0]
        rises = rises[: max(most - len(cuts), (most + 1) // 2)]
        kept = np.concatenate([rises, cuts[: most - len(rises)]])
        return order[np.isin(order, kept)].tolist()  # type: ignore[no-any-return]

    def moves(self) -> str:
        """Say in a sentence how much the answer takes from the plan's elements, and adds."""
        assert self.plan is not None
        parts = []
        for words, steps in (
            ("takes {} from {}", self.plan - self.x),
            ("adds {} to {}", self.x - self.plan),
        ):
            if (moved := steps.clip(min=0)).any():
                amount = money([self.limits.cost(moved)])[0]
                amount = amount if self.is_in_money else counted(spent(moved), _UNIT)
                parts.append(words.format(amount, counted(int(np.count_nonzero(moved)), self.noun)))
        return f"The answer {' and '.join(parts)}."

    # Accounts.

    def of_element(self, e: int) -> Account:
        return self._account(str(self.elements[e]), np.array([e]), None)

    def of_groups(self, most: int | None = None) -> list[Account]:
        """Return one for each group. Past `most`, those that spent least are put together."""
        limits, budgets = self.limits, self.limits.group_total or {}
        members = {group: limits.members[group] for group in sorted(limits.members, key=str)}
        accounts = {g: self._account(str(g), each, budgets.get(g)) for g, each in members.items()}
        extra = []
        if most is not None and len(accounts) > most:
            least = sorted(accounts, key=lambda group: -accounts[group].spent)[most - 1 :]
            together = np.concatenate([members[group] for group in least])
            extra.append(self._account(f"({len(least):,} other groups)", together, None))
            for group in least:
                del accounts[group]
        if loose := [e for e, group in enumerate(limits.groups or ()) if group is None]:
            extra.append(self._account("(no group)", np.array(loose), None))
        return [*accounts.values(), *extra]

    def of_all(self) -> Account:
        return self._account("(all)", np.arange(len(self.x)), self.limits.total)

    def of_budget(self, budget: Budget) -> Account:
        """Return what is spent in the budget's own measure, which may be hours and not money."""
        name = "(total)" if budget.kind == "total" else str(budget.name)
        planned = None if self.plan is None else budget.spent(self.plan)
        units = spent(self.x[budget.members])
        return Account(name, units, budget.spent(self.x), budget.amount, planned)

    def of_limits(self, most: int) -> list[Account]:
        """Return one for each named limit. Past `most`, those with most to spare are left out."""
        accounts = [self.of_budget(each) for each in self.limits.budgets if each.kind == "limit"]
        if len(accounts) > most:
            accounts.sort(key=lambda each: -each.spent / each.budget if each.budget else -1)
        return accounts[:most]

    def _account(self, name: str, members: Units, budget: Amount | None) -> Account:
        planned = None if self.plan is None else self.limits.cost(self.plan, members)
        cost = self.limits.cost(self.x, members)
        return Account(name, spent(self.x[members]), cost, budget, planned)


def positions(elements: Sequence[Hashable], vertices: Sequence[Hashable]) -> Units:
    """Return where each element is among the vertices. Profit's targets are no elements."""
    if elements is vertices:
        return np.arange(len(vertices))
    position = {vertex: index for index, vertex in enumerate(vertices)}
    return np.array([position[element] for element in elements], dtype=np.int64)
