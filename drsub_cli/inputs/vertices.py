"""Read a table that gives vertices their caps, costs, groups and the like."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np

from drsub_cli.arrays import Mask, Units
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.files import inert
from drsub_cli.inputs import labels
from drsub_cli.inputs.columns import NO_ELEMENT, Masked, MatchedTable
from drsub_cli.inputs.guesses import remarks, roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED, LineError
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text, opened
from drsub_cli.inputs.tables.text_table import TextTable
from drsub_cli.labelled.raw_table import Cells


@dataclass(frozen=True, eq=False)
class VertexTable:
    """What tables say of each element, as one column for each role, such as "cost" or "group".

    A role with no filled cell has no column. The column "value" has an entry for each vertex, as a
    target of `profit` has a value and is no element.
    """

    columns: dict[str, Masked] = field(default_factory=dict)
    file: MatchedTable | None = None
    """The file of vertices, from which any other column can be read."""

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def count(self, role: str) -> int:
        """Return how many elements have a cell for this role."""
        return int(self.columns[role].count()) if role in self else 0

    def is_given(self, role: str, size: int) -> Mask:
        """Say of each of the `size` elements whether it has a cell for this role."""
        return ~np.ma.getmaskarray(self.columns[role]) if role in self else np.zeros(size, bool)

    def filled(self, role: str, default: object) -> Cells | None:
        """Return the column with `default` for an empty cell, or None if there is no column."""
        if role not in self:
            return None
        column = self.columns[role]
        return np.where(np.ma.getmaskarray(column), np.asarray(default), column.data)

    def cells(self, role: str) -> dict[int, Any]:
        """Return the filled cells by position."""
        entries = self.columns[role].tolist() if role in self else []
        return {position: cell for position, cell in enumerate(entries) if cell is not None}

    def with_columns(self, columns: Mapping[str, Masked]) -> "VertexTable":
        filled = {role: column for role, column in columns.items() if column.count()}
        return replace(self, columns=self.columns | filled)


def read_vertices(
    path: str, names: "Names", graph_options: ReadOptions
) -> tuple[VertexTable, list[str]]:
    """Read a table whose header, or `vertex_columns`, gives its columns roles. Give notes too."""
    with opened(path, graph_options.for_tables(), roles.vertex_table(graph_options)) as text:
        dialect, columns = roles.detect_roles(text, names)
        rows = VertexRows(text, dialect, names, "cap, cost or group")
    found = VertexTable(file=rows.by_element)
    found = found.with_columns({role: rows.column(role, at) for role, at in columns.items()})
    return found, text.named(dialect.notes + _on_groups(found))


def read_own_roles(
    matched: MatchedTable, columns: Mapping[str, int]
) -> tuple[VertexTable, list[str]]:
    """Read the columns of a table of features that have roles. Give notes too."""
    if "min" in columns:
        every_row = replace(
            matched, positions=np.arange(matched.table.height), size=matched.table.height
        )
        is_required = every_row.numbers(columns["min"], "min").filled(0) > 0
        matched.refuse(
            is_required & (matched.positions == NO_ELEMENT),
            lambda row: "this row has a minimum, but is dropped for a gap. Fill that in.",
        )
    found = VertexTable().with_columns({r: _column(matched, r, at) for r, at in columns.items()})
    return found, _on_groups(found)


def _column(matched: MatchedTable, role: str, at: int) -> Masked:
    return matched.text(at, role) if role == "group" else matched.numbers(at, role)


def _on_groups(table: VertexTable) -> list[str]:
    oddity = remarks.oddity(dict.fromkeys(table.cells("group").values()), "groups")
    return [oddity] if oddity else []


class Names:
    """The vertices, or failing those the elements, under each way in which one may be written."""

    def __init__(
        self,
        elements: Sequence[Hashable],
        vertices: Sequence[Hashable] = (),
        *,
        are_rows: bool = False,
    ) -> None:
        """`are_rows` says that a vertex which is no element is a row that was dropped."""
        self.exact = {str(label): i for i, label in enumerate(vertices or elements)}
        self.size, self.are_rows = len(elements), are_rows
        self.element = np.full(len(vertices or elements), NO_ELEMENT)
        """Each one's position among the elements."""
        self.element[[self.exact[str(label)] for label in elements]] = range(len(elements))

    def __contains__(self, name: object) -> bool:
        return self.find(str(name)) is not None

    def find(self, name: str) -> int | None:
        if name in self.exact:
            return self.exact[name]
        return self._loose.get(_loosely(name))

    @cached_property
    def _loose(self) -> dict[str, int]:
        """Targets go in first, so that an id on both sides means the source."""
        names = sorted(self.exact, key=lambda name: not name.endswith(labels.TARGET))
        return {_loosely(name.removesuffix(labels.TARGET)): self.exact[name] for name in names}


