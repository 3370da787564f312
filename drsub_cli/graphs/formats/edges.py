"""Plain edge lists: SNAP, Network Repository, CSV, TSV and what networkx writes."""

import re
from dataclasses import replace

import numpy as np

from drsub_cli.graphs.formats import rows, times
from drsub_cli.graphs.formats.weights import read_weights
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.tables.detect import detect
from drsub_cli.graphs.tables.dialect import Dialect
from drsub_cli.graphs.tables.table import Table
from drsub_cli.graphs.tables.text import Text

_SNAP_UNDIRECTED = re.compile(r"(?im)^# *Undirected graph\b")
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


def read(text: Text, dialect: Dialect | None = None) -> Network:
    dialect = dialect or detect(text.data, rows.EDGES, text.options)
    table = rows.read_table(text, dialect, "labels")
    times.skip_first(table)
    rows.doubt_lengths(dialect)
    _doubt_numbered_columns(dialect, text)
    network = rows.labelled(table)
    network.has_direction = True
    if not text.options.format:
        _read_direction(network, dialect, text)
    rows.describe(network, table, "edges")
    read_weights(network, table, text)
    times.refuse_as_weights(network, table, text.name)
    return network


def _read_direction(network: Network, dialect: Dialect, text: Text) -> None:
    """Rows are arcs, unless SNAP's comment or Gephi's column Type says that they are not."""
    if _SNAP_UNDIRECTED.search(rows.top_comments(text)):
        network.has_direction = False
    titles = [title.lower() for title in dialect.header]
    if "type" not in titles:
        return
    at = titles.index("type")
    if not {cell.lower() for row in dialect.sample for cell in row[at : at + 1]} & _GEPHI_TYPES:
        return
    if not re.search(rb"(?i)directed(?<!undirected)|mutual", text.data):
        network.has_direction = False
    elif re.search(rb"(?i)undirected|mutual", text.data):  # Only then must each row be read.
        typed = replace(dialect, columns=[*dialect.columns, at], notes=[])
        types = Table(text.data, typed, text.options).columns[-1]
        network.mutual = np.array([cell.lower() in ("undirected", "mutual") for cell in types])


def _doubt_numbered_columns(dialect: Dialect, text: Text) -> None:
    """pandas heads columns that have no names with `0,1,2`, which is also an edge."""
    if dialect.header or text.options.header is False or dialect.separator == " ":
        return
    first, *below = dialect.sample or [[]]
    has_whole_weight = any(row[-1].isdecimal() for row in below if row)
    if first == ["0", "1", "2"] and len(below) > 2 and not has_whole_weight:
        dialect.doubt("took '0, 1, 2' as an edge.", "If it is a header, use --header.")
