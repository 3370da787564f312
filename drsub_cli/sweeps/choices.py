"""The models, methods and budgets that a config's lists stand for."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.errors import DrsubError
from drsub_cli.options import LimitOptions
from drsub_cli.problems.model import Model
from drsub_cli.problems.runs import Bound
from drsub_cli.solving.method import Method, built_in, default_method, idle, labelled, share
from drsub_cli.sweeps.config import KEYS, LIMIT_KEYS, Config, unknown

MOST_RUNS = 10**6


def lengths(config: Config, base: Path) -> dict[str, float]:
    """Count the values on each axis, before any of them is combined with another."""

    def combined(table: Mapping[str, Any]) -> int:
        return math.prod(len(each) for each in table.values() if isinstance(each, list))

    methods = int(config.bound) / config.repeats
    for table in _tables(config):
        known = Method.named(table["name"], base).settings
        methods += combined(
            {k: v for k, v in config.shared_parameters.items() if k in known} | table
        )
    graphs = sum(combined(table.get("vary", {})) for table in config.graphs)
    found: dict[str, float] = {"graphs": graphs + len(config.matrices), "size": len(config.size)}
    for key, choices in config.limit_lists.items():
        found[key] = sum(combined(each) if isinstance(each, dict) else 1 for each in choices)
    found |= {
        f"{name} of the objective": len(each)
        for name, each in config.objective.items()
        if isinstance(each, list)
    }
    found |= {"algorithms": methods}
    return {name: n for name, n in (found | {"repeats": config.repeats}).items() if n > 1}


def refuse_too_many(lengths: Mapping[str, float]) -> int:
    """Return how many runs they make."""
    count = round(math.prod(lengths.values()))
    if count > MOST_RUNS:
        axes = " × ".join(f"{round(length):,} {name}" for name, length in lengths.items())
        raise DrsubError(
            f"This sweep has {count:,} runs ({axes}), and the limit is {MOST_RUNS:,}. "
            "Shorten a list, or split it into several sweeps."
        )
    return count


def models(config: Config, base: Path) -> list[Model]:
    lists = dict(config.objective)
    name, as_published = lists.pop("name", "revenue"), lists.pop("as_published", False)
    model = Model.named(name, base, has_input=bool(config.graphs or config.matrices))
    for key in lists:
        # For a parameter of another of our objectives, the model has a better word.
        if key not in model.settings and key not in _of_our_objectives():
            raise DrsubError(unknown(key, ["name", *model.settings], "[objective]"))
    found = (model.with_settings(each, as_published=as_published) for each in _product(lists))
    return list({repr(each.settings): each for each in found}.values())


def methods(config: Config, base: Path) -> list[Method]:
    """Return distinct methods. Those of one algorithm still share its label."""
    found: list[Method] = []
    tables = _tables(config)
    named = [Method.named(table["name"], base) for table in tables]
    for table, method in zip(tables, named, strict=True):
        own = {key: each for key, each in table.items() if key != "name"}
        method = replace(method, label=own.pop("label", method.label))
        for key in own:
            if key in KEYS and key not in ("epsilon", "sweeps", *method.settings):
                raise DrsubError(f"{key} is for all the algorithms. Move it out of their tables.")
        shared = share(config.shared_parameters, method, named)
        found += [each for each in method.variants(shared | own) if each not in found]
    labels = Counter([Bound().label, *(method.label for method in labelled(found))])
    label, count = labels.most_common(1)[0]
    if count > 1:
        raise DrsubError(f"two lines of the tables would be '{label}'. Give one another label.")
    return found


def unread(config: Config, methods: Sequence[Method], model: Model) -> list[str]:
    """Refuse a key that nothing knows, and return notes on those that these methods do not read."""
    read = [name for method in methods for name in method.settings]
    for key in config.shared_parameters:
        if key in read or any(key in built_in(each).parameters for each in ALGORITHMS):
            continue
        if key in (*model.settings, *_of_our_objectives(), "as_published"):
            raise DrsubError(f"unknown key '{key}'. Put it under [objective].")
        if key in ("caps", "vertices"):
            example = f'{{ path = "edges.csv", {key} = "{key}.csv" }}'
            raise DrsubError(f"unknown key '{key}'. Put it in a graph's table: {example}.")
        raise DrsubError(unknown(key, [*KEYS, *read]))
    return idle(methods, config.shared_parameters)


def limit_options(config: Config, default_cap: int) -> list[LimitOptions]:
    """Return every combination of the limits' lists. The cap changes fastest."""
    lists: dict[str, list[Any]] = {}
    for key in reversed(LIMIT_KEYS):
        choices: list[Any] = []
        for given in config.limit_lists.get(key, [None]):
            choices += _product(given) if isinstance(given, dict) else [given]
        name, parameter = LIMIT_KEYS[key]
        distinct = list({repr(each): each for each in choices}.values())
        lists[name] = distinct if parameter.usage.by_name else sorted(distinct)
    return [LimitOptions.checked(**each).with_default_cap(default_cap) for each in _product(lists)]


def _product(lists: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(lists, choice, strict=True)) for choice in product(*lists.values())]


def _of_our_objectives() -> set[str]:
    return {key for name in OBJECTIVES for key in Model.named(name).settings}


def _tables(config: Config) -> list[dict[str, Any]]:
    is_budgeted = bool(config.limit_lists.keys() - {"B"})
    return list(config.algorithms) or [{"name": default_method(is_budgeted=is_budgeted)}]
