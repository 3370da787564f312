"""Plain edge lists: SNAP, Network Repository, CSV, TSV and what networkx writes."""

from drsub_cli.errors import DrsubError
from drsub_cli.graphs.formats import rows, times
from drsub_cli.graphs.formats.weights import read_weights
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.tables.detect import SAMPLE_ROWS, detect
from drsub_cli.graphs.tables.dialect import Dialect, is_number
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


def refuse_matrix(dialect: Dialect) -> None:
    """Refuse a square of numbers with a zero diagonal."""
    sample = dialect.sample
    if dialect.named or len(sample) < 3 or any(len(row) != dialect.width for row in sample):
        return
    unlabelled = [row[1:] for row in sample]
    for numbers in (sample, unlabelled, unlabelled[1:]):
        size = len(numbers[0])
        square = size == len(numbers) > 2 or size >= max(SAMPLE_ROWS, len(sample))
        if square and all(
            is_number(row[i]) and not row[i].strip("0.e+") for i, row in enumerate(numbers)
        ):
            raise DrsubError(
                "looks like an adjacency matrix. Save it as an edge list, or if it is one, use "
                "--format edges."
            )
