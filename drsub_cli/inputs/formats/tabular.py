"""What the formats that are a table of edges have in common."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from drsub_cli.arrays import Indices
from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.guesses.detect import SAMPLE_ROWS, detect
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.body import Column
from drsub_cli.inputs.tables.dialect import Dialect, Schema, is_number
from drsub_cli.inputs.tables.table import Ids, Table
from drsub_cli.inputs.tables.text import LineError, Text

MAX_VERTICES = 10**8
_END = "(?:node|vertex)?(?:id|name|label)?"
EDGES = Schema(
    (
        f"(source|src|from)|((?:source|src|from){_END})|(start|origin|sender){_END}",
        f"(target|dst|to)|((?:target|tgt|trg|dst|dest|to){_END})|(end|destination|receiver|recipient){_END}",
        "(weights?)|(edgeweight|wt|w)|(value|strength|count)",
    )
)


def top_comments(text: Text) -> str:
    """Return the comments that open a file, and any title above them."""
    top = re.match(r"(?:[^\d\s%#].*\n){0,3}(?:[ \t]*(?:[%#].*)?\n)*", text.head + "\n")
    return top[0] if top else ""


def numbered_dialect(text: Text, kind: str) -> Dialect:
    """Detect the dialect of a format whose ids are whole numbers."""
    if text.options.comments is False:
        raise DrsubError(f"--no-comments does not apply to the {kind} format. Leave it out.")
    return detect(text.data, EDGES, text.options, numbered=True)


def whole_numbers(cells: Sequence[str]) -> list[int]:
    """Return the cells as numbers, or none unless all are whole."""
    return [*map(int, cells)] if all(re.fullmatch(r"[0-9]{1,30}", c) for c in cells) else []


def read_table(text: Text, dialect: Dialect, ids: Ids) -> Table:
    table = Table(text.data, dialect, text.options, ids)
    if not len(table):
        raise DrsubError("has no edges. Each row should hold a source and a target.")
    return table


def count_rows(data: bytes, start: int) -> int:
    """Count the lines that start with a number, without parsing them."""
    return sum(1 for _ in re.compile(rb'(?m)^[ \t"]*\d').finditer(data, start))


def doubt_count(declared: int | None, table: Table) -> None:
    if declared is not None and declared != len(table):
        advice = "It may be cut short." if declared > len(table) else "All were read."
        table.dialect.doubt(f"declares {declared:,} rows but has {len(table):,}.", advice)


def doubt_lengths(dialect: Dialect) -> None:
    if not dialect.header and has_many_lengths(dialect.sample):
        fact = "has rows of many lengths, and each was read as one edge."
        dialect.doubt(fact, "If it is an adjacency list, use --format adjlist.")


def has_many_lengths(rows: list[list[str]]) -> bool:
    lengths = set(map(len, rows))
    return len(lengths) > 2 and max(lengths) > 4


def refuse_matrix(dialect: Dialect) -> None:
    """Refuse a square of numbers with a zero diagonal, with or without labels along its sides."""
    sample = dialect.sample
    if dialect.named or len(sample) < 3 or any(len(row) != dialect.width for row in sample):
        return
    unlabelled = [row[1:] for row in sample]
    under_numbers = [sample[1:]] if dialect.width > 3 else []
    for numbers in (sample, unlabelled, unlabelled[1:], *under_numbers):
        size = len(numbers[0])
        square = size == len(numbers) > 2 or size >= max(SAMPLE_ROWS, len(sample))
        if square and all(
            is_number(row[i]) and not row[i].strip("0.e+") for i, row in enumerate(numbers)
        ):
            doubt = " If each row is an edge already, use --format edges." * (dialect.width < 5)
            raise DrsubError(f"looks like an adjacency matrix. Save it as an edge list.{doubt}")


def limit_vertices(size: int) -> None:
    if size > MAX_VERTICES:
        raise DrsubError(f"has {size:,} vertices, and the limit is 10^8.")


def labelled(table: Table) -> Network:
    """The vertices are the labels that appear."""
    names, source, target = labels.index(*table.columns[:2])
    network, dialect = Network(names, source, target), table.dialect
    if isinstance(names[0], str):
        if not dialect.header and len(table) > 2 and all(lone_ends(network)):
            first = f"{names[source[0]]}, {names[target[0]]}"
            dialect.doubt(f"took '{first:.60}' as an edge.", "If it is a header, use --header.")
        if oddity := labels.oddity(map(str, names)):
            dialect.doubt(oddity, "If that is not meant, mend the file.")
    return network


def lone_ends(network: Network) -> list[bool]:
    """Say of each end of the first row whether it appears nowhere else, as a header's names do."""
    ends = network.source, network.target
    return [sum(np.count_nonzero(column == end[0]) for column in ends) == 1 for end in ends]


