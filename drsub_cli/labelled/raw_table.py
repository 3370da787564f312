"""A table as it was given, before anything is made of its columns."""

import re
import shlex
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli.arrays import Mask, Matrix, Reals, Units
from drsub_cli.errors import DrsubError, listed, suggest

Cells = NDArray[Any]
GAPS = ("", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null", "None")
"""How a missing number is written."""
_MOST_LISTED = 8


class RawTable(ABC):
    """Columns of numbers, text and gaps. They go by position from 0 here, and from 1 for users."""

    decimal_marks = "."
    """Those that its text may use."""
    has_semicolons = False
    """Between semicolons, a point often marks thousands."""

    def __init__(self, titles: Sequence[Hashable], height: int, margin: int = 0) -> None:
        """A column with no title has "". `margin` counts empty columns to the left of the first."""
        self.titles, self.height, self.margin = titles, height, margin
        self.notes: list[str] = []
        self.file: str | None = None
        """The name of the file that it was read from, if any."""

    @abstractmethod
    def numbers(self, columns: list[int]) -> tuple[Reals, Mask]:
        """Return these columns with NaN for a cell that is no number, and which cells are gaps."""

    @abstractmethod
    def cells(self, columns: list[int], rows: Units | None = None) -> list[Cells]:
        """Return each of these columns as it was given: whole, or only these rows of it."""

    @abstractmethod
    def fault(self, row: int, column: int, complaint: str) -> DrsubError:
        """Return an error that says where a cell is, and then the complaint."""

    def text(self, column: int) -> Cells:
        """Return a column's cells as text, with "" for an empty one."""
        (cells,) = self.cells([column])
        return np.array([as_text(cell) for cell in cells], dtype=object)

    def hint(self, row: int, column: int, cell: str) -> str:
        """Return a sentence on why this cell may be no number, if there is a likely cause."""
        return ""

    def row_fault(self, row: int, complaint: str) -> DrsubError:
        """Return an error that says where a row is, and then the complaint."""
        return DrsubError(f"In row {row}, counting from 0, {complaint}")

    def sparse_numbers(self, columns: list[int]) -> "Matrix | None":
        """Return these columns as a sparse matrix, if that is how they are stored."""
        return None

    def option(self, name: str, value: object) -> str:
        """Write an option for the command if this is a file, and otherwise for Python."""
        if self.file is None:
            return f"{name}={value!r}"
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        return f"--{name} {shlex.quote(text)}"

    def key(self, column: int) -> Hashable:
        """Return the column's title, or failing that its number."""
        title = self.titles[column]
        return column + self.margin + 1 if title == "" else title

    def describe(self, columns: Sequence[int]) -> str:
        """Return words such as "the columns 'a', 'b' and 7"."""
        names = [f"{self.key(column)!r:.40}" for column in columns[:_MOST_LISTED]]
        if more := len(columns[_MOST_LISTED:]):
            names.append(f"{more:,} more")
        article = "" if self.titles[columns[0]] == "" else "the "
        return f"{article}column{'s' if names[1:] else ''} {listed(names, 'and')}"

    def find(self, names: Iterable[Hashable]) -> list[int]:
        """Return the columns with these titles or numbers. Text may be a list, as "a,b,3-6" is."""
        found: list[int] = []
        for name in names:
            if columns := self.named(name):
                found += columns
            elif isinstance(name, str) and "," in name:
                found += self.find(filter(None, map(str.strip, name.split(","))))
            else:
                found += self._range(str(name))
        return found

    def find_one(self, name: Hashable) -> int:
        first, *others = self.find([name]) or self._range(str(name))
        if others:
            raise DrsubError(f"'{name}' names {1 + len(others)} columns. Give one, by its number.")
        return first

    def named(self, name: Hashable) -> list[int]:
        """Return the columns with this title or number, if any.

        A DataFrame's title that is a number comes before that number, and any other after it.
        """
        if not isinstance(name, str) and name in self.titles:
            return [i for i, title in enumerate(self.titles) if title == name]
        text = str(name).strip()
        spelt = [str(title) for title in self.titles]
        found = [i for i, title in enumerate(spelt) if title == text]
        found = found or [i for i, title in enumerate(spelt) if title.lower() == text.lower()]
        column = int(text) - 1 - self.margin if re.fullmatch(r"[0-9]{1,9}", text) else -1
        if not 0 <= column < len(spelt):
            return found
        if found and column not in found:
            self.notes.append(
                f"took {text} as a column's number. The column headed '{text}' is number "
                f"{found[0] + self.margin + 1}."
            )
        return [column]

    def _range(self, name: str) -> range:
        if match := re.fullmatch(r"([0-9]+) *- *([0-9]+)", name.strip()):
            first, last = (self.find_one(end) for end in match.groups())
            return range(min(first, last), max(first, last) + 1)
        titles = [str(title) for title in self.titles if title != ""]
        hint = suggest(name, titles, listed=False)
        numbered = f"numbered {self.margin + 1} to {self.margin + len(self.titles):,}"
        choices = f"Its columns are {', '.join(titles) or numbered:.300}."
        fact = f"{'has' if self.file else 'The table has'} no column '{name}'."
        raise DrsubError(" ".join(filter(None, [fact, hint, choices])))


class ArrayTable(RawTable):
    """A two-dimensional array."""

    def __init__(self, array: Any) -> None:
        super().__init__([""] * array.shape[1], array.shape[0])
        self._array = array

    def numbers(self, columns: list[int]) -> tuple[Reals, Mask]:
        is_whole = len(columns) == len(self.titles)
        return _as_numbers(self._array if is_whole else self._array[:, columns])

    def cells(self, columns: list[int], rows: Units | None = None) -> list[Cells]:
        array = self._array if rows is None else self._array[rows]
        return [array[:, column] for column in columns]

    def fault(self, row: int, column: int, complaint: str) -> DrsubError:
        return DrsubError(f"Row {row}, column {column}, counting from 0, {complaint}")


class SparseTable(ArrayTable):
    """A scipy matrix."""

    def __init__(self, matrix: Any, max_size: int | None) -> None:
        if matrix.dtype.kind not in "biuf":
            raise DrsubError(f"A matrix needs real numbers, and not {matrix.dtype}.")
        super().__init__(_canonical(matrix))
        self._max_size = max_size

    def sparse_numbers(self, columns: list[int]) -> Matrix:
        is_whole = len(columns) == len(self.titles)
        matrix: Matrix = self._array if is_whole else self._array[:, columns]
        return matrix

    def numbers(self, columns: list[int]) -> tuple[Reals, Mask]:
        return _as_numbers(densified(self.sparse_numbers(columns), self._max_size))

    def cells(self, columns: list[int], rows: Units | None = None) -> list[Cells]:
        matrix = self.sparse_numbers(columns)
        return list(densified(matrix if rows is None else matrix[rows], self._max_size).T)


class FrameTable(RawTable):
    """A pandas DataFrame."""

    def __init__(self, frame: Any) -> None:
        super().__init__(list(frame.columns), len(frame))
        self._frame = frame

    def numbers(self, columns: list[int]) -> tuple[Reals, Mask]:
        frame = self._frame.iloc[:, columns]
        is_numeric = np.array([dtype.kind in "biuf" for dtype in frame.dtypes], dtype=bool)
        numbers = np.empty(frame.shape)
        numbers[:, is_numeric] = frame.iloc[:, is_numeric].to_numpy(float, na_value=np.nan)
        is_gap = np.isnan(numbers) & is_numeric
        for at in np.flatnonzero(~is_numeric):
            codes, distinct = frame.iloc[:, at].astype(str).factorize(use_na_sentinel=False)
            read, gaps = _as_numbers(np.array(distinct, dtype=object))
            numbers[:, at], is_gap[:, at] = read[codes], gaps[codes]
        return numbers, is_gap

    def sparse_numbers(self, columns: list[int]) -> "Matrix | None":
        dtypes = self._frame.dtypes.iloc[columns]
        if all(getattr(dtype, "fill_value", None) == 0 for dtype in dtypes):
            return _canonical(self._frame.iloc[:, columns].sparse.to_coo())
        return None

    def cells(self, columns: list[int], rows: Units | None = None) -> list[Cells]:
        frame = self._frame if rows is None else self._frame.iloc[rows]
        return [frame.iloc[:, column].to_numpy(dtype=object, na_value=None) for column in columns]

    def fault(self, row: int, column: int, complaint: str) -> DrsubError:
        label, title = self._frame.index[row], self.titles[column]
        return DrsubError(f"Row '{label}', column '{title}' {complaint}")


def as_text(cell: object) -> str:
    """Write a cell as a file would have it. So the class 2.0 in an array of floats is "2"."""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def densified(matrix: Matrix, max_size: int | None) -> Reals:
    """Return a sparse matrix as an array, unless that would take over `max_size` bytes."""
    height, width = matrix.shape
    if max_size is not None and 8 * height * width > max_size:
        raise DrsubError(
            f"As an array, the sparse matrix of {height:,} × {width:,} would take "
            f"{8 * height * width / 2**20:,.0f} MB. Raise --max-size. Or if it holds similarities, "
            "use facility-location with --set similarity=given, which keeps it sparse."
        )
    return matrix.toarray()


def _canonical(matrix: Any) -> Matrix:
    """Return a sorted copy. A stored 0 stays, as among distances it differs from no entry."""
    copy = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    copy.sum_duplicates()
    return copy


def _as_numbers(cells: Cells) -> tuple[Reals, Mask]:
    if cells.dtype.kind in "biuf":
        numbers = np.ascontiguousarray(cells, dtype=np.float64)
        return numbers, np.isnan(numbers)
    is_gap = np.vectorize(lambda cell: str(cell).strip() in GAPS, [bool])
    return np.vectorize(_number, [float])(cells), is_gap(cells)


def _number(cell: object) -> float:
    """Text may be a number, as one '?' makes pandas read a whole column as text."""
    if not isinstance(cell, Real | Decimal | np.bool_ | str):
        return np.nan
    try:
        return float({"true": 1, "false": 0}.get(str(cell).lower(), cell))
    except ValueError:
        return np.nan
    except OverflowError:
        return np.inf
