"""Check costs, groups, budgets and minimums, in the forms in which users give them."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from numbers import Number
from typing import Any, TypeGuard
from unicodedata import normalize

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.amounts import Weights, nearest, read_only
from drsub_cli.engine.budget import Budget
from drsub_cli.errors import DrsubError, UsageError, note, suggest
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.protocol import Caps, as_units
from drsub_cli.objectives.user import UsersObjective
from drsub_cli.values import OTHERS, Amount

Costs = float | Collection[float] | Mapping[Any, float]
Groups = Collection[Hashable] | Mapping[Any, Hashable]
GroupTotal = Amount | Mapping[Any, Amount]
NamedLimits = Mapping[str, tuple[Costs, Amount]]
"""For each name, the weight of a unit on each element, and the most that x may weigh."""

_ONE_GROUP = (
    "An element is in one group at most. For a second grouping, use --limit COLUMN:NAME=K, or "
    "limits= in Python."
)


def checked_costs(given: Costs, labels: Labels) -> Weights:
    if np.isscalar(given):
        return Weights(read_only(np.full(labels.size, values.cost(given, "costs"))))
    if _is_column_of_weights(given, labels) and np.all(given):
        return Weights(read_only(np.array(given)))
    entries = enumerate(_by_element(given, labels, "costs", default=1))
    return Weights(read_only(np.array([values.cost(cost, f"costs[{e}]") for e, cost in entries])))


def checked_limits(given: NamedLimits, labels: Labels) -> list[Budget]:
    """Return a budget for each named limit."""
    _require_shape(given)
    budgets = []
    for name, (weights, amount) in given.items():
        checked = _checked_weights(weights, labels, name)
        most, members = values.total(amount, f"the limit on {name}"), np.flatnonzero(checked)
        budgets.append(Budget("limit", name, most, members, Weights(read_only(checked))))
    return budgets


def own_limits(objective: object) -> NamedLimits:
    """Return the objective's attribute `limits`, or no limits if that has some other shape.

    There each limit needs a weight for each element, as a pair of numbers could mean anything.
    """
    given = objective.given if isinstance(objective, UsersObjective) else objective
    named: Any = getattr(given, "limits", None)
    if _has_shape_of_limits(named) and all(
        values.is_several(weights) and isinstance(amount, Number)
        for weights, amount in named.values()
    ):
        return dict(named)
    return {}


def with_own_limits(objective: object, given: NamedLimits | None) -> NamedLimits:
    """Return the objective's own limits and the given ones, which overrule those of their names."""
    if given is None:
        return own_limits(objective)
    _require_shape(given)
    return {**own_limits(objective), **given}


def _require_shape(given: object) -> None:
    if not _has_shape_of_limits(given):
        raise UsageError(
            'limits must give weights and an amount for each name, as in {"hours": (weights, 40)}.'
        )


def _has_shape_of_limits(given: object) -> bool:
    """Say whether it is a dict from names to pairs of weights and one amount."""
    return isinstance(given, Mapping) and all(
        isinstance(name, str)
        and isinstance(pair, tuple | list)
        and len(pair) == 2
        and not values.is_several(pair[1])
        for name, pair in given.items()
    )


def _checked_weights(given: Costs, labels: Labels, name: str) -> Reals:
    """True and False stand for 1 and 0, so that a mask will do."""
    if np.isscalar(given):
        given = np.full(labels.size, given)
    if _is_column_of_weights(given, labels):
        return given + 0.0
    weights = []
    for e, weight in enumerate(_by_element(given, labels, f"limits[{name!r}]", default=0)):
        try:
            if isinstance(weight, bool | np.bool_):
                weights.append(float(weight))
            else:
                weights.append(values.cost(weight, name) if values.real(weight, name) else 0.0)
        except UsageError:
            raise UsageError(
                f"In the limit on {name}, the weight of {labels.name(e)} is '{weight}'. "
                "It must be 0 or a positive number, from 1e-100 to 1e100."
            ) from None
    return np.array(weights, dtype=float)


def _is_column_of_weights(given: object, labels: Labels) -> TypeGuard[Reals]:
    """Say whether it is an array of floats that are all in range, and so need no check each."""
    if not (type(given) is np.ndarray and given.dtype == float and given.shape == (labels.size,)):
        return False
    return bool(((given == 0) | ((given >= 1e-100) & (given <= 1e100))).all())


