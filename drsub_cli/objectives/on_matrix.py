"""What our objectives on a matrix share: its rows, and how alike two of them are."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from drsub_cli import values
from drsub_cli.arrays import Reals
from drsub_cli.errors import DrsubError, UsageError, note
from drsub_cli.jit.primitives import padded
from drsub_cli.labelled.matrix import as_rows
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.parameters import Settings

_KINDS = ("cosine", "dot", "gaussian", "given", "distance")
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
_BLOCK = 2**19  # Entries that are finished while they are in the processor's cache.


class OnMatrix(Oracle):
    takes = "matrix"

    def _read_rows(self, matrix: Any, similarity: str, width: float | None) -> Reals:
        """Set `vertices`, `similarity` and `width`. Under cosine, the rows get a length of 1."""
        read = as_rows(matrix)
        self.vertices, self.similarity, self.width = read.labels, similarity, width
        rows = read.values
        for doubt in read.notes:
            note(doubt)
        if width is not None and similarity != "gaussian":
            raise UsageError(f"width does not apply to similarity = {similarity}. Leave it out.")
        if mismatch := _mismatch(rows, similarity):
            note(mismatch)
        if similarity == "cosine":
            rows = _divided(rows, np.abs(rows).max(axis=1))  # So that no square overflows.
            return _divided(rows, np.linalg.norm(rows, axis=1))
        if np.abs(rows).max() > _LARGEST:
            raise DrsubError("The matrix has an entry over 1e100 in size. Scale it down.")
        if similarity in ("given", "distance") and rows.shape[0] != rows.shape[1]:
            shape = " × ".join(f"{length:,}" for length in rows.shape)
            raise DrsubError(
                f"With similarity = {similarity}, the matrix must be square, not {shape}."
            )
        if similarity == "distance":
            refuse_negative(rows, "distance", similarity)
            rows = rows.max() - rows
        if similarity == "gaussian":
            rows = rows - rows.mean(axis=0)
            self.width = width or _typical_distance(rows)
            rows /= self.width
        return rows

    def _refuse_over(self, most: int, count: int, what: str) -> None:
        if count > most:
            raise DrsubError(
                f"The matrix has {count:,} {what}, whose similarities would take "
                f"{8 * count**2 / 1e9:,.1f} GB. The limit is {most:,} {what}. Use fewer."
            )

    def _similarities(self, rows: Reals) -> Reals:
        """Return them padded, with s_ij in row j, and 0 for a negative product."""
        if self.similarity in ("given", "distance"):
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


def refuse_negative(matrix: Reals, what: str, similarity: str) -> None:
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
