"""Convert between a `Network` and the graphs of networkx and scipy."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse

from drsub_cli import values
from drsub_cli.arrays import Mask, Matrix
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.labelled.network import Network

if TYPE_CHECKING:
    NxGraph: TypeAlias = nx.Graph[Any]
else:
    NxGraph = nx.Graph
NETWORKX_LIMIT = 200_000
"""Past this many rows or vertices the commands skip networkx, which is slow and large."""
Graph: TypeAlias = "NxGraph | Network | sparse.sparray[Any, Any] | sparse.spmatrix[Any]"


def from_networkx(graph: NxGraph, attribute: str = "weight") -> Network:
    """Return a row for each edge, weighed by its `attribute`, or by 1 if it has none."""
    position = {label: index for index, label in enumerate(graph)}
    edges = list(graph.edges(data=attribute, default=1))
    source, target = (np.array([position[e[end]] for e in edges], np.int32) for end in (0, 1))
    network = Network(list(position), source, target, has_direction=graph.is_directed())
    network.weigh_edges([edge[2] for edge in edges], lambda u, v: f"the edge {u!r} – {v!r}")
    if attribute == "weight":
        network.weight_fault = graph.graph.get("weight_fault") or network.weight_fault
    sides = [graph.nodes[node].get("bipartite") for node in graph]
    if sides and all(side in (0, 1) for side in sides):
        network.left = np.array(sides) == 0
    return network


def from_matrix(
    matrix: Any, first: int = 0, where: str = "", two_sided: bool | None = None
) -> Network:
    """Entry (i, j) weighs the arc from i to j. A matrix that is not square has two sides."""
    height, width = matrix.shape
    entries = sparse.coo_array(matrix, dtype=float, copy=True).tocsr()  # This adds up repeats.
    entries.eliminate_zeros()
    row, column = (ends.astype(np.int32) for ends in entries.tocoo().coords)
    is_square = height == width and not two_sided
    network = Network.numbered(row, column, height, None if is_square else width, first)
    network.has_direction, network.understood = is_square, {"rows": len(row)}
    if ((weight := entries.data) != 1).any():
        network.weigh(weight, lambda i: (f"{where}the entry ({row[i]}, {column[i]})", weight[i]))
    return network.folded()


def to_networkx(network: Network) -> NxGraph:
    """Return a simple graph. Each edge has the number of its `rows` and their `weight`."""
    graph: NxGraph = (nx.DiGraph if network.directed else nx.Graph)(name=network.name)
    graph.add_nodes_from(network.labels)
    if network.left is not None:
        for label, is_left in zip(network.labels, network.left, strict=True):
            graph.nodes[label]["bipartite"] = 0 if is_left else 1
    if network.weight_fault:
        graph.graph["weight_fault"] = network.weight_fault
    first, second, rows = (column.tolist() for column in network.pairs)
    weights = network.pair_weights.tolist()
    graph.add_edges_from(
        (network.labels[i], network.labels[j], {"rows": count, "weight": weight})
        for i, j, count, weight in zip(first, second, rows, weights, strict=True)
    )
    return graph


def table_roles(graph: Graph) -> list[str]:
    """Return the attributes, such as "cap", that `read_graph` gave the nodes from a table."""
    return str(graph.graph.get("table_roles", "")).split() if isinstance(graph, nx.Graph) else []


def for_objective(network: Network) -> Graph:
    """Return what a built-in objective is given: a networkx graph, unless that would be large."""
    small = max(len(network.source), len(network.labels)) <= NETWORKX_LIMIT
    return to_networkx(network) if small else network


def adjacency(
    graph: Graph, weights: str, *, directed: bool = False, weight_seed: int = 0
) -> tuple[Sequence[Hashable], Matrix, Mask | None]:
    """Return the vertices in order, the matrix W, and the left side if the graph has sides.

    Unless `directed`, the arcs i → j and j → i are two rows of one edge. A symmetric scipy
    matrix is W as it stands.
    """
    weights = values.weights(weights)
    weight_seed = values.count(weight_seed, "weight_seed", most=10**39)
    if isinstance(graph, Network):
        network = graph
    elif isinstance(graph, nx.Graph):
        if directed and not graph.is_directed():
            raise DrsubError(
                "directed=True needs a directed graph, and this one is undirected. Give a DiGraph, "
                "as read_graph(source, directed=True) returns."
            )
        network = from_networkx(graph, "rows" if weights == "rows" else "weight")
        weights = "file" if weights == "rows" else weights
    elif sparse.issparse(graph):
        network = from_matrix(_square(graph))
    else:
        raise UsageError(
            f"Expected a networkx graph or a scipy sparse matrix, not a {type(graph).__name__}. "
            "Use read_graph."
        )
    if directed:
        network = network.as_directed()
    elif network.directed:
        network = replace(network, directed=False)
    return network.labels, network.matrix(weights, weight_seed), network.left


def _square(matrix: Any) -> Any:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        shape = " × ".join(map(str, matrix.shape))
        raise UsageError(f"The matrix must be square and real, not {shape} of {matrix.dtype}.")
    return matrix
