"""Graphs from networkx's generators."""

import inspect
from collections.abc import Callable
from typing import Any

import networkx as nx

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.graphs import labels
from drsub_cli.graphs.datasets import Dataset
from drsub_cli.graphs.network import Network, NxGraph


def generate(generator: str, arguments: dict[str, Any]) -> Network:
    """Call networkx's GENERATOR_graph. One that takes a seed gets 0 unless it is given another."""
    known: dict[str, Callable[..., Any]] = {
        name.removesuffix("_graph"): function
        for name, function in vars(nx.generators).items()
        if name.endswith("_graph") and callable(function)
    }
    short = generator.lower().replace("-", "_").removesuffix("_graph")
    if short not in known:
        hint = suggest(short, known, listed=False) or "Try barabasi_albert or gnm_random."
        raise DrsubError(f"networkx has no generator '{generator}'. {hint}")
    accepted = inspect.signature(known[short]).parameters.keys() - {"backend", "backend_kwargs"}
    for key in arguments.keys() - accepted:
        raise DrsubError(f"{short} takes no '{key}'. {suggest(key, sorted(accepted))}")
    if "seed" in accepted:
        arguments = arguments | {"seed": arguments.get("seed", 0)}
    name = f"{short}({', '.join(f'{key}={value}' for key, value in arguments.items())})"
    try:
        network = from_generated(known[short](**arguments), name)
    except Exception as error:  # Whatever a generator makes of arguments that it did not expect.
        raise DrsubError(f"{name} failed: {one_line(error)}") from error
    if not network.edges:
        raise DrsubError(f"{name} has no edges.")
    return network


def stand_in(dataset: Dataset) -> Network:
    """Return a seeded random graph with as many vertices and rows as the real network."""
    network = generate("gnm_random", {"n": dataset.vertices, "m": dataset.rows, "seed": 0})
    network.name = f"stand-in for {dataset.name}"
    return network


def from_generated(graph: NxGraph, name: str) -> Network:
    network = Network.from_networkx(graph)
    labels.reorder(network, [str(node) for node in graph])
    network.name, network.understood = name, {"format": "networkx", "rows": len(network.source)}
    return network
