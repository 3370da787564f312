"""Budget allocation with a price: DR-submodular everywhere, and not monotone."""

import copy
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Annotated, Self

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.errors import DrsubError
from drsub_cli.labelled.graphs import Graph
from drsub_cli.objectives.coverage import EqualChances, UnequalChances
from drsub_cli.objectives.forms import CoverageForm
from drsub_cli.objectives.on_graph import (
    DEFAULT_CHANCE,
    ByVertex,
    Chance,
    Directed,
    WeightSeed,
    WithChances,
    vertex_values,
)
from drsub_cli.objectives.planes import Plane, Search
from drsub_cli.objectives.planes.coverage import coverage_planes
from drsub_cli.objectives.protocol import Point, Submodularity, as_units
from drsub_cli.parameters import Settings, checked
from drsub_cli.values import MAX_CAP, amount
from drsub_cli.values import weights as weighing

_ROUNDING = 1e-12  # Rows of 0.2, 0.4, 0.3 and 0.1 may add up to a little over 1.


class Profit(WithChances):
    """The expected number of targets reached, less the cost of the units.

    Each unit on a source s reaches each of its targets t with the chance p_st = p_s · W_st:

        f(x) = Σ_t v_t (1 − Π_s (1−p_st)^x_s) − cost · Σ_s c_s x_s,

    where c_s is 1 unless `maximize` is given `costs`.

    Properties: DR-submodular; monotone and non-negative at cost 0.

    Args:
        graph: A networkx graph or a square scipy sparse matrix. If every node has the attribute
            `bipartite`, the sources are those where it is 0. Otherwise each vertex is a source,
            and its neighbours are its targets. The attribute `vertices` names the sources.
        p: The chance that one unit reaches a target: one number, or a dict or a pandas Series
            by source.
        cost: The price of a unit. By default it is the mean of p, at which a unit pays while its
            source has more than one unreached target in expectation.
        weights: What W_ij is. "unit" is 1 for a joined pair, "rows" counts the edges between the
            pair, "file" adds up their `weight`, and "random" draws from U(0,1).
        directed: Whether an edge from i to j lets only i reach j.
        weight_seed: The seed of random weights.
        values: The worth v of each target, as a dict or a pandas Series. By default 1.

    Example:
        Two units on the hub of a star reach each of its three leaves with the chance 3/4.

        >>> import networkx as nx
        >>> from drsub_cli import Profit
        >>> round(Profit(nx.star_graph(3), p=0.5, cost=0.25).value([2, 0, 0, 0]), 6)
        1.75
    """

    left_to_right = True

    @checked
    def __init__(
        self,
        graph: Graph,
        p: Chance = DEFAULT_CHANCE,
        *,
        cost: Annotated[
            float | None, partial(amount, name="cost"), "The price of a unit. By default p."
        ] = None,
        weights: Annotated[str, weighing, "What multiplies p on an edge."] = "unit",
        directed: Directed = False,
        weight_seed: WeightSeed = 0,
        values: ByVertex | None = (),
    ) -> None:
        left = self._read_edges(graph, weights, directed, weight_seed)
        targets = self.vertices
        if left is not None:
            self.vertices = [targets[index] for index in np.flatnonzero(left).tolist()]
            self.bystanders = [targets[index] for index in np.flatnonzero(~left).tolist()]
            self._matrix = self._matrix[np.flatnonzero(left)]
        self.p, worth = self._read_chances(p), vertex_values(values, targets)
        self._note_unused_columns(p, values)
        self._is_cost_chosen = cost is None
        self.cost = float(np.mean(self.p)) if cost is None else cost
        self._values = np.ones(len(targets)) if worth is None else worth
        self._chances = self._on_edges(self._checked_chances(targets))
        self._coverage = self._fastest_coverage()
        self._costs = np.ones(self.size)

    def value(self, x: Units, /) -> float:
        x = as_units(x, self.size, "x")
        reached = -np.expm1(self._coverage.log_missed(x))
        earned = (reached * self._values[: len(reached)]).sum()
        return float(earned - self.cost * (self._costs * x).sum()) + 0.0

    def point(self, x: Units, /, largest: int = MAX_CAP) -> Point:
        x, prices = as_units(x, self.size, "x"), self.cost * self._costs
        return self._coverage.point(x, self._values, prices, largest)

    def submodularity(self, caps: Units) -> Submodularity:
        return "dr"

    @property
    def non_negative(self) -> bool:  # type: ignore[override]
        return self.cost == 0

    def monotone_within(self, caps: Units) -> bool:
        return self.cost == 0

    def with_costs(self, costs: Reals | None) -> Self:
        if costs is None:
            return self
        priced = copy.copy(self)
        priced._costs = costs
        return priced

    def chosen_settings(self) -> Settings:
        return {"cost": self.cost} if self._is_cost_chosen else {}

    def coverage_form(self) -> CoverageForm:
        return CoverageForm(self._chances, self.cost * self._costs, self._values)

    def planes(self, search: Search) -> Iterator[Plane]:
        form = self.coverage_form().above(search.minimum)
        return coverage_planes(form, self.value(search.minimum), search)

    def _fastest_coverage(self) -> EqualChances | UnequalChances:
        weights = self._matrix.data
        weight = float(weights[0]) if len(weights) else 1.0
        if (weights != weight).any() or isinstance(self.p, np.ndarray):
            return UnequalChances(self._chances)
        edges = self._matrix if weight == 1 else self._on_edges(np.ones_like(weights))
        return EqualChances(edges, min(weight * self.p, 1.0))

    def _on_edges(self, entries: Reals) -> Matrix:
        matrix = self._matrix
        return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)

    def _checked_chances(self, targets: Sequence[Hashable]) -> Reals:
        matrix = self._matrix
        ps = np.repeat(np.full(self.size, self.p), np.diff(matrix.indptr))
        chances: Reals = matrix.data * ps
        if chances.max(initial=0) <= 1 + _ROUNDING:
            return np.minimum(chances, 1.0)
        edge = int(chances.argmax())
        source = self.vertices[int(np.searchsorted(matrix.indptr, edge, side="right")) - 1]
        weight = matrix.data[edge]
        raise DrsubError(
            f"The edge from {source} to {targets[matrix.indices[edge]]} has a chance over 1: "
            f"p = {ps[edge]:.13g} times its weight {weight:.13g}, which adds up all of its rows. "
            f"Lower p to at most 1/{weight:.13g}, or use other weights."
        )
