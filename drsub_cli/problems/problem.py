"""An objective on its input, with what tables say of its elements."""

import gc
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.matrices import Rows
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import VertexTable, read_vertices
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.origin import Input, Nothing
from drsub_cli.values import Amount, GroupTotal


def is_large(given: Input) -> bool:
    """A small graph leaves too little garbage to be worth collecting."""
    return isinstance(given, Network) and len(given.source) > 10_000


class Allowance(NamedTuple):
    """The limits that a command or a config gives, for any problem."""

    cap: int
    total: Amount | None = None
    group_total: GroupTotal = None
    is_cap_given: bool = True

    @property
    def is_budgeted(self) -> bool:
        return self.total is not None or self.group_total is not None


class TableFiles(NamedTuple):
    caps: str | None = None
    vertices: str | None = None


@dataclass
class Problem:
    input: Input
    model: Model
    table: VertexTable = field(default_factory=VertexTable)
    """What files say of the elements. The others get a run's cap, a cost of 1 and no group."""
    files: TableFiles = field(default_factory=TableFiles)

    def __post_init__(self) -> None:
        self.input = self.model.view(self.input)

    @property
    def network(self) -> Network | None:
        return self.input if isinstance(self.input, Network) else None

    @property
    def noun(self) -> tuple[str, str]:
        """What one element is called, and several."""
        if isinstance(self.input, Rows) and self.is_on_vertices:
            return "row", "rows"
        return ("vertex", "vertices") if self.network else ("element", "elements")

    @cached_property
    def objective(self) -> Oracle:
        """One to ask about. To run a method, take `fresh_objective`."""
        return self.model.build(self.input)

    def fresh_objective(self) -> Oracle:
        """A user's objective may keep state, which must not pass from one run to the next."""
        objective = self.model.build(self.input) if self.model.source else self.objective
        return objective.with_costs(self.costs)

    def release(self, *, has_users_code: bool) -> None:
        """Free what has been built, now.

        A user's module and a networkx graph are cycles. Python counts objects and not bytes, so it
        could leave hundreds of large ones lying.
        """
        for name in vars(self).keys() - self.__dataclass_fields__.keys():
            del vars(self)[name]
        if has_users_code or is_large(self.input):
            gc.collect()

    @cached_property
    def elements(self) -> Sequence[Hashable]:
        """The vertex of each element, or its number if the elements are not vertices."""
        own, labels = self.objective.vertices, self.input.labels
        has_own_graph = self.objective.degrees is not None
        if isinstance(self.input, Nothing) and labels and len(labels) != self.objective.size:
            raise UsageError(
                f"{self.model.name} has {self.objective.size:,} elements, and the size that is "
                f"given is {len(labels):,}. Leave that out."
            )
        if self.objective.size == len(labels) and not has_own_graph:
            return labels
        return own or range(self.objective.size)

    @cached_property
    def is_on_vertices(self) -> bool:
        """Whether each element is a vertex. Numbers are not, even if vertices have those names."""
        if self.elements is self.input.labels:
            return True
        return bool(self.objective.vertices) and set(self.elements) <= set(self.input.labels)

    @property
    def degrees(self) -> Reals | None:
        """The objective's own, or else the graph's."""
        if self.network and self.objective.degrees is None and self.elements is self.input.labels:
            return self.network.matrix("unit").sum(axis=1)
        return self.objective.degrees

    @cached_property
    def settings(self) -> Settings:
        """The model's, with any default that only the objective knows filled in."""
        chosen = self.objective.chosen_settings()
        return {k: chosen.get(k) if v is None else v for k, v in self.model.settings.items()}

    def read_tables(self, files: TableFiles, options: ReadOptions) -> None:
        labels = self.elements, self.input.labels if self.is_on_vertices else ()
        if files.vertices is not None:
            self.table, notes = read_vertices(files.vertices, *labels, options)
            self.input.notes += notes
        if files.caps is not None:
            if self.table.caps:
                raise DrsubError(
                    f"Both {files.vertices} and {files.caps} give caps. Keep them in one file."
                )
            own, notes = read_caps(files.caps, *labels, options)
            self.table = replace(self.table, caps=own)
            self.input.notes += notes
        self.files = files

    @property
    def costs(self) -> Reals | None:
        named = self.table.costs
        return np.array([named.get(e, 1.0) for e in range(len(self.elements))]) if named else None

    def limits(self, allowance: Allowance) -> Limits:
        caps = np.full(len(self.elements), allowance.cap, dtype=np.int64)
        caps[list(self.table.caps)] = list(self.table.caps.values())
        named = self.table.groups
        groups = [named.get(e) for e in range(len(self.elements))] if named else None
        return Limits.checked(caps, allowance.total, self.costs, groups, allowance.group_total)
