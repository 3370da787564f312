"""Revenue by word of mouth: the objective of the paper's experiments."""

import math
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli import values
from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.inputs.network import Graph
from drsub_cli.jit import unsigned
from drsub_cli.objectives.forms import QuadraticForm
from drsub_cli.objectives.on_graph import Chance, Directed, OnGraph, Weights, WeightSeed
from drsub_cli.objectives.powers import Powers, log_failure, power, powers
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import checked


class Revenue(OnGraph):
    """The expected weight of the edges from advocates to everyone else.

    With u_i = (1−p)^x_i the chance that user i does not become an advocate,

        f(x) = Σ_i Σ_j W_ij (1−u_i) u_j + self_weight · Σ_i (1−u_i) u_i.

    `graph` is a networkx graph or a square scipy sparse matrix. `weights` sets W_ij: "unit" is 1
    for a joined pair, "rows" counts the edges between the pair, "file" adds up their `weight`, and
    "random" draws from U(0,1) with `weight_seed`. Loops are dropped. So is direction, unless
    `directed`, where an edge from i to j lets only i reach j. Coordinates follow the order of
    `graph.nodes`.
    """

    non_negative = True
    declares = (
        "non-negative; lattice submodular; DR and monotone while (1−p)^B ≥ 1/2, unless directed"
    )

    @checked
    def __init__(
        self,
        graph: Graph,
        p: Chance = 1e-4,
        *,
        weights: Weights = "unit",
        self_weight: Annotated[
            float, partial(values.amount, name="self_weight"), "A vertex's weight to itself."
        ] = 0.0,
        directed: Directed = False,
        weight_seed: WeightSeed = 0,
    ) -> None:
        self.p, self.self_weight = p, self_weight
        self._read_edges(graph, weights, directed, weight_seed)
        # The weight that runs both ways, and W − Wᵀ.
        self._mutual: Matrix = self._matrix
        self._surplus: Matrix = sparse.csr_array(self._matrix.shape)
        if directed:
            self._mutual = self._matrix.minimum(self._matrix.T).tocsr()
            self._surplus = self._matrix - self._matrix.T

    @property
    def _log_q(self) -> float:
        return log_failure(self.p)

    def value(self, x: Units, /) -> float:
        exponent = as_units(x, self.size, "x") * self._log_q
        unmoved = np.exp(exponent)
        audience = self._matrix @ unmoved + self.self_weight * unmoved
        return float((-np.expm1(exponent) * audience).sum()) + 0.0

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        mutual, surplus = (
            _Edges(each.indptr, each.indices, each.data) for each in (self._mutual, self._surplus)
        )
        lean = 2 * np.exp(as_units(x, self.size, "x") * self._log_q) - 1
        return _RevenuePoint(
            mutual, surplus, lean, powers(self.p, largest), self.p, self.self_weight
        )

    def submodularity(self, caps: Units) -> Submodularity:
        """Returns diminish along a line that cannot lose, and along one with a single gain."""
        return "lattice" if self._may_lose(caps)[caps > 1].any() else "dr"

    def monotone_within(self, caps: Units) -> bool:
        return not self._may_lose(caps)[caps > 0].any()

    def quadratic_form(self) -> QuadraticForm:
        return QuadraticForm(self._matrix, self.self_weight, self._log_q)

    def _may_lose(self, caps: Units) -> NDArray[np.bool_]:
        """Mark the vertices for which it is not proven that no gain within the caps is negative.

        While q^cap ≥ 1/2, every neighbour is likelier to be audience than advocate. Then only a
        surplus of weight coming in can cause a loss, and it does so first at x = caps.
        """
        if int(caps.max(initial=0)) * self._log_q < -math.log(2):
            return np.ones(self.size, dtype=bool)
        if not self._surplus.nnz:
            return np.zeros(self.size, dtype=bool)
        advocate = -np.expm1(caps * self._log_q)
        won = self._matrix @ (1 - advocate) + self.self_weight * (1 - 2 * advocate)
        lost = self._matrix.T @ advocate
        return np.asarray(won < lost)


class _RevenueLine(NamedTuple):
    """gain(k) = p v (c + d (v (2−p) − 1)) for v = q^k, with the constants multiplied out."""

    powers: Powers
    linear: float
    quadratic: float

    def gain(self, k: int) -> float:
        v = power(self.powers.table, self.powers.by_digit, k)
        return v * (self.linear + self.quadratic * v)


class _Edges(NamedTuple):
    starts: NDArray[np.int32]
    neighbours: NDArray[np.int32]
    weights: Reals


class _RevenuePoint(NamedTuple):
    mutual: _Edges
    surplus: _Edges
    lean: Reals  # 2u − 1: how much likelier each user is to be audience than advocate
    powers: Powers
    p: float
    self_weight: float

    def line(self, e: int) -> _RevenueLine:
        c = 0.0
        starts, neighbours, weights = self.mutual
        for slot in range(starts[e], starts[e + 1]):
            c += weights[unsigned(slot)] * self.lean[unsigned(neighbours[unsigned(slot)])]
        starts, neighbours, weights = self.surplus
        for slot in range(starts[e], starts[e + 1]):
            # Going out, a weight wins u. Coming in it is negative, and loses 1 − u.
            weight, lean = weights[unsigned(slot)], self.lean[unsigned(neighbours[unsigned(slot)])]
            c += (weight + abs(weight) * lean) / 2
        p, d = self.p, self.self_weight
        return _RevenueLine(self.powers, p * (c - d), p * d * (2 - p))

    def move(self, e: int, k: int) -> None:
        self.lean[e] = 2 * power(self.powers.table, self.powers.by_digit, k) - 1
