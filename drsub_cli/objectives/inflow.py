"""For each vertex, the sum of a term on each arc into it, kept up to date without subtracting.

Taking a term of 10^15 back out of a running sum would leave its rounding error behind. So each
vertex keeps a binary tree of partial sums, in which a change takes O(log degree).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Reals, Units


class Inflow(NamedTuple):
    """Node i of a tree is the sum of nodes 2i and 2i+1. With d arcs, d to 2d−1 are the leaves."""

    trees: Units  # where each vertex's tree starts in `nodes`
    heads: NDArray[np.int32]  # the vertex that each arc enters
    leaves: Units  # each arc's node within that tree
    nodes: Reals

    def total(self, vertex: int) -> float:
        return self.nodes[self.trees[vertex] + 1]  # type: ignore[no-any-return]

    def others(self, arc: int) -> float:
        """Return the sum at the arc's head, without the arc's own term."""
        tree, node, others = self.trees[self.heads[arc]], self.leaves[arc], 0.0
        while node > 1:
            others += self.nodes[tree + (node ^ 1)]
            node >>= 1
        return others

    def put(self, arc: int, term: float) -> None:
        tree, node = self.trees[self.heads[arc]], self.leaves[arc]
        self.nodes[tree + node] = term
        while node > 1:
            term += self.nodes[tree + (node ^ 1)]
            node >>= 1
            self.nodes[tree + node] = term


def empty_inflow(heads: NDArray[np.int32], vertices: int) -> Inflow:
    """Lay out the trees for arcs that enter `heads`. Every term is 0."""
    degrees = np.bincount(heads, minlength=vertices)
    sizes = 2 * np.maximum(degrees, 1)
    earlier = np.cumsum(degrees) - degrees
    leaves = np.empty(len(heads), np.int64)
    leaves[np.argsort(heads, kind="stable")] = np.arange(len(heads))
    leaves += (degrees - earlier)[heads]
    return Inflow(np.cumsum(sizes) - sizes, heads, leaves, np.zeros(sizes.sum()))


def filled(inflow: Inflow, terms: Reals) -> Inflow:
    """Return a copy with a term for each arc."""
    nodes = np.zeros_like(inflow.nodes)
    tree, node = inflow.trees[inflow.heads], inflow.leaves
    nodes[tree + node] = terms
    while len(node):  # Climb by left children, as no right one is finished later than its sibling.
        is_left = node % 2 == 0
        tree, left = tree[is_left], node[is_left]
        node = left // 2
        nodes[tree + node] = nodes[tree + left] + nodes[tree + left + 1]
    return inflow._replace(nodes=nodes)
