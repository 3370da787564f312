"""Edges under a line of sizes: Gset's `n m`, and the `n m` or `n` of influence maximisation."""

from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.graphs import pairs
from drsub_cli.graphs.formats import rows, times
from drsub_cli.graphs.formats.edges import refuse_matrix
from drsub_cli.graphs.formats.weights import read_weights
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.tables.dialect import Dialect
from drsub_cli.graphs.tables.table import Table
from drsub_cli.graphs.tables.text import LineError, Text

_NO_COINCIDENCE = 10
"""With this many rows, a first edge that happens to give both sizes is too unlikely."""
_SPARE_LINES = 20
_AS_SIZES = "use --format gset, or --format counted if the rows have a direction."


class _Sizes(NamedTuple):
    vertices: int
    edges: int | None
    stands_out: bool
    """Whether the line is shorter than all the rows, and so unlike an edge."""
    below: Dialect

    def __str__(self) -> str:
        return f"{self.vertices}" if self.edges is None else f"{self.vertices} {self.edges}"


def read(text: Text) -> Network:
    dialect = rows.numbered_dialect(text, str(text.options.format))
    if not (sizes := _sizes(text, dialect)):
        message = "should be the sizes, 'vertices edges'. If it is an edge, use --format edges."
        raise LineError(text.line_at(dialect.start), message)
    table = rows.read_table(text, sizes.below, "numbers")
    return _finish(_numbered(table, sizes), table, sizes, text)


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Decide whether a first row of whole numbers gives the sizes, or is an edge."""
    sizes = _sizes(text, dialect)
    if not sizes or not sizes.below.sample or (dialect.named and not sizes.stands_out):
        return None
    n, m, stands_out, below = sizes
    sampled = rows.whole_numbers([c for row in below.sample for c in _ends(row, below)])
    may_fit = bool(sampled) and max(sampled) <= n
    may_agree = m is not None and any(0 < text.lines - k * m < _SPARE_LINES for k in (1, 2))
    if not (stands_out or may_fit or may_agree):
        return None
    if below.width == n and (m is None or n > 3):
        refuse_matrix(below)
    table = rows.read_table(text, below, "numbers" if may_fit else "labels")
    ends = rows.ids(table)
    least, most = min(end.min() for end in ends), max(end.max() for end in ends)
    if least >= 0 and most <= n - (least == 0):
        if not _gives_sizes(table, sizes, dialect, from_zero=least == 0, most=int(most)):
            return None
        return _finish(_numbered(table, sizes), table, sizes, text)

    # The ids are not 1 to n, but there may be n of them.
    network = rows.labelled(table)
    size, count = len(network.labels), len(table)
    if m is None:
        is_sizes = n in (size, count)
    else:
        unlike_an_edge = stands_out or count >= _NO_COINCIDENCE or not sampled
        is_near = size == n or (stands_out and count > 3 and size <= n + 1)
        is_sizes = count in (m, 2 * m) and unlike_an_edge and is_near
    if not is_sizes:
        return None
    fact = f"took '{sizes}' as sizes, though its ids are not 1 to {n}."
    below.doubt(fact, "The vertices are the ids that appear.")
    return _finish(network, table, sizes, text)


def _sizes(text: Text, dialect: Dialect) -> _Sizes | None:
    """Read `n m`, or `n` alone, or each on a line of its own."""
    first, second = (
        rows.whole_numbers(" ".join(row).split()) for row in [*dialect.sample, [], []][:2]
    )
    if len(first) not in (1, 2):
        return None
    two_lines = len(first) == len(second) == 1
    counts = first + second if two_lines else first
    below = dialect.skipping(text.data, 2 if two_lines else 1)
    stands_out = len(first) == 1 or all(len(row) > 2 for row in below.sample)
    return _Sizes(counts[0], counts[1] if counts[1:] else None, stands_out, below)


def _ends(row: list[str], dialect: Dialect) -> list[str]:
    return [row[column] for column in dialect.columns[:2] if column < len(row)]


def _gives_sizes(
    table: Table, sizes: _Sizes, dialect: Dialect, *, from_zero: bool, most: int
) -> bool:
    """Judge a first line that no id passes. A doubt is noted in the dialect that is then used."""
    n, m, stands_out, below = sizes
    count = len(table)
    if m is None:
        if count == n and most < n - 1:
            below.doubt(f"took '{n}' as the number of vertices.", "If it counts edges, remove it.")
        return True
    source, target = (end.astype(np.int32) for end in rows.ids(table))
    both_ways = count == 2 * m and (stands_out or m > n or pairs.mirrored(source, target, None))
    if count == m or both_ways:
        if stands_out:
            return True
        counts_down = (source[0], target[0]) == (m, m - 1) and n == m + 1  # As a path may.
        is_likely = from_zero or count >= _NO_COINCIDENCE
        if m > n or both_ways or (is_likely and not counts_down):
            below.doubt(f"took '{sizes}' as `n m`.", "If it is an edge, use --format edges.")
            return True
    elif stands_out and count > m > n:
        return True
    elif stands_out and count > 2 and (m > n or not from_zero):
        raise DrsubError(
            f"starts like a Gset file of {m:,} edges, but has {count:,} rows. It may be cut "
            f"short. To read it anyway, {_AS_SIZES} If '{sizes}' is an edge, give it a weight too."
        )
    elif count < 3 or not (stands_out or (m > n and most >= n - 1)):
        return False
    dialect.doubt(f"took '{sizes}' as an edge.", f"If it is `n m`, {_AS_SIZES}")
    return False


def _numbered(table: Table, sizes: _Sizes) -> Network:
    ends = rows.ids(table)
    first = 0 if any((end == 0).any() for end in ends) else 1
    source, target = rows.positions(table, ends, [sizes.vertices] * 2, first)
    return rows.numbered(source, target, sizes.vertices, first)


def _finish(network: Network, table: Table, sizes: _Sizes, text: Text) -> Network:
    if sizes.edges is not None and len(table) != 2 * sizes.edges:
        rows.doubt_count(sizes.edges, table)
    rows.doubt_lengths(table.dialect)
    read_weights(network, table, text)
    times.refuse_as_weights(network, table, text.name)
    name = text.options.format or ("gset" if _is_gset(network, sizes) else "counted")
    rows.describe(network, table, name)
    network.has_direction = name == "counted"
    return network


def _is_gset(network: Network, sizes: _Sizes) -> bool:
    """Gset has ids from 1 and whole weights, and lists each edge once."""
    if network.labels[0] != 1 or network.weight is None or len(network.source) != sizes.edges:
        return False
    is_whole = (network.weight == np.floor(network.weight)).all()
    return bool(is_whole) and network.edges + network.loops == sizes.edges
