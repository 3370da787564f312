"""How a table is written: its separator, its header and the columns that matter."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

TITLE_ROWS = 10
SAMPLE_ROWS = 200
COMMENT = rb"[#%].*|[ \t]+[#%]+(?: .*)?$"
"""A whole line. If it is indented, the mark must stand alone, and so start no label."""
QUOTED = r'"(?>[^"]*(?:""[^"]*)*)"'
"""A field in quotes. Its group is atomic, as possessive groups are faulty in Python 3.11.2."""
UNIT = "\x1f"
"""It stands in for `::`, as a separator is one character to pandas. No text holds it."""
_IN_QUOTES = re.compile(r'^"(.*)"$')
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,_^]*([eE][+-]?\d+)?")


class Schema(NamedTuple):
    """The columns that are wanted. The first two are required."""

    names: tuple[str, ...] = ()
    """For each, a pattern of header names in lower case, with letters and digits only.
    It is a choice of groups, and an earlier group is a better name."""
    advice: str = ""
    """What to advise in place of an option, for a file that has no options."""
    gaps: bool = False
    """Whether a row may leave the second column empty."""

    def candidates(self, header: list[str]) -> list[list[tuple[int, int]]]:
        """For each wanted column, return the (rank, index) of every name that fits, best first."""
        names = [plain(name) for name in header[:1000]]
        return [
            sorted(
                (m.lastindex or 0, i)
                for i, name in enumerate(names)
                if (m := re.fullmatch(pattern, name))
            )
            for pattern in self.names
        ]

    def find(self, header: list[str]) -> list[int]:
        """Return the wanted columns that a header names, or none if a required one is missing."""
        columns = [ranked[0][1] for ranked in takewhile(bool, self.candidates(header))]
        return columns if len(columns) > 1 else []


@dataclass
class Dialect:
    schema: Schema
    separator: str = " "
    """A space stands for any run of spaces and tabs."""
    start: int = 0
    """The offset of the first row of data."""
    header: list[str] = field(default_factory=list)
    named: bool = False
    """Whether the columns were picked by name."""
    columns: list[int] = field(default_factory=lambda: [0, 1])
    width: int = 2
    sample: list[list[str]] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)
    """Where each row of the sample starts."""
    notes: list[str] = field(default_factory=list)
    weight_fault: str | None = None

    def skipping(self, data: bytes, rows: int) -> "Dialect":
        """Return the dialect of what follows the first rows, which are sizes and no data."""
        sample, offsets = self.sample[rows:], self.offsets[rows:]
        start = data.find(b"\n", self.offsets[rows - 1]) + 1 or len(data)
        rest = replace(self, start=start, sample=sample, offsets=offsets, notes=list(self.notes))
        rest.width = max([2, *map(len, sample)])
        return rest

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def place(self, column: int) -> str:
        title = self.title(column)
        return f"column {column + 1} ('{title:.40}')" if title else f"column {column + 1}"

    def cells(self, *columns: int) -> list[str]:
        """Return what the sample has in these columns."""
        return [row[i] for row in self.sample for i in columns if i < len(row)]

    def doubt(self, fact: str, advice: str) -> None:
        if (note := f"{fact} {self.schema.advice or advice}") not in self.notes:
            self.notes.append(note)


def split(line: str, separator: str) -> list[str]:
    """Split a line of the sample. The table itself is left to pandas."""
    if separator == "::":
        return split(line.replace("::", UNIT), UNIT)
    if separator == " ":
        cells = re.findall(rf"{QUOTED}(?![^ \t])|[^ \t]+", line)
    else:
        mark = re.escape(separator)
        cells = re.findall(rf"( *+{QUOTED} *|[^{mark}]*){mark}", line + separator)
    cells = [cell.strip() for cell in cells]
    if '"' in line:
        cells = [_IN_QUOTES.sub(r"\1", cell).strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def plain(name: str) -> str:
    return re.sub(r"[^a-z\d]", "", name.lower())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def quoted(cell: str) -> str:
    return cell if re.fullmatch(r"[\w.+-]*", cell) else '"' + cell.replace('"', '""') + '"'


def whole_numbers(cells: Sequence[str]) -> list[int]:
    """Return the cells as numbers, or none unless all are whole."""
    return [*map(int, cells)] if all(re.fullmatch(r"[0-9]{1,30}", c) for c in cells) else []


def has_many_lengths(rows: list[list[str]]) -> bool:
    lengths = set(map(len, rows))
    return len(lengths) > 2 and max(lengths) > 4


def has_fractions(cells: list[str]) -> bool:
    """Say whether these are numbers, of which a good part are not whole."""
    fractions = sum(bool(re.search(r"[.,]0*[1-9]\d*$|[eE]-\d", cell)) for cell in cells)
    return all(is_number(cell) for cell in cells if cell) and 3 * fractions > len(cells)
