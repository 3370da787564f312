"""A matrix whose rows are the elements, with labels for its rows and columns."""

import hashlib
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.errors import DrsubError


@dataclass
class Rows:
    values: Reals
    """Two-dimensional, C-contiguous and finite."""
    labels: Sequence[Hashable]
    name: str = "matrix"
    understood: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns: Sequence[str] = ()
    """Their names, if the file has a header."""

    def label(self, labels: list[Hashable]) -> None:
        """Go by these labels, unless two are the same."""
        if len(set(map(str, labels))) < len(labels):
            self.notes.append("some rows share a label, so all go by their numbers from 0.")
        elif labels != list(self.labels):
            self.labels = labels

    def digest(self) -> str:
        """Identify the numbers and the labels, whatever the format of the file."""
        digest = hashlib.sha256(json.dumps([str(label) for label in self.labels]).encode())
        for row in self.values:
            digest.update((row + 0.0).astype("<f8").tobytes())  # Adding 0 turns -0 into 0.
        return digest.hexdigest()


def as_rows(matrix: Any) -> Rows:
    """Copy an array, nested lists, a scipy matrix, or a DataFrame, whose index labels the rows."""
    if isinstance(matrix, Rows):
        return matrix
    cells = _cells(matrix)
    if cells.ndim != 2 or not cells.size:
        kind = f"the shape {cells.shape}" if cells.ndim else f"a {type(matrix).__name__}"
        raise DrsubError(f"A matrix needs rows and columns of numbers, and not {kind}.")
    numbers = cells if cells.dtype.kind in "biuf" else np.vectorize(_number, [float])(cells)
    rows = Rows(np.array(numbers, dtype=np.float64, order="C"), range(len(cells)))
    is_frame = hasattr(matrix, "columns") and hasattr(matrix, "index")
    if not (is_finite := np.isfinite(rows.values)).all():
        i, j = np.unravel_index(is_finite.argmin(), cells.shape)
        place = f"Row {i}, column {j}, counting from 0,"
        if is_frame:
            place = f"Row '{matrix.index[i]}', column '{matrix.columns[j]}'"
        raise DrsubError(f"{place} {complaint(cells[i, j])}")
    if is_frame:
        rows.label(matrix.index.tolist())
    return rows


def complaint(cell: object) -> str:
    if cell is None or str(cell) == "":
        return "is empty. Fill it in, or remove the row."
    return f"holds '{cell!s:.40}', which is not a finite number. Mend it, or remove the column."


def _cells(matrix: Any) -> np.ndarray[Any, Any]:
    if hasattr(matrix, "toarray"):
        return np.asarray(matrix.toarray())
    if np.ma.isMaskedArray(matrix):
        matrix = matrix.tolist()  # A masked cell becomes None.
    if not isinstance(matrix, list | tuple):
        return np.asarray(matrix)
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in matrix]
    for i, length in enumerate(lengths):
        if length != lengths[0]:
            raise DrsubError(f"Row {i} has {length} columns, and row 0 has {lengths[0]}.")
    return np.array(matrix, dtype=object)  # Or one cell of text would make text of all.


def _number(cell: object) -> float:
    is_number = isinstance(cell, Real | Decimal | np.bool_)
    return float(cell) if is_number and abs(cell) < 1e308 else np.nan  # type: ignore[arg-type]
