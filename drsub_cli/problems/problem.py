"""An objective on a graph, and the runs that can be made on it."""

import gc
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.bounds.upper import REVISION, require_bound
from drsub_cli.engine.algorithm import Algorithm
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress
from drsub_cli.errors import DrsubError
from drsub_cli.files import csv_text
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import VertexTable, read_vertices
from drsub_cli.objectives.by_label import names_of
from drsub_cli.objectives.protocol import BuiltIn, Function, Objective, is_objective
from drsub_cli.objectives.user import as_objective, with_costs
from drsub_cli.parameters import Settings, written
from drsub_cli.problems.model import Model
from drsub_cli.solving.bounding import best_bound
from drsub_cli.solving.maximize import solve
from drsub_cli.solving.methods import Method, require
from drsub_cli.usercode.source import Source
from drsub_cli.values import Amount, GroupTotal

Record = dict[str, Any]
MEASURES = (
    *("value", "spent", "oracle_calls", "evaluations", "seconds"),
    *("guarantee", "guarantee_shift"),
)
"""What every stored run has."""
FEW_ROWS = 10_000
"""A graph of this size leaves too little garbage to be worth collecting."""
_PYTHON_CALL_SECONDS = 1e-5
_TERM_SECONDS = 5e-9
_WEIGHTS = {
    "unit": "1 per joined pair",
    "rows": "1 per row",
    "file": "from the file",
    "random": "drawn from U(0,1)",
}


class Bound(NamedTuple):
    """In place of a method: find the upper bound."""

    effort: float = 1.0
    label: str = "Upper bound"


class Run(NamedTuple):
    method: Method | Bound
    cap: int
    total: Amount | None = None
    group_total: GroupTotal = None
    seed: int = 0

    def sources(self, model: Model) -> list[Source]:
        """Return the users' files that it runs."""
        return [each for each in (model.source, getattr(self.method, "source", None)) if each]


