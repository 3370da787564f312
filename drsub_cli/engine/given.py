"""Check costs, groups and groups' budgets, in the forms in which users give them."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals
from drsub_cli.errors import UsageError, suggest
from drsub_cli.values import Amount

Costs = float | Collection[float] | Mapping[Any, float]
Groups = Collection[Hashable] | Mapping[Any, Hashable]
GroupTotal = Amount | Mapping[Any, Amount]


def _each(given: Any, size: int, name: str) -> list[Any]:
    if isinstance(given, str | set) or not isinstance(given, Iterable):
        raise UsageError(f"{name} must be a list with one entry for each element.")
    if len(items := list(given)) != size:
        raise UsageError(f"{name} has {len(items)} entries, but there are {size} elements.")
    return items


def checked_costs(given: Costs, size: int) -> Reals:
    if np.isscalar(given):
        return np.full(size, values.cost(given, "costs"))
    costs = _each(given, size, "costs")
    return np.array([values.cost(cost, f"costs[{e}]") for e, cost in enumerate(costs)])


def checked_groups(given: Groups, size: int) -> tuple[Hashable, ...]:
    return tuple(map(_group, _each(given, size, "groups")))


def _group(name: Any) -> Hashable:
    """pandas writes a missing name as NaN or NA."""
    if not isinstance(name, Hashable):
        raise UsageError(f"A group's name must be text or a number, not '{name}'.")
    name = name.item() if isinstance(name, np.generic) else name
    missing = not isinstance(name, str) and str(name) in ("nan", "<NA>")
    return None if missing else name


def checked_group_total(
    given: GroupTotal, groups: Sequence[Hashable]
) -> dict[Hashable, Amount] | None:
    known = dict.fromkeys(group for group in groups if group is not None)
    if isinstance(given, Mapping) and not given:
        return None
    if not known:
        raise UsageError(
            "A group's budget needs groups, and no vertex is in one. Give them in the column "
            "`group` of a vertices table, or as groups= in Python."
        )
    if not isinstance(given, Mapping):
        return dict.fromkeys(known, values.total(given, "group_total"))
    given = {_as_spelt(name, known): budget for name, budget in given.items()}
    for name in given:
        if name not in known:
            raise UsageError(f"Unknown group {name!r}. {suggest(str(name), map(str, known))}")
    return {g: values.total(given[g], f"group {g}'s budget") for g in known if g in given}


def _as_spelt(name: Hashable, known: Mapping[Hashable, None]) -> Hashable:
    """A keyboard gives ü as one character, where a file from a Mac may have u and a mark."""
    forms = [normalize("NFC", name), normalize("NFD", name)] if isinstance(name, str) else []
    return next((form for form in (name, *forms) if form in known), name)
