"""Rescale priced revenue, within a box of units, to a quadratic on the cube [−1, 1]ⁿ⁺¹."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Indices, Matrix, Reals, Units
from drsub_cli.bounds.box import Box, Terms
from drsub_cli.bounds.budgets import ROUNDING


class Edges(NamedTuple):
    """The sparsity pattern of the quadratic, as an edge list and as adjacency lists.

    The edges are the joined pairs, each once, and then one from every vertex to an extra vertex,
    the anchor, which carries the linear terms.
    """

    tails: Indices
    heads: Indices
    weights: Reals
    """Of `Terms.mutual`, so the anchor's edges have none."""
    starts: Units
    """Where each vertex's slots begin in `neighbours` and `numbers`."""
    neighbours: Indices
    numbers: Indices
    """The edge that each slot stands for."""

    @classmethod
    def of(cls, terms: Terms) -> "Edges":
        size, pairs = len(terms.caps), sparse.triu(terms.mutual, 1, format="coo")
        tails = np.append(pairs.row, np.arange(size)).astype(np.int32)
        heads = np.append(pairs.col, np.full(size, size)).astype(np.int32)
        numbers = np.tile(np.arange(len(tails), dtype=np.int32), 2)
        places = np.append(tails, heads), np.append(heads, tails)
        rows = sparse.csr_array((numbers, places), shape=(size + 1, size + 1))
        return cls(
            tails,
            heads,
            weights=pairs.data,
            starts=rows.indptr.astype(np.int64),
            neighbours=rows.indices.astype(np.int32),
            numbers=rows.data,
        )

    @property
    def size(self) -> int:
        """The number of vertices, with the anchor."""
        return len(self.starts) - 1

    def matrix(self, entries: Reals) -> Matrix:
        """Return the symmetric matrix that has these entries on the edges."""
        shape = self.size, self.size
        return sparse.csr_array((entries[self.numbers], self.neighbours, self.starts), shape=shape)

    def at_vertices(self, entries: Reals) -> Reals:
        """Sum the entries on each vertex's edges."""
        at_tails = np.bincount(self.tails, entries, self.size)
        return np.asarray(at_tails + np.bincount(self.heads, entries, self.size), dtype=float)


class Cube(NamedTuple):
    """constant − tᵀQt for t in [−1, 1]ⁿ⁺¹, where Q has `couplings` on the edges, and `diagonal`.

    The anchor's t is 1, which turns the linear terms into couplings. Vertex i is a share
    s_i = (1 + t_i) / 2 of the way from its chance at the box's low end to that at its high end.
    """

    edges: Edges
    couplings: Reals
    diagonal: Reals
    constant: float


class Parabolas(NamedTuple):
    """linear·s + square·s², for each vertex."""

    linear: Reals
    square: Reals


def cube(terms: Terms, edges: Edges, box: Box, prices: Reals, units: Parabolas) -> Cube:
    """Return a quadratic that is at least f / scale − prices·x at each whole x in the box.

    `units` may not be above x − box.low. With no prices, the two are equal but for `ROUNDING`.
    """
    d, span = terms.self_weight, box.high - box.low
    base = terms.chance(box.low)
    width = np.exp(-terms.rate * box.low) * terms.chance(span)
    neighbour_base, neighbour_width = terms.mutual @ base, terms.mutual @ width

    # In the shares, it is at_low + linear·s − square·s² less the products along the edges.
    at_low = (base * (terms.worth - neighbour_base - d * base) - prices * box.low).sum()
    linear = width * (terms.worth - 2 * neighbour_base - 2 * d * base) - prices * units.linear
    square = d * width**2 + prices * units.square
    two_valued = span <= 1  # Then s² = s.
    linear, square = linear - square * two_valued, square * ~two_valued

    pairs = slice(len(edges.weights))
    on_edges = edges.weights * width[edges.tails[pairs]] * width[edges.heads[pairs]]
    row_sums = width * neighbour_width + square
    # Upper limits on the sizes of the terms, for the allowance for rounding.
    earned = (base + width) * (terms.worth + 2 * (neighbour_base + neighbour_width))
    paid = prices * (box.high + np.abs(units.linear) + units.square)
    constant = at_low + (2 * linear - row_sums).sum() / 4 + ROUNDING * (earned + paid).sum()
    couplings, diagonal = np.append(on_edges, row_sums - linear), np.append(square, 0.0)
    return Cube(edges, couplings / 4, diagonal / 4, float(constant))
