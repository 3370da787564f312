"""A graph as a table of edges, which is what the reader of every format returns."""

import hashlib
import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli.arrays import Indices, Mask, Matrix, Reals
from drsub_cli.errors import DrsubError
from drsub_cli.labelled.pairs import Pairs, distinct, mirrored, pack, random_weights

MAX_WEIGHT = 1e100
MAX_VERTICES = 10**8


@dataclass
class Network:
    """The rows of a graph, loops and repeats included, as positions in `labels`."""

    labels: Sequence[Hashable]
    """The vertices in visiting order."""
    source: Indices
    target: Indices
    weight: Reals | None = None
    weight_fault: str | None = None
    """Why the weights cannot be used. It is an error only once they are needed."""
    left: Mask | None = None
    """In a bipartite graph, which vertices are on the left."""
    name: str = "graph"
    understood: dict[str, Any] = field(default_factory=dict)
    """The format, encoding and so on, for `drsub info`."""
    notes: list[str] = field(default_factory=list)
    """Guesses and doubts that the user should hear of."""
    has_direction: bool = False
    """Whether the source says that a row runs from its source to its target."""
    mutual: Mask | None = None
    """Where it does, the rows that run both ways all the same."""
    directed: bool = False
    """Whether direction is kept, as it is by `as_directed`."""

    @classmethod
    def numbered(
        cls, source: Indices, target: Indices, height: int, width: int | None = None, first: int = 1
    ) -> "Network":
        """The vertices count from `first`. With a `width` there are two sides, L1… and R1…."""
        limit_vertices(size := height + (width or 0))
        if width is None:
            return cls(range(first, first + size), source, target)
        names = [f"{side}{i + 1}" for side, n in (("L", height), ("R", width)) for i in range(n)]
        return cls(names, source, target + np.int32(height), left=np.arange(size) < height)

    def weigh(self, weight: Reals, locate: Callable[[int], tuple[str, object]]) -> int | None:
        """Set the weights, and return the first row whose weight cannot be used.

        `locate` says where a row is, and how its weight was written.
        """
        self.weight = weight
        is_bad = ~((weight >= 0) & (weight <= MAX_WEIGHT)) & (self.source != self.target)
        if not is_bad.any():
            return None
        place, written = locate(row := int(is_bad.argmax()))
        number, cause = real(str(written).replace(",", ".")), "not a finite number"
        if number < 0 or MAX_WEIGHT < number < np.inf:
            cause = "negative" if number < 0 else "too large"
        remedy = "Use --weights unit to ignore the weights."
        self.weight_fault = f"{place}: the weight '{written!s:.40}' is {cause}. {remedy}"
        return row

    def weigh_edges(self, written: Sequence[object], name: Callable[[object, object], str]) -> None:
        """Set the weights, unless all are 1. A fault names the edge by its ends."""
        weight, labels = np.fromiter(map(real, written), float, len(written)), self.labels
        if (weight != 1).any():
            source, target = self.source, self.target
            self.weigh(weight, lambda i: (name(labels[source[i]], labels[target[i]]), written[i]))

    def keeping(self, rows: Mask) -> "Network":
        """Return the network with only these rows."""
        return replace(
            self,
            source=self.source[rows],
            target=self.target[rows],
            weight=None if self.weight is None else self.weight[rows],
            mutual=None if self.mutual is None else self.mutual[rows],
        )

    def folded(self) -> "Network":
        """If every edge is listed from both ends, as a symmetric matrix is, count each once."""
        if not mirrored(self.source, self.target, self.weight):
            return self
        half = self.keeping(self.source <= self.target)
        half.mutual = np.ones(len(half.source), dtype=bool)
        return half

    def as_directed(self) -> "Network":
        """Return the view in which a row is an arc, and a mutual row is two."""
        if not self.has_direction:
            kind = " ".join(filter(None, map(self.understood.get, ("format", "kind"))))
            remedy = "give a graph whose edges have a direction"
            if as_arcs := {"gset": "counted", "edges": "edges"}.get(kind):
                remedy = f"if its rows are arcs, add --format {as_arcs}"
            raise DrsubError(
                f"{self.name} is undirected{f' ({kind})' if kind else ''}, so --directed does not "
                f"apply. Leave it out, or {remedy}."
            )
        if self.directed:
            return self
        view = replace(self, directed=True, mutual=None, notes=list(self.notes))
        if self.mutual is not None:
            back = self.keeping(self.mutual & (self.source != self.target))
            view.source = np.concatenate([self.source, back.target])
            view.target = np.concatenate([self.target, back.source])
            if self.weight is not None and back.weight is not None:
                view.weight = np.concatenate([self.weight, back.weight])
        return view

    @property
    def edges(self) -> int:
        """The number of distinct joined pairs, or of arcs if it is directed."""
        return len(self.pairs.rows)

    @property
    def loops(self) -> int:
        return int(np.count_nonzero(self.source == self.target))

    def matrix(self, weights: str, weight_seed: int = 0) -> Matrix:
        """Return W, with a zero diagonal. W[i, j] is the arc from i to j, or else symmetric."""
        first, second, rows = self.pairs
        data: NDArray[np.number[Any]]
        if weights == "file":
            if self.weight_fault:
                raise DrsubError(self.weight_fault)
            data = self.pair_weights
        elif weights == "random":
            data = random_weights(self.labels, self.pairs, weight_seed)
        else:
            data = rows if weights == "rows" else np.ones(len(rows), np.int8)  # Small is fast.
        size = len(self.labels)
        starts = np.searchsorted(first, np.arange(size + 1, dtype=np.int32)).astype(np.int32)
        matrix = sparse.csr_array((data, second, starts), (size, size), copy=self.directed)
        if self.directed:
            matrix.eliminate_zeros()  # As the sum below does.
        else:
            matrix = matrix + matrix.T
        entries = matrix.data.astype(float, copy=False), matrix.indices, matrix.indptr
        return sparse.csr_array(entries, (size, size))

    def digest(self) -> str:
        """Identify the content, whatever the format of the file and the order of its rows."""
        digest = hashlib.sha256(json.dumps([str(label) for label in self.labels]).encode())
        for column in (
            *self.pairs,
            self.pair_weights,
            np.zeros(0) if self.left is None else self.left,
        ):
            digest.update(np.asarray(column, dtype="<f8").tobytes())
        if self.directed:
            digest.update(b"directed")
        return digest.hexdigest()

    def _keys(self) -> NDArray[np.int64]:
        return pack(self.source, self.target, ordered=self.directed)

    @cached_property
    def pairs(self) -> Pairs:
        """The distinct pairs of different vertices that rows join."""
        return distinct(self._keys())

    @cached_property
    def pair_weights(self) -> Reals:
        """The total weight of the rows that join each of `pairs`."""
        rows = self.pairs.rows
        if self.weight is None or not len(rows):
            return rows.astype(float)
        # Adding in order of size keeps the rounding independent of the order of the rows.
        order = np.lexsort((self.weight, self._keys()))[self.loops :]
        with np.errstate(all="ignore"):
            return np.add.reduceat(self.weight[order], rows.cumsum() - rows)


def limit_vertices(size: int) -> None:
    if size > MAX_VERTICES:
        raise DrsubError(f"has {size:,} vertices, and the limit is 10^8.")


def real(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
