"""A dense matrix: a table of numbers, a Matrix Market array, or an array in a binary file."""

import io
from dataclasses import replace

import numpy as np

from drsub_cli.arrays import Mask, Reals
from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.formats import binary, mtx, tabular
from drsub_cli.inputs.guesses import remarks
from drsub_cli.inputs.guesses.margins import detect_matrix
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.numbers import differ, readings
from drsub_cli.inputs.tables.refusals import (
    NEVER_COMPUTED,
    UNCOMPUTED,
    LineError,
    limit_size,
    on_failure,
)
from drsub_cli.inputs.tables.table import Body, by_cell, stripped
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.graphs import from_matrix
from drsub_cli.labelled.matrix import Rows, as_rows, complaint
from drsub_cli.labelled.network import Network

_TRUTHS = {"true": "1", "false": "0"}


def read(text: Text) -> Network:
    banner = mtx.BANNER.search(text.top)
    if banner and "array" not in banner[1].lower():
        return mtx.read(replace(text, schema=tabular.EDGES))
    rows = read_rows(text)
    network = as_network(rows, text.options.bipartite, f"{text.name}, ")
    network.notes = rows.notes + remarks.of_square(rows, network, text)
    return network


def as_network(rows: Rows, bipartite: bool | None, where: str = "") -> Network:
    """A square matrix joins its rows to each other, and any other joins them to its columns."""
    values, names = rows.values, [str(label) for label in rows.labels]
    if sorted(rows.columns) == sorted(names) and not bipartite:  # They may be in another order.
        place = {name: index for index, name in enumerate(rows.columns)}
        values = values[:, [place[name] for name in names]]
    first = 1 if rows.understood["format"] in ("mat", "mtx") else 0
    network = from_matrix(values, first, where, bipartite)
    network.understood = rows.understood | network.understood
    if network.left is None and not isinstance(rows.labels, range):
        labels.reorder(network, names)
    elif network.left is not None and rows.columns and rows.understood["labels"]:
        is_distinct = len(set(rows.columns)) == len(rows.columns)
        targets = rows.columns if is_distinct else network.labels[len(names) :]
        network.labels = labels.side_by_side(rows.labels, targets)
    return network


def read_rows(text: Text) -> Rows:
    if text.is_binary:
        matrix, kind = binary.read_matrix(text, is_graph=False), text.kind
        limit_size(8 * matrix.shape[0] * matrix.shape[1], text.options.max_size)
    elif mtx.BANNER.search(text.top):
        matrix, kind = _matrix_market(text), "mtx"
    else:
        return _table(text)
    rows = as_rows(matrix)
    rows.understood = {"format": kind, "labels": False}
    return rows


def _matrix_market(text: Text) -> object:
    import scipy.io

    text.options.refuse_all_but("format", "encoding", "bipartite", what="a Matrix Market file")
    with on_failure("is not valid Matrix Market ({:.120}). Save it again."):
        height, width, *_, symmetry = scipy.io.mminfo(io.BytesIO(text.data))
        limit_size(8 * height * width, text.options.max_size)
        if not height * width or (symmetry != "general" and height != width):
            raise ValueError(f"it cannot be {height} × {width}")
        return scipy.io.mmread(io.BytesIO(text.data + b"\n"))


def _table(text: Text) -> Rows:
    allowed = "format", "header", "separator", "decimal", "encoding", "comments", "sheet"
    text.options.refuse_all_but(*allowed, "row_labels", "bipartite", what="a matrix")
    dialect, is_labelled = detect_matrix(text)
    body, numeric = Body(text, dialect), dialect.columns[is_labelled:]
    if not numeric or not dialect.sample:
        raise DrsubError("has no rows of numbers.")
    spare = range(dialect.width, max(dialect.width, *map(len, dialect.sample)) + 1)
    with on_failure("is not a table ({:.100})."):
        values, is_empty = _numbers(text, body, dialect, numeric)
        first, *extra = (by_cell(c, stripped) for c in body.parse([dialect.columns[0], *spare]))
    is_long = np.any([column != "" for column in extra], axis=0)
    is_row = ~is_empty.all(axis=1) | (first != "") | is_long
    is_bad = np.column_stack([first == "", ~np.isfinite(values), is_long]) & is_row[:, None]
    if is_bad.any():
        row, at = divmod(int(is_bad.argmax()), is_bad.shape[1])
        column = [dialect.columns[0], *numeric, dialect.width][at]
        place = f"row {is_row[: row + 1].sum()}, {dialect.place(column)}"
        raise LineError(body.line(row), f"{place} {_fault(body, dialect, row, column)}")
    if (is_gap := np.diff(is_row.astype(int)) > 0).any():
        dialect.notes.append(f"skipped line {body.line(int(is_gap.argmax()))}, as it is empty.")
    rows = Rows(np.ascontiguousarray(values[is_row]), range(is_row.sum()), notes=dialect.notes)
    if is_labelled:
        rows.label(labels.typed(first[is_row].tolist()))
        rows.notes += remarks.of_last_row(rows)
    rows.columns = [dialect.title(column) for column in numeric if dialect.header]
    rows.understood = {"format": "matrix", **tabular.spelling(dialect), "labels": is_labelled}
    return rows


def _numbers(text: Text, body: Body, dialect: Dialect, wanted: list[int]) -> tuple[Reals, Mask]:
    """Return the numbers, with NaN for a cell that holds none, and which cells are empty."""
    if dialect.separator != ";" and not text.options.decimal:  # There, 1.234 may be 1234.
        columns = body.parse(wanted, optional=0)
        if all(column.dtype.kind in "biuf" for column in columns):
            values = np.column_stack(columns).astype(float, copy=False)
            return values, np.isnan(values)

    def convert(cells: list[str]) -> list[Reals]:
        plain = [_TRUTHS.get(cell.lower(), cell) for cell in cells]
        return readings(plain, text.options.decimal or ".,", np.isfinite)

    cells = by_cell(np.concatenate(body.parse(wanted)), stripped)
    values, *others = by_cell(cells, convert)
    if others:
        at = differ(values, others[0]).argmax()
        if "," in cells[at] or dialect.separator == ";":
            fact = f"'{cells[at]}' may be {values[at]:g} or {others[0][at]:g}."
            raise DrsubError(f"{fact} Use --decimal point or --decimal comma.")
    return values.reshape(len(wanted), -1).T, (cells == "").reshape(len(wanted), -1).T


def _fault(body: Body, dialect: Dialect, row: int, column: int) -> str:
    if column == dialect.width:
        return f"is past the {dialect.width} columns of the first row. Mend the row."
    if (cell := body.parse([column])[0][row].strip()) == UNCOMPUTED:
        return NEVER_COMPUTED
    fault = complaint(cell)
    if row == 0 and not dialect.header:
        return f"{fault} If the row is a header, use --header."
    return f"{fault} If the column holds labels, use --row-labels." if column == 0 else fault
