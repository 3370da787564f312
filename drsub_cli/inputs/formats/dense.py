"""A dense matrix: a table of numbers, a Matrix Market array, or an array in a binary file."""

import re
from dataclasses import replace

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs import labels
from drsub_cli.inputs.formats import binary, mtx, mtx_matrix, tabular
from drsub_cli.inputs.guesses import margins, remarks
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.refusals import limit_size
from drsub_cli.inputs.tables.text import Text
from drsub_cli.inputs.tables.text_table import TextTable
from drsub_cli.labelled.features import take_features
from drsub_cli.labelled.graphs import from_matrix
from drsub_cli.labelled.matrix import as_table
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.labelled.rows import Rows


def read(text: Text) -> Network:
    banner = mtx.BANNER.search(text.top)
    if banner and "array" not in banner[1].lower():
        return mtx.read(replace(text, schema=tabular.EDGES))
    if text.options.missing in ("drop", "mean") or text.options.scale not in (None, "none"):
        raise UsageError(
            "A graph's matrix cannot be scaled, and its gaps cannot be dropped or averaged. To "
            "take a gap as no edge, use --missing zero."
        )
    rows = read_rows(text, is_graph=True)
    network = as_network(rows, text.options.bipartite, f"{text.name}, ")
    network.notes = rows.notes + remarks.of_square(rows, network, text)
    return network


def as_network(rows: Rows, bipartite: bool | None, where: str = "") -> Network:
    """A square matrix joins its rows to each other, and any other joins them to its columns."""
    names = [str(label) for label in rows.labels]
    first = 1 if rows.understood["format"] in ("mat", "mtx") else 0
    network = from_matrix(rows.values, first, where, bipartite)
    network.understood = rows.understood | network.understood
    if network.left is None and not isinstance(rows.labels, range):
        labels.reorder(network, names)
    elif network.left is not None and rows.columns and rows.understood["labels"]:
        is_distinct = len(set(rows.columns)) == len(rows.columns)
        targets = rows.columns if is_distinct else network.labels[len(names) :]
        network.labels = labels.side_by_side(rows.labels, targets)
    return network


def read_rows(text: Text, *, is_graph: bool = False) -> Rows:
    """Read a matrix. Unless it is a graph, `vertex_columns` names columns of its own."""
    options = text.options
    roles = None if is_graph else dict(options.vertex_columns or ())
    if text.is_binary or mtx.BANNER.search(text.top):
        matrix = (
            binary.read_matrix(text, is_graph=False) if text.is_binary else mtx_matrix.read(text)
        )
        limit_size(8 * max(matrix.shape), options.max_size)
        table = as_table(matrix, options.max_size)
        table.file = text.name
        rows = take_features(table, options, roles=roles, is_graph=is_graph)
        rows.understood = {"format": text.kind or "mtx", "labels": options.id is not None}
        rows.max_size = options.max_size
        return rows
    rows = _read_table(text, roles, is_graph)
    if not options.bipartite:
        rows.align_columns()
    return rows


def _read_table(text: Text, roles: dict[str, str] | None, is_graph: bool) -> Rows:
    options = text.options
    allowed = "format", "header", "separator", "decimal", "encoding", "comments", "sheet"
    options.refuse_all_but(
        *allowed, "row_labels", "bipartite", *FeatureOptions.parameters(), what="a matrix"
    )
    dialect, has_labels = margins.detect_matrix(text)
    if not dialect.columns or not dialect.sample:
        raise DrsubError("has no rows of numbers.")
    table = TextTable.of_all_columns(text, dialect)
    if options.missing == "zero" and not (has_labels and dialect.header):
        _refuse_empty_margins(text, dialect, table)
    if options.row_labels and options.id is not None:
        raise UsageError("--row-labels is --id 1. Give only one of the two.")
    if options.row_labels:
        options = replace(options, id=str(table.margin + 1))
    rows = take_features(
        table,
        options,
        label_column=0 if has_labels and options.row_labels is None else None,
        read_labels=lambda cells: labels.typed(cells.tolist()),
        roles=roles,
        is_graph=is_graph,
    )
    origin = rows.origin
    assert origin
    is_unasked = origin.columns[0] == 0 and options.features is None and options.row_labels is None
    if is_unasked and origin.label_column is None and margins.may_be_ids(dialect):
        rows.notes.append(
            f"took its first column as numbers. To leave it out, use --ignore {table.margin + 1}. "
            "If it labels the rows, use --row-labels."
        )
        origin.suspects = [column for column in origin.suspects if column]
    if origin.rows[-1] == table.height - 1:
        rows.notes += remarks.of_last_row(text.data, dialect)
    is_labelled = origin.label_column is not None
    rows.understood = {"format": "matrix", **tabular.spelling(dialect), "labels": is_labelled}
    return rows


def _refuse_empty_margins(text: Text, dialect: Dialect, table: TextTable) -> None:
    """With gaps for zeros, skipping an empty row or column would shift the others."""
    empty_row = rb"(?m)^(?: *%s)+ *$" % re.escape(dialect.separator).encode()
    if table.margin or (dialect.separator != " " and re.search(empty_row, text.data)):
        raise DrsubError(
            "has an empty row or column, which may be zeros or only a margin. Write a 0 in it, or "
            "remove it."
        )
