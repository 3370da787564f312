"""The wanted columns of a table, with every row checked for its number of fields."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drsub_cli.arrays import Mask, Reals
from drsub_cli.inputs.guesses import attributes, comments, separator
from drsub_cli.inputs.tables.dialect import COMMENT, QUOTED, UNIT, Dialect, is_number
from drsub_cli.inputs.tables.numbers import readings
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED, LineError, on_failure
from drsub_cli.inputs.tables.text import Text

Column = NDArray[Any]
Ids = Literal["labels", "numbers"]
PIECE = 2**21


class Body:
    """The rows as bytes that pandas can parse, and the line that each came from."""

    def __init__(self, text: Text, dialect: Dialect) -> None:
        """Blank out comments, reduce networkx's attributes to a weight, and check the quotes."""
        self._separator, self._skipped = dialect.separator, text.line_at(dialect.start)
        data = text.data[dialect.start :]
        if self._separator == "::":
            self._separator, data = UNIT, data.replace(b"::", UNIT.encode())
        marks = b" \\t" if self._separator == " " else re.escape(self._separator).encode()
        padding = b"" if self._separator == " " else b" *+"
        start = rb"(?<![^\n%s])" % marks + padding  # Of a field.
        self._quoted = start + QUOTED.encode() + rb" *?(?![^\n%s])" % marks
        has_comments = text.options.comments is not False and (b"#" in data or b"%" in data)
        if has_comments:
            data = re.sub(rb"(?m)^(?:%s)|(%s)" % (COMMENT, self._quoted), rb"\1", data)
        data = attributes.as_weights(data, dialect)
        self.data = comments.without_trailing(data, dialect, self._quoted) if has_comments else data
        self._quotes = b'"' in self.data
        openings = re.finditer(rb'%s|%s(")' % (self._quoted, start), self.data)
        if self._quotes and (unclosed := next((match for match in openings if match[1]), None)):
            if self._separator not in " \t":
                message = 'a quote is not closed. Write a quote inside a quoted field as "".'
                raise LineError(self._line_at(unclosed.start()), message)
            self._quotes = False  # Such files are often written with no quoting at all.

    def line(self, row: int) -> int:
        """Return the line on which a row starts. It is slow, and needed only for a message."""
        record = next(islice(self._records(), row, None), None)
        return self._line_at(record.start() if record else len(self.data))

    def piece(self, rows: Column) -> bytes:
        """Return the bytes of these rows, in this order."""
        wanted = set(rows.tolist())
        found = {row: record[0] for row, record in enumerate(self._records()) if row in wanted}
        return b"\n".join(found[row] for row in rows.tolist()) + b"\n"

    def _records(self) -> Iterator[re.Match[bytes]]:
        """Yield the rows. One in quotes may span lines."""
        pattern = rb"(?>(?:%s|[^\n])+)" % self._quoted if self._quotes else rb"[^\n]+"
        blank = b" " if self._separator == "\t" else b" \t"
        return (record for record in re.finditer(pattern, self.data) if record[0].strip(blank))

    def pieces(self) -> Iterator[bytes]:
        """Cut the rows into pieces, as small buffers are used again where large ones are not."""
        start = 0
        while start < len(self.data):
            end = 0 if self._quotes else self.data.find(b"\n", start + PIECE) + 1
            yield self.data[start : end or None]
            start = end or len(self.data)

    def parse(
        self,
        wanted: list[int],
        optional: int | None = None,
        piece: bytes = b"",
        gaps: Sequence[str] = ("",),
    ) -> list[Column]:
        """Return text. Or infer numbers, with NaN for any of `gaps` from `wanted[optional]` on."""
        import pandas as pd  # Slow to import, and most formats do without it.

        options: dict[str, Any] = {"dtype": object, "na_filter": False}
        if optional is not None:
            na_values = {f"c{i}": list(gaps) for i in wanted[optional:]}
            options = {"na_values": na_values, "low_memory": False}
        if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
            options["float_precision"] = "round_trip"  # Or the last digit may be wrong.
        # A header of our own lets rows be shorter or longer than the first.
        names = self._separator.join(f"c{i}" for i in range(max(wanted) + 1)).encode()
        with warnings.catch_warnings(action="ignore"):
            frame = pd.read_csv(
                io.BytesIO(names + b"\n" + (piece or self.data)),
                sep=r"\s+" if self._separator == " " else self._separator,
                usecols=sorted(set(wanted)),
                index_col=False,
                keep_default_na=False,
                skipinitialspace=self._separator != " ",
                quoting=csv.QUOTE_MINIMAL if self._quotes else csv.QUOTE_NONE,
                **options,
            )
        return [frame[f"c{i}"].to_numpy() for i in wanted]

    def _line_at(self, offset: int) -> int:
        return self._skipped + self.data.count(b"\n", 0, offset)


