"""The wanted columns of a table, with every row checked for its number of fields."""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.body import Body, Column
from drsub_cli.inputs.tables.dialect import Dialect, is_number
from drsub_cli.inputs.tables.text import LineError

Ids = Literal["labels", "numbers"]


class Table:
    """A column holds numbers if that loses nothing of how they were written, and otherwise str."""

    def __init__(
        self,
        data: bytes,
        dialect: Dialect,
        options: ReadOptions,
        ids: Ids | None = None,
    ) -> None:
        """`ids` says that the first two columns are vertices, and whether 007 differs from 7."""
        self.dialect, self._body = dialect, Body(data, dialect, options.comments is not False)
        self._rows: Column | None = None
        self.columns: list[Column] = []
        cells = (row[i] for row in dialect.sample for i in dialect.columns[:2] if i < len(row))
        if ids and all(map(str.isdecimal, cells)) and not options.decimal:
            self.columns = self._as_numbers(numbered=ids == "numbers")
        if not self.columns:
            self._read_as_text()

    def __len__(self) -> int:
        return len(self.columns[0])

    def line(self, row: int | np.integer[Any]) -> int:
        return self._body.line(int(row if self._rows is None else self._rows[row]))

    def _as_numbers(self, numbered: bool) -> list[Column]:
        """Return nothing unless all is plain numbers, which read many times faster than text."""
        dialect, parts = self.dialect, []
        spare = [dialect.width] if dialect.header else []
        for piece in self._body.pieces():
            try:
                columns = self._body.parse(piece, dialect.columns + spare, optional=2)
            except (ValueError, OverflowError):
                return []
            if (spare and not pd.isna(columns.pop()).all()) or (not numbered and _padded(piece)):
                return []
            others = "i" if dialect.separator == ";" else "if"  # There, 1.234 may be 1234.
            kinds = [column.dtype.kind for column in columns]
            if kinds[:2] != ["i", "i"] or not set(kinds[2:]) <= set(others):
                return []
            parts.append([_compact(column) for column in columns])
        whole = list(zip(*parts, strict=True))
        while not dialect.header and whole[2:] and not any(part.strides[0] for part in whole[-1]):
            whole.pop()
        return [np.concatenate(column) for column in whole]

    def _read_as_text(self) -> None:
        dialect = self.dialect
        try:
            wanted = [*dialect.columns, dialect.width]
            *columns, spare = self._body.parse(self._body.data, wanted)
        except ValueError as error:
            raise DrsubError(f"is not a table ({one_line(error):.100}).") from error
        self._check_spare(spare)
        self.columns = [_stripped(column) for column in columns]
        self._drop(np.logical_and.reduce([column == "" for column in self.columns]))
        self._drop_repeated_header()
        first, second = self.columns[:2]
        lacking = first == "" if dialect.schema.gaps else (first == "") | (second == "")
        for row in np.flatnonzero(lacking)[:1]:
            advice = dialect.schema.advice or "Mend the row, or check --separator and --columns."
            field = "" if dialect.schema.gaps else first[row] or second[row]
            fact = (
                f"has one field ('{field:.40}') where two are needed." if field else "has no label."
            )
            raise LineError(self.line(row), f"{fact} {advice}")

    def _drop_repeated_header(self) -> None:
        """Files that were joined have one. But under pandas's `0,1`, that row is an edge."""
        header, ends = self.dialect.header, self.dialect.columns[:2]
        if len(header) > max(ends) and not is_number(header[ends[0]]):
            first, second = (header[end] for end in ends)
            self._drop((self.columns[0] == first) & (self.columns[1] == second))

    def _check_spare(self, spare: Column) -> None:
        """A field past the last column suggests that a label holds the separator."""
        dialect = self.dialect
        for row in np.flatnonzero(spare != ""):
            if not (cell := spare[row].strip()) or (cell[0] in "#%" and dialect.separator == " "):
                continue
            fact = f"has more than {dialect.width} fields."
            advice = "Put a label that holds the separator in quotes, or use --separator."
            if dialect.header:
                raise LineError(self.line(row), f"{fact} {dialect.schema.advice or advice}")
            if not is_number(cell) or dialect.width not in dialect.columns:
                dialect.doubt(f"line {self.line(row)} {fact}", advice)
                return

    def _drop(self, unwanted: NDArray[np.bool_]) -> None:
        if unwanted.any():
            self._rows = (np.arange(len(self)) if self._rows is None else self._rows)[~unwanted]
            self.columns = [column[~unwanted] for column in self.columns]


def _compact(column: Column) -> Column:
    """Use 32 bits where they do, and for an empty column, no memory and a stride of 0."""
    if column.dtype.kind == "f":
        return np.broadcast_to(np.nan, len(column)) if np.isnan(column).all() else column
    small = column.astype(np.int32)
    return small if (small == column).all() else column


def _stripped(column: Column) -> Column:
    codes, distinct = pd.factorize(column)
    return np.array([cell.strip() for cell in distinct], dtype=object)[codes]


def _padded(piece: bytes) -> bool:
    """Say whether any whole number may be written as +7, 007 or -0."""
    if (
        b"+" in piece
        or (b"-" in piece and re.search(rb"-0(?!\.)", piece))
        or re.match(rb"0\d", piece)
    ):
        return True
    codes = np.frombuffer(piece.replace(b"/", b" "), np.uint8)
    # Zeros after anything but a digit or a point. Bytes wrap, so each range is one comparison.
    leading = np.flatnonzero((codes[1:-1] == ord("0")) & (codes[:-2] - np.uint8(ord(".")) > 11))
    return bool((codes[leading + 2] - np.uint8(ord("0")) < 10).any())
