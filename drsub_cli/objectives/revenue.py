"""Revenue by word of mouth: the objective of the paper's experiments."""

import math
from functools import partial
from typing import Annotated, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli.arrays import Indices, Matrix, Reals, Units
from drsub_cli.jit import unsigned
from drsub_cli.labelled.graphs import Graph
from drsub_cli.objectives.forms import QuadraticForm
from drsub_cli.objectives.on_graph import (
    DEFAULT_CHANCE,
    ByVertex,
    Chance,
    Directed,
    Weights,
    WeightSeed,
    WithChances,
    vertex_values,
)
from drsub_cli.objectives.powers import Powers, fall, log_failure, log_failures, power, powers
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import checked
from drsub_cli.values import MAX_CAP, amount


class Revenue(WithChances):
    """The expected weight of the edges from advocates to everyone else.

    With u_i = (1−p)^x_i the chance that user i does not become an advocate,

        f(x) = Σ_i Σ_j W_ij (1−u_i) u_j v_j + self_weight · Σ_i (1−u_i) u_i v_i.

    Properties: non-negative; lattice submodular; DR and monotone while (1−p)^B ≥ 1/2, unless
    directed.

    Args:
        graph: A networkx graph or a square scipy sparse matrix. Loops are dropped. The
            coordinates follow `graph.nodes`, and the attribute `vertices` names them.
        p: The chance that one unit makes an advocate: one number, or a dict or a pandas Series
            by vertex.
        self_weight: The weight of each vertex to itself.
        weights: What W_ij is. "unit" is 1 for a joined pair, "rows" counts the edges between the
            pair, "file" adds up their `weight`, and "random" draws from U(0,1).
        directed: Whether an edge from i to j lets only i reach j.
        weight_seed: The seed of random weights.
        values: The worth v of reaching each vertex, given as `p` is. By default 1.

    Example:
        One unit on the hub of a star reaches its three leaves half of the time.

        >>> import networkx as nx
        >>> from drsub_cli import Revenue
        >>> Revenue(nx.star_graph(3), p=0.5).value([1, 0, 0, 0])
        1.5
    """

    non_negative = True
    _edge_nanoseconds = 1.5

    @checked
    def __init__(
        self,
        graph: Graph,
        p: Chance = DEFAULT_CHANCE,
        *,
        weights: Weights = "unit",
        self_weight: Annotated[
            float, partial(amount, name="self_weight"), "A vertex's weight to itself."
        ] = 0.0,
        directed: Directed = False,
        weight_seed: WeightSeed = 0,
        values: ByVertex | None = (),
    ) -> None:
        self._read_edges(graph, weights, directed, weight_seed)
        self.p, self.self_weight = self._read_chances(p), self_weight
        self._note_unused_columns(p, values)
        self._weights, self._values = self._matrix, vertex_values(values, self.vertices)
        if self._values is not None:  # It is then directed revenue, on W_ij v_j.
            self._weights = self._matrix.copy()
            self._weights.data *= self._values[self._weights.indices]
        # The weight that runs both ways, and W − Wᵀ.
        self._mutual: Matrix = self._weights
        self._surplus: Matrix = sparse.csr_array(self._weights.shape)
        if directed or self._values is not None:
            self._mutual = self._weights.minimum(self._weights.T).tocsr()
            self._surplus = self._weights - self._weights.T
        self._log_qs = log_failures(self.p) if isinstance(self.p, np.ndarray) else None

    @property
    def _log_q(self) -> float | Reals:
        return log_failure(cast(float, self.p)) if self._log_qs is None else self._log_qs

    @property
    def _own_weights(self) -> float | Reals:
        """The worth of each vertex's weight to itself."""
        if self._values is None or not self.self_weight:
            return self.self_weight
        return self.self_weight * self._values

    def value(self, x: Units, /) -> float:
        exponent = as_units(x, self.size, "x") * self._log_q
        unmoved = np.exp(exponent)
        audience = self._weights @ unmoved + self._own_weights * unmoved
        return float((-np.expm1(exponent) * audience).sum()) + 0.0

    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        mutual, surplus = (
            _Edges(each.indptr, each.indices, each.data) for each in (self._mutual, self._surplus)
        )
        p, own, log_q = self.p, self._own_weights, self._log_q
        audience = _Audience(mutual, surplus, 2 * np.exp(as_units(x, self.size, "x") * log_q) - 1)
        if isinstance(p, np.ndarray) or isinstance(own, np.ndarray):
            return _UnequalPoint(audience, *(np.full(self.size, each) for each in (p, own, log_q)))
        return _EqualPoint(audience, powers(p, largest), p, own, log_failure(p))

    def submodularity(self, caps: Units) -> Submodularity:
        """Along an element, returns diminish if no gain is negative, or if its cap is 1."""
        return "lattice" if self._may_have_negative_gain(caps)[caps > 1].any() else "dr"

    def monotone_within(self, caps: Units) -> bool:
        return not self._may_have_negative_gain(caps)[caps > 0].any()

    def quadratic_form(self) -> QuadraticForm:
        return QuadraticForm(self._weights, self._own_weights, self._log_q)

    def _may_have_negative_gain(self, caps: Units) -> NDArray[np.bool_]:
        """Mark the vertices for which it is not proven that no gain within the caps is negative.

        While q^cap ≥ 1/2, every neighbour is likelier to be audience than advocate. Then only a
        surplus of weight coming in can cause a loss, and it does so first at x = caps.
        """
        if (caps * self._log_q).min(initial=0) < -math.log(2):
            return np.ones(self.size, dtype=bool)
        if not self._surplus.nnz:
            return np.zeros(self.size, dtype=bool)
        advocate = -np.expm1(caps * self._log_q)
        won = self._weights @ (1 - advocate) + self._own_weights * (1 - 2 * advocate)
        lost = self._weights.T @ advocate
        return np.asarray(won < lost)


