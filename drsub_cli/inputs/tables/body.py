"""The rows of a table as bytes that pandas can parse, and the line that each came from."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from drsub_cli.inputs.guesses import attributes
from drsub_cli.inputs.guesses.comments import without_trailing
from drsub_cli.inputs.tables.dialect import COMMENT, QUOTED, Dialect
from drsub_cli.inputs.tables.text import LineError

Column = NDArray[Any]
PIECE = 2**21
# Before 3.1, pandas may get the last digit of a float wrong unless it is asked not to.
_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


class Body:
    def __init__(self, data: bytes, dialect: Dialect, comments: bool) -> None:
        """Blank out comments, reduce networkx's attributes to a weight, and check the quotes."""
        self._separator, self._skipped = dialect.separator, data.count(b"\n", 0, dialect.start)
        marks = b" \\t" if self._separator == " " else re.escape(self._separator).encode()
        padding = b"" if self._separator == " " else b" *+"
        start = rb"(?<![^\n%s])" % marks + padding  # Of a field.
        self._quoted = start + QUOTED.encode() + rb" *?(?![^\n%s])" % marks
        data = data[dialect.start :]
        if comments and (b"#" in data or b"%" in data):
            data = re.sub(rb"(?m)^(?:%s)|(%s)" % (COMMENT, self._quoted), rb"\1", data)
        data = attributes.as_weights(data, dialect)
        if comments:
            data = without_trailing(data, dialect, self._quoted)
        self.data, self._quotes = data, b'"' in data
        opening = rb'%s|%s(")' % (self._quoted, start)
        for match in re.finditer(opening, data) if self._quotes else ():
            if match[1] and self._separator not in " \t":
                message = 'a quote is not closed. Write a quote inside a quoted field as "".'
                raise LineError(self._line_at(match.start()), message)
            if match[1]:  # Such files are often written with no quoting at all.
                self._quotes = False
                break

    def line(self, row: int) -> int:
        """Return the line on which a row starts. It is slow, and needed only for a message."""
        quoted = self._quoted + b"|" if self._quotes else b""
        blank = b" " if self._separator == "\t" else b" \t"
        records = re.finditer(rb"(?>(?:%s[^\n])+)" % quoted, self.data)
        starts = (record.start() for record in records if record[0].strip(blank))
        return self._line_at(next(islice(starts, row, None), len(self.data)))

    def pieces(self) -> Iterator[bytes]:
        """Cut the rows into pieces, as small buffers are used again where large ones are not."""
        start = 0
        while start < len(self.data):
            end = 0 if self._quotes else self.data.find(b"\n", start + PIECE) + 1
            yield self.data[start : end or None]
            start = end or len(self.data)

    def parse(self, piece: bytes, wanted: list[int], optional: int | None = None) -> list[Column]:
        """Return text. Or infer numbers, with NaN for an empty cell from `wanted[optional]` on."""
        options: dict[str, Any] = {"dtype": object, "na_filter": False}
        if optional is not None:
            options = {"na_values": {f"c{i}": [""] for i in wanted[optional:]}, "low_memory": False}
        # A header of our own lets rows be shorter or longer than the first.
        names = self._separator.join(f"c{i}" for i in range(max(wanted) + 1)).encode()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pd.read_csv(
                io.BytesIO(names + b"\n" + piece),
                sep=r"\s+" if self._separator == " " else self._separator,
                usecols=sorted(set(wanted)),
                index_col=False,
                keep_default_na=False,
                skipinitialspace=self._separator != " ",
                quoting=csv.QUOTE_MINIMAL if self._quotes else csv.QUOTE_NONE,
                **_EXACT,
                **options,
            )
        return [frame[f"c{i}"].to_numpy() for i in wanted]

    def _line_at(self, offset: int) -> int:
        return self._skipped + self.data.count(b"\n", 0, offset) + 1
