"""Separation: find cycle inequalities that the relaxation violates, by shortest paths.

The search runs in two layers of the graph. An edge has length (1 − X) / 2 within a layer, and
(1 + X) / 2 across. A walk from a vertex to its twin crosses an odd number of times, and its
inequality is violated just if its length is under 1. Node 2v + layer is vertex v in that layer.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.cube import Edges
from drsub_cli.jit import Kernel, checkpoint

_CYCLES_A_SOURCE = 6
_MOST_SCANNED = 100  # Of a vertex's edges. All of a hub's would take time quadratic in its degree.
_EDGE_PENALTY = 0.01  # Added to each edge's length, as short cycles tighten more.
_BATCH_VISITS = 100_000


class Walks(NamedTuple):
    """Closed walks, end to end. A step is twice an edge's number, plus 1 if it crosses."""

    steps: Units
    starts: Units


class _Tree(NamedTuple):
    """The shortest paths that are known from one source, by node."""

    distance: Reals
    parent: Units
    step: Units
    branch: Units
    """The first vertex after the source."""
    reached: Units
    """The nodes that have a distance, in the order found."""


def violated_cycles(
    edges: Edges, products: Reals, free: NDArray[np.bool_], sources: Units, visits: int, offset: int
) -> Iterator[Walks]:
    """Yield batches of violated cycles, found from each source through `free` vertices.

    A search expands at most `visits` nodes. `offset` picks the edges of a hub that it scans.
    """
    tree = _Tree(np.full(2 * edges.size, np.inf), *np.zeros((4, 2 * edges.size), np.int64))
    batch = 1 + _BATCH_VISITS // visits
    for first in range(0, len(sources), batch):
        some = sources[first : first + batch]
        most = len(some) * _CYCLES_A_SOURCE
        walks = Walks(np.empty(most * 2 * visits, np.int64), np.zeros(most + 1, np.int64))
        count = _SEARCH(edges, products, free, some, visits, offset, tree, walks)
        starts = walks.starts[: count + 1]
        yield Walks(walks.steps[: starts[-1]].copy(), starts)


def _search(
    edges: Edges,
    products: Reals,
    free: NDArray[np.bool_],
    sources: Units,
    visits: int,
    offset: int,
    tree: _Tree,
    walks: Walks,
) -> int:
    """Fill `walks` with the shortest few from each source, and return how many there are.

    By symmetry, paths to both of a vertex's nodes make a walk to the source's twin.
    """
    count = used = 0
    for source in sources:
        checkpoint()
        reached = _shortest_paths(edges, products, free, source, visits, offset + source, tree)
        last_length = 0.0
        for _ in range(_CYCLES_A_SOURCE):
            meeting, length = -1, 1 + 2 * _EDGE_PENALTY
            for index in range(reached):
                node = tree.reached[index]
                around = tree.distance[node] + tree.distance[node ^ 1]
                if last_length < around < length and tree.branch[node] != tree.branch[node ^ 1]:
                    meeting, length = node, around
            if meeting < 0:
                break
            for node in (meeting, meeting ^ 1):
                while node != 2 * source:
                    walks.steps[used], node = tree.step[node], tree.parent[node]
                    used += 1
            count += 1
            walks.starts[count] = used
            last_length = length + 1e-9  # The same cycle meets at each of its vertices.
        for index in range(reached):
            tree.distance[tree.reached[index]] = np.inf
    return count


def _shortest_paths(
    edges: Edges,
    products: Reals,
    free: NDArray[np.bool_],
    source: int,
    visits: int,
    offset: int,
    tree: _Tree,
) -> int:
    """Run Dijkstra's method to half the length of a violated cycle. Count the nodes reached."""
    heap, reached = [(0.0, 2 * source)], 0
    while heap and visits:
        distance, node = heapq.heappop(heap)
        if distance > tree.distance[node]:
            continue
        visits -= 1
        vertex, layer = node >> 1, node & 1
        first, last = edges.starts[vertex], edges.starts[vertex + 1]
        slot = first + offset * _MOST_SCANNED % (last - first)
        for _ in range(min(last - first, _MOST_SCANNED)):
            slot = slot + 1 if slot + 1 < last else first
            neighbour, edge = edges.neighbours[slot], edges.numbers[slot]
            if neighbour == source or not free[neighbour]:
                continue
            for crosses in range(2):
                further = distance + _EDGE_PENALTY + (1 + (2 * crosses - 1) * products[edge]) / 2
                next_node = 2 * neighbour + (layer ^ crosses)
                if further < min(1.0, tree.distance[next_node]):
                    if tree.distance[next_node] == np.inf:
                        tree.reached[reached] = next_node
                        reached += 1
                    tree.distance[next_node], tree.parent[next_node] = further, node
                    tree.step[next_node] = 2 * edge + crosses
                    tree.branch[next_node] = neighbour if vertex == source else tree.branch[node]
                    if further < 0.5:
                        heapq.heappush(heap, (further, next_node))
    return reached


_SEARCH = Kernel(_search)
