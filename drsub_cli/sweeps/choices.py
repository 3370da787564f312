"""The models, methods and budgets that a config's lists stand for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.errors import DrsubError
from drsub_cli.problems.model import Model
from drsub_cli.problems.runs import Bound
from drsub_cli.solving.method import Method, built_in, idle, labelled, share
from drsub_cli.sweeps.config import Config, unknown
from drsub_cli.values import GroupTotal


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
    default = "priced" if config.total or config.group_total else "fast-dg"
    found: list[Method] = []
    tables = config.algorithms or [{"name": default}]
    named = [Method.named(table["name"], base) for table in tables]
    for table, method in zip(tables, named, strict=True):
        own = {key: each for key, each in table.items() if key != "name"}
        method = replace(method, label=own.pop("label", method.label))
        for key in own:
            if key in Config.model_fields and key not in ("epsilon", "sweeps", *method.settings):
                raise DrsubError(f"{key} is for all the algorithms. Move it out of their tables.")
        shared = share(config.parameters, method, named)
        found += [each for each in method.variants(shared | own) if each not in found]
    labels = Counter([Bound().label, *(method.label for method in labelled(found))])
    label, count = labels.most_common(1)[0]
    if count > 1:
        raise DrsubError(f"two lines of the tables would be '{label}'. Give one another label.")
    return found


def unread(config: Config, methods: Sequence[Method], model: Model) -> list[str]:
    """Refuse a key that nothing knows, and return notes on those that these methods do not read."""
    read = [name for method in methods for name in method.settings]
    for key in config.parameters:
        if key in read or any(key in built_in(each).parameters for each in ALGORITHMS):
            continue
        if key in (*model.settings, *_of_our_objectives(), "as_published"):
            raise DrsubError(f"unknown key '{key}'. Put it under [objective].")
        if key in ("caps", "vertices"):
            example = f'{{ path = "edges.csv", {key} = "{key}.csv" }}'
            raise DrsubError(f"unknown key '{key}'. Put it in a graph's table: {example}.")
        raise DrsubError(unknown(key, [*Config.model_fields, *read]))
    return idle(methods, config.parameters)


def group_totals(config: Config) -> list[GroupTotal]:
    found: list[GroupTotal] = []
    for given in config.group_total:
        found += _product(given) if isinstance(given, dict) else [given]
    return list({repr(each): each for each in found}.values()) or [None]


def _product(lists: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(lists, choice, strict=True)) for choice in product(*lists.values())]


def _of_our_objectives() -> set[str]:
    return {key for name in OBJECTIVES for key in Model.named(name).settings}
