"""Notes on an input and its tables: a default that decides the answer, or an idle option.

Those that do not rest on a file are in `solving/notes.py`.
"""

from collections.abc import Hashable, Iterator

import numpy as np

from drsub_cli.engine.given import own_limits
from drsub_cli.inputs import datasets
from drsub_cli.labelled.network import Network
from drsub_cli.options import LimitOptions
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem
from drsub_cli.solving.instance import Instance
from drsub_cli.solving.notes import costs_matter

_MOST_NAMED = 3


def about_problem(problem: Problem) -> list[str]:
    given, network, model = problem.input, problem.network, problem.model
    found = list(given.notes)
    if network and model.settings.get("weights") == "file" and network.weight is None:
        found.append(f"{given.name} has no weights of its own, so each row weighs 1.")
    if network and _ignores_weights(model, network):
        found.append(
            f"{given.name} has weights, and by default every edge counts alike. --weights file "
            "uses them, and --weights unit says that you mean to leave them out."
        )
    if network and model.is_directed and not network.directed:
        found.append(f"{given.name} is bipartite, so it runs from left to right, directed or not.")
    is_seed_idle = not model.source and model.settings.get("weights", "random") != "random"
    if "weight_seed" in model.changed and is_seed_idle:
        found.append("weight_seed has no effect, as the weights are not random.")
    if given.labels and problem.elements is not given.labels and not problem.objective.vertices:
        found.append(
            f"{model.name} has {len(problem.elements):,} elements, and {given.name} has "
            f"{len(given.labels):,} {'vertices' if network else 'rows'}. "
            "So the elements go by number, from 0."
        )
    return found


def _ignores_weights(model: Model, network: Network) -> bool:
    """Say whether a default passes over a file's weights. Named datasets follow the paper."""
    if model.source or "weights" not in model.settings or "weights" in model.given:
        return False
    if network.name in datasets.NAMES or network.weight is None or network.weight_fault:
        return False
    return bool((network.weight != 1).any())


def about_tables(
    problem: Problem, instance: Instance, limit_options: LimitOptions
) -> Iterator[str]:
    """Name the elements for which a column of the vertex table is empty, where that matters."""
    table, limits = problem.table, instance.limits
    file, can_take = problem.table_name, limits.caps > 0

    def lacking(role: str) -> str:
        is_lacking = can_take & ~table.is_given(role, len(can_take))
        return _few([problem.elements[e] for e in np.flatnonzero(is_lacking).tolist()])

    is_charged = "cost" in table and costs_matter(instance)
    if is_charged and (who := lacking("cost")):
        yield f"{file} gives no cost for {who}, so the default of 1 holds. Fill it in, or cap at 0."
    if "p" in table and (who := lacking("p")):
        yield f"{file} gives no chance for {who}, so p = {problem.model.settings['p']:g} holds."
    if "value" in table and problem.network:
        reached = problem.objective.bystanders or problem.elements
        valued = {problem.network.labels[v] for v in table.cells("value")}
        if who := _few([label for label in reached if label not in valued]):
            yield f"{file} gives no value for {who}, so the default of 1 holds. Fill it in."
    if limits.group_total and (who := lacking("group")):
        yield f"{file} gives no group for {who}, so no group's budget holds there. Fill it in."
    own = own_limits(problem.objective)
    names = [name for name in limit_options.limits or {} if name not in own]
    for found in {each.column: each for each in map(problem.limit_weights, names)}.values():
        empty = np.flatnonzero(can_take & found.is_empty).tolist()
        if who := _few([problem.elements[e] for e in empty]):
            yield (
                f"the column '{found.column}' is empty for {who}, so those units count as 0 in "
                "its limit. Fill it in."
            )


def _few(labels: list[Hashable]) -> str:
    """Name the first few."""
    names, others = ", ".join(f"{v!s:.40}" for v in labels[:_MOST_NAMED]), labels[_MOST_NAMED:]
    return f"{names} and {len(others):,} more" if others else names
