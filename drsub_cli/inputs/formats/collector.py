"""Collect the nodes and edges of a format that lists them one at a time."""

from array import array
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.network import MAX_WEIGHT, Network, real, weight_complaint
from drsub_cli.inputs.tables.text import Text


class Edges:
    """Edges between positions. A file of edges alone has no direction, and one arc gives it one."""

    def __init__(self) -> None:
        self._source, self._target = array("i"), array("i")
        self._weight, self._is_arc = array("d"), array("b")
        self._bad_weight: tuple[int, int, str] | None = None

    def add(self, source: int, target: int, weight: object = 1, *, arc: bool) -> None:
        number = real(weight)
        if not 0 <= number <= MAX_WEIGHT and source != target and not self._bad_weight:
            self._bad_weight = source, target, str(weight)
        self._source.append(source)
        self._target.append(target)
        self._weight.append(number)
        self._is_arc.append(arc)

    def network(self, names: Sequence[Hashable], text: Text, kind: str) -> Network:
        network = Network(names, np.array(self._source, np.int32), np.array(self._target, np.int32))
        weight, is_arc = np.array(self._weight), np.array(self._is_arc, dtype=bool)
        network.weight = None if (weight == 1).all() else weight
        network.has_direction = bool(is_arc.any())
        network.mutual = None if is_arc.all() else ~is_arc
        network.understood = {"format": kind, "rows": len(weight)}
        if self._bad_weight:
            source, target, given = self._bad_weight
            edge = f"the edge {names[source]!r:.40} – {names[target]!r:.40}"
            network.weight_fault = f"{text.name}, {edge}: {weight_complaint(given)}"
        return network


class Listing:
    """Nodes that have ids, and edges between them. An edge may bring in a node of its own."""

    def __init__(self) -> None:
        self._position: dict[Hashable, int] = {}
        self._labels: dict[Hashable, str] = {}
        self._sides: dict[Hashable, object] = {}
        self._edges = Edges()

    def node(self, node: Hashable, label: str | None = None, side: object = None) -> int:
        """`side` is 0 or 1 in a bipartite graph, as networkx has it."""
        if label is not None:
            self._labels[node] = label
        if side in (0, 1):
            self._sides[node] = side
        return self._position.setdefault(node, len(self._position))

    def edge(self, source: Hashable, target: Hashable, weight: object = 1, *, arc: bool) -> None:
        self._edges.add(self.node(source), self.node(target), weight, arc=arc)

    def network(self, text: Text, kind: str) -> Network:
        """The vertices go by their labels if no two share one, and otherwise by their ids."""
        names = [self._labels.get(node, str(node)) for node in self._position]
        if len(set(names)) < len(names):
            names = [str(node) for node in self._position]
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise DrsubError(f"has two nodes named '{name:.40}'. Give each its own id.")
        # An escape in JSON or GML can give half of a character, which cannot be printed.
        names = [name.encode(errors="backslashreplace").decode() for name in names]
        network = self._edges.network(names, text, kind)
        if names and len(self._sides) == len(names):
            network.left = np.array([self._sides[node] == 0 for node in self._position])
        labels.reorder(network, names)
        return network
