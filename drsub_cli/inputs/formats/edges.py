"""Plain edge lists: SNAP, Network Repository, CSV, TSV and what networkx writes."""

import re
from dataclasses import replace

import numpy as np

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses import times
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text

_SNAP_UNDIRECTED = re.compile(r"(?im)^# *Undirected graph\b")
_LGL = re.compile(r"(# \S+\n(\S+ [\d.eE+-]+\n)+){3}")
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


def read(text: Text, dialect: Dialect | None = None) -> Network:
    dialect = dialect or detect(text.data, tabular.EDGES, text.options)
    table = tabular.read_table(text, dialect, "labels")
    times.skip_first(table)
    tabular.doubt_lengths(dialect)
    network = tabular.labelled(table)
    if not dialect.header and text.options.header is not False:
        _doubt_numbered_columns(network, dialect)
    network.has_direction = True
    if not text.options.format:
        _doubt_other_rows(network, dialect, text)
        _read_direction(network, dialect, text)
    tabular.describe(network, table, "edges")
    read_weights(network, table, text)
    times.refuse_as_weights(network, table, text.name)
    return network


def _read_direction(network: Network, dialect: Dialect, text: Text) -> None:
    """Rows are arcs, unless SNAP's comment or Gephi's column Type says that they are not."""
    if _SNAP_UNDIRECTED.search(tabular.top_comments(text)):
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


def _doubt_numbered_columns(network: Network, dialect: Dialect) -> None:
    """pandas heads columns that have no names with `0,1` or `0,1,2`, which is also an edge."""
    first, *below = dialect.sample or [[]]
    if dialect.separator == " " or first not in (["0", "1"], ["0", "1", "2"]) or len(below) < 3:
        return
    is_odd_weight = len(first) == 3 and not any(row[-1].isdecimal() for row in below if row)
    zero_is_lone, one_is_lone = tabular.lone_ends(network)
    # A path or a tree often starts at a leaf, but they have fewer rows than vertices.
    has_cycle = len(network.source) >= len(network.labels)
    if is_odd_weight or (zero_is_lone and (one_is_lone or has_cycle)):
        dialect.doubt("took '0, 1' as an edge.", "If it is a header, use --header.")


def _doubt_other_rows(network: Network, dialect: Dialect, text: Text) -> None:
    """Some rows only look like edges: a mark of the end, and LGL's neighbour and weight."""
    if network.labels[0] == -1 and network.source[-1] == network.target[-1] == 0:
        fact = "took its last row '-1 -1' as a loop, so -1 is a vertex."
        dialect.doubt(fact, "If it only marks the end, remove it.")
    if _LGL.match(text.head):
        fact = "looks like LGL, but its lines with # were read as comments."
        dialect.doubt(fact, "If it is LGL, save it as an edge list or GraphML.")
