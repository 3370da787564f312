"""A matrix with labels for its rows and its columns."""

import hashlib
import json
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.labelled.raw_table import RawTable, densified

_MOST_HASHED_CELLS = 25_000**2


@dataclass
class Origin:
    """Where the rows and the columns of a matrix stand in the table that it was taken from."""

    table: RawTable
    labels: Sequence[Hashable]
    """Of all the table's rows, as they were given. They may repeat."""
    rows: Sequence[int]
    columns: list[int]
    label_column: int | None = None
    roles: dict[str, int] = field(default_factory=dict)
    """The columns that give each row its cost, its group and so on."""
    suspects: list[int] = field(default_factory=list)
    """The columns that were taken as features unasked, but look like classes or ids."""


@dataclass
class Rows:
    values: "Reals | Matrix"
    """Finite numbers, as a C-contiguous array or a sparse matrix. They are never changed."""
    labels: Sequence[Hashable]
    """Of the rows, all different."""
    name: str = "matrix"
    understood: dict[str, object] = field(default_factory=dict)
    """The format, encoding and so on, for `drsub info`."""
    notes: list[str] = field(default_factory=list)
    columns: Sequence[Hashable] = ()
    """Their labels, if they have any."""
    dropped: Sequence[Hashable] = ()
    """The labels of the table's rows that were left out, as they have gaps."""
    origin: Origin | None = None
    max_size: int | None = None
    """The most bytes that a file's sparse matrix may take as an array."""

    @property
    def is_numbered(self) -> bool:
        """Whether the rows go by their numbers, as they have no labels that tell them apart."""
        return list(self.labels) == list(
            self.origin.rows if self.origin else range(len(self.labels))
        )

    def dense(self) -> Reals:
        """Return the values as an array."""
        if isinstance(self.values, np.ndarray):
            return self.values
        return densified(self.values, self.max_size)

    def align_columns(self) -> None:
        """If the columns have the labels of the rows, put them in the same order."""
        if len(self.columns) != len(self.labels):
            return
        given = self.origin.labels if self.origin and not self.dropped else self.labels
        for spell in (str, _loosely):
            rows, columns = list(map(spell, given)), list(map(spell, self.columns))
            if rows == columns:
                return
            place = {label: index for index, label in enumerate(columns)}
            if len(place) == len(rows) and place.keys() == set(rows):
                self._reorder_columns([place[label] for label in rows])
                return
        moved = [i for i, label in enumerate(rows) if label in place and label != columns[i]]
        if moved and not isinstance(given, range):
            self.notes.append(
                f"'{given[moved[0]]!s:.40}' labels a row and a column in different places, but "
                "not every label is on one row and one column. So they are matched by position."
            )

    def _reorder_columns(self, order: list[int]) -> None:
        if isinstance(self.values, np.ndarray):
            self.values = self.values.take(order, axis=1)
        else:
            self.values = self.values[:, order].sorted_indices()
        self.columns = [self.columns[index] for index in order]
        if self.origin:
            self.origin.columns = [self.origin.columns[index] for index in order]

    def digest(self) -> str:
        """Identify the numbers and the labels, whatever the format of the file."""
        digest = hashlib.sha256(json.dumps([str(label) for label in self.labels]).encode())
        values, (height, width) = self.values, self.values.shape
        if not isinstance(values, np.ndarray) and height * width > _MOST_HASHED_CELLS:
            for part in (values.shape, values.indptr, values.indices, values.data):
                digest.update(np.asarray(part, dtype="<f8").tobytes())
            return digest.hexdigest()
        step = 1 + 2**20 // width
        for start in range(0, height, step):
            block = values[start : start + step]
            cells = block if isinstance(block, np.ndarray) else block.toarray()
            digest.update((cells + 0.0).astype("<f8").tobytes())  # Adding 0 turns -0 into 0.
        return digest.hexdigest()


def _loosely(label: Hashable) -> str:
    """Undo what tools do to a label: 2 becomes 2.0, and in R's headers X2, and a b becomes a.b."""
    return re.sub(r"^x(?=\d)|\.0$|[\W_]", "", str(label).casefold())
