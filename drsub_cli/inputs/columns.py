"""A table whose rows are matched to elements, and its columns as checked numbers or as text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.inputs.tables.numbers import CURRENCY, differ, readings
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED, naming
from drsub_cli.labelled.raw_table import GAPS, Cells, RawTable
from drsub_cli.values import MAX_CAP

Masked: TypeAlias = "np.ma.MaskedArray[Any, Any]"
"""An entry for each element. It is masked where the cell is empty, or the element has no row."""
NO_ELEMENT = -1


class Kind(NamedTuple):
    """What a column of numbers may hold."""

    word: str
    fits: Callable[[Reals], Mask]
    wanted: str
    is_count: bool = False
    is_money: bool = False


def _count(word: str) -> Kind:
    wanted = "a whole number from 0 to 10^15"
    return Kind(word, lambda x: x == x.clip(0, MAX_CAP).round(), wanted, is_count=True)


def _amount(word: str) -> Kind:
    return Kind(word, lambda x: (x >= 0) & (x <= 1e100), "a number from 0 to 1e100", is_money=True)


KINDS = {
    "cap": _count("cap"),
    "min": _count("minimum"),
    "units": _count("number of units"),
    "cost": Kind("cost", lambda x: (x > 0) & (x <= 1e100), "a positive number", is_money=True),
    "value": _amount("value"),
    "spend": _amount("spend"),
    "p": Kind("chance", lambda x: (x > 0) & (x <= 1), "above 0 and at most 1, as 0.02 and 2% are"),
}


@dataclass(frozen=True)
class MatchedTable:
    table: RawTable
    positions: Units
    """The element that each row is about, or NO_ELEMENT."""
    size: int
    """The number of elements."""
    label_column: int | None = None

    def text(self, column: int, word: str = "") -> Masked:
        """Return the cells as they were written. `word` is what an error calls one."""
        cells = self._cells(column)
        return self._by_element(cells, cells != "", word or str(self.table.key(column)))

    def numbers(self, column: int, role: str | None = None) -> Masked:
        """Return numbers that fit the role. With no role they are 0 or more, and NA is empty."""
        kind, cells = (
            KINDS[role] if role else _amount(str(self.table.key(column))),
            self._cells(column),
        )
        if not role:
            cells = np.where([cell in GAPS for cell in cells], "", cells)
        numbers = self._parse(cells, kind)
        if kind.is_count:
            numbers = np.nan_to_num(numbers).astype(np.int64)
        return self._by_element(numbers, cells != "", kind.word)

    def refuse(self, is_bad: Mask, complaint: Callable[[int], str]) -> None:
        """Complain of the first bad row, if there is one, under the name of the file."""
        if is_bad.any():
            row = int(is_bad.argmax())
            with naming(self.table.file):
                raise self.table.row_fault(row, complaint(row))

    def label(self, row: int) -> str:
        return "" if self.label_column is None else self.table.text(self.label_column)[row]

    def _cells(self, column: int) -> Cells:
        cells: Cells = np.where(self.positions == NO_ELEMENT, "", self.table.text(column))
        self.refuse(cells == UNCOMPUTED, lambda row: NEVER_COMPUTED)
        return cells

    def _parse(self, cells: Cells, kind: Kind) -> Any:
        import pandas as pd  # Slow to import, and most problems have no table.

        codes, distinct = pd.factorize(cells)
        plain = distinct.tolist()
        if kind is KINDS["p"]:
            plain = [re.sub(r"\s*%$", "e-2", cell) for cell in plain]
        if not kind.is_money:
            plain = ["" if CURRENCY.search(cell) else cell for cell in plain]
        marks = self.table.decimal_marks
        numbers, *others = (each[codes] for each in readings(plain, marks, kind.fits))

        def cell(row: int) -> str:
            return f"the {kind.word} '{cells[row]:.40}'"

        self.refuse(
            (cells != "") & ~kind.fits(numbers), lambda i: f"{cell(i)} is not {kind.wanted}."
        )
        if not others:
            return numbers
        is_unsure, two_ways = differ(numbers, others[0]), "can be read two ways. Write it"
        if kind.is_count:
            self.refuse(is_unsure, lambda i: f"{cell(i)} {two_ways} with digits only.")
        if not self.table.has_semicolons:  # Elsewhere, a cost of 1.250 is 1.25.
            is_unsure &= np.array(["," in each for each in plain])[codes]
        whole, part = np.maximum(numbers, others[0]), np.minimum(numbers, others[0])
        self.refuse(
            is_unsure, lambda i: f"{cell(i)} {two_ways} as {whole[i]:.0f} or as {part[i]:.4f}."
        )
        return numbers

    def _by_element(self, entries: Cells, is_filled: Mask, word: str) -> Masked:
        """Several rows may be about one element, if they agree."""
        rows = np.flatnonzero(is_filled)
        elements, first = np.unique(self.positions[rows], return_index=True)
        column: Masked = np.ma.MaskedArray(np.zeros(self.size, entries.dtype), mask=True)
        column[elements] = entries[rows[first]]
        self.refuse(
            is_filled & (column.data[self.positions] != entries),
            lambda i: f"'{self.label(i):.40}' already has another {word}. Keep one of the rows.",
        )
        return column