def _loosely(name: str) -> str:
    """A label may come back with --solution's apostrophe, its accents recomposed, or as 2.0."""
    return str(inert(normalize("NFC", labels.whole(name))))


class VertexRows:
    """The rows of a file, matched to the vertices that the first of the dialect's columns names."""

    def __init__(self, text: Text, dialect: Dialect, names: Names, contents: str) -> None:
        table = Table(text, dialect)
        if not len(table):
            raise DrsubError(f"has no rows. Each should hold a vertex and its {contents}.")
        is_unknown = np.array([name not in names for name in table.columns[0]])
        if is_unknown.any():
            _skip(table, is_unknown, names)
        self._names, self._labels = names, table.columns[0]
        vertices = np.array([names.find(name) for name in self._labels])
        raw = TextTable(text, dialect, table.body, table.rows)
        self._by_vertex = MatchedTable(raw, vertices, len(names.element), dialect.columns[0])
        self.by_element = replace(
            self._by_vertex, positions=names.element[vertices], size=names.size
        )

    def column(self, role: str, at: int) -> Masked:
        """Read a column in its role.

        A vertex that is no element, such as a target of `profit`, may only have a cap and a minimum
        of 0. Its cost, its group and its chance are ignored.
        """
        if role == "value":
            return replace(self._by_vertex, positions=self._targets_first()).numbers(at, role)
        is_other = self.by_element.positions == NO_ELEMENT
        is_harmless = role == "cap" and self._names.are_rows
        if role in ("cap", "min", "units", "spend") and is_other.any() and not is_harmless:
            units = self._by_vertex.numbers(at, role).filled(0)[self._by_vertex.positions]
            fault = "takes no units under this objective. Remove the row."
            if self._names.are_rows:
                fault = "is dropped for a gap, and so takes no units. Fill that in."
            self.by_element.refuse(
                is_other & (units > 0), lambda row: f"'{self._labels[row]:.40}' {fault}"
            )
        return _column(self.by_element, role, at)

    def _targets_first(self) -> Units:
        """For a value, an id on both sides means the target, unless that has a row of its own."""
        exact, written = self._names.exact, set(self._labels)
        vertices = self._by_vertex.positions.copy()
        for row, name in enumerate(self._labels):
            if (twin := labels.whole(name) + labels.TARGET) in exact and twin not in written:
                vertices[row] = exact[twin]
        return vertices


def _skip(table: Table, is_unknown: Mask, names: Names) -> None:
    """Drop the rows that name no vertex if --skip-unknown allows it, and otherwise refuse them."""
    row = int(is_unknown.argmax())
    name = table.columns[0][row]
    if table.text.options.skip_unknown and not is_unknown.all():
        fact = f"left out {is_unknown.sum():,} of its {len(table):,} rows, which name no vertex"
        table.dialect.notes.append(f"{fact}, such as '{name:.40}'.")
        table.drop(is_unknown)
        return
    hint = suggest(name, names.exact if len(names.exact) < 10**5 else (), listed=False)
    remedy = "To leave out such rows, use --skip-unknown."
    if is_unknown.all() and len(table) > 1:
        first = next(iter(names.exact), "")
        remedy = f"Nor does any other row name one. The first vertex is '{first:.40}'."
    fault = NEVER_COMPUTED if name == UNCOMPUTED else f"there is no vertex '{name:.40}'."
    raise LineError(table.line(row), " ".join(filter(None, [fault, hint, remedy])))
