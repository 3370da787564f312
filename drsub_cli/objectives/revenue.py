"""Revenue by word of mouth: the objective of the paper's experiments."""

import math
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli import values
from drsub_cli.graphs.network import Graph, adjacency
from drsub_cli.jit import unsigned
from drsub_cli.objectives.forms import QuadraticForm
from drsub_cli.objectives.powers import Powers, log_failure, power, powers
from drsub_cli.objectives.protocol import (
    BuiltIn,
    Chance,
    Point,
    Reals,
    Submodularity,
    Units,
    as_units,
)
from drsub_cli.parameters import checked


class Revenue(BuiltIn):
    """The expected weight of the edges from advocates to everyone else.

    With u_i = (1−p)^x_i the chance that user i does not become an advocate,

        f(x) = Σ_i Σ_j W_ij (1−u_i) u_j + self_weight · Σ_i (1−u_i) u_i.

    `weights` sets W_ij: "unit" is 1 for a joined pair, "rows" counts the edges between the pair,
    and "file" adds up their `weight`. Loops and direction are dropped. Coordinates follow the
    order of `graph.nodes`.
    """

    non_negative = True

    @checked
    def __init__(
        self,
        graph: Graph,
        p: Chance = 1e-4,
        *,
        weights: Annotated[str, values.weights, "What an edge weighs."] = "unit",
        self_weight: Annotated[
            float, partial(values.amount, name="self_weight"), "A vertex's weight to itself."
        ] = 0.0,
    ) -> None:
        self.p, self.self_weight = p, self_weight
        self.vertices, self._matrix, _ = adjacency(graph, weights)
        self._log_q = log_failure(p)

    def value(self, x: Units, /) -> float:
        exponent = as_units(x, self.size, "x") * self._log_q
        unmoved = np.exp(exponent)
        audience = self._matrix @ unmoved + self.self_weight * unmoved
        return float((-np.expm1(exponent) * audience).sum()) + 0.0

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        table, matrix = powers(self.p, largest), self._matrix
        lean = 2 * np.exp(as_units(x, self.size, "x") * self._log_q) - 1
        return _RevenuePoint(
            matrix.indptr, matrix.indices, matrix.data, lean, table, self.p, self.self_weight
        )

    def submodularity(self, caps: Units) -> Submodularity:
        """Returns diminish while q^cap ≥ 1/2. With caps of 1 the two properties are the same."""
        return "dr" if caps.max(initial=0) <= 1 or self.monotone_within(caps) else "lattice"

    def monotone_within(self, caps: Units) -> bool:
        """While q^cap ≥ 1/2, every neighbour is likelier to be audience than advocate."""
        return int(caps.max(initial=0)) * self._log_q >= -math.log(2)

    def quadratic_form(self) -> QuadraticForm:
        return QuadraticForm(self._matrix, self.self_weight, self._log_q)


class _RevenueLine(NamedTuple):
    """gain(k) = p v (c + d (v (2−p) − 1)) for v = q^k, with the constants multiplied out."""

    powers: Powers
    linear: float
    quadratic: float

    def gain(self, k: int) -> float:
        v = power(self.powers.table, self.powers.by_digit, k)
        return v * (self.linear + self.quadratic * v)


class _RevenuePoint(NamedTuple):
    starts: NDArray[np.int32]
    neighbours: NDArray[np.int32]
    weights: Reals
    lean: Reals  # 2u − 1: how much likelier each user is to be audience than advocate
    powers: Powers
    p: float
    self_weight: float

    def line(self, e: int) -> _RevenueLine:
        c = 0.0
        for slot in range(self.starts[e], self.starts[e + 1]):
            c += self.weights[unsigned(slot)] * self.lean[unsigned(self.neighbours[unsigned(slot)])]
        p, d = self.p, self.self_weight
        return _RevenueLine(self.powers, p * (c - d), p * d * (2 - p))

    def move(self, e: int, k: int) -> None:
        self.lean[e] = 2 * power(self.powers.table, self.powers.by_digit, k) - 1
