"""Plain edge lists: SNAP, Network Repository, CSV, TSV and what networkx writes."""

from drsub_cli.graphs.formats import rows, times
from drsub_cli.graphs.formats.weights import read_weights
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.tables.detect import detect
from drsub_cli.graphs.tables.dialect import Dialect
from drsub_cli.graphs.tables.text import Text


def read(text: Text, dialect: Dialect | None = None) -> Network:
    dialect = dialect or detect(text.data, rows.EDGES, text.options)
    table = rows.read_table(text, dialect, "labels")
    times.skip_first(table)
    rows.doubt_lengths(dialect)
    network = rows.labelled(table)
    network.has_direction = True
    rows.describe(network, table, "edges")
    read_weights(network, table, text)
    times.refuse_as_weights(network, table, text.name)
    return network
