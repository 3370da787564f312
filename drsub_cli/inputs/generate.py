"""Graphs from networkx's generators."""

import inspect
import re
from collections.abc import Callable
from typing import Any

import networkx as nx

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.inputs import labels
from drsub_cli.inputs.datasets import Dataset
from drsub_cli.labelled.graphs import NxGraph, from_networkx
from drsub_cli.labelled.network import Network


def generate(generator: str, arguments: dict[str, Any]) -> Network:
    """Call a generator, named in any case, with or without `_graph`."""
    network = from_generated(*_call(generator, arguments))
    if not network.edges:
        raise DrsubError(f"{network.name} has no edges.")
    return network


def _call(generator: str, arguments: dict[str, Any]) -> tuple[NxGraph, str]:
    """Return the graph and a name for it.

    A generator that takes a seed gets 0 unless it is given another. An argument that is itself a
    table with a `generator`, such as the G of `line_graph`, becomes that graph.
    """
    known, short = _generators(), _short(generator)
    if short not in known:
        hint = suggest(short, known, listed=False) or "Try barabasi_albert or gnm_random."
        raise DrsubError(f"networkx has no generator '{generator}'. {hint}")
    parameters = inspect.signature(known[short]).parameters
    accepted = parameters.keys() - {"backend", "backend_kwargs"}
    if key := min(arguments.keys() - accepted, default=""):
        raise DrsubError(f"{short} takes no '{key}'. {suggest(key, sorted(accepted))}")
    if "seed" in accepted:
        arguments = arguments | {"seed": arguments.get("seed", 0)}
    passed, shown = dict(arguments), dict(arguments)
    for key, value in arguments.items():
        if isinstance(value, dict) and "generator" in value:
            inner = {name: each for name, each in value.items() if name != "generator"}
            passed[key], shown[key] = _call(str(value["generator"]), inner)
    name = f"{short}({', '.join(f'{key}={value}' for key, value in shown.items())})"
    starred = [key for key, each in parameters.items() if each.kind is each.VAR_POSITIONAL]
    try:
        listed = [value for key in starred for value in passed.pop(key, ())]
        graph = known[short](*listed, **passed)
    except Exception as error:  # Whatever a generator makes of arguments that it did not expect.
        raise DrsubError(f"{name} failed: {one_line(error)}") from error
    if not isinstance(graph, nx.Graph):
        raise DrsubError(f"{name} gives a {type(graph).__name__}, and not one graph.")
    return graph, name


def _generators() -> dict[str, Callable[..., Any]]:
    """Sorted, so that NAME_graph wins over an older NAME. `bipartite.NAME` is bipartite_NAME."""
    functions = dict(inspect.getmembers(nx.generators, callable))
    for name in nx.bipartite.generators.__all__:
        functions[f"bipartite_{name}"] = getattr(nx.bipartite, name)
    functions["random_tournament"] = nx.tournament.random_tournament
    return {_short(name): functions[name] for name in sorted(functions) if name[0] != "_"}


def _short(name: str) -> str:
    return re.sub(r"[-.]", "_", name.lower()).removesuffix("_graph")


def stand_in(dataset: Dataset) -> Network:
    """Return a seeded random graph with as many vertices and rows as the real network."""
    network = generate("gnm_random", {"n": dataset.vertices, "m": dataset.rows, "seed": 0})
    network.name = f"stand-in for {dataset.name}"
    return network


def from_generated(graph: NxGraph, name: str) -> Network:
    network = from_networkx(graph)
    labels.reorder(network, [str(node) for node in graph])
    network.name, network.understood = name, {"format": "networkx", "rows": len(network.source)}
    return network
