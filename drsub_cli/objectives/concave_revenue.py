"""Revenue that is concave in what a buyer's neighbours were given: the later papers' benchmark."""

import math
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.errors import UsageError
from drsub_cli.labelled.graphs import Graph
from drsub_cli.objectives.inflow import Inflow, empty_inflow, filled
from drsub_cli.objectives.on_graph import Directed, OnGraph, Weights, WeightSeed
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import checked


def _alpha(value: object) -> float:
    if not 0 < (alpha := values.real(value, "alpha")) <= 1:
        raise UsageError(f"alpha must be a number above 0 and at most 1, not '{value}'.")
    return alpha


class ConcaveRevenue(OnGraph):
    """What the vertices with no units pay, concave in the units of their neighbours.

        f(x) = Σ_{v: x_v = 0} (Σ_u W_uv x_u)^alpha

    Properties: non-negative; lattice submodular; DR-submodular only at B = 1.

    Args:
        graph: A networkx graph or a square scipy sparse matrix. Loops are dropped. The
            coordinates follow `graph.nodes`, and the attribute `vertices` names them.
        alpha: The exponent, above 0 and at most 1.
        weights: What W_ij is. "unit" is 1 for a joined pair, "rows" counts the edges between the
            pair, "file" adds up their `weight`, and "random" draws from U(0,1).
        directed: Whether an edge from i to j lets only i reach j.
        weight_seed: The seed of random weights.

    Example:
        With four units on the hub of a star, each of its three leaves pays √4.

        >>> import networkx as nx
        >>> from drsub_cli import ConcaveRevenue
        >>> ConcaveRevenue(nx.star_graph(3)).value([4, 0, 0, 0])
        6.0
    """

    non_negative = True

    @checked
    def __init__(
        self,
        graph: Graph,
        alpha: Annotated[float, _alpha, "The exponent, in (0, 1]."] = 0.5,
        *,
        weights: Weights = "unit",
        directed: Directed = False,
        weight_seed: WeightSeed = 0,
    ) -> None:
        self.alpha = alpha
        self._read_edges(graph, weights, directed, weight_seed)

    def value(self, x: Units, /) -> float:
        x = as_units(x, self.size, "x")
        influence = self._matrix.T @ x.astype(float)
        return float((influence[x == 0] ** self.alpha).sum())

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        x, matrix = as_units(x, self.size, "x"), self._matrix
        influence = filled(self._inflow, np.repeat(x, np.diff(matrix.indptr)) * matrix.data)
        buyers = np.empty((matrix.nnz, 2))
        return _ConcavePoint(matrix.indptr, matrix.data, x, influence, buyers, self.alpha)

    def submodularity(self, caps: Units) -> Submodularity:
        """A vertex's first unit forfeits what it paid, so its second can gain more."""
        return "dr" if caps.max(initial=0) <= 1 else "lattice"

    @cached_property
    def _inflow(self) -> Inflow:
        return empty_inflow(self._matrix.indices, self.size)


def _rise(base: float, step: float, alpha: float) -> float:
    """Return (base + step)^alpha − base^alpha, accurately even where the step is tiny."""
    if alpha == 0.5:  # Roots are several times faster than powers.
        return step / (math.sqrt(base + step) + math.sqrt(base))
    if step >= base:
        return math.pow(base + step, alpha) - math.pow(base, alpha)
    return math.pow(base, alpha) * math.expm1(alpha * math.log1p(step / base))


class _ConcaveLine(NamedTuple):
    buyers: Reals  # a row for each: the weight to it, and the influence on it of everyone else
    forfeit: float
    alpha: float

    def gain(self, k: int) -> float:
        gain = 0.0
        for buyer in range(len(self.buyers)):
            weight, others = self.buyers[buyer, 0], self.buyers[buyer, 1]
            gain += _rise(others + weight * k, weight, self.alpha)
        return gain if k else gain - self.forfeit

    def rise(self, a: int, b: int) -> float:
        if a == b:
            return 0.0
        low, rise = min(a, b), 0.0
        for buyer in range(len(self.buyers)):
            weight, others = self.buyers[buyer, 0], self.buyers[buyer, 1]
            rise += _rise(others + weight * low, weight * abs(b - a), self.alpha)
        rise = rise if low else rise - self.forfeit
        return rise if a < b else -rise


class _ConcavePoint(NamedTuple):
    starts: NDArray[np.int32]
    weights: Reals
    x: Units
    influence: Inflow
    buyers: Reals  # room for every line's rows, so that opening one allocates nothing
    alpha: float

    def line(self, e: int) -> _ConcaveLine:
        first = end = int(self.starts[e])
        for arc in range(first, self.starts[e + 1]):
            if self.x[self.influence.heads[arc]] == 0:
                self.buyers[end, 0] = self.weights[arc]
                self.buyers[end, 1] = self.influence.others(arc)
                end += 1
        forfeit = math.pow(self.influence.total(e), self.alpha)
        return _ConcaveLine(self.buyers[first:end], forfeit, self.alpha)

    def move(self, e: int, k: int) -> None:
        self.x[e] = k
        for arc in range(self.starts[e], self.starts[e + 1]):
            self.influence.put(arc, self.weights[arc] * k)
