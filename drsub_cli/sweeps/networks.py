"""The graphs that a config names."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs import datasets
from drsub_cli.inputs.download import Downloading, UnavailableError
from drsub_cli.inputs.generate import generate, stand_in
from drsub_cli.inputs.load import load
from drsub_cli.inputs.network import Network, NxGraph, real
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.sweeps.config import OF_ANY_GRAPH, Table


def network(
    graph: Table, base: Path, stand_ins: bool, progress: Downloading | None
) -> tuple[Network, datasets.Dataset | None]:
    """Return it, with the dataset that it stands in for, if it does."""
    if "generator" in graph:
        arguments = {k: v for k, v in graph.items() if k not in ("generator", *OF_ANY_GRAPH)}
        found = generate(graph["generator"], arguments)
    elif "graph" in graph:
        found = _from_networkx(graph["graph"])
    else:
        try:
            found = load(graph["path"], ReadOptions.among(graph), progress, base)
        except UnavailableError as error:
            dataset = datasets.lookup(graph["path"])
            if not dataset or not dataset.rows:
                raise
            if not stand_ins:
                raise DrsubError(f"{error} Or pass --stand-ins.") from error
            return stand_in(dataset), dataset  # Under no other name.
    found.name = graph.get("name", found.name)
    return found, None


def named_apart(names: list[str], graphs: list[Table]) -> list[str]:
    """Tables tell graphs apart by name, so namesakes get their paths, or failing that, numbers."""
    by_path = [
        graph.get("name") or graph.get("path", name)
        if names.count(name) > 1 and not name.startswith("stand-in")
        else name
        for name, graph in zip(names, graphs, strict=True)
    ]
    return [
        f"{name} #{number}" if by_path.count(name) > 1 else name
        for number, name in enumerate(by_path, start=1)
    ]


def _from_networkx(graph: NxGraph) -> Network:
    """An edge stands for as many rows as its `rows` says, so `read_graph` loses nothing."""
    found = Network.from_networkx(graph)
    found.name = str(graph.name or "graph")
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
