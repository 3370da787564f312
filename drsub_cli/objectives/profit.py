"""Budget allocation with a price: DR-submodular everywhere, and not monotone."""

import copy
import math
from functools import partial
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from drsub_cli import values
from drsub_cli.graphs.network import Graph, adjacency
from drsub_cli.objectives.forms import CoverageForm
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

# The units aimed at one target can pass 2^63, and a float would drift as sources move.
# So each sum is kept exactly, as high · _LIMB + low.
_LIMB = 2**25


class Profit(BuiltIn):
    """The expected number of targets reached, less the cost of the units.

    Each unit on a source reaches each of its targets with probability p:

        f(x) = Σ_t (1 − Π_{s ~ t} (1−p)^x_s) − cost · Σ_s c_s x_s,

    where c_s is 1 unless `maximize` is given `costs`.

    If every node has the attribute `bipartite`, the sources are those where it is 0. Otherwise
    each vertex is a source, and its neighbours are its targets. `cost` defaults to p, at which a
    unit pays while its source has more than one unreached target in expectation.
    """

    @checked
    def __init__(
        self,
        graph: Graph,
        p: Chance = 1e-4,
        *,
        cost: Annotated[
            float | None, partial(values.amount, name="cost"), "The price of a unit. By default p."
        ] = None,
    ) -> None:
        self.p, self.cost = p, p if cost is None else cost
        self.non_negative = self.cost == 0
        self.vertices, self._matrix, left = adjacency(graph, "unit")
        if left is not None:
            self.vertices = [self.vertices[index] for index in np.flatnonzero(left).tolist()]
            self._matrix = self._matrix[np.flatnonzero(left)]
        self._log_q = log_failure(p)
        self._costs = np.ones(self.size)

    def value(self, x: Units, /) -> float:
        units = as_units(x, self.size, "x").astype(float)
        reached = -np.expm1((self._matrix.T @ units) * self._log_q)
        return float(reached.sum() - self.cost * (self._costs * units).sum()) + 0.0

    def point(self, x: Units, /, largest: int = values.MAX_CAP) -> Point:
        x, matrix = as_units(x, self.size, "x"), self._matrix
        high, low = (matrix.T @ limb.astype(float) for limb in divmod(x, _LIMB))
        model = powers(self.p, largest), self.p, self._log_q, self.cost * self._costs
        return _ProfitPoint(matrix.indptr, matrix.indices, x, high, low, *model)

    def submodularity(self, caps: Units) -> Submodularity:
        return "dr"

    def monotone_within(self, caps: Units) -> bool:
        return self.cost == 0

    def with_costs(self, costs: Reals) -> Self:
        priced = copy.copy(self)
        priced._costs = costs
        return priced

    def coverage_form(self) -> CoverageForm:
        return CoverageForm(self._matrix * self.p, self.cost * self._costs)


class _ProfitLine(NamedTuple):
    powers: Powers
    first: float  # the targets that the first unit reaches
    cost: float

    def gain(self, k: int) -> float:
        return self.first * power(self.powers.table, self.powers.by_digit, k) - self.cost


class _ProfitPoint(NamedTuple):
    starts: NDArray[np.int32]
    targets: NDArray[np.int32]
    x: Units
    high: Reals
    low: Reals
    powers: Powers
    p: float
    log_q: float
    prices: Reals

    def line(self, e: int) -> _ProfitLine:
        own_high, own_low = divmod(self.x[e], _LIMB)
        unreached = 0.0
        for target in self.targets[self.starts[e] : self.starts[e + 1]]:
            others = (self.high[target] - own_high) * _LIMB + (self.low[target] - own_low)
            unreached += math.exp(others * self.log_q)
        return _ProfitLine(self.powers, self.p * unreached, self.prices[e])

    def move(self, e: int, k: int) -> None:
        for target in self.targets[self.starts[e] : self.starts[e + 1]]:
            self.high[target] += k // _LIMB - self.x[e] // _LIMB
            self.low[target] += k % _LIMB - self.x[e] % _LIMB
        self.x[e] = k
