"""What the formats that are a table of edges have in common."""

import re
from collections.abc import Sequence

import numpy as np

from drsub_cli.arrays import Indices
from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.guesses import remarks
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.dialect import Dialect, Schema
from drsub_cli.inputs.tables.table import Column, Ids, Table, by_cell
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import MAX_VERTICES, Network

_END = "(?:node|vertex)?(?:id|name|label)?"
EDGES = Schema(
    (
        f"(source|src|from)|((?:source|src|from){_END})|(start|origin|sender){_END}",
        f"(target|dst|to)|((?:target|tgt|trg|dst|dest|to){_END})|(end|destination|receiver|recipient){_END}",
        "(weights?)|(edgeweight|wt|w)|(value|strength|count)",
    )
)


def numbered_dialect(text: Text, kind: str) -> Dialect:
    """Detect the dialect of a format whose ids are whole numbers."""
    if text.options.comments is False:
        raise DrsubError(f"--no-comments does not apply to the {kind} format. Leave it out.")
    return detect(text, numbered=True)


def read_table(text: Text, dialect: Dialect, ids: Ids) -> Table:
    if not len(table := Table(text, dialect, ids)):
        raise DrsubError("has no edges. Each row should hold a source and a target.")
    return table


def check_count(declared: int, table: Table) -> None:
    if declared != len(table):
        advice = "It may be cut short." if declared > len(table) else "All were read."
        table.dialect.notes.append(f"declares {declared:,} rows but has {len(table):,}. {advice}")


def labelled(table: Table) -> Network:
    """The vertices are the labels that appear."""
    network = labels.of_columns(*table.columns[:2])
    remarks.of_labels(network, table.dialect)
    return network


def take_sides(network: Network, text: Text) -> None:
    """Obey --bipartite. It comes before the weights are read, as a loop's is never checked."""
    if text.options.bipartite and network.left is None:
        labels.split_sides(network)


def ids(table: Table) -> list[Column]:
    """Return the two ends as numbers, with -1 for text."""
    return [by_cell(end, _ids) if end.dtype == object else end for end in table.columns[:2]]


def _ids(cells: list[str]) -> list[float]:
    whole = (re.fullmatch(r"\+?([0-9]+)(\.0*)?", cell) for cell in cells)
    return [float(match[1]) if match else -1 for match in whole]


def positions(
    table: Table, sizes: Sequence[int], first: int = 1, advice: str = ""
) -> tuple[Indices, Indices]:
    """Turn ids from `first` on into positions, each side within its size."""
    ends = ids(table)
    for written, column, size in zip(table.columns, ends, sizes, strict=False):
        last = min(size, MAX_VERTICES) + first - 1
        limit = f"{last:,}" if size < MAX_VERTICES else "10^8, the limit on vertices"
        remedy = advice or "Mend the row, or the declared size."
        fault = f"is not a whole number from {first} to {limit}. {remedy}"
        table.refuse((column < first) | (column > last), f"the id '{{!s:.40}}' {fault}", written)
    source, target = (column.astype(np.int32, copy=False) - first for column in ends)
    return source, target


def declared(table: Table, size: int) -> Network:
    """The vertices are 1 to `size`, or if 0 appears, as many from 0."""
    first = 0 if any((end == 0).any() for end in ids(table)) else 1
    return Network.numbered(*positions(table, (size, size), first), size, first=first)


def describe(network: Network, table: Table, name: str, kind: str | None = None) -> None:
    """Give the network what was understood of its table, and the notes on it."""
    dialect = table.dialect
    used = [i for i in dialect.columns[:3] if i < max([dialect.width, *map(len, dialect.sample)])]
    network.notes = dialect.notes
    network.understood = {
        "format": name,
        "kind": kind,
        **spelling(dialect),
        "columns": {
            role: dialect.header[i] if i < len(dialect.header) else i + 1
            for role, i in zip(("source", "target", "weight"), used, strict=False)
        },
        "rows": len(table),
    }


def spelling(dialect: Dialect) -> dict[str, object]:
    words = {mark: word for word, mark in SEPARATORS.items()}
    separator = words.get(dialect.separator, dialect.separator)
    return {"separator": separator, "header": bool(dialect.header)}