class Table:
    """A column holds numbers if that loses nothing of how they were written, and otherwise str."""

    def __init__(self, text: Text, dialect: Dialect, ids: Ids | None = None) -> None:
        """`ids` says that the first two columns are vertices, and whether 007 differs from 7."""
        self.text, self.dialect, self.body = text, dialect, Body(text, dialect)
        self._rows: Column | None = None
        self.columns: list[Column] = []
        cells = dialect.cells(*dialect.columns[:2])
        if ids and all(map(str.isdecimal, cells)) and not text.options.decimal:
            self.columns = self._as_numbers(numbered=ids == "numbers")
        if not self.columns:
            self._read_as_text()
            for end in self.columns[:2] if ids and text.kind == "xlsx" else ():
                self.refuse(end == UNCOMPUTED, NEVER_COMPUTED)

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def rows(self) -> Column:
        """The body's row that each of these is."""
        return np.arange(len(self)) if self._rows is None else self._rows

    def line(self, row: int) -> int:
        return self.body.line(int(row if self._rows is None else self._rows[row]))

    def numbers(self, index: int, marks: str) -> list[Reals]:
        """Return a column as numbers, twice if these decimal marks give it two readings."""
        if (column := self.columns[index]).dtype != object:
            return [column.astype(float)]
        return list(by_cell(column, lambda cells: readings(cells, marks, np.isfinite)))

    def refuse(self, is_bad: Mask, complaint: str, *cells: Column) -> None:
        """Complain of the first bad row, if there is one. Its `cells` go in the complaint's {}."""
        if is_bad.any():
            row = int(is_bad.argmax())
            raise LineError(self.line(row), complaint.format(*(each[row] for each in cells)))

    def _as_numbers(self, numbered: bool) -> list[Column]:
        """Return nothing unless all is plain numbers, which read many times faster than text."""
        dialect, parts = self.dialect, []
        spare = [dialect.width] if dialect.header else []
        for piece in self.body.pieces():
            try:
                columns = self.body.parse(dialect.columns + spare, 2, piece)
            except (ValueError, OverflowError):
                return []
            if (spare and not _is_empty(columns.pop())) or (not numbered and _padded(piece)):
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
        with on_failure("is not a table ({:.100})."):
            *columns, spare = self.body.parse([*dialect.columns, dialect.width])
        separator.doubt_spare(spare, dialect, self.line)
        self.columns = [by_cell(column, stripped) for column in columns]
        self.drop(np.logical_and.reduce([column == "" for column in self.columns]))
        # Files that were joined repeat the header. But under pandas's `0,1`, that row is an edge.
        names = [dialect.header[i] for i in dialect.columns[:2] if i < len(dialect.header)]
        if len(names) == 2 and not is_number(names[0]):
            self.drop((self.columns[0] == names[0]) & (self.columns[1] == names[1]))
        first, second = self.columns[:2]
        advice = dialect.schema.advice or "Mend the row, or check --separator and --columns."
        if dialect.separator == " " and not dialect.schema.gaps:
            fault = f"has one field ('{{:.40}}{{:.40}}') where two are needed. {advice}"
            self.refuse((first == "") != (second == ""), fault, first, second)
        elif not dialect.schema.gaps and (is_short := (first == "") != (second == "")).any():
            row = int(is_short.argmax())
            empty = dialect.place(dialect.columns[1 if first[row] else 0])
            raise LineError(self.line(row), f"has an empty cell in {empty}. {advice}")
        self.refuse(first == "", f"has no label. {advice}")

    def drop(self, unwanted: Mask) -> None:
        if unwanted.any():
            self._rows = self.rows[~unwanted]
            self.columns = [column[~unwanted] for column in self.columns]


def by_cell(column: Column, convert: Callable[[list[str]], ArrayLike]) -> Column:
    """Convert each distinct cell once. `convert` may give several rows of results."""
    import pandas as pd

    codes, cells = pd.factorize(column)
    return np.asarray(convert(cells.tolist()))[..., codes]


def stripped(cells: list[str]) -> Column:
    return np.array([cell.strip() for cell in cells], dtype=object)


def _is_empty(column: Column) -> bool:
    return column.dtype.kind == "f" and bool(np.isnan(column).all())


def _compact(column: Column) -> Column:
    """Use 32 bits where they do, and for an empty column, no memory and a stride of 0."""
    if column.dtype.kind == "f":
        return np.broadcast_to(np.nan, len(column)) if _is_empty(column) else column
    small = column.astype(np.int32)
    return small if (small == column).all() else column


def _padded(piece: bytes) -> bool:
    """Say whether any whole number may be written as +7, 007 or -0."""
    if b"+" in piece or re.match(rb"0\d", piece):
        return True
    if b"-" in piece and re.search(rb"-0(?!\.)", piece):
        return True
    codes = np.frombuffer(piece.replace(b"/", b" "), np.uint8)
    # Zeros after anything but a digit or a point. Bytes wrap, so each range is one comparison.
    leading = np.flatnonzero((codes[1:-1] == ord("0")) & (codes[:-2] - np.uint8(ord(".")) > 11))
    return bool((codes[leading + 2] - np.uint8(ord("0")) < 10).any())
