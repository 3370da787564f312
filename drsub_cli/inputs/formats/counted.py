"""Edges under a line of sizes: Gset's `n m`, and the `n m` or `n` of influence maximisation."""

from typing import NamedTuple

import numpy as np

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses import remarks
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.tables.dialect import Dialect, whole_numbers
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

NO_COINCIDENCE = 10
"""With this many rows, a first edge that happens to give both sizes is too unlikely."""
_SPARE_LINES = 20


class Sizes(NamedTuple):
    vertices: int
    edges: int | None
    stands_out: bool
    """Whether the line is shorter than all the rows, and so unlike an edge."""
    below: Dialect

    def __str__(self) -> str:
        return f"{self.vertices}" if self.edges is None else f"{self.vertices} {self.edges}"


def read(text: Text) -> Network:
    dialect = tabular.numbered_dialect(text, str(text.options.format))
    if not (sizes := read_sizes(text, dialect)):
        message = "should be the sizes, 'vertices edges'. If it is an edge, use --format edges."
        raise LineError(text.line_at(dialect.start), message)
    table = tabular.read_table(text, sizes.below, "numbers")
    return finish(tabular.declared(table, sizes.vertices), table, sizes)


def read_sizes(text: Text, dialect: Dialect) -> Sizes | None:
    """Read `n m` or `n m k`, or `n` alone, or `n` and `m` on a line each."""
    top = [*dialect.sample, [], []][:2]
    first, second = (whole_numbers(" ".join(row).split()) for row in top)
    if len(first) == 3:  # It is as long as an edge, so only a telling m sets it apart.
        n, m, _ = first
        is_telling = m > max(n, NO_COINCIDENCE) and may_count_rows(m, text)
        return Sizes(n, m, False, dialect.skipping(text.data, 1)) if is_telling else None
    if len(first) not in (1, 2):
        return None
    two_lines = len(first) == len(second) == 1
    counts = first + second if two_lines else first
    below = dialect.skipping(text.data, 2 if two_lines else 1)
    stands_out = len(first) == 1 or all(len(row) > 2 for row in below.sample)
    return Sizes(counts[0], counts[1] if counts[1:] else None, stands_out, below)


def may_count_rows(m: int, text: Text) -> bool:
    return any(0 < text.lines - k * m < _SPARE_LINES for k in (1, 2))


def finish(network: Network, table: Table, sizes: Sizes) -> Network:
    if sizes.edges is not None and len(table) != 2 * sizes.edges:
        tabular.check_count(sizes.edges, table)
    remarks.of_lengths(table.dialect)
    tabular.take_sides(network, table.text)
    read_weights(network, table, may_be_times=True)
    name = table.text.options.format or ("gset" if _is_gset(network, sizes) else "counted")
    tabular.describe(network, table, name)
    network.has_direction = name == "counted"
    return network


def _is_gset(network: Network, sizes: Sizes) -> bool:
    """Gset has ids from 1 and whole weights, and lists each edge once."""
    if network.labels[0] != 1 or network.weight is None or len(network.source) != sizes.edges:
        return False
    is_whole = (network.weight == np.floor(network.weight)).all()
    return bool(is_whole) and network.edges + network.loops == sizes.edges
