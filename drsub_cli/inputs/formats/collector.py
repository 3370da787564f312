"""Collect the nodes and edges of a format that lists them one at a time."""

from array import array
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network


class Collector:
    """An edge may bring in a node of its own. One arc gives the whole file a direction."""

    def __init__(self, text: Text, kind: str) -> None:
        self._text, self._kind = text, kind
        self._position: dict[Hashable, int] = {}
        self._labels: dict[Hashable, str] = {}
        self._sides: dict[Hashable, object] = {}
        self._source, self._target, self._is_arc = array("i"), array("i"), array("b")
        self._weights: list[object] = []

    def node(self, node: Hashable, label: str | None = None, side: object = None) -> int:
        """`side` is 0 or 1 in a bipartite graph, as networkx has it."""
        if label is not None:
            self._labels[node] = label
        if side in (0, 1):
            self._sides[node] = side
        return self._position.setdefault(node, len(self._position))

    def edge(self, source: Hashable, target: Hashable, weight: object = 1, *, arc: bool) -> None:
        self.join(self.node(source), self.node(target), weight, arc=arc)

    def join(self, source: int, target: int, weight: object = 1, *, arc: bool) -> None:
        """Add an edge between two positions."""
        self._source.append(source)
        self._target.append(target)
        self._weights.append(weight)
        self._is_arc.append(arc)

    def network(self) -> Network:
        """The vertices go by their labels if no two share one, and otherwise by their ids."""
        names = [self._labels.get(node, str(node)) for node in self._position]
        if len(set(names)) < len(names):
            names = [str(node) for node in self._position]
        if len(set(names)) < len(names):
            [(name, _)] = Counter(names).most_common(1)
            raise DrsubError(f"has two nodes named '{name:.40}'. Give each its own id.")
        # An escape in JSON or GML can give half of a character, which cannot be printed.
        names = [name.encode(errors="backslashreplace").decode() for name in names]
        network = self.among(names)
        if names and len(self._sides) == len(names):
            network.left = np.array([self._sides[node] == 0 for node in self._position])
        labels.reorder(network, names)
        return network

    def among(self, names: Sequence[Hashable]) -> Network:
        """Return the edges between these vertices, which stay in this order."""
        network = Network(names, np.array(self._source, np.int32), np.array(self._target, np.int32))
        is_arc, file = np.array(self._is_arc, dtype=bool), self._text.name
        network.has_direction = bool(is_arc.any())
        network.mutual = None if is_arc.all() else ~is_arc
        network.understood = {"format": self._kind, "rows": len(is_arc)}
        network.weigh_edges(self._weights, lambda u, v: f"{file}, the edge {u!r:.40} – {v!r:.40}")
        return network
