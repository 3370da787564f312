"""An objective on a graph, the runs that can be made on it, and the record of each."""

import hashlib
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from drsub_cli.bounds.upper import upper_bound
from drsub_cli.engine.task import Progress
from drsub_cli.graphs.caps import read_caps
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.objectives.model import PARAMETERS, Model
from drsub_cli.objectives.protocol import BuiltIn, Function, Objective, Units
from drsub_cli.objectives.revenue import Revenue
from drsub_cli.solving.maximize import maximize
from drsub_cli.solving.methods import ALGORITHMS, estimate, lookup, require_support

Record = dict[str, Any]
BOUND = "bound"
"""In place of an algorithm, a run that finds the upper bound."""
MEASURES = (
    *("value", "spent", "oracle_calls", "evaluations", "seconds"),
    *("guarantee", "guarantee_shift"),
)
_PYTHON_CALL_SECONDS = 1e-5


class Run(NamedTuple):
    algorithm: str
    cap: int
    epsilon: float | None = None
    sweeps: int | None = None
    total: int | None = None
    seed: int = 0

    @property
    def caption(self) -> str:
        if self.algorithm == BOUND:
            return "Upper bound"
        return ALGORITHMS[self.algorithm].caption(self.epsilon)


def runs_of(
    algorithms: Sequence[str],
    epsilons: Sequence[float],
    sweeps: int | None,
    cap: int,
    total: int | None,
) -> list[Run]:
    """List the distinct runs. Each algorithm takes only the knob that it reads."""
    runs = [
        Run(method.name, cap, epsilon, sweeps if method.knob == "sweeps" else None, total)
        for method in map(lookup, algorithms or ["fast-dg" if total is None else "priced"])
        for epsilon in ((epsilons or [0.5]) if method.knob == "epsilon" else [None])
    ]
    return list(dict.fromkeys(runs))


def idle_knobs(runs: Sequence[Run], **given: object) -> list[str]:
    """Say which of the knobs that were given no run reads."""
    read = {ALGORITHMS[run.algorithm].knob for run in runs}
    owner = {method.knob: name for name, method in ALGORITHMS.items()}
    idle = [knob for knob, value in given.items() if value and knob not in read]
    return [f"{knob} has no effect: only {owner[knob]} reads it." for knob in idle]


@dataclass
class Problem:
    network: Network
    model: Model
    own_caps: dict[int, int] = field(default_factory=dict)
    """The elements that a caps file names. The others get a run's cap."""
    caps_file: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    @cached_property
    def objective(self) -> Objective | Function:
        return self.model.build(self.network)

    @cached_property
    def elements(self) -> Sequence[Hashable]:
        """The vertex of each coordinate, or its number if the coordinates are not vertices."""
        if isinstance(self.objective, BuiltIn):
            return self.objective.vertices
        size = self.objective.size if isinstance(self.objective, Objective) else None
        return self.network.labels if size in (None, len(self.network.labels)) else range(size)

    @cached_property
    def identity(self) -> Record:
        caps = hashlib.sha256(json.dumps(sorted(self.own_caps.items())).encode()).hexdigest()
        return {
            "graph": self.network.digest(),
            "objective": self.model.identity,
            "caps": caps if self.own_caps else None,
        }

    @property
    def notes(self) -> list[str]:
        notes = list(self.network.notes)
        if self.model.parameters.get("weights") == "file" and self.network.weight is None:
            notes.append(f"{self.network.name} has no weights of its own, so each row weighs 1.")
        return notes

    def read_caps(self, path: str, options: ReadOptions) -> None:
        self.own_caps, notes = read_caps(path, self.elements, self.network.labels, options)
        self.caps_file = path
        self.network.notes += notes

    def caps(self, cap: int) -> Units:
        caps = np.full(len(self.elements), cap, dtype=np.int64)
        caps[list(self.own_caps)] = list(self.own_caps.values())
        return caps

    def require(self, run: Run, *, bound: bool) -> None:
        revenue, total = isinstance(self.objective, Revenue), run.total is not None
        require_support(ALGORITHMS[run.algorithm], revenue=revenue, total=total, bound=bound)

    def cost(self, run: Run) -> tuple[float, float]:
        """Guess the oracle calls and the seconds."""
        size, edges = len(self.elements), self.network.edges
        if run.algorithm == BOUND:
            return 0, 3e-5 * (size + edges)
        cap = float(self.caps(run.cap).mean())
        cap = cap if run.total is None else min(cap, 2 * run.total / size)
        if run.algorithm == "sg" and (p := self.model.parameters.get("p")):
            cap = min(cap, 1500 / p)  # SG stops where (1−p)^k underflows.
        calls, seconds = estimate(ALGORITHMS[run.algorithm], size, cap, run.epsilon, run.sweeps)
        if not isinstance(self.objective, BuiltIn):
            seconds = calls * _PYTHON_CALL_SECONDS
        return calls, seconds + 3e-8 * (size + edges)

    def perform(self, run: Run, progress: Progress) -> tuple[Record, Units | None]:
        """Return what was measured, and x."""
        # A user's objective may keep state, which must not pass from one run to the next.
        objective = self.objective if self.model.source is None else self.model.build(self.network)
        caps = self.caps(run.cap)
        if run.algorithm == BOUND and isinstance(objective, Revenue):
            return {"upper_bound": upper_bound(objective, caps, run.total, progress)}, None
        result = maximize(
            objective,
            caps,
            run.algorithm,
            epsilon=run.epsilon or 0.5,
            seed=run.seed,
            total=run.total,
            sweeps=run.sweeps,
            progress=progress,
        )
        return {name: getattr(result, name) for name in ("sweeps", *MEASURES)}, result.x

    def record(self, run: Run, measured: Record) -> Record:
        """Return a run's flat row. What is not in `measured` is None."""
        record = {
            "graph": self.network.name,
            "vertices": len(self.network.labels),
            "edges": self.network.edges,
            "objective": self.model.name,
            **{name: self._parameter(name) for name in PARAMETERS},
            "algorithm": run.algorithm,
            "epsilon": run.epsilon,
            "sweeps": measured.get("sweeps"),
            "B": run.cap,
            "caps": self.caps_file,
            "total": run.total,
            "seed": run.seed,
            **{name: measured.get(name) for name in MEASURES},
        }
        if "upper_bound" in measured:
            bound, value = measured["upper_bound"], measured.get("value")
            gap = None if bound is None or value is None else 1 - value / bound if bound else 0.0
            record |= {"upper_bound": bound, "gap": gap}
        return record

    def describe(self) -> str:
        """Say the model in words."""
        meaning = {"unit": "1 per joined pair", "rows": "1 per row", "file": "from the file"}
        parts = [
            f"weight {meaning[value]}"
            if name == "weights"
            else f"{name.replace('_', '-')} = {value:g}"
            for name in self.model.parameters
            if (value := self._parameter(name)) is not None
        ]
        return ", ".join([self.model.name, *parts])

    def _parameter(self, name: str) -> Any:
        """The objective knows a default that depends on another parameter."""
        parameters = self.model.parameters
        return getattr(self.objective, name, parameters[name]) if name in parameters else None
