"""Plain edge lists: SNAP, Network Repository, CSV, TSV and what networkx writes."""

import re
from dataclasses import replace

import numpy as np

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses import remarks, times
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

_SNAP_UNDIRECTED = re.compile(r"(?im)^# *Undirected graph\b")
_GEPHI_TYPES = {"directed", "undirected", "mutual"}


def read(text: Text, dialect: Dialect | None = None) -> Network:
    dialect = dialect or detect(text)
    table = tabular.read_table(text, dialect, "labels")
    times.skip_first(table)
    remarks.of_lengths(dialect)
    network = tabular.labelled(table)
    remarks.of_edge_list(network, table)
    tabular.take_sides(network, text)
    network.has_direction = True
    if not text.options.format:
        _read_direction(network, dialect, text)
    tabular.describe(network, table, "edges")
    read_weights(network, table, may_be_times=True)
    return network


def _read_direction(network: Network, dialect: Dialect, text: Text) -> None:
    """Rows are arcs, unless SNAP's comment or Gephi's column Type says that they are not."""
    if _SNAP_UNDIRECTED.search(text.top):
        network.has_direction = False
    titles = [title.lower() for title in dialect.header]
    if "type" not in titles:
        return
    at = titles.index("type")
    if not {cell.lower() for cell in dialect.cells(at)} & _GEPHI_TYPES:
        return
    if not re.search(rb"(?i)directed(?<!undirected)|mutual", text.data):
        network.has_direction = False
    elif re.search(rb"(?i)undirected|mutual", text.data):  # Only then must each row be read.
        typed = replace(dialect, columns=[*dialect.columns, at], notes=[])
        types = Table(text, typed).columns[-1]
        network.mutual = np.array([cell.lower() in ("undirected", "mutual") for cell in types])
