"""What our objectives on a matrix share: its rows, and how alike two of them are."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Annotated

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import AnyMatrix, Reals
from drsub_cli.errors import DrsubError, UsageError, note
from drsub_cli.jit.primitives import padded
from drsub_cli.labelled.doubts import feature_doubts
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.parameters import Settings

IS_THE_MATRIX = ("given", "distance")
"""The similarities that are the matrix itself, and do not compare its rows."""
_KINDS = ("cosine", "dot", "gaussian", *IS_THE_MATRIX)
Similarity = Annotated[
    str,
    partial(values.choice, name="similarity", choices=_KINDS),
    "cosine, dot or gaussian of the rows. Or the matrix itself: given, or distance.",
]
Width = Annotated[
    float | None,
    partial(values.amount, name="width", least=1e-100),
    "Of gaussian. By default the root mean square distance between rows.",
]
_LARGEST = 1e100
_MOST_EXPANDED = 5_000
_BLOCK = 2**19  # Entries that are finished while they are in the processor's cache.


class OnMatrix(Oracle):
    takes = "matrix"
    _in_table: tuple[Sequence[Hashable], Sequence[int]] | None = None
    """If the elements are a table's rows: the labels of all its rows, and each element's row."""

    @property
    def kept_rows(self) -> Sequence[int]:
        """The position of each element in its table."""
        return self._in_table[1] if self._in_table else range(self.size)

    def places_in_table(self, elements: list[int]) -> tuple[list[Hashable], list[int]]:
        """Return these elements' labels as the table has them, and their positions in it.

        They differ from `vertices` where labels repeat, or where rows were dropped.
        """
        labels, rows = self._in_table or (self.vertices, range(self.size))
        return [labels[rows[e]] for e in elements], [rows[e] for e in elements]

    def _read_matrix(self, read: Rows, similarity: str, width: float | None) -> AnyMatrix:
        """Return the similarities if the matrix is them, and otherwise the rows to compare.

        Under cosine the rows get a length of 1, and under gaussian they are divided by the width.
        It also sets `vertices`, `similarity` and `width`.
        """
        self.vertices, self.similarity, self.width = read.labels, similarity, width
        self.bystanders = read.dropped
        self._in_table = (read.origin.labels, read.origin.rows) if read.origin else None
        for doubt in read.notes + ([] if similarity in IS_THE_MATRIX else feature_doubts(read)):
            note(doubt)
        if width is not None and similarity != "gaussian":
            raise UsageError(f"width does not apply to similarity = {similarity}. Leave it out.")
        cells = read.values if similarity in IS_THE_MATRIX else read.dense()
        if isinstance(cells, np.ndarray) and (mismatch := _mismatch(cells, similarity)):
            note(mismatch)
        if similarity != "cosine" and max(cells.max(), -cells.min()) > _LARGEST:
            raise DrsubError("The matrix has an entry over 1e100 in size. Scale it down.")
        if similarity in IS_THE_MATRIX:
            self._name_columns(read)
            return _from_distances(cells) if similarity == "distance" else cells
        assert isinstance(cells, np.ndarray)
        if similarity == "cosine":
            rows = _divided(cells, np.abs(cells).max(axis=1))  # So that no square overflows.
            return _divided(rows, np.linalg.norm(rows, axis=1))
        if similarity == "gaussian":
            centred: Reals = cells - cells.mean(axis=0)
            self.width = width or _typical_distance(centred)
            centred /= self.width
            return centred
        return cells

    def _read_rows(self, read: Rows, similarity: str, width: float | None) -> Reals:
        """Return what `_read_matrix` does, as an array with a row for each element."""
        rows = self._read_matrix(read, similarity, width)
        if rows.shape[0] != self.size:
            raise DrsubError(
                f"With similarity = {similarity}, the matrix must be square, "
                f"not {rows.shape[0]:,} × {self.size:,}."
            )
        if isinstance(rows, np.ndarray):
            return rows
        self._refuse_over(_MOST_EXPANDED, self.size, "rows")
        return rows.toarray()

    def _name_columns(self, read: Rows) -> None:
        """Make the columns the elements, if they are other things than the rows are."""
        height, width = read.values.shape
        columns, rows = list[Hashable](read.columns), list(read.labels)
        is_named = len(set(map(str, columns))) == width and columns != list(range(width))
        if height == width:
            are_apart = is_named and set(map(str, columns)).isdisjoint(map(str, rows))
            if not are_apart or rows == list(range(height)):
                return
            note("no column has the label of a row, so the elements go by the columns' labels.")
        self.vertices = columns if is_named else range(width)
        self.bystanders, self._in_table = (), None

    def _refuse_over(self, most: int, count: int, what: str) -> None:
        if count > most:
            raise DrsubError(
                f"The matrix has {count:,} {what}, whose similarities would take "
                f"{8 * count**2 / 1e9:,.1f} GB. The limit is {most:,} {what}. Use fewer."
            )

    def _similarities(self, rows: Reals) -> Reals:
        """Return them padded, with s_ij in row j, and 0 for a negative product."""
        if self.similarity in IS_THE_MATRIX:
            return padded(rows.T)
        size, columns = len(rows), padded(rows.T)
        similarities, halves = np.empty((size, columns.shape[1])), (rows**2).sum(axis=1) / 2
        step = 1 + _BLOCK // size
        for start in range(0, size, step):
            block = similarities[start : start + step]
            np.matmul(rows[start : start + step], columns, out=block)
            if self.similarity == "gaussian":
                exponents = 2 * (block[:, :size] - halves - halves[start : start + step, None])
                np.fill_diagonal(exponents[:, start:], 0)
                np.exp(np.minimum(exponents, 0), out=block[:, :size])
            else:
                np.maximum(block, 0, out=block)
        return similarities

    def chosen_settings(self) -> Settings:
        return {"width": self.width}


def _from_distances(distances: AnyMatrix) -> AnyMatrix:
    """Return max(d) − d. A pair that a sparse matrix does not store is as far apart as any."""
    refuse_negative(distances, "distance", "distance")
    if isinstance(distances, np.ndarray):
        return np.asarray(distances.max() - distances)
    similarities = distances.copy()
    similarities.data = distances.max() - distances.data
    return similarities


def refuse_negative(matrix: AnyMatrix, what: str, similarity: str) -> None:
    if matrix.min() < 0:
        row, column = np.unravel_index(matrix.argmin(), matrix.shape)
        raise DrsubError(
            f"The {what} in row {row + 1:,}, column {column + 1:,} is negative: "
            f"{matrix.min():g}. With similarity = {similarity}, each must be 0 or more."
        )


def _mismatch(matrix: Reals, similarity: str) -> str | None:
    """Return a note if a square matrix looks like distances and is not read so, or the reverse."""
    if matrix.shape[0] != matrix.shape[1]:
        return None
    if similarity == "distance":
        if not _has_extreme_diagonal(matrix, np.greater):
            return None
        return (
            "each row's largest entry is on the diagonal, so these look like similarities and "
            "not distances. If they are, set similarity=given."
        )
    could_be_features = similarity != "given" and len(matrix) < 4
    if could_be_features or not _has_extreme_diagonal(matrix, np.less):
        return None
    read_as = "similarities" if similarity == "given" else "features"
    return (
        f"each row's least entry is on the diagonal, so these look like distances, and they are "
        f"read as {read_as}. If they are distances, set similarity=distance."
    )


def _has_extreme_diagonal(matrix: Reals, beats: np.ufunc) -> bool:
    """Say whether no entry beats the diagonal in its row, and the diagonal beats most entries.

    So the 0 on the diagonal of a sparse graph's adjacency matrix does not count.
    """
    diagonal = matrix.diagonal()[:, None]
    if any(beats(matrix[:end], diagonal[:end]).any() for end in (1, len(matrix))):
        return False
    return bool(2 * beats(diagonal, matrix).sum() > matrix.size - len(matrix))


def _divided(rows: Reals, lengths: Reals) -> Reals:
    """A row of zeros stays so, and is like no row."""
    return rows / np.where(lengths > 0, lengths, 1)[:, None]


def _typical_distance(centred: Reals) -> float:
    """Return the root mean square over the pairs of different rows, or 1 if all are alike."""
    largest = np.abs(centred).max()
    if largest == 0:
        return 1.0
    return float(largest * np.sqrt(2 * ((centred / largest) ** 2).sum() / (len(centred) - 1)))
