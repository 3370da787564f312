"""Turn an array, nested lists, a DataFrame or a scipy matrix into `Rows`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.errors import DrsubError
from drsub_cli.labelled.features import take_features
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.labelled.raw_table import ArrayTable, Cells, FrameTable, RawTable, SparseTable
from drsub_cli.labelled.rows import Rows


def as_rows(
    matrix: Any, options: FeatureOptions | None = None, roles: Mapping[str, str] | None = None
) -> Rows:
    """Return a copy of the matrix. A DataFrame's index labels the rows, and a sparse one stays so.

    `roles` gives the name of the column that holds each row's group, cost and so on.
    """
    if isinstance(matrix, Rows):
        return matrix
    table = as_table(matrix)
    labels = matrix.index.tolist() if isinstance(table, FrameTable) else None
    rows = take_features(table, options or FeatureOptions(), labels=labels, roles=roles)
    rows.align_columns()
    return rows


def as_table(matrix: Any, max_size: int | None = None) -> RawTable:
    """`max_size` is the most bytes that a sparse matrix may take if it has to be made dense."""
    is_frame = hasattr(matrix, "columns") and hasattr(matrix, "iloc")
    cells = matrix if is_frame or sparse.issparse(matrix) else _cells(matrix)
    if cells.ndim != 2 or 0 in cells.shape:
        kind = f"the shape {cells.shape}" if cells.ndim else f"a {type(matrix).__name__}"
        raise DrsubError(f"A matrix needs rows and columns of numbers, and not {kind}.")
    if is_frame:
        return FrameTable(cells)
    return SparseTable(cells, max_size) if sparse.issparse(cells) else ArrayTable(cells)


def _cells(matrix: Any) -> Cells:
    if np.ma.isMaskedArray(matrix):
        matrix = matrix.tolist()  # A masked cell becomes None.
    if not isinstance(matrix, list | tuple):
        return np.array(matrix, order="C")
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in matrix]
    for i, length in enumerate(lengths):
        if length != lengths[0]:
            raise DrsubError(f"Row {i} has {length} columns, and row 0 has {lengths[0]}.")
    return np.array(matrix, dtype=object)  # Or one cell of text would make text of all.
