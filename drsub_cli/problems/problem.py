"""An objective on its input, with what tables say of its elements."""

import gc
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs.caps import read_caps, read_plan
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import VertexTable, read_vertices
from drsub_cli.labelled.matrix import Rows
from drsub_cli.labelled.network import Network
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.on_graph import WithChances
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.options import LimitOptions
from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.origin import Input, Nothing
from drsub_cli.solving.instance import Instance
from drsub_cli.values import DEFAULT_CAP


def is_large(given: Input) -> bool:
    """A small graph leaves too little garbage to be worth collecting."""
    return isinstance(given, Network) and len(given.source) > 10_000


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
    table_size: int = 0
    """How many elements the table is about."""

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
        return self.model.build(self.input, self._columns())

    def fresh_objective(self) -> Oracle:
        """A user's objective may keep state, which must not pass from one run to the next."""
        objective = self.objective
        if self.model.source:
            objective = self.model.build(self.input, self._columns())
        return objective.with_costs(self.costs)

    def _columns(self) -> dict[str, list[float | None]]:
        """Return the `p` and the `values` that the table gives, in order."""
        table, columns = self.table, dict[str, list[float | None]]()
        if table.chances:
            usual = self.model.settings.get("p")
            columns["p"] = [table.chances.get(e, usual) for e in range(self.table_size)]
        if table.values:
            columns["values"] = [table.values.get(v, 1.0) for v in range(len(self.input.labels))]
        return columns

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
        settings = {k: chosen.get(k) if v is None else v for k, v in self.model.settings.items()}
        if self.table.chances and len(self.table.chances) == len(self.elements):
            settings["p"] = None  # No element has it.
        return settings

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
        self.files, self.table_size = files, len(self.elements)
        if self._columns():
            if not (isinstance(self.objective, WithChances) and "p" in self.model.settings):
                raise UsageError(
                    f"{self.model.name} takes no chance or value for each vertex. Leave p and "
                    "value out of --vertex-columns."
                )
            self.release(has_users_code=False)

    def read_plan(self, path: str, options: ReadOptions) -> Units:
        vertices = self.input.labels if self.is_on_vertices else ()
        units, notes = read_plan(path, self.elements, vertices, options)
        self.input.notes += notes
        return self._filled(units, 0)

    def _filled(self, units: dict[int, int], otherwise: int) -> Units:
        filled = np.full(len(self.elements), otherwise, dtype=np.int64)
        filled[list(units)] = list(units.values())
        return filled

    @cached_property
    def costs(self) -> Reals | None:
        named = self.table.costs
        return np.array([named.get(e, 1.0) for e in range(len(self.elements))]) if named else None

    def limits(self, limit_options: LimitOptions) -> Limits:
        """Return the limits of the tables and the options. The last that were made are kept."""
        if repr(limit_options) not in self._last_limits:
            self._last_limits.clear()
            self._last_limits[repr(limit_options)] = self._make_limits(limit_options)
        return self._last_limits[repr(limit_options)]

    @cached_property
    def _last_limits(self) -> dict[str, Limits]:
        return {}

    def _make_limits(self, limit_options: LimitOptions) -> Limits:
        table, size = self.table, len(self.elements)
        return Limits.checked(
            self._filled(table.caps, limit_options.cap),
            costs=self.costs,
            groups=[table.groups.get(e) for e in range(size)] if table.groups else None,
            labels=Labels(self.elements, size),
            minimum=self._filled(table.minimums, 0) if table.minimums else None,
            **limit_options.budgets,
        )

    def instance(self, limit_options: LimitOptions, plan: Units | None = None) -> Instance:
        """Return the problem within these limits, as `solve` takes it."""
        has_default_cap = None
        if not limit_options.is_cap_given and limit_options.cap == DEFAULT_CAP:
            has_default_cap = self._filled(self.table.caps, -1) < 0
        return Instance(
            objective=self.objective,
            fresh_objective=self.fresh_objective,
            limits=self.limits(limit_options),
            labels=Labels(self.elements, len(self.elements)),
            noun=self.noun[0],
            degrees=lambda: self.degrees,
            has_default_cap=has_default_cap,
            plan=plan,
        )
