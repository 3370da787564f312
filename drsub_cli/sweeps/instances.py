"""The inputs that a config names."""

from collections import Counter
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError, listed, note
from drsub_cli.inputs import datasets
from drsub_cli.inputs.download import Downloading, UnavailableError
from drsub_cli.inputs.generate import generate, stand_in
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.labelled.graphs import NxGraph, from_networkx, table_roles
from drsub_cli.labelled.matrix import as_rows
from drsub_cli.labelled.network import Network, real
from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.origin import Input, Nothing, load_input
from drsub_cli.sweeps.config import OF_ANY_GRAPH, Config, Table


class Instance(NamedTuple):
    """One input. The instances of a family differ in what its table varies."""

    table: Table
    family: int
    varied: Settings
    is_matrix: bool = False


def expand(config: Config) -> list[Instance]:
    found = []
    for family, table in enumerate(config.graphs):
        vary = table.get("vary", {})
        for choice in product(*vary.values()):
            found.append(Instance(table, family, dict(zip(vary, choice, strict=True))))
    for family, table in enumerate(config.matrices, start=len(config.graphs)):
        found.append(Instance(table, family, {}, is_matrix=True))
    if len(config.size) > 1:
        return [Instance({"size": size}, 0, {"size": size}) for size in config.size]
    return found or [Instance({"size": max(config.size, default=0)}, 0, {})]


def load(
    instance: Instance,
    model: Model,
    base: Path,
    stand_ins: bool,
    progress: Downloading | None,
    columns: tuple[str, ...],
) -> tuple[Input, datasets.Dataset | None]:
    """Return it, with the dataset that it stands in for, if it does. Limits read the `columns`."""
    table = instance.table
    if "path" not in table:
        found = _made(instance, model, columns)
    else:
        options, takes = _reading(table, columns), model.takes
        if instance.is_matrix and takes == "graph":
            options = replace(options, format=options.format or "matrix")
        elif instance.is_matrix:
            takes = takes or "matrix"
        try:
            found = load_input(table["path"], options, takes, progress, base)
        except UnavailableError as error:
            dataset = datasets.lookup(table["path"])
            if not dataset or not dataset.rows:
                raise
            if not stand_ins:
                raise DrsubError(f"{error} Or pass --stand-ins.") from error
            return stand_in(dataset), dataset  # Under no other name.
    found.name = table.get("name", found.name)
    return found, None


def _reading(table: Table, columns: tuple[str, ...]) -> ReadOptions:
    return replace(ReadOptions.among(table), other_columns=columns).for_input(
        has_vertices="vertices" in table
    )


def _made(instance: Instance, model: Model, columns: tuple[str, ...]) -> Input:
    table, kind = instance.table, "matrix" if instance.is_matrix else "graph"
    if "size" in table and "generator" not in table:
        return Nothing(model.name, range(table["size"]))
    if model.takes not in (None, kind):
        raise DrsubError(f"{model.name} does not take a {kind}.")
    if instance.is_matrix:
        options = _reading(table, columns)
        return as_rows(table["matrix"], options, roles=dict(options.vertex_columns or ()))
    if "generator" not in table:
        return _from_networkx(table["graph"])
    arguments = _arguments(table)
    lists = [f"{key} = {each}" for key, each in arguments.items() if isinstance(each, list)]
    remedy = f"For a graph with each value, write vary = {{ {', '.join(lists):.200} }}."
    try:
        network = generate(table["generator"], arguments | instance.varied)
    except DrsubError as error:
        if lists:
            raise DrsubError(f"{str(error).rstrip('.')}. {remedy}") from error
        raise
    if isinstance(arguments.get("n"), list):
        note(f"{network.name} is one graph, of {len(network.labels):,} vertices. {remedy}")
    return network


def _arguments(table: Table) -> Table:
    return {k: v for k, v in table.items() if k not in ("generator", *OF_ANY_GRAPH)}


def named_apart(names: list[str], instances: list[Instance]) -> list[str]:
    """Return the name of each instance's family.

    Tables tell those apart by name, so namesakes get their paths, or failing that, numbers.
    """
    tables, own = {each.family: each.table for each in instances}, {}
    for name, instance in zip(names, instances, strict=True):
        own[instance.family] = name
        if "vary" in instance.table and "name" not in instance.table:
            fixed = ", ".join(f"{key}={each}" for key, each in _arguments(instance.table).items())
            own[instance.family] = f"{name.partition('(')[0]}({fixed})".removesuffix("()")
    counts = Counter(own.values())
    for family, name in own.items():
        if counts[name] > 1 and not name.startswith("stand-in"):
            own[family] = tables[family].get("name") or tables[family].get("path", name)
    counts = Counter(own.values())
    apart = {key: f"{name} #{key + 1}" if counts[name] > 1 else name for key, name in own.items()}
    return [apart[each.family] for each in instances]


def _from_networkx(graph: NxGraph) -> Network:
    """An edge stands for as many rows as its `rows` says, so `read_graph` loses nothing."""
    found = from_networkx(graph)
    found.name = str(graph.name or "graph")
    if roles := table_roles(graph):
        note(
            f"the {listed(roles, 'and')} on the nodes of {found.name} are not used. Name their "
            'table beside the graph: {"graph": graph, "vertices": "FILE"}.'
        )
    if not found.edges:
        raise DrsubError(f"{found.name} has no edges.")
    counts = np.array([real(count) for *_, count in graph.edges(data="rows", default=1)])
    if not ((counts >= 1) & (counts < 2**31) & (counts == np.floor(counts))).all():
        raise DrsubError(f"{found.name}: an edge's `rows` must be a whole number from 1.")
    if (counts == 1).all():
        return found
    rows = counts.astype(np.int64)
    weight = np.zeros(rows.sum())
    weight[rows.cumsum() - rows] = 1 if found.weight is None else found.weight
    source, target = found.source.repeat(rows), found.target.repeat(rows)
    return replace(found, source=source, target=target, weight=weight)