class _Edges(NamedTuple):
    starts: Indices
    neighbours: Indices
    weights: Reals


class _Audience(NamedTuple):
    """The edges, split into the weight that runs both ways and the surplus W − Wᵀ."""

    mutual: _Edges
    surplus: _Edges
    lean: Reals  # 2u − 1: how much likelier each user is to be audience than advocate

    def worth(self, e: int) -> float:
        """Return c: what e wins from its neighbours by turning advocate, less what it paid."""
        c = 0.0
        starts, neighbours, weights = self.mutual
        for slot in range(starts[e], starts[e + 1]):
            c += weights[unsigned(slot)] * self.lean[unsigned(neighbours[unsigned(slot)])]
        starts, neighbours, weights = self.surplus
        for slot in range(starts[e], starts[e + 1]):
            # Going out, a weight wins u. Coming in it is negative, and loses 1 − u.
            weight, lean = weights[unsigned(slot)], self.lean[unsigned(neighbours[unsigned(slot)])]
            c += (weight + abs(weight) * lean) / 2
        return c


class _Curve(NamedTuple):
    """gain(k) = p v (c + d (v (2−p) − 1)) for v = q^k, with the constants multiplied out."""

    linear: float
    quadratic: float
    p: float
    log_q: float

    def gain(self, k: int) -> float:
        v = math.exp(k * self.log_q)
        return v * (self.linear + self.quadratic * v)

    def rise(self, a: int, b: int) -> float:
        squares = self.quadratic / self.p / (2 - self.p) * fall(2 * self.log_q, a, b)
        return self.linear / self.p * fall(self.log_q, a, b) + squares


def _curve(c: float, p: float, d: float, log_q: float) -> _Curve:
    return _Curve(p * (c - d), p * d * (2 - p), p, log_q)


class _TabledCurve(NamedTuple):
    curve: _Curve
    powers: Powers

    def gain(self, k: int) -> float:
        v = power(self.powers.table, self.powers.by_digit, k)
        return v * (self.curve.linear + self.curve.quadratic * v)

    def rise(self, a: int, b: int) -> float:
        return self.curve.rise(a, b)


class _EqualPoint(NamedTuple):
    """A point where all the vertices have one chance, so that q^k comes from a table."""

    audience: _Audience
    powers: Powers
    p: float
    own: float
    log_q: float

    def line(self, e: int) -> _TabledCurve:
        curve = _curve(self.audience.worth(e), self.p, self.own, self.log_q)
        return _TabledCurve(curve, self.powers)

    def move(self, e: int, k: int) -> None:
        self.audience.lean[e] = 2 * power(self.powers.table, self.powers.by_digit, k) - 1


class _UnequalPoint(NamedTuple):
    """A point where each vertex has its own chance or its own weight to itself."""

    audience: _Audience
    p: Reals
    own: Reals
    log_q: Reals

    def line(self, e: int) -> _Curve:
        return _curve(self.audience.worth(e), self.p[e], self.own[e], self.log_q[e])

    def move(self, e: int, k: int) -> None:
        self.audience.lean[e] = 2 * math.exp(k * self.log_q[e]) - 1
