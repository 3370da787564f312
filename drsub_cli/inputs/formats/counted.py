"""Edges under a line of sizes: Gset's `n m`, and the `n m` or `n` of influence maximisation."""

from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs import pairs
from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses import times
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import LineError, Text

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
    dialect = tabular.numbered_dialect(text, str(text.options.format))
    if not (sizes := _sizes(text, dialect)):
        message = "should be the sizes, 'vertices edges'. If it is an edge, use --format edges."
        raise LineError(text.line_at(dialect.start), message)
    table = tabular.read_table(text, sizes.below, "numbers")
    return _finish(tabular.declared(table, sizes.vertices), table, sizes, text)


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if its first row gives the sizes. If it is an edge, `dialect` gets any note."""
    sizes = _sizes(text, dialect)
    if not sizes or not sizes.below.sample or (dialect.named and not sizes.stands_out):
        return None
    n, m, stands_out, below = sizes
    sampled = tabular.whole_numbers([c for row in below.sample for c in _ends(row, below)])
    may_fit = bool(sampled) and max(sampled) <= n
    if not (stands_out or may_fit or (m is not None and _may_count_rows(m, text))):
        return None  # So most edge lists are not read twice.
    if n > tabular.MAX_VERTICES and not stands_out:  # It is a long id, such as a user's.
        return None
    if below.width == n and (m is None or n > 3):
        tabular.refuse_matrix(below)
    table = tabular.read_table(text, below, "numbers" if may_fit else "labels")
    ends = tabular.ids(table)
    least, most = min(end.min() for end in ends), max(end.max() for end in ends)
    if least >= 0 and most <= n - (least == 0):
        network = tabular.declared(table, sizes.vertices)
        is_sizes = _counts_ids(network, sizes, dialect)
    else:
        network = tabular.labelled(table)
        is_sizes = _counts_labels(network, sizes)
    return _finish(network, table, sizes, text) if is_sizes else None


def _sizes(text: Text, dialect: Dialect) -> _Sizes | None:
    """Read `n m` or `n m k`, or `n` alone, or `n` and `m` on a line each."""
    first, second = (
        tabular.whole_numbers(" ".join(row).split()) for row in [*dialect.sample, [], []][:2]
    )
    if len(first) == 3:  # It is as long as an edge, so only a telling m sets it apart.
        n, m, _ = first
        is_telling = m > max(n, _NO_COINCIDENCE) and _may_count_rows(m, text)
        return _Sizes(n, m, False, dialect.skipping(text.data, 1)) if is_telling else None
    if len(first) not in (1, 2):
        return None
    two_lines = len(first) == len(second) == 1
    counts = first + second if two_lines else first
    below = dialect.skipping(text.data, 2 if two_lines else 1)
    stands_out = len(first) == 1 or all(len(row) > 2 for row in below.sample)
    return _Sizes(counts[0], counts[1] if counts[1:] else None, stands_out, below)


def _may_count_rows(m: int, text: Text) -> bool:
    return any(0 < text.lines - k * m < _SPARE_LINES for k in (1, 2))


def _ends(row: list[str], dialect: Dialect) -> list[str]:
    return [row[column] for column in dialect.columns[:2] if column < len(row)]


def _counts_ids(network: Network, sizes: _Sizes, with_first_row: Dialect) -> bool:
    """Judge a first row whose n no id passes, and note any doubt."""
    n, m, stands_out, below = sizes
    count, from_zero = len(network.source), network.labels[0] == 0
    largest = network.labels[max(network.source.max(), network.target.max())]
    reaches_n = largest in (n - 1, n)
    if m is None:
        if count == n and not reaches_n:
            below.doubt(f"took '{n}' as the number of vertices.", "If it counts edges, remove it.")
        return True

    if stands_out:
        if _has_m_edges(network, sizes) or count > m > n:
            return True
        is_doubtful = count > 2
        if is_doubtful and (m > n or not from_zero):
            raise DrsubError(
                f"starts like a Gset file of {m:,} edges, but has {count:,} rows. It may be cut "
                f"short. To read it anyway, {_AS_SIZES} If '{sizes}' is an edge, give it a weight "
                "too."
            )
    elif _has_m_edges(network, sizes):
        first_edge = network.labels[network.source[0]], network.labels[network.target[0]]
        counts_down = n == m + 1 and first_edge == (m, m - 1)  # As a path may.
        is_likely = (from_zero and count > 1) or count >= _NO_COINCIDENCE
        if m > n or count > m or (is_likely and not counts_down):
            below.doubt(f"took '{sizes}' as `n m`.", "If it is an edge, use --format edges.")
            return True
        is_doubtful = True
    else:
        is_doubtful = count > 2 and m > n and reaches_n
    if is_doubtful:
        with_first_row.doubt(f"took '{sizes}' as an edge.", f"If it is `n m`, {_AS_SIZES}")
    return False


def _counts_labels(network: Network, sizes: _Sizes) -> bool:
    """Judge a first row above ids that are not 1 to n. There may still be n of them."""
    n, m, stands_out, below = sizes
    size, count, last = len(network.labels), len(network.source), network.labels[-1]
    if m is None:
        is_sizes = n in (size, count)
    else:
        is_long = count >= _NO_COINCIDENCE
        passes_all_ids = isinstance(last, int) and m > last
        are_words = not any(str(label).isdecimal() for label in network.labels)
        is_exact = size == n and (stands_out or is_long or are_words)
        is_near = size <= n + 1 and ((stands_out and count > 3) or (is_long and passes_all_ids))
        is_sizes = (is_exact or is_near) and _has_m_edges(network, sizes)
    if is_sizes:
        fact = f"took '{sizes}' as sizes, though its ids are not 1 to {n}."
        below.doubt(fact, "The vertices are the ids that appear.")
    return is_sizes


def _has_m_edges(network: Network, sizes: _Sizes) -> bool:
    """There are m rows, or 2m. If `n m` may be an edge, 2m rows must mirror each other."""
    n, m, stands_out, _ = sizes
    if m is None or len(network.source) != 2 * m:
        return len(network.source) == m
    return stands_out or m > n or pairs.mirrored(network.source, network.target, None)


def _finish(network: Network, table: Table, sizes: _Sizes, text: Text) -> Network:
    if sizes.edges is not None and len(table) != 2 * sizes.edges:
        tabular.doubt_count(sizes.edges, table)
    tabular.doubt_lengths(table.dialect)
    read_weights(network, table, text)
    times.refuse_as_weights(network, table, text.name)
    name = text.options.format or ("gset" if _is_gset(network, sizes) else "counted")
    tabular.describe(network, table, name)
    network.has_direction = name == "counted"
    return network


def _is_gset(network: Network, sizes: _Sizes) -> bool:
    """Gset has ids from 1 and whole weights, and lists each edge once."""
    if network.labels[0] != 1 or network.weight is None or len(network.source) != sizes.edges:
        return False
    is_whole = (network.weight == np.floor(network.weight)).all()
    return bool(is_whole) and network.edges + network.loops == sizes.edges
