"""An objective on its input, with what tables say of its elements."""

import gc
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.given import own_limits
from drsub_cli.engine.limits import Limits
from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.columns import NO_ELEMENT, MatchedTable
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import Names, VertexTable, read_own_roles, read_vertices
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.on_graph import WithChances
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.options import LimitOptions
from drsub_cli.parameters import Settings
from drsub_cli.problems.model import Model
from drsub_cli.problems.named_limits import ColumnWeights, column_weights, find_column
from drsub_cli.problems.origin import Input, Nothing
from drsub_cli.solving.instance import Instance, among_eligible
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
        if isinstance(self.input, Rows) and not self.model.source:
            return "column", "columns"
        return ("vertex", "vertices") if self.network else ("element", "elements")

    @cached_property
    def objective(self) -> Oracle:
        """One to ask about. To run a method, take `fresh_objective`."""
        return self._within_table(self._built)

    @cached_property
    def _built(self) -> Oracle:
        return self.model.build(self.input, self._arguments())

    def fresh_objective(self) -> Oracle:
        """A user's objective may keep state, which must not pass from one run to the next."""
        objective = self.objective
        if self.model.source:
            objective = self._within_table(self.model.build(self.input, self._arguments()))
        return objective.with_costs(self.costs)

    def _within_table(self, objective: Oracle) -> Oracle:
        """Return the objective with any candidates drawn to suit the table's limits and groups."""
        if objective.is_eligible is None:
            return objective
        minimum, caps = self.table.filled("min", 0), self.table.filled("cap", 1)
        zeros, groups = np.zeros(objective.size, np.int64), self.table.filled("group", None)
        return objective.with_limits(
            zeros if minimum is None else minimum,
            zeros + 1 if caps is None else caps,
            None if groups is None else groups.tolist(),
        )

    def _arguments(self) -> dict[str, list[float | None]]:
        """Return the objective's `p` and `values`, where the table gives them."""
        columns = {
            "p": self.table.filled("p", self.model.settings.get("p")),
            "values": self.table.filled("value", 1.0),
        }
        return {name: each.tolist() for name, each in columns.items() if each is not None}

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
        if isinstance(self.input, Rows) and not self.model.source:
            return own  # Those of given similarities may be the columns.
        if self.objective.size == len(labels) and not has_own_graph:
            return labels
        return own or range(self.objective.size)

    @cached_property
    def is_on_vertices(self) -> bool:
        """Whether each element is a vertex. Numbers are not, even if vertices have those names."""
        if self.elements is self.input.labels:
            return True
        if isinstance(self.input, Rows) and not self.model.source:
            return False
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
        if "p" in self.table and self.table.count("p") == len(self.elements):
            settings["p"] = None  # No element has it.
        return settings

    def read_tables(self, files: TableFiles, options: ReadOptions) -> None:
        """Read the files' columns, or with no file of vertices, those of a table of features."""
        origin = self.input.origin if isinstance(self.input, Rows) else None
        if files.vertices is not None:
            self.table, notes = read_vertices(files.vertices, self.names(), options)
            self.input.notes += notes
        elif origin and origin.roles:
            if not self._own_table:
                raise UsageError(
                    "--vertex-columns gives roles to the rows, and here the elements are not the "
                    "rows. Give --vertices a table of the elements."
                )
            self.table, notes = read_own_roles(self._own_table, origin.roles)
            self.input.notes += notes
        self.files = files
        if files.caps is not None:
            if "cap" in self.table:
                raise DrsubError(
                    f"Both {self.table_name} and {files.caps} give caps. Keep them in one file."
                )
            caps, notes = read_caps(files.caps, self.names(), options)
            self.table = self.table.with_columns({"cap": caps})
            self.input.notes += notes
        vars(self).pop("objective", None)  # Its candidates go by the table.
        if self._arguments():
            if not (isinstance(self.objective, WithChances) and "p" in self.model.settings):
                raise UsageError(
                    f"{self.model.name} takes no chance or value for each vertex. Leave p and "
                    "value out of --vertex-columns."
                )
            self.release(has_users_code=False)

    def names(self) -> Names:
        """Return the elements' labels, for matching the rows of a table to them."""
        if isinstance(self.input, Rows) and self.is_on_vertices and self.input.dropped:
            return Names(self.elements, [*self.input.labels, *self.input.dropped], are_rows=True)
        return Names(self.elements, self.input.labels if self.is_on_vertices else ())

    @property
    def table_name(self) -> str:
        """What messages call the table that gives the elements their costs, groups and so on."""
        return self.files.vertices or self.input.name

    @cached_property
    def _own_table(self) -> MatchedTable | None:
        """The table that the input was taken from, if its rows are the elements."""
        rows = self.input
        if not (isinstance(rows, Rows) and rows.origin and self.elements is rows.labels):
            return None
        origin = rows.origin
        positions = np.full(origin.table.height, NO_ELEMENT)
        positions[origin.rows] = np.arange(len(origin.rows))
        label_column = None if rows.is_numbered else origin.label_column
        return MatchedTable(origin.table, positions, len(origin.rows), label_column)

    @property
    def matched_tables(self) -> list[MatchedTable]:
        """The tables with a row for each element: the file of vertices, and the input's own."""
        return [each for each in (self.table.file, self._own_table) if each]

    def column(self, name: str) -> tuple[MatchedTable, int]:
        """Return the first table with a column of this title or number, and the column's index."""
        return find_column(name, self.matched_tables)

    def limit_weights(self, name: str) -> ColumnWeights:
        """Return the weights that a limit of this name takes from the tables."""
        if name not in self._limit_weights:
            costs = np.ones(len(self.elements)) if self.costs is None else self.costs
            self._limit_weights[name] = column_weights(name, self.matched_tables, costs)
        return self._limit_weights[name]

    @cached_property
    def _limit_weights(self) -> dict[str, ColumnWeights]:
        return {}

    def with_own_limits(self, limit_options: LimitOptions) -> LimitOptions:
        """Return the options, with a record of the amounts of the objective's own limits."""
        own = own_limits(self.objective).items()
        amounts = {name: values.total(most, f"the limit on {name}") for name, (_, most) in own}
        return replace(limit_options, own_limits=amounts or None)

    @cached_property
    def costs(self) -> Reals | None:
        return self.table.filled("cost", 1.0)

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
        caps, groups = table.filled("cap", limit_options.cap), table.filled("group", None)
        named = dict(own_limits(self.objective))
        for name, amount in (limit_options.limits or {}).items():
            if named and name not in named and not self.matched_tables:
                raise UsageError(f"{self.model.name} has no limit '{name}'. {suggest(name, named)}")
            weights = named[name][0] if name in named else self.limit_weights(name).weights
            named[name] = weights, amount
        budgets: dict[str, Any] = limit_options.budgets | {"limits": named}
        budgets.pop("target", None)  # It limits the value, and not x.
        limits = Limits.checked(
            np.full(size, limit_options.cap, dtype=np.int64) if caps is None else caps,
            costs=self.costs,
            groups=None if groups is None else groups.tolist(),
            labels=Labels(self.elements, size),
            minimum=table.filled("min", 0),
            **budgets,
        )
        return among_eligible(self.objective, limits)[1]

    def instance(self, limit_options: LimitOptions, plan: Units | None = None) -> Instance:
        """Return the problem within these limits, as `solve` takes it."""
        has_default_cap = None
        if not limit_options.is_cap_given and limit_options.cap == DEFAULT_CAP:
            has_default_cap = ~self.table.is_given("cap", len(self.elements))
        return Instance(
            objective=self.objective,
            fresh_objective=self.fresh_objective,
            limits=self.limits(limit_options),
            labels=Labels(self.elements, len(self.elements)),
            noun=self.noun[0],
            degrees=lambda: self.degrees,
            has_default_cap=has_default_cap,
            target=limit_options.target,
            plan=plan,
        )
