"""Parse the rows of a table with pandas."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.graphs.dialect import Dialect, is_number
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.graphs.text import LineError, Text

Column = NDArray[Any]
_ATTRIBUTES = re.compile(rb"(?m)\{(?:'.*)?\}[ \t]*$")
_WEIGHT_ATTRIBUTE = re.compile(rb"'weight': (?:np\.\w+\()?([^,})\s]+)")


class Table:
    """The wanted columns of the rows that are not blank.

    A column holds numbers if that loses nothing of how they were written, and otherwise str.
    """

    def __init__(self, text: Text, dialect: Dialect, options: ReadOptions, ids: int = 0) -> None:
        """`ids` is 1 if the first two columns are labels, and 2 if only their values matter."""
        self.dialect, self._skipped = dialect, text.data.count(b"\n", 0, dialect.start)
        self._marks = b" \\t" if dialect.separator == " " else re.escape(dialect.separator).encode()
        self._quoted = rb'(?<![^\n%s]) *+"(?:[^"]++|"")*+" *?(?![^\n%s])' % ((self._marks,) * 2)
        self._quotes = True
        self._body = self._cleaned(text.data[dialect.start :], options)
        self._rows: Column | None = None
        whole = all(
            row[i].isdecimal()
            for row in dialect.sample
            for i in dialect.columns[:2]
            if i < len(row)
        )
        columns = None
        if ids and whole and not options.decimal and (ids == 2 or not _padded(self._body)):
            columns = self._as_numbers()
        self.columns = columns or self._as_text()

    def __len__(self) -> int:
        return len(self.columns[0])

    def line(self, row: int | np.integer[Any]) -> int:
        """Return the line of the file on which a row starts."""
        index = int(row if self._rows is None else self._rows[row])
        return self._line_at(next(islice(self._starts(), index, None), len(self._body)))

    def drop(self, unwanted: NDArray[np.bool_]) -> None:
        if unwanted.any():
            self._rows = (np.arange(len(self)) if self._rows is None else self._rows)[~unwanted]
            self.columns = [column[~unwanted] for column in self.columns]

    def _starts(self) -> Iterator[int]:
        quoted = self._quoted + b"|" if self._quotes else b""
        for match in re.finditer(rb"(?:%s[^\n])++" % quoted, self._body):
            if match[0].strip(b" \t".replace(self._separator(), b"")):
                yield match.start()

    def _separator(self) -> bytes:
        return self.dialect.separator.strip(" ").encode()

    def _line_at(self, offset: int) -> int:
        return self._skipped + self._body.count(b"\n", 0, offset) + 1

    def _cleaned(self, body: bytes, options: ReadOptions) -> bytes:
        """Blank out comments, check the quotes, and reduce networkx's attributes to a weight."""
        self._body = body
        if options.comments is not False and (b"#" in body or b"%" in body):
            comment = rb"(?m)^(?:[#%].*|[ \t]+[#%]+(?: .*)?$)"
            body = re.sub(comment + b"|(" + self._quoted + b")", rb"\1", body)
        if body[: body.find(b"\n")].rstrip().endswith(b"}") or body.rstrip().endswith(b"}"):
            body = _ATTRIBUTES.sub(_weight_attribute, body)
        self._body = body
        opening = rb'%s|(?<![^\n%s]) *+(")' % (self._quoted, self._marks)
        for match in re.finditer(opening, body) if b'"' in body else ():
            if match[1] and self.dialect.separator not in " \t":
                message = 'a quote is not closed. Write a quote inside a quoted field as "".'
                raise LineError(self._line_at(match.start()), message)
            if match[1]:  # Such files are often written with no quoting at all.
                self._quotes = False
                break
        return body

    def _read(self, wanted: list[int], **options: Any) -> list[Column]:
        # A header of our own lets rows be shorter or longer than the first.
        separator = self.dialect.separator
        names = separator.join(f"c{i}" for i in range(max(wanted) + 1)).encode()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pd.read_csv(
                io.BytesIO(names + b"\n" + self._body),
                sep=r"\s+" if separator == " " else separator,
                usecols=sorted(set(wanted)),
                index_col=False,
                keep_default_na=False,
                skipinitialspace=separator != " ",
                quoting=csv.QUOTE_MINIMAL if self._quotes else csv.QUOTE_NONE,
                **options,
            )
        return [frame[f"c{i}"].to_numpy() for i in wanted]

    def _as_numbers(self) -> list[Column] | None:
        """Read a table of plain numbers, which is several times faster than reading text."""
        dialect, wanted = self.dialect, self.dialect.columns
        spare = [dialect.width] if dialect.header else []
        try:
            columns = self._read(wanted + spare, na_values=[""], float_precision="round_trip")
        except (ValueError, OverflowError):
            return None
        if spare and not pd.isna(columns.pop()).all():
            return None
        ids_fit = all(column.dtype == np.int64 for column in columns[:2])
        others = "i" if dialect.separator == ";" else "if"  # There, 1.234 may be over a thousand.
        if not ids_fit or any(column.dtype.kind not in others for column in columns[2:]):
            return None
        return columns

    def _as_text(self) -> list[Column]:
        dialect = self.dialect
        try:
            *self.columns, spare = self._read(
                [*dialect.columns, dialect.width], dtype=object, na_filter=False
            )
        except ValueError as error:
            raise DrsubError(f"is not a table ({one_line(error):.100}).") from error
        for row in np.flatnonzero(spare != ""):
            if not (cell := spare[row].strip()) or (cell[0] in "#%" and dialect.separator == " "):
                continue
            fact = f"has more than {dialect.width} fields."
            advice = "Put a label that holds the separator in quotes, or use --separator."
            if dialect.header:
                raise LineError(self.line(row), f"{fact} {dialect.schema.advice or advice}")
            if not is_number(cell) or dialect.width not in dialect.columns:
                dialect.doubt(f"line {self.line(row)} {fact}", advice)
                break
        self.columns = [_stripped(column) for column in self.columns]
        self.drop(np.logical_and.reduce([column == "" for column in self.columns]))
        first, second = self.columns[:2]
        if len(dialect.header) > max(i := dialect.columns[0], j := dialect.columns[1]):
            self.drop((first == dialect.header[i]) & (second == dialect.header[j]))  # Joined files.
            first, second = self.columns[:2]
        for row in np.flatnonzero((first == "") | (second == ""))[:1]:
            advice = dialect.schema.advice or "Mend the row, or check --separator and --columns."
            raise LineError(
                self.line(row),
                f"has one field ('{first[row] or second[row]:.40}') where two are needed. {advice}",
            )
        return self.columns


def _weight_attribute(match: re.Match[bytes]) -> bytes:
    weight = _WEIGHT_ATTRIBUTE.search(match[0])
    return weight[1] if weight else b"1"


def _stripped(column: Column) -> Column:
    codes, distinct = pd.factorize(column)
    return np.array([cell.strip() for cell in distinct], dtype=object)[codes]


def _padded(body: bytes) -> bool:
    """Say whether any whole number may be written as +7, 007 or -0."""
    if b"+" in body or (b"-" in body and re.search(rb"-0(?!\.)", body)):
        return True
    codes = np.frombuffer(body, np.uint8)
    for start in range(0, len(codes), 2**20):
        part = codes[start : start + 2**20 + 2]
        digit = part - np.uint8(ord("0")) < 10
        if ((part[1:-1] == ord("0")) & digit[2:] & ~digit[:-2] & (part[:-2] != ord("."))).any():
            return True
    return bool(re.match(rb"0\d", body))
