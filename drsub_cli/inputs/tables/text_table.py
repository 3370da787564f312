"""A file's table as a `RawTable`. It keeps the bytes, and parses a column when that is wanted."""

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.numbers import differ, readings
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED, LineError, on_failure
from drsub_cli.inputs.tables.table import Body, by_cell, stripped
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.raw_table import GAPS, Cells, RawTable

_TRUTHS = {"true": "1", "false": "0"}
_SAMPLE = 500


class TextTable(RawTable):
    def __init__(
        self, text: Text, dialect: Dialect, body: Body, rows: Units, margin: int = 0
    ) -> None:
        """The table has these `rows` of the body, and its columns from `margin` on."""
        width = max(dialect.width, max(dialect.columns) + 1)
        super().__init__([dialect.title(i) for i in range(margin, width)], len(rows), margin)
        self._body, self._dialect, self._rows = body, dialect, rows
        self.file, self.notes = text.name, dialect.notes
        self.decimal_marks = text.options.decimal or ".,"
        self.has_semicolons = dialect.separator == ";"

    @classmethod
    def of_all_columns(cls, text: Text, dialect: Dialect) -> "TextTable":
        """Skip the rows that are empty, and refuse one that is too long."""
        body, margin = Body(text, dialect), dialect.columns[0]
        spare = range(dialect.width, max(dialect.width, *map(len, dialect.sample)) + 1)
        first, *extra = _text(body, [margin, *spare])
        is_long = np.any([column != "" for column in extra], axis=0)
        is_row = (first != "") | is_long
        if not is_row.all():
            is_row |= np.any([_is_filled(each) for each in body.parse(dialect.columns, 0)], axis=0)
        table = cls(text, dialect, body, np.flatnonzero(is_row), margin)
        if is_long.any():
            complaint = f"is past the {dialect.width} columns of the first row. Mend the row."
            raise table.fault(int(is_long[is_row].argmax()), len(table.titles), complaint)
        if (is_gap := np.diff(is_row.astype(int)) > 0).any():
            table.notes.append(f"skipped line {body.line(int(is_gap.argmax()))}, as it is empty.")
        return table

    def cells(self, columns: list[int], rows: Units | None = None) -> list[Cells]:
        places = [self.margin + column for column in columns]
        if rows is None:
            return [each[self._rows] for each in _text(self._body, places)]
        return _text(self._body, places, self._body.piece(self._rows[rows]))

    def text(self, column: int) -> Cells:
        return self.cells([column])[0]

    def numbers(self, columns: list[int]) -> tuple[Reals, Mask]:
        """pandas reads plain numbers. If any are spelt another way, all are read cell by cell."""
        with on_failure("is not a table ({:.100})."):
            parsed = self._body.parse([self.margin + i for i in columns], 0, gaps=GAPS)
        values = np.full((self.height, len(columns)), np.nan)
        is_gap = np.zeros(values.shape, dtype=bool)
        # Between semicolons, 1.234 may be 1234.
        are_plain, numeric = not self.has_semicolons and len(self.decimal_marks) > 1, []
        for at, column in enumerate(parsed):
            if column.dtype.kind in "biuf":
                values[:, at] = column[self._rows]
                numeric.append(at)
            elif self._has_numbers(column[_is_filled(column)]):
                are_plain = False
                numeric.append(at)
            is_gap[:, at] = ~_is_filled(column[self._rows])
        if numeric and not are_plain:
            values[:, numeric], is_gap[:, numeric] = self._convert([columns[at] for at in numeric])
        return values, is_gap

    def fault(self, row: int, column: int, complaint: str) -> DrsubError:
        place = f"row {row + 1}, {self._dialect.place(self.margin + column)}"
        return self.row_fault(row, f"{place} {complaint}")

    def hint(self, row: int, column: int, cell: str) -> str:
        if self._fits_a_mark([cell])[0]:
            return " Its decimal mark is not that of the other cells."
        if row == 0 and not self._dialect.header:
            return " If the row is a header, use --header."
        return " If the column holds labels, use --row-labels." if column == 0 else ""

    def row_fault(self, row: int, complaint: str) -> DrsubError:
        return LineError(self._body.line(int(self._rows[row])), complaint)

    def _has_numbers(self, filled: Cells) -> bool:
        """Try cells from all along a column, as converting one of names would be slow."""
        sample = [str(cell).strip() for cell in filled[:: 1 + len(filled) // _SAMPLE]]
        return UNCOMPUTED in sample or bool(self._fits_a_mark(sample).any())

    def _convert(self, columns: list[int]) -> tuple[Reals, Mask]:
        """Read these columns with one decimal mark."""
        cells = np.concatenate(self.cells(columns))
        if (is_uncomputed := cells == UNCOMPUTED).any():
            at, row = divmod(int(is_uncomputed.argmax()), self.height)
            raise self.fault(row, columns[at], NEVER_COMPUTED)
        values, *others = by_cell(cells, self._readings)
        if others:
            at = int(differ(values, others[0]).argmax())
            if "," in cells[at] or self.has_semicolons:
                fact = f"'{cells[at]}' may be {values[at]:g} or {others[0][at]:g}."
                raise DrsubError(f"{fact} Use --decimal point or --decimal comma.")
        if (is_unread := np.isnan(values)).any():
            # A number with another decimal mark is a fault to report, and not a word of text.
            values[is_unread] = np.where(
                by_cell(cells[is_unread], self._fits_a_mark), np.inf, np.nan
            )
        is_gap = by_cell(cells, lambda distinct: [cell in GAPS for cell in distinct])
        return values.reshape(len(columns), -1).T, is_gap.reshape(len(columns), -1).T

    def _readings(self, cells: list[str], marks: str = "") -> list[Reals]:
        plain = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
        return readings(plain, marks or self.decimal_marks, np.isfinite)

    def _fits_a_mark(self, cells: list[str]) -> Mask:
        """Say which cells are numbers, with either decimal mark."""
        with_point, with_comma = (self._readings(cells, mark)[0] for mark in ".,")
        return np.isfinite(with_point) | np.isfinite(with_comma)


def _text(body: Body, places: list[int], piece: bytes = b"") -> list[Cells]:
    with on_failure("is not a table ({:.100})."):
        return [by_cell(column, stripped) for column in body.parse(places, piece=piece)]


def _is_filled(column: Cells) -> Mask:
    """pandas puts NaN for a gap, and NaN alone differs from itself."""
    is_filled: Mask = column == column
    return is_filled
