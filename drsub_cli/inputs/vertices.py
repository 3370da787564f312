"""Read a table that gives vertices their caps, costs and groups."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar
from unicodedata import normalize

import numpy as np

from drsub_cli.arrays import Mask, Reals
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.files import inert
from drsub_cli.inputs.guesses import doubts, roles
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.numbers import readings
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text, opened
from drsub_cli.values import MAX_CAP

T = TypeVar("T")
_NO_ELEMENT = -1
_NUMBERS: dict[str, tuple[Callable[[Reals], Mask], str]] = {
    "cap": (lambda x: x == x.clip(0, MAX_CAP).round(), "a whole number from 0 to 10^15"),
    "cost": (lambda x: (x > 0) & (x <= 1e100), "a positive number"),
}


@dataclass(frozen=True)
class VertexTable:
    """What a table says of each element, by its position. An empty cell says nothing."""

    caps: dict[int, int] = field(default_factory=dict)
    costs: dict[int, float] = field(default_factory=dict)
    groups: dict[int, str] = field(default_factory=dict)


def read_vertices(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[VertexTable, list[str]]:
    """Read a table with the header `vertex` and any of `cap`, `cost` and `group`, and give notes.

    A vertex that is no element, such as a target of `profit`, may only have a cap of 0. Its cost
    and its group are ignored.
    """
    with opened(path, graph_options.for_tables(), roles.VERTEX_TABLE) as text:
        dialect = detect(text)
        rows = VertexRows(text, dialect, roles.pick(dialect), positions(elements, vertices))
        found = VertexTable(rows.units("cap"), rows.numbers("cost"), rows.texts("group"))
    if oddity := doubts.oddity(dict.fromkeys(found.groups.values()), "groups"):
        dialect.notes.append(oddity)
    return found, text.named(dialect.notes)


def positions(elements: Sequence[Hashable], vertices: Sequence[Hashable]) -> dict[str, int]:
    """Return the position in `elements` for each way in which a vertex may be written."""
    exact = dict.fromkeys(map(str, vertices), _NO_ELEMENT)
    exact |= {str(label): index for index, label in enumerate(elements)}
    # A label may come back with the apostrophe of --solution, or with its accents recomposed.
    aliases = (inert, partial(normalize, "NFC"), partial(normalize, "NFD"))
    return {str(alias(name)): index for name, index in exact.items() for alias in aliases} | exact


class VertexRows:
    """The rows of a table whose columns have these roles. Each role's cells come by element."""

    def __init__(
        self, text: Text, dialect: Dialect, used: list[str], position: dict[str, int]
    ) -> None:
        self._table = table = Table(text, dialect)
        if not len(table):
            raise DrsubError(f"has no rows. Each should hold a vertex and its {used[1]}.")
        self._cells = dict(zip(used, table.columns, strict=True))
        self._names = self._cells["vertex"]
        for row, name in enumerate(self._names):
            if name not in position:
                hint = suggest(name, position if len(position) < 10**5 else (), listed=False)
                fault = f"the graph has no vertex '{name:.40}'. {hint or 'Remove the row.'}"
                raise LineError(table.line(row), fault)
        self._elements = np.array([position[name] for name in self._names])

    def texts(self, role: str) -> dict[int, str]:
        cells = self._cells.get(role, np.full(len(self._table), ""))
        return self._by_element(role, cells.tolist(), cells != "")

    def numbers(self, role: str) -> dict[int, float]:
        numbers = self._numbers(role, self._elements != _NO_ELEMENT)
        return self._by_element(role, numbers.tolist(), ~np.isnan(numbers))

    def units(self, role: str) -> dict[int, int]:
        units = self._numbers(role, np.ones(len(self._table), dtype=bool))
        fault = "'{:.40}' takes no units under this objective. Remove the row."
        self._table.refuse((units > 0) & (self._elements == _NO_ELEMENT), fault, self._names)
        found = self._by_element(role, units.tolist(), ~np.isnan(units))
        return {element: int(count) for element, count in found.items()}

    def _numbers(self, role: str, counts: Mask) -> Reals:
        """Return NaN for a row that is empty, or does not count."""
        table, (fits, wanted) = self._table, _NUMBERS[role]
        cells = np.where(counts, self._cells.get(role, ""), "")
        numbers, *others = readings(cells.tolist(), ".,", fits)
        fault = f"the {role} '{{:.40}}' is not {wanted}."
        table.refuse((cells != "") & ~fits(numbers), fault, cells)
        if others:
            roles.refuse_two_readings(table, role, cells, numbers, others[0])
        return numbers

    def _by_element(self, role: str, values: list[T], is_filled: Mask) -> dict[int, T]:
        found: dict[int, T] = {}
        for row in np.flatnonzero(is_filled & (self._elements != _NO_ELEMENT)).tolist():
            if found.setdefault(int(self._elements[row]), values[row]) != values[row]:
                fault = f"'{self._names[row]:.40}' already has another {role}."
                raise LineError(self._table.line(row), f"{fault} Keep one of the rows.")
        return found
