"""What our objectives on a graph share: how they read its edges."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property, partial
from typing import Annotated, Any, cast

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Mask, Reals
from drsub_cli.errors import note
from drsub_cli.labelled.graphs import Graph, adjacency, table_roles
from drsub_cli.objectives.by_label import Labels, labels_of
from drsub_cli.objectives.oracle import Oracle

DEFAULT_CHANCE = 1e-4
ByVertex = Mapping[Any, float] | Collection[float]
"""A dict or a pandas Series by vertex, or a list in their order."""


def _chances(given: Any) -> Any:
    """Several are checked once the vertices are known."""
    return given if values.is_several(given) else values.probability(given)


Chance = Annotated[float | ByVertex, _chances, "The chance that one unit succeeds."]
Weights = Annotated[str, values.weights, "What an edge weighs."]
Directed = Annotated[bool, "Whether an edge runs only from its source to its target."]
WeightSeed = Annotated[
    int, partial(values.count, name="weight_seed", most=10**39), "The seed of random weights."
]


class OnGraph(Oracle):
    takes = "graph"
    left_to_right = False
    """Whether it reads a bipartite graph as arcs from the left side, with or without `directed`."""
    _edge_nanoseconds = 15.0

    def _read_edges(self, graph: Graph, weights: str, directed: bool, seed: int) -> Mask | None:
        """Set `vertices` and `_matrix`, and return the left side if the graph has sides."""
        self.vertices, self._matrix, left = adjacency(
            graph, weights, directed=directed, weight_seed=seed
        )
        self.table_roles = table_roles(graph)
        self.line_nanoseconds = self._edge_nanoseconds * self._matrix.nnz / max(self.size, 1)
        return left

    @cached_property
    def degrees(self) -> Reals:  # type: ignore[override]
        return self._matrix.sum(axis=1)


class WithChances(OnGraph):
    """An objective on a graph whose arguments `p` and `values` may be given for each vertex."""

    def _note_unused_columns(self, p: float | ByVertex, worths: ByVertex | None) -> None:
        if "p" in self.table_roles and not values.is_several(p):
            _note_unused("p", "p", default=p)
        if "value" in self.table_roles and isinstance(worths, tuple) and not worths:
            _note_unused("value", "values", default=1)

    def _read_chances(self, p: float | ByVertex) -> float | Reals:
        """Return one number if all the elements share it, as that is faster."""
        if not values.is_several(p):
            return cast(float, p)
        each = labels_of(self).numbers(p, "p", values.probability, DEFAULT_CHANCE)
        return max(each, default=DEFAULT_CHANCE) if len(set(each)) < 2 else np.array(each)


def note_unused_limits(objective: object, caps: object, costs: object, minimum: object) -> None:
    """Say which limits the graph's table of vertices gave, and were not passed on."""
    roles = objective.table_roles if isinstance(objective, OnGraph) else []
    if "cap" in roles and not values.is_several(caps):
        _note_unused("cap", "caps", default=caps)
    if "cost" in roles and costs is None:
        _note_unused("cost", "costs", default=1)
    if "min" in roles and minimum is None:
        _note_unused("min", "minimum", default=0)


def _note_unused(role: str, argument: str, default: object) -> None:
    note(
        f"the graph's table of vertices gives each a {role}, which is not used unless it is "
        f'passed: {argument}=dict(graph.nodes(data="{role}", default={default})).'
    )


def vertex_values(given: ByVertex | None, vertices: Sequence[Hashable]) -> Reals | None:
    """Return what reaching each vertex is worth, or None if that is 1 for all."""
    if given is None or (isinstance(given, tuple) and not given):
        return None
    check = partial(values.amount, name="a value")
    each = np.array(Labels(vertices, len(vertices)).numbers(given, "values", check, 1.0))
    return None if (each == 1).all() else each
