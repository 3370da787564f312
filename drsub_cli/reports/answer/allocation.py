"""Where an answer's units went."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.protocol import spent
from drsub_cli.values import Amount

_MOST_PLACES = 6


class Account(NamedTuple):
    name: str
    units: int
    spent: Amount
    budget: Amount | None


@dataclass(frozen=True, eq=False)
class Allocation:
    elements: Sequence[Hashable]
    """The vertex of each coordinate."""
    degrees: Reals
    limits: Limits
    x: Units
    noun: tuple[str, str] = ("vertex", "vertices")

    def summary(self) -> str:
        units, chosen = spent(self.x), np.count_nonzero(self.x)
        given = "1 unit" if units == 1 else f"{units:,} units"
        return f"{given} to {chosen:,} of {len(self.x):,} {self.noun[1]}"

    def top(self, most: int) -> list[int]:
        """Return the elements that got most. Of two that tie, the better connected is first."""
        return self._ranking[:most].tolist()  # type: ignore[no-any-return]

    def rest(self, shown: int) -> str | None:
        """Say what the elements after the top ones got."""
        if not len(others := self.x[self._ranking[shown:]]):
            return None
        least, most = others[-1], others[0]
        if len(others) == 1:
            return f"1 more {self.noun[0]} gets {most:,}."
        each = f"{most:,}" if least == most else f"{least:,} to {most:,}"
        return f"{len(others):,} more {self.noun[1]} get {each} each."

    def accounts(self, most: int) -> list[Account]:
        """Return one for each group. Past `most`, those that spent least are put together."""
        limits, budgets = self.limits, self.limits.group_total or {}
        members = {group: limits.members[group] for group in sorted(limits.members, key=str)}
        accounts = {g: self._account(str(g), each, budgets.get(g)) for g, each in members.items()}
        extra = []
        if len(accounts) > most:
            least = sorted(accounts, key=lambda group: -accounts[group].spent)[most - 1 :]
            together = np.concatenate([members[group] for group in least])
            extra.append(self._account(f"({len(least):,} other groups)", together, None))
            for group in least:
                del accounts[group]
        if loose := [e for e, group in enumerate(limits.groups or ()) if group is None]:
            extra.append(self._account("(no group)", np.array(loose), None))
        return [*accounts.values(), *extra]

    def overall(self) -> Account:
        return self._account("(all)", np.arange(len(self.x)), self.limits.total)

    def _account(self, name: str, members: Units, budget: Amount | None) -> Account:
        return Account(name, spent(self.x[members]), self.limits.cost(self.x, members), budget)

    @cached_property
    def _ranking(self) -> Units:
        chosen = np.flatnonzero(self.x)
        return chosen[np.lexsort((-self.degrees[chosen], -self.x[chosen]))]


def positions(elements: Sequence[Hashable], vertices: Sequence[Hashable]) -> Units:
    """Return where each element is among the vertices. Profit's targets are no elements."""
    if elements is vertices:
        return np.arange(len(vertices))
    position = {vertex: index for index, vertex in enumerate(vertices)}
    return np.array([position[element] for element in elements], dtype=np.int64)


def money(amounts: Sequence[Amount | None]) -> list[str]:
    """Write a column of amounts in full, each with the same number of decimals."""
    exact = [None if amount is None else Decimal(str(amount)) for amount in amounts]
    places = max((-int(each.normalize().as_tuple().exponent) for each in exact if each), default=0)
    places = 0 if places <= 0 else max(places, 2)
    if places > _MOST_PLACES:
        return ["" if amount is None else f"{amount:,.10g}" for amount in amounts]
    return ["" if each is None else f"{each:,.{places}f}" for each in exact]
