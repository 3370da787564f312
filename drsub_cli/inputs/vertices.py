"""Read a table that gives vertices their caps, costs and groups."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.files import inert
from drsub_cli.inputs import labels
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect, Schema
from drsub_cli.inputs.tables.numbers import readings
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import LineError, opened
from drsub_cli.values import MAX_CAP

T = TypeVar("T")
VERTEX = "(vertex|node)(?:id|name)?|(id)|(label|name|user)"
CAP = "(caps?)|(b|capacity|limit|max|budget|units)"
_ROLES = {"vertex": VERTEX, "cap": CAP, "cost": "(costs?)", "group": "(groups?)"}
_HEADER = Schema(
    (VERTEX, f"{CAP}|(costs?)|(groups?)"),
    advice="To be safe, save it as UTF-8 CSV with the header vertex,cap,cost,group.",
    gaps=True,
)
_NO_ELEMENT = -1
_MAX_COST = 1e100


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
    options = ReadOptions(comments=graph_options.comments, max_size=graph_options.max_size)
    with opened(path, options, _HEADER) as text:
        dialect = detect(text.data, _HEADER, text.options)
        roles = _pick_columns(dialect)
        rows = VertexRows(Table(text.data, dialect, options), roles, positions(elements, vertices))
        found = VertexTable(rows.caps(), rows.costs(), rows.groups())
    notes = text.notes + dialect.notes
    if oddity := labels.oddity(dict.fromkeys(found.groups.values()), "groups"):
        notes.append(f"{oddity} If that is not meant, mend the file.")
    return found, [f"{text.name}: {note}" for note in notes]


def _pick_columns(dialect: Dialect) -> list[str]:
    """Set the columns that the header names, and return their roles."""
    header = dialect.header
    if not dialect.named:
        first = header or next(iter(dialect.sample), [])
        hints = (suggest(name, _ROLES, listed=False) for name in first if name not in _ROLES)
        raise DrsubError(
            "needs a header that names 'vertex' and any of 'cap', 'cost' and 'group'. "
            + next(filter(None, hints), "Add one, such as vertex,cost.")
        )
    ranked = Schema(tuple(_ROLES.values())).candidates(header)
    columns = {role: names[0][1] for role, names in zip(_ROLES, ranked, strict=True) if names}
    dialect.columns = list(columns.values())
    for index, name in enumerate(header):
        if index == columns.get("cap") and not name.lower().startswith("cap"):
            dialect.notes.append(f"took the column '{name}' as the cap. If it is not, rename it.")
        elif index not in dialect.columns and name not in ("", "Unnamed: 0"):
            hint = suggest(name, [role for role in _ROLES if role not in columns], listed=False)
            dialect.notes.append(f"ignored the column '{name:.40}'. {hint}".strip())
    return list(columns)


def positions(elements: Sequence[Hashable], vertices: Sequence[Hashable]) -> dict[str, int]:
    """Return the position in `elements` for each way in which a vertex may be written."""
    exact = dict.fromkeys(map(str, vertices), _NO_ELEMENT)
    exact |= {str(label): index for index, label in enumerate(elements)}
    # A label may come back with the apostrophe of --solution, or with its accents recomposed.
    aliases = (inert, partial(normalize, "NFC"), partial(normalize, "NFD"))
    return {str(alias(name)): index for name, index in exact.items() for alias in aliases} | exact


class VertexRows:
    """The rows of a table whose columns have these `roles`, matched to the graph's vertices."""

    def __init__(self, table: Table, roles: list[str], position: dict[str, int]) -> None:
        if not len(table):
            raise DrsubError(f"has no rows. Each should hold a vertex and its {roles[1]}.")
        self._table, self._position = table, position
        self._cells: dict[str, list[str]] = {
            role: column.tolist() for role, column in zip(roles, table.columns, strict=True)
        }
        for row, name in enumerate(self._cells["vertex"]):
            if name not in position:
                hint = suggest(name, position if len(position) < 10**5 else (), listed=False)
                fault = f"the graph has no vertex '{name:.40}'. {hint or 'Remove the row.'}"
                raise LineError(table.line(row), fault)

    def caps(self) -> dict[int, int]:
        caps = self._numbers("cap", _is_cap, "a whole number from 0 to 10^15")
        for row, cap in caps.items():
            if cap and self._position[name := self._cells["vertex"][row]] == _NO_ELEMENT:
                fault = f"'{name:.40}' takes no units under this objective. Remove the row."
                raise LineError(self._table.line(row), fault)
        return self._by_element("cap", {row: int(cap) for row, cap in caps.items()})

    def costs(self) -> dict[int, float]:
        return self._by_element("cost", self._numbers("cost", _is_cost, "a positive number"))

    def groups(self) -> dict[int, str]:
        return self._by_element("group", self._filled("group"))

    def _filled(self, role: str) -> dict[int, str]:
        """Return the cell of each row in which it counts."""
        names = self._cells["vertex"]
        return {
            row: cell
            for row, cell in enumerate(self._cells.get(role, ()))
            if cell and (role == "cap" or self._position[names[row]] != _NO_ELEMENT)
        }

    def _numbers(self, role: str, fits: Callable[[Any], Any], wanted: str) -> dict[int, float]:
        cells = self._filled(role)
        numbers, *others = readings(list(cells.values()), ".,", fits)
        semicolons = self._table.dialect.separator == ";"
        for index, ((row, cell), fit) in enumerate(zip(cells.items(), fits(numbers), strict=True)):
            number, other = numbers[index], (others or [numbers])[0][index]
            if not fit:
                fault = f"the {role} '{cell:.40}' is not {wanted}."
            elif other != number and role == "cap":
                fault = f"the cap '{cell}' can be read two ways. Write it with digits only."
            elif other != number and ("," in cell or semicolons):
                whole, fraction = max(number, other), min(number, other)
                fault = (
                    f"the {role} '{cell}' can be read two ways. "
                    f"Write it as {whole:.0f} or as {fraction:.4f}."
                )
            else:
                continue
            raise LineError(self._table.line(row), fault)
        return dict(zip(cells, numbers.tolist(), strict=True))

    def _by_element(self, role: str, by_row: dict[int, T]) -> dict[int, T]:
        found: dict[int, T] = {}
        for row, value in by_row.items():
            name = self._cells["vertex"][row]
            element = self._position[name]
            if element != _NO_ELEMENT and found.setdefault(element, value) != value:
                fault = f"'{name:.40}' already has another {role}. Keep one of the rows."
                raise LineError(self._table.line(row), fault)
        return found


def _is_cap(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    whole: NDArray[np.bool_] = numbers == np.floor(numbers)
    return whole & (numbers >= 0) & (numbers <= MAX_CAP)


def _is_cost(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (numbers > 0) & (numbers <= _MAX_COST)
