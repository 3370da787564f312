"""Read a table that gives vertices their caps, costs, groups and the like."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from drsub_cli.arrays import Mask, Reals
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.files import inert
from drsub_cli.inputs import labels
from drsub_cli.inputs.guesses import remarks, roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.numbers import CURRENCY, readings
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED, LineError
from drsub_cli.inputs.tables.table import Column, Table
from drsub_cli.inputs.tables.text import Text, opened
from drsub_cli.values import MAX_CAP

T = TypeVar("T")
_NO_ELEMENT = -1
_COUNT = (lambda x: x == x.clip(0, MAX_CAP).round(), "a whole number from 0 to 10^15")
_NUMBERS: dict[str, tuple[str, Callable[[Reals], Mask], str]] = {
    "cap": ("cap", *_COUNT),
    "min": ("minimum", *_COUNT),
    "units": ("number of units", *_COUNT),
    "cost": ("cost", lambda x: (x > 0) & (x <= 1e100), "a positive number"),
    "value": ("value", lambda x: (x >= 0) & (x <= 1e100), "a number from 0 to 1e100"),
    "p": ("chance", lambda x: (x > 0) & (x <= 1), "above 0 and at most 1, as 0.02 and 2% are"),
}
"""For each role: its word in a message, which numbers fit it, and those in words."""


@dataclass(frozen=True)
class VertexTable:
    """What a table says of each element, by its position. An empty cell says nothing."""

    caps: dict[int, int] = field(default_factory=dict)
    costs: dict[int, float] = field(default_factory=dict)
    groups: dict[int, str] = field(default_factory=dict)
    chances: dict[int, float] = field(default_factory=dict)
    minimums: dict[int, int] = field(default_factory=dict)
    values: dict[int, float] = field(default_factory=dict)
    """By position among all the vertices, if there are any, as a target has a value too."""

    def by_role(self) -> dict[str, Mapping[int, object]]:
        roles = "cap", "cost", "group", "p", "min", "value"
        return dict(zip(roles, vars(self).values(), strict=True))


def read_vertices(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[VertexTable, list[str]]:
    """Read a table whose header, or `vertex_columns`, gives its columns roles. Give notes too.

    A vertex that is no element, such as a target of `profit`, may only have a cap and a minimum
    of 0. Its cost, its group and its chance are ignored.
    """
    names = Names(elements, vertices)
    with opened(path, graph_options.for_tables(), roles.vertex_table(graph_options)) as text:
        dialect, used = roles.detect_roles(text, names)
        rows = VertexRows(text, dialect, used, names)
        found = VertexTable(
            caps=rows.units("cap"),
            costs=rows.numbers("cost"),
            groups=rows.groups(),
            chances=rows.numbers("p"),
            minimums=rows.units("min"),
            values=rows.values(),
        )
    if oddity := remarks.oddity(dict.fromkeys(found.groups.values()), "groups"):
        dialect.notes.append(oddity)
    return found, text.named(dialect.notes)


class Names:
    """The vertices, or failing those the elements, under each way in which one may be written."""

    def __init__(self, elements: Sequence[Hashable], vertices: Sequence[Hashable]) -> None:
        self.exact = {str(label): i for i, label in enumerate(vertices or elements)}
        self.element = np.full(len(vertices or elements), _NO_ELEMENT)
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
    """The rows of a table whose columns have the roles in `used`, matched to the vertices."""

    def __init__(self, text: Text, dialect: Dialect, used: list[str], names: Names) -> None:
        self._table = table = Table(text, dialect)
        if not len(table):
            raise DrsubError(f"has no rows. Each should hold a vertex and its {used[1]}.")
        is_unknown = np.array([name not in names for name in table.columns[0]])
        if is_unknown.any():
            self._skip(is_unknown, names)
        for column in table.columns:
            table.refuse(column == UNCOMPUTED, NEVER_COMPUTED)
        self._names, self._cells = names, dict(zip(used, table.columns, strict=True))
        self._vertices = np.array([names.find(name) for name in table.columns[0]])
        self._elements = names.element[self._vertices]

    def groups(self) -> dict[int, str]:
        cells = self._cells.get("group", np.full(len(self._table), ""))
        return self._by_position("group", self._elements, cells.tolist(), cells != "")

    def numbers(self, role: str) -> dict[int, float]:
        return self._numbers(role, self._elements)

    def units(self, role: str) -> dict[int, int]:
        counts, element = self._numbers(role, self._vertices), self._names.element
        has_units = np.array([counts.get(vertex, 0) > 0 for vertex in self._vertices.tolist()])
        fault = "'{:.40}' takes no units under this objective. Remove the row."
        self._table.refuse(has_units & (self._elements < 0), fault, self._cells["vertex"])
        return {int(element[v]): int(count) for v, count in counts.items() if element[v] >= 0}

    def values(self) -> dict[int, float]:
        """Here an id on both sides means the target, unless that has a row of its own."""
        exact, written = self._names.exact, set(self._cells["vertex"])
        vertices = self._vertices.copy()
        for row, name in enumerate(self._cells["vertex"] if "value" in self._cells else ()):
            if (twin := labels.whole(name) + labels.TARGET) in exact and twin not in written:
                vertices[row] = exact[twin]
        return self._numbers("value", vertices)

    def _skip(self, is_unknown: Mask, names: Names) -> None:
        table, row = self._table, int(is_unknown.argmax())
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

    def _numbers(self, role: str, positions: Column) -> dict[int, float]:
        if role not in self._cells:
            return {}
        word, fits, wanted = _NUMBERS[role]
        cells = np.where(positions == _NO_ELEMENT, "", self._cells[role])
        plain = [re.sub(r"\s*%$", "e-2", cell) if role == "p" else cell for cell in cells]
        if role not in ("cost", "value"):
            plain = ["" if CURRENCY.search(cell) else cell for cell in plain]
        numbers, *others = readings(plain, ".,", fits)
        fault = f"the {word} '{{:.40}}' is not {wanted}."
        self._table.refuse((cells != "") & ~fits(numbers), fault, cells)
        if others:
            roles.refuse_two_readings(self._table, word, cells, numbers, others[0])
        return self._by_position(word, positions, numbers.tolist(), cells != "")

    def _by_position(
        self, word: str, positions: Column, values: list[T], is_filled: Mask
    ) -> dict[int, T]:
        found: dict[int, T] = {}
        for row in np.flatnonzero(is_filled & (positions != _NO_ELEMENT)).tolist():
            if found.setdefault(int(positions[row]), values[row]) != values[row]:
                fault = f"'{self._cells['vertex'][row]:.40}' already has another {word}."
                raise LineError(self._table.line(row), f"{fault} Keep one of the rows.")
        return found
