"""The table of rows that every format ends in, and its forms as a graph and as a matrix."""

import hashlib
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli import values
from drsub_cli.errors import DrsubError, UsageError

Matrix: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]
if TYPE_CHECKING:
    NxGraph: TypeAlias = nx.Graph[Any]
else:
    NxGraph = nx.Graph

NETWORKX_LIMIT = 200_000
"""Past this many rows or vertices the commands skip networkx, which is slow and large."""
MAX_WEIGHT = 1e100


@dataclass
class Network:
    """The rows of a graph, loops and repeats included, as positions in `labels`."""

    labels: Sequence[Hashable]
    """The vertices in visiting order."""
    source: Indices
    target: Indices
    weight: NDArray[np.float64] | None = None
    weight_fault: str | None = None
    """Why the weights cannot be used. It is an error only once they are needed."""
    left: Mask | None = None
    """In a bipartite graph, which vertices are on the left."""
    name: str = "graph"
    understood: dict[str, Any] = field(default_factory=dict)
    """The format, encoding and so on, for `drsub info`."""
    notes: list[str] = field(default_factory=list)
    """Guesses and doubts that the user should hear of."""

    @classmethod
    def from_networkx(cls, graph: NxGraph, attribute: str = "weight") -> "Network":
        position = {label: index for index, label in enumerate(graph)}
        edges = list(graph.edges(data=attribute, default=1))
        source, target = (np.array([position[e[end]] for e in edges], np.int32) for end in (0, 1))
        weight = np.array([_real(edge[2]) for edge in edges], dtype=float)
        fault = graph.graph.get("weight_fault") if attribute == "weight" else None
        if not fault and len(bad := np.flatnonzero(unusable(weight) & (source != target))):
            u, v, given = edges[bad[0]]
            fault = f"the edge {u!r} – {v!r}: {weight_complaint(str(given))}"
        sides = [graph.nodes[node].get("bipartite") for node in graph]
        two_sided = sides and all(side in (0, 1) for side in sides)
        left = np.array(sides) == 0 if two_sided else None
        return cls(
            list(position), source, target, None if (weight == 1).all() else weight, fault, left
        )

    def to_networkx(self) -> NxGraph:
        """Return a simple graph. Each edge has the number of its `rows` and their `weight`."""
        graph: NxGraph = nx.Graph(name=self.name)
        graph.add_nodes_from(self.labels)
        if self.left is not None:
            for label, is_left in zip(self.labels, self.left, strict=True):
                graph.nodes[label]["bipartite"] = 0 if is_left else 1
        if self.weight_fault:
            graph.graph["weight_fault"] = self.weight_fault
        low, high, rows = (column.tolist() for column in self._pairs)
        graph.add_edges_from(
            (self.labels[i], self.labels[j], {"rows": count, "weight": weight})
            for i, j, count, weight in zip(low, high, rows, self._sums.tolist(), strict=True)
        )
        return graph

    def for_objective(self) -> "Graph":
        small = max(len(self.source), len(self.labels)) <= NETWORKX_LIMIT
        return self.to_networkx() if small else self

    @property
    def edges(self) -> int:
        """The number of distinct joined pairs."""
        return len(self._pairs[0])

    @property
    def loops(self) -> int:
        return int(np.count_nonzero(self.source == self.target))

    def matrix(self, weights: str) -> Matrix:
        """Return W: symmetric, with a zero diagonal."""
        low, high, rows = self._pairs
        if weights == "file" and self.weight_fault:
            raise DrsubError(self.weight_fault)
        counts: Any = rows if weights == "rows" else np.ones(len(low), np.int8)  # Small is fast.
        data = self._sums if weights == "file" else counts
        size = len(self.labels)
        starts = np.searchsorted(low, np.arange(size + 1, dtype=np.int32)).astype(np.int32)
        upper = sparse.csr_array((data, high, starts), (size, size))
        both = upper + upper.T
        entries = both.data.astype(float, copy=False), both.indices, both.indptr
        return sparse.csr_array(entries, (size, size))

    def digest(self) -> str:
        """Identify the content, whatever the format of the file and the order of its rows."""
        digest = hashlib.sha256(json.dumps([str(label) for label in self.labels]).encode())
        for column in (*self._pairs, self._sums, np.zeros(0) if self.left is None else self.left):
            digest.update(np.asarray(column, dtype="<f8").tobytes())
        return digest.hexdigest()

    def _keys(self) -> NDArray[np.int64]:
        """Pack each row's ends into a number that sorts by the lower end. Loops sort first."""
        halves = np.empty((len(self.source), 2), "<i4")
        np.minimum(self.source, self.target, out=halves[:, 1])
        np.maximum(self.source, self.target, out=halves[:, 0])
        keys = halves.view("<i8").ravel()
        keys[self.source == self.target] = -1
        return keys

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices, Indices]:
        """The lower end, the higher end and the number of rows of each joined pair, sorted."""
        keys = self._keys()
        keys.sort()  # In place and by hand, as np.unique copies its input several times.
        keys = keys[self.loops :]
        is_first = np.ones(len(keys), dtype=bool)
        is_first[1:] = keys[1:] != keys[:-1]
        high, low = (half[is_first] for half in keys.view("<i4").reshape(-1, 2).T)
        rows, repeats = np.ones(len(low), np.int32), np.flatnonzero(~is_first)
        np.add.at(rows, repeats - np.arange(len(repeats)) - 1, np.int32(1))
        return low, high, rows

    @cached_property
    def _sums(self) -> NDArray[np.float64]:
        rows = self._pairs[2]
        if self.weight is None or not len(rows):
            return rows.astype(float)
        # Adding in order of size keeps the rounding independent of the order of the rows.
        order = np.lexsort((self.weight, self._keys()))[self.loops :]
        with np.errstate(all="ignore"):
            return np.add.reduceat(self.weight[order], rows.cumsum() - rows)


Graph: TypeAlias = "NxGraph | Network"


def adjacency(graph: Graph, weights: str) -> tuple[Sequence[Hashable], Matrix, Mask | None]:
    """Return the vertices in order, the matrix W, and the left side if the graph has sides."""
    weights = values.weights(weights)
    if isinstance(graph, nx.Graph):
        graph = Network.from_networkx(graph, "rows" if weights == "rows" else "weight")
        weights = "unit" if weights == "unit" else "file"
    if not isinstance(graph, Network):
        raise UsageError(
            f"Expected a networkx graph, not a {type(graph).__name__}. Use read_graph."
        )
    return graph.labels, graph.matrix(weights), graph.left


def unusable(weight: NDArray[np.float64]) -> Mask:
    return ~((weight >= 0) & (weight <= MAX_WEIGHT))


def weight_complaint(text: str) -> str:
    number = _real(text.replace(",", "."))
    cause = "negative" if number < 0 else "too large" if number < np.inf else "not a finite number"
    return f"the weight '{text:.40}' is {cause}. Use --weights unit to ignore the weights."


def _real(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
