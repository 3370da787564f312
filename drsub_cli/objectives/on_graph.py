"""What our objectives on a graph share: how they read its edges."""

from functools import cached_property, partial
from typing import Annotated

from drsub_cli import values
from drsub_cli.arrays import Mask, Reals
from drsub_cli.inputs.network import Graph, adjacency
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.parameters import Settings

Chance = Annotated[float, values.probability, "The chance that one unit succeeds."]
Weights = Annotated[str, values.weights, "What an edge weighs."]
Directed = Annotated[bool, "Whether an edge runs only from its source to its target."]
WeightSeed = Annotated[
    int, partial(values.count, name="weight_seed", most=10**39), "The seed of random weights."
]
_WEIGHTS = {
    "unit": "1 per joined pair",
    "rows": "1 per row",
    "file": "from the file",
    "random": "drawn from U(0,1)",
}


class OnGraph(Oracle):
    takes = "graph"
    left_to_right = False
    """Whether it reads a bipartite graph as arcs from the left side, with or without `directed`."""

    def _read_edges(self, graph: Graph, weights: str, directed: bool, seed: int) -> Mask | None:
        """Set `vertices` and `_matrix`, and return the left side if the graph has sides."""
        self.vertices, self._matrix, left = adjacency(
            graph, weights, directed=directed, weight_seed=seed
        )
        return left

    @cached_property
    def degrees(self) -> Reals:  # type: ignore[override]
        return self._matrix.sum(axis=1)

    def settings_in_words(self, settings: Settings) -> dict[str, str]:
        weights = settings.get("weights")
        words = {"weights": f"weight {_WEIGHTS[weights]}"} if weights in _WEIGHTS else {}
        return words if weights == "random" else words | {"weight_seed": ""}