@dataclass
class Problem:
    network: Network
    model: Model
    table: VertexTable = field(default_factory=lambda: VertexTable({}, {}, {}))
    """What files say of the elements. The others get a run's cap, a cost of 1 and no group."""
    caps_file: str | None = None
    vertices_file: str | None = None

    def __post_init__(self) -> None:
        self.network = self.model.view(self.network)

    def release(self) -> None:
        """Free what has been built, now.

        A user's module and a networkx graph are cycles. Python counts objects and not bytes, so it
        could leave hundreds of large ones lying.
        """
        has_users_code = self.model.source or any(":" in name for name in self._algorithms)
        for name in vars(self).keys() - self.__dataclass_fields__.keys():
            del vars(self)[name]
        if has_users_code or len(self.network.source) > FEW_ROWS:
            gc.collect()

    @cached_property
    def objective(self) -> Objective | Function:
        return self.model.build(self.network)

    @cached_property
    def elements(self) -> Sequence[Hashable]:
        """The vertex of each coordinate, or its number if the coordinates are not vertices."""
        if isinstance(self.objective, BuiltIn):
            return self.objective.vertices
        size = self.objective.size if is_objective(self.objective) else len(self.network.labels)
        if size == len(self.network.labels):
            return self.network.labels
        return names_of(self.objective) or range(size)

    @property
    def is_on_vertices(self) -> bool:
        """Whether each element is a vertex. Numbers are not, even if vertices have those names."""
        if self.elements is self.network.labels:
            return True
        return bool(names_of(self.objective)) and set(self.elements) <= set(self.network.labels)

    @cached_property
    def settings(self) -> Settings:
        """The model's, with any default that only the objective knows filled in."""
        known = self.objective if self.model.source is None else None
        return {k: getattr(known, k, v) if v is None else v for k, v in self.model.settings.items()}

    @property
    def notes(self) -> list[str]:
        notes = list(self.network.notes)
        name, weights = self.network.name, self.model.settings.get("weights")
        if weights == "file" and self.network.weight is None:
            notes.append(f"{name} has no weights of its own, so each row weighs 1.")
        if self.model.is_directed and not self.network.directed:
            notes.append(f"{name} is bipartite, so it runs from left to right, directed or not.")
        if (
            self.model.source is None
            and "weight_seed" in self.model.changed
            and weights != "random"
        ):
            notes.append("weight_seed has no effect, as the weights are not random.")
        if self.elements is not self.network.labels and not names_of(self.objective):
            notes.append(
                f"{self.model.name} has {len(self.elements):,} elements, and {name} has "
                f"{len(self.network.labels):,} vertices. So the elements go by number, from 0."
            )
        return notes

    def read_tables(self, caps: str | None, vertices: str | None, options: ReadOptions) -> None:
        """Read a caps file, a vertices table, or both."""
        labels = self.elements, self.network.labels if self.is_on_vertices else ()
        if vertices is not None:
            self.table, notes = read_vertices(vertices, *labels, options)
            self.network.notes += notes
        if caps is not None:
            if self.table.caps:
                raise DrsubError(f"Both {vertices} and {caps} give caps. Keep them in one file.")
            own, notes = read_caps(caps, *labels, options)
            self.table = replace(self.table, caps=own)
            self.network.notes += notes
        self.caps_file, self.vertices_file = caps, vertices

    def caps(self, cap: int) -> Units:
        caps = np.full(len(self.elements), cap, dtype=np.int64)
        caps[list(self.table.caps)] = list(self.table.caps.values())
        return caps

    @property
    def costs(self) -> Reals | None:
        named = self.table.costs
        return np.array([named.get(e, 1.0) for e in range(len(self.elements))]) if named else None

    def limits(self, run: Run) -> Limits:
        named = self.table.groups
        groups = [named.get(e) for e in range(len(self.elements))] if named else None
        return Limits.checked(self.caps(run.cap), run.total, self.costs, groups, run.group_total)

    def algorithm(self, method: Method) -> Algorithm:
        """Return one to ask about, but not to run. A user's file is loaded only once for it."""
        if method.name not in self._algorithms:
            self._algorithms[method.name] = method.algorithm()
        return self._algorithms[method.name]

    def require(self, run: Run) -> None:
        """Refuse a run that cannot be made."""
        limits = self.limits(run)
        safe, _ = as_objective(self.objective, limits.caps)
        if isinstance(run.method, Bound):
            require_bound(safe)
        else:
            require(run.method.name, self.algorithm(run.method), safe, limits)

    def revisions(self, run: Run) -> dict[str, int]:
        """Users' code stays at 1, as its text is part of a run's key."""
        method, objective = run.method, self.objective
        return {
            "algorithm": REVISION if isinstance(method, Bound) else self.algorithm(method).revision,
            "objective": objective.revision if isinstance(objective, BuiltIn) else 1,
        }

    def cost(self, run: Run) -> tuple[float, float]:
        """Guess the oracle calls and the seconds."""
        size, edges = len(self.elements), self.network.edges
        if isinstance(run.method, Bound):
            return 0, 3e-5 * (size + edges) * run.method.effort
        cap, algorithm = float(self.caps(run.cap).mean()), self.algorithm(run.method)
        cap = cap if run.total is None else min(cap, 2 * run.total / size)
        ours = {} if self.model.source else self.model.settings
        calls = size * algorithm.calls(cap, ours | run.method.settings | {"size": size})
        is_compiled = getattr(self.objective, "compiled", False)
        each = algorithm.nanoseconds * 1e-9 if is_compiled else _PYTHON_CALL_SECONDS
        if isinstance(self.objective, BuiltIn):
            each += self.objective.terms_per_gain * _TERM_SECONDS
        return calls, calls * each + 3e-8 * (size + edges)

    def perform(self, run: Run, progress: Progress) -> tuple[Record, Units | None]:
        """Return what was measured, and x."""
        if run.sources(self.model):
            gc.collect()  # The last run's copy of the file: see `release`.
        # A user's objective may keep state, which must not pass from one run to the next.
        method, limits = run.method, self.limits(run)
        objective = self.objective if self.model.source is None else self.model.build(self.network)
        if isinstance(method, Bound):
            safe = with_costs(as_objective(objective, limits.caps)[0], limits.costs)
            bound = best_bound(safe, limits, method.effort, progress)
            return {"upper_bound": bound}, None
        how = method.name, method.algorithm(), method.settings, run.seed
        result = solve(objective, limits, *how, progress, self._degrees)
        names = "sweeps", *MEASURES, "spent_cost", "unproven"
        return {name: getattr(result, name) for name in names}, result.x

    def units_csv(self, answers: Mapping[str, Units]) -> str:
        """List every vertex. One that is no element of the objective, such as a target, gets 0."""
        labels, elements = self.network.labels, self.elements
        rows = zip(elements, *(x.tolist() for x in answers.values()), strict=True)
        header = ["vertex", *answers]
        if len(elements) < len(labels) and self.is_on_vertices:
            by_label = {row[0]: row for row in rows}
            return csv_text(header, (by_label.get(v, (v, *[0] * len(answers))) for v in labels))
        return csv_text(header, rows)

    def describe(self) -> str:
        """Say the model in words, without the parameters that play no part."""
        settings, is_ours = dict(self.settings), self.model.source is None
        parts = [self.model.name]
        if isinstance(settings["directed"], bool) and settings.pop("directed"):
            parts.append("directed")
        if is_ours and settings.get("weights") != "random":
            settings.pop("weight_seed", None)
        if self.model.name == "profit" and settings["weights"] == "unit":
            del settings["weights"]  # Every chance is p.
        for name, value in settings.items():
            if name == "weights" and is_ours:
                parts.append(f"weight {_WEIGHTS[value]}")
            elif value is not None:
                parts.append(f"{name.replace('_', '-')} = {written(value)}")
        return ", ".join(parts)

    @cached_property
    def _algorithms(self) -> dict[str, Algorithm]:
        return {}

    def _degrees(self) -> Reals | None:
        """For a user's objective, which need not know them."""
        on_vertices = self.elements is self.network.labels
        return self.network.matrix("unit").sum(axis=1) if on_vertices else None