def ids(table: Table) -> list[Column]:
    """Return the two ends as numbers, with -1 for text."""
    return [_ids(column) for column in table.columns[:2]]


def _ids(column: Column) -> Column:
    if column.dtype != object:
        return column
    codes, cells = pd.factorize(column)
    whole = (re.fullmatch(r"\+?([0-9]+)(\.0*)?", cell) for cell in cells)
    return np.array([float(match[1]) if match else -1 for match in whole])[codes]


def positions(
    table: Table,
    ends: list[Column],
    sizes: Sequence[int],
    first: int = 1,
    advice: str = "Mend the row, or the declared size.",
) -> tuple[Indices, Indices]:
    """Turn ids from `first` on into positions, each side within its size."""
    for side, (column, size) in enumerate(zip(ends, sizes, strict=True)):
        last = min(size, MAX_VERTICES) + first - 1
        for row in np.flatnonzero((column < first) | (column > last))[:1]:
            limit = f"{last:,}" if size < MAX_VERTICES else "10^8, the limit on vertices"
            raise LineError(
                table.line(row),
                f"the id '{table.columns[side][row]!s:.40}' is not a whole number from {first} "
                f"to {limit}. {advice}",
            )
    source, target = (column.astype(np.int32, copy=False) - first for column in ends)
    return source, target


def numbered(source: Indices, target: Indices, size: int, first: int = 1) -> Network:
    limit_vertices(size)
    return Network(range(first, first + size), source, target)


def declared(table: Table, size: int) -> Network:
    """The vertices are 1 to `size`, or if 0 appears, as many from 0."""
    ends = ids(table)
    first = 0 if any((end == 0).any() for end in ends) else 1
    return numbered(*positions(table, ends, (size, size), first), size, first)


def bipartite(source: Indices, target: Indices, left: int, right: int) -> Network:
    """Each side counts its own vertices."""
    limit_vertices(left + right)
    names: Sequence[Hashable] = [
        f"{side}{i + 1}" for side, count in (("L", left), ("R", right)) for i in range(count)
    ]
    return Network(names, source, target + np.int32(left), left=np.arange(left + right) < left)


def of_matrix(source: Indices, target: Indices, height: int, width: int, first: int = 1) -> Network:
    """A square matrix has direction, and any other is bipartite."""
    if height != width:
        return bipartite(source, target, height, width)
    return replace(numbered(source, target, height, first), has_direction=True)


def describe(network: Network, table: Table, name: str, kind: str | None = None) -> None:
    """Give the network what was understood of its table, and the notes on it."""
    dialect = table.dialect
    words = {mark: word for word, mark in SEPARATORS.items()}
    used = [i for i in dialect.columns[:3] if i < max([dialect.width, *map(len, dialect.sample)])]
    network.notes = dialect.notes
    network.understood = {
        "format": name,
        "kind": kind,
        "separator": words.get(dialect.separator, dialect.separator),
        "header": bool(dialect.header),
        "columns": {
            role: dialect.header[i] if i < len(dialect.header) else i + 1
            for role, i in zip(("source", "target", "weight"), used, strict=False)
        },
        "rows": len(table),
    }
