"""What a sweep varies, and how its tables and figures run along one of those things."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.options import LimitOptions
from drsub_cli.parameters import Settings, written
from drsub_cli.problems.model import Model
from drsub_cli.problems.records import Facts
from drsub_cli.problems.runs import Bound, Run
from drsub_cli.solving.method import Method, labelled
from drsub_cli.values import OTHERS

Value = int | float | str


@dataclass(frozen=True)
class Axis:
    name: str
    """As `across` and the heading of a column give it."""
    title: str
    values: list[Value]
    of: Callable[[Any, Run], Any] | None = None
    """Unless it is a parameter of algorithms: its value, given the Facts and the run."""
    parameter: str | None = None
    """For a parameter of some algorithms: its name."""
    is_budget: bool = False

    @property
    def is_numeric(self) -> bool:
        return not any(isinstance(value, str) for value in self.values)

    def place(self, facts: Facts, run: Run) -> Value:
        """A graph that lacks the argument has the place ""."""
        assert self.of
        return _plain(self.of(facts, run))


class Series(NamedTuple):
    """The line that a method's runs belong to."""

    label: str
    is_ours: bool = True
    at: Value | None = None
    """Its place on an axis of algorithms. A method that does not vary there has none."""


def find(
    models: Sequence[Model], methods: Sequence[Method], runs: Sequence[Run], varied: list[Settings]
) -> list[Axis]:
    """Return B, the budgets that are set, each parameter that has several values, and each
    argument that the instances have `varied`.
    """
    axes = _of_limits(runs)

    def free(owner: str, name: str) -> str:
        """A user's parameter may have any name."""
        taken = ("graph", "algorithm", *(axis.name for axis in axes))
        return f"{owner}_{name}" if name in taken else name

    for name in dict.fromkeys(name for each in varied for name in each):
        values = _distinct(each[name] for each in varied if name in each)
        axes.append(Axis(name, name.replace("_", " "), values, partial(_argument, name)))
    for name in models[0].settings:
        if len(values := _distinct(model.settings[name] for model in models)) > 1:
            axes.append(Axis(free("objective", name), name, values, partial(_setting, name)))
    for name in dict.fromkeys(name for method in methods for name in method.settings):
        if values := _distinct(method.settings[name] for method in _varying(methods, name)):
            axes.append(Axis(free("algorithm", name), name, values, parameter=name))
    return axes


def _of_limits(runs: Sequence[Run]) -> list[Axis]:
    """Return an axis for each limit that is set, or for each of its names that has a list."""
    axes = []
    for name, parameter in LimitOptions.parameters().items():
        key, amounts = parameter.usage.key or name, [_limit(name, None, None, run) for run in runs]
        if amounts[0] is None:
            continue
        parts: Sequence[str | None] = _varied_names(amounts)
        for part in parts or [None]:
            of = partial(_limit, name, part)
            values = _distinct(of(None, run) for run in runs)
            if part is None:
                axes.append(Axis(key, parameter.usage.title, values, of, is_budget=name != "cap"))
            else:
                title = f"Budget of {'each other group' if part == OTHERS else part}"
                axes.append(Axis(f"{key}.{part}", title, values, of, is_budget=True))
    return axes


def pick(axes: Sequence[Axis], across: str | None) -> Axis:
    """Return the axis of that name, or else the first of those with most values."""
    by_name = {axis.name: axis for axis in axes}
    if across is None:
        return max(axes, key=lambda axis: len(axis.values))
    if across not in by_name:  # runs.csv has its owner before a name that is taken.
        across = across.removeprefix("objective_").removeprefix("algorithm_")
    if across not in by_name:
        raise DrsubError(f"'{across}' is not varied. {suggest(across, by_name)}")
    return by_name[across]


def series(methods: Sequence[Method], across: Axis, averaged: Sequence[Axis]) -> dict[str, Series]:
    """Return the line of each method, by its label. `methods` are not yet labelled."""
    name, merged = across.parameter, list(methods)
    varying = _varying(methods, name) if name else []
    for parameter in filter(None, (axis.parameter for axis in (across, *averaged))):
        for method in _varying(methods, parameter):
            line = merged[index := methods.index(method)]
            kept = {key: value for key, value in line.settings.items() if key != parameter}
            merged[index] = replace(line, settings=kept)
    distinct = [method for index, method in enumerate(merged) if method not in merged[:index]]
    lines, found = labelled(distinct), {Bound().label: Series(Bound().label)}
    for method, run_as, line in zip(methods, labelled(methods), merged, strict=True):
        at = _plain(method.settings[name]) if name and method in varying else None
        found[run_as.label] = Series(lines[distinct.index(line)].label, method.has_our_label, at)
    return found


def baseline(
    methods: Sequence[Method], lines: dict[str, Series], wanted: str, *, bound: bool
) -> str:
    """Return the label of the line that `relative_to` means: by that label, or by its name."""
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


def _varied_names(budgets: Sequence[Any]) -> list[str]:
    """If the budgets are all the combinations of some groups' lists, each of those is an axis."""
    tables = [each for each in budgets if isinstance(each, dict)]
    if len(tables) < len(budgets) or any(each.keys() != tables[0].keys() for each in tables):
        return []
    counts = {group: len({each[group] for each in tables}) for group in tables[0]}
    is_whole = len(_distinct(tables)) == math.prod(counts.values())
    return [group for group, count in counts.items() if count > 1 and is_whole]


def _limit(name: str, part: str | None, _: Facts | None, run: Run) -> Any:
    """Return a run's limit of that name, or the amount that it gives to `part`, such as a group."""
    limit = getattr(run.limit_options, name)
    return limit if part is None else limit[part]


def _setting(name: str, facts: Facts, _: Run) -> Any:
    return facts.model.settings[name]


def _argument(name: str, facts: Facts, _: Run) -> Any:
    return facts.varied.get(name, "")


def _plain(value: Any) -> Value:
    if isinstance(value, dict):
        return "; ".join(f"{group}: {shown(amount)}" for group, amount in value.items())
    return value if type(value) in (int, float) else written(value)


def _distinct(values: Iterable[Any]) -> list[Value]:
    """Numbers are sorted, and anything else keeps the config's order."""
    found = list(dict.fromkeys(map(_plain, values)))
    return found if any(isinstance(value, str) for value in found) else sorted(found)
