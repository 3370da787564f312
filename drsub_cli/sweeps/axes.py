"""What a sweep varies, and how its tables and figures run along one of those things."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.parameters import written
from drsub_cli.problems.model import Model
from drsub_cli.problems.runs import Bound, Run
from drsub_cli.solving.method import Method, labelled
from drsub_cli.values import GroupTotal

Value = int | float | str


@dataclass(frozen=True)
class Axis:
    name: str
    """As `across` and the heading of a column give it."""
    title: str
    values: list[Value]
    of: Callable[[Model, Run], Any] | None = None
    """For a limit, or a parameter of the objective: its value in a run."""
    parameter: str | None = None
    """For a parameter of some algorithms: its name."""

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(value, str) for value in self.values)

    def place(self, model: Model, run: Run) -> Value:
        assert self.of
        return _plain(self.of(model, run))


class Series(NamedTuple):
    """The line that a method's runs belong to."""

    label: str
    is_ours: bool = True
    at: Value | None = None
    """Its place on an axis of algorithms. A method that does not vary there has none."""


def find(models: Sequence[Model], methods: Sequence[Method], runs: Sequence[Run]) -> list[Axis]:
    """Return B, the budgets that are set, and each parameter that has several values."""

    def limit(name: str, title: str, of: Callable[[Model, Run], Any]) -> Axis:
        return Axis(name, title, _distinct(of(models[0], run) for run in runs), of)

    axes = [limit("B", "Cap B", lambda _, run: run.allowance.cap)]
    if runs[0].allowance.total is not None:
        axes.append(limit("total", "Total budget K", lambda _, run: run.allowance.total))
    if groups := _varied_groups([run.allowance.group_total for run in runs]):
        for group in groups:
            axes.append(
                limit(f"group_total.{group}", f"Budget of {group}", partial(_budget, group))
            )
    elif runs[0].allowance.group_total is not None:
        axes.append(
            limit("group_total", "Budget of a group", lambda _, run: run.allowance.group_total)
        )

    def free(owner: str, name: str) -> str:
        """A user's parameter may have any name."""
        taken = ("graph", "algorithm", *(axis.name for axis in axes))
        return f"{owner}_{name}" if name in taken else name

    for name in models[0].settings:
        if len(values := _distinct(model.settings[name] for model in models)) > 1:
            axes.append(Axis(free("objective", name), name, values, partial(_setting, name)))
    for name in dict.fromkeys(name for method in methods for name in method.settings):
        if values := _distinct(method.settings[name] for method in _varying(methods, name)):
            axes.append(Axis(free("algorithm", name), name, values, parameter=name))
    return axes


def pick(axes: Sequence[Axis], across: str | None) -> Axis:
    """Return the axis of that name, or else the first of those with most values."""
    by_name = {axis.name: axis for axis in axes}
    if across is None:
        return max(axes, key=lambda axis: len(axis.values))
    if across not in by_name:
        raise DrsubError(f"'{across}' is not varied. {suggest(across, by_name)}")
    return by_name[across]


def series(methods: Sequence[Method], across: Axis) -> dict[str, Series]:
    """Return the line of each method, by its label. `methods` are not yet labelled."""
    name = across.parameter
    varying = _varying(methods, name) if name else []
    merged = [
        replace(method, settings={k: v for k, v in method.settings.items() if k != name})
        if method in varying
        else method
        for method in methods
    ]
    distinct = [method for index, method in enumerate(merged) if method not in merged[:index]]
    lines, found = labelled(distinct), {Bound().label: Series(Bound().label)}
    for method, run_as, line in zip(methods, labelled(methods), merged, strict=True):
        at = _plain(method.settings[name]) if name and method in varying else None
        found[run_as.label] = Series(lines[distinct.index(line)].label, method.has_our_label, at)
    return found


def baseline(methods: Sequence[Method], across: Axis, wanted: str, *, bound: bool) -> str:
    """Return the label of the line that `relative_to` means: by that label, or by its name."""
    lines = series(methods, across)
    names = {lines[each.label].label: each.name for each in labelled(methods)}
    names |= {Bound().label: "bound"} if bound else {}
    if wanted in names:
        return wanted
    spelt = wanted, wanted.lower().replace("_", "-")
    found = [label for label, name in names.items() if name in spelt]
    if not found:
        hint = suggest(wanted, [*names.values(), *names])
        raise DrsubError(f"'{wanted}' is not in this sweep. {hint}")
    if len(found) > 1:
        raise DrsubError(f"{wanted} has several lines. Give one's label: {', '.join(found)}.")
    return found[0]


def shown(value: Value) -> str:
    return f"{value:,}" if isinstance(value, int) else written(value)


def _varying(methods: Sequence[Method], parameter: str) -> list[Method]:
    """Return the methods that have kin with another value of it."""
    values: dict[tuple[str, str], set[Any]] = {}
    for method in methods:
        values.setdefault((method.name, method.label), set()).add(method.settings.get(parameter))
    return [method for method in methods if len(values[method.name, method.label]) > 1]


def _varied_groups(budgets: Sequence[GroupTotal]) -> list[str]:
    """If the budgets are all the combinations of some groups' lists, each of those is an axis."""
    tables = [each for each in budgets if isinstance(each, dict)]
    if len(tables) < len(budgets) or any(each.keys() != tables[0].keys() for each in tables):
        return []
    counts = {group: len({each[group] for each in tables}) for group in tables[0]}
    is_whole = len(_distinct(tables)) == math.prod(counts.values())
    return [group for group, count in counts.items() if count > 1 and is_whole]


def _budget(group: str, _: Model, run: Run) -> Any:
    return isinstance(run.allowance.group_total, dict) and run.allowance.group_total[group]


def _setting(name: str, model: Model, _: Run) -> Any:
    return model.settings[name]


def _plain(value: Any) -> Value:
    if isinstance(value, dict):
        return "; ".join(f"{group}: {shown(amount)}" for group, amount in value.items())
    return value if type(value) in (int, float) else written(value)


def _distinct(values: Iterable[Any]) -> list[Value]:
    """Numbers are sorted, and anything else keeps the config's order."""
    found = list(dict.fromkeys(map(_plain, values)))
    return found if any(isinstance(value, str) for value in found) else sorted(found)