def checked_minimum(
    given: Caps, caps: Units, budgets: Iterable[Budget], labels: Labels
) -> Units | None:
    """Return the minimums, or None if all are 0. Refuse those that break a cap or a budget."""
    least = as_units(labels.arrange(given, "minimum", 0), len(caps), "minimum")
    if (least > caps).any():
        e = int((least > caps).argmax())
        raise DrsubError(
            f"The minimum of {labels.name(e)}, {least[e]:,}, is over its cap of "
            f"{caps[e]:,}, by {least[e] - caps[e]:,}. Raise the cap."
        )
    for budget in budgets:
        if (left := budget.left(least)) < 0:
            raise DrsubError(
                f"The minimums cost {budget.spent(least):,}, which is over {budget.words} of "
                f"{budget.amount:,}, by {nearest(-left):,}. Raise that."
            )
    return read_only(least) if least.any() else None


def checked_groups(given: Groups, labels: Labels) -> tuple[Hashable, ...]:
    """Return the group of each element, with None for one that has none."""
    if getattr(given, "ndim", 1) > 1:
        raise UsageError(f"groups must be one column, and not a table. {_ONE_GROUP}")
    return tuple(map(_group, _by_element(given, labels, "groups", default=None)))


def _by_element(given: Any, labels: Labels, name: str, default: Any) -> list[Any]:
    """Return an entry for each element. One that a dict or a Series leaves out gets `default`."""
    given = labels.arrange(given, name, default)
    if isinstance(given, str | set) or not isinstance(given, Iterable):
        raise UsageError(f"{name} must be a list with one entry for each element.")
    if len(entries := list(given)) != labels.size:
        raise UsageError(
            f"{name} has {len(entries)} entries, but there are {labels.size} elements."
        )
    return entries


def _group(name: Any) -> Hashable:
    """pandas writes a missing name as NaN or NA."""
    if name is None or type(name) is str or type(name) is int:
        return name
    if not isinstance(name, Hashable):
        raise UsageError(f"A group's name must be text or a number, not '{name}'. {_ONE_GROUP}")
    name = name.item() if isinstance(name, np.generic) else name
    missing = not isinstance(name, str) and str(name) in ("nan", "<NA>")
    return None if missing else name


def checked_group_total(given: GroupTotal, known: Collection[Hashable]) -> dict[Hashable, Amount]:
    """Return the budget of each of the `known` groups that has one, in their order.

    One number is for every group. In a dict, the name "*" is for each group that is not named.
    """
    if isinstance(given, Mapping) and not given:
        return {}
    if not known:
        raise UsageError(
            "A group's budget needs groups, and no vertex is in one. Give them in the column "
            "`group` of a vertices table, or as groups= in Python."
        )
    if not isinstance(given, Mapping):
        _note_compound(known, known)
        return dict.fromkeys(known, values.total(given, "group_total"))
    given = {_as_spelt(name, known): budget for name, budget in given.items()}
    if OTHERS in given and OTHERS not in known:
        others = checked_group_total(given.pop(OTHERS), known)
        return others | checked_group_total(given, known)
    for name in given:
        if name not in known:
            whole = next((group for group in known if name in _parts(group)), None)
            if whole is None:
                hint = suggest(str(name), map(str, known))
            else:
                hint = f"It is only a part of the name {whole!r}. {_ONE_GROUP}"
            raise UsageError(f"Unknown group {name!r}. {hint}")
    unbudgeted = [group for group in known if group not in given]
    _note_compound([group for group in unbudgeted if given.keys() & _parts(group)], known)
    return {g: values.total(given[g], f"group {g}'s budget") for g in known if g in given}


def _parts(name: Hashable) -> list[Hashable]:
    """Return the names that a name such as ("north", "tv") or "north;tv" seems to list."""
    if isinstance(name, tuple | frozenset):
        return list(name)
    parts = re.split(r"\s*[;|,]\s*", name) if isinstance(name, str) else []
    return list(parts) if len(parts) > 1 else []


def _note_compound(suspects: Iterable[Hashable], known: Collection[Hashable]) -> None:
    """Give a note if a group's name seems to mean that its elements are in several groups.

    It does if one of its parts is a group, or is a part of another name. A comma counts only in
    the first case, as "Salem, OR" and "Bend, OR" are ordinary names.
    """
    uses = Counter(part for name in known for part in set(_parts(name)))
    for name in suspects:
        is_list = not isinstance(name, str) or ";" in name or "|" in name
        if any(part in known or (is_list and uses[part] > 1) for part in _parts(name)):
            note(f"{name!r} is taken as the name of one group, and not as several. {_ONE_GROUP}")
            return


def _as_spelt(name: Hashable, known: Collection[Hashable]) -> Hashable:
    """A keyboard gives ü as one character, where a file from a Mac may have u and a mark."""
    forms = [normalize("NFC", name), normalize("NFD", name)] if isinstance(name, str) else []
    return next((form for form in (name, *forms) if form in known), name)
