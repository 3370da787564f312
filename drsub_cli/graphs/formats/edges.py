"""Read the formats that are a table of edges: KONECT, Matrix Market, Gset, SNAP and CSV."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from drsub_cli.errors import DrsubError
from drsub_cli.graphs import labels
from drsub_cli.graphs.formats.weights import final_state, read_weights
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.options import SEPARATORS, ReadOptions
from drsub_cli.graphs.tables.body import Column
from drsub_cli.graphs.tables.detect import SAMPLE_ROWS, detect
from drsub_cli.graphs.tables.dialect import Dialect, Schema, is_number
from drsub_cli.graphs.tables.table import Table
from drsub_cli.graphs.tables.text import LineError, Text

MAX_VERTICES = 10**8
_END = "(?:node|vertex)?(?:id|name|label)?"
EDGES = Schema(
    (
        f"(source|src|from)|((?:source|src|from){_END})|(start|origin|sender){_END}",
        f"(target|dst|to)|((?:target|tgt|trg|dst|dest|to){_END})|(end|destination|receiver|recipient){_END}",
        "(weights?)|(edgeweight|wt|w)|(value|strength|count)",
    )
)
_KONECT = re.compile(
    r"(?im)^[ \t]*%+[ \t]*(sym|asym|bip)(?:[ \t,;]+((?:un|multi)?(?:pos)?weighted|positive|"
    r"(?:multi)?signed|dynamic)\b.*|[ \t,;]*)$(?:\s*%[ \t]*(\d{1,18})(?:[ \t,;]+\d+)*[ \t,;]*$)?"
)


class _Declared(NamedTuple):
    """What the top of a file says of it."""

    format: str
    rows: int | None = None
    sizes: tuple[int, int] | None = None
    bipartite: bool = False
    kind: str | None = None
    """KONECT's first line, such as "asym dynamic"."""
    symmetric: bool = False


def read_edge_list(text: Text, options: ReadOptions) -> Network:
    declared = _declared(text, options)
    dialect = detect(text.data, EDGES, options, numbered=declared.format != "edges")
    if declared.format == "edges" and not options.format:
        _refuse_matrix(dialect)
        declared = _as_gset(text, dialect, options) or declared
    if declared.format in ("mtx", "gset"):
        declared = _take_sizes(text, dialect, declared)
    dynamic = (declared.kind or "").endswith("dynamic")
    if dynamic and len(dialect.columns) == 3:
        dialect.columns.append(dialect.columns[2] + 1)
    table = Table(
        text.data, dialect, options, "labels" if declared.format == "edges" else "numbers"
    )
    if not len(table):
        raise DrsubError("has no edges. Each row should hold a source and a target.")
    if declared.rows not in (None, len(table)):
        dialect.doubt(
            f"declares {declared.rows:,} rows but has {len(table):,}.", "It may be cut short."
        )
    network = _labelled(table) if declared.format == "edges" else _numbered(table, declared)
    network.understood = _understood(table, declared)
    if dynamic:
        final_state(network, table)
    else:
        read_weights(network, table, text.name, options)
    network.notes = dialect.notes
    undirected = declared.symmetric or declared.bipartite or declared.format == "gset"
    network.has_direction = not undirected
    return network


def _declared(text: Text, options: ReadOptions) -> _Declared:
    top = re.match(r"(?:[^\d\s%#].*\n){0,3}(?:[ \t]*(?:[%#].*)?\n)*", text.head + "\n")
    comments = top[0] if top else ""
    banner = re.search(r"(?im)^[ \t]*%+[ \t]*MatrixMarket\b(.*)", comments)
    konect = _KONECT.search(comments)
    kind = options.format or ("mtx" if banner else "konect" if konect else "edges")
    if kind != "edges" and options.comments is False:
        raise DrsubError(f"--no-comments does not apply to the {kind} format. Add --format edges.")
    if kind == "mtx" and banner and re.search(r"(?i)array|complex", banner[1]):
        raise DrsubError("is a dense or complex matrix. Save it as real, in coordinate format.")
    if kind != "konect" or not konect:
        symmetric = kind == "mtx" and banner and re.search("(?i)symmetric|hermitian", banner[1])
        return _Declared(kind, symmetric=bool(symmetric))
    rows = int(konect[3]) if konect[3] else None
    words = f"{konect[1]} {konect[2] or ''}".strip().lower()
    return _Declared(kind, rows, None, words.startswith("bip"), words, words.startswith("sym"))


def _refuse_matrix(dialect: Dialect) -> None:
    """Refuse a square of numbers with a zero diagonal."""
    rows = dialect.sample
    if dialect.named or len(rows) < 3 or any(len(row) != dialect.width for row in rows):
        return
    for numbers in (rows, [row[1:] for row in rows], [row[1:] for row in rows[1:]]):  # Labels.
        size = len(numbers[0])
        square = size == len(numbers) > 2 or size >= max(SAMPLE_ROWS, len(rows))
        if square and all(
            is_number(row[i]) and not row[i].strip("0.e+") for i, row in enumerate(numbers)
        ):
            raise DrsubError(
                "looks like an adjacency matrix. Save it as an edge list, or if it is one, use "
                "--format edges."
            )


def _as_gset(text: Text, dialect: Dialect, options: ReadOptions) -> _Declared | None:
    """Decide whether a first row of two whole numbers is an edge, or the `n m` of Gset."""
    rows = dialect.sample
    if dialect.header or options.columns or options.header is not None or len(rows) < 2:
        return None
    if len(rows[0]) != 2 or not all(re.fullmatch(r"\d{1,18}", c) for r in rows for c in r[:2]):
        return None
    size, count = map(int, rows[0])
    if not all(1 <= int(cell) <= size for row in rows[1:] for cell in row[:2]):
        return None
    weighted = all(len(row) == 3 for row in rows[1:])
    if not weighted and count > text.data.count(b"\n"):
        return None
    if len(re.findall(rb"(?m)^[ \t]*\d", text.data[dialect.start :])) != count + 1:
        if weighted and len(rows) > 3:
            raise DrsubError(
                f"starts like a Gset file of {count:,} edges, but has another number of rows. It "
                "may be cut short. To read it anyway, use --format gset or --format edges."
            )
        return None
    if not weighted:
        taken, other = ("`n m`", "edges") if count > size else ("an edge", "gset")
        dialect.doubt(f"took '{size} {count}' as {taken}.", f"If it is not, use --format {other}.")
    return _Declared("gset") if weighted or count > size else None


def _take_sizes(text: Text, dialect: Dialect, declared: _Declared) -> _Declared:
    first = dialect.sample.pop(0) if dialect.sample else []
    shape = "rows columns entries" if declared.format == "mtx" else "vertices edges"
    if len(first) != len(shape.split()) or not all(re.fullmatch(r"\d{1,30}", c) for c in first):
        line = text.data.count(b"\n", 0, dialect.start) + 1
        raise LineError(line, f"should be the sizes, '{shape}'. Otherwise use --format edges.")
    *sizes, rows = map(int, first)
    dialect.start = text.data.find(b"\n", dialect.start) + 1 or len(text.data)
    dialect.width = max([2, *map(len, dialect.sample)])
    return declared._replace(
        rows=rows, sizes=(sizes[0], sizes[-1]), bipartite=sizes[0] != sizes[-1]
    )


def _labelled(table: Table) -> Network:
    names, source, target = labels.index(*table.columns[:2])
    dialect = table.dialect
    lengths = set(map(len, dialect.sample))
    if not dialect.header and len(lengths) > 2 and max(lengths) > 4:
        fact = "has rows of many lengths, and each was read as one edge."
        dialect.doubt(fact, "If it is an adjacency list, save it as an edge list.")
    if isinstance(names[0], str):
        ends = np.bincount(np.concatenate([source, target]))
        if not dialect.header and len(table) > 2 and ends[source[0]] == ends[target[0]] == 1:
            first = f"{names[source[0]]}, {names[target[0]]}"
            dialect.doubt(f"took '{first:.60}' as an edge.", "If it is a header, use --header.")
        if oddity := labels.oddity(map(str, names)):
            dialect.doubt(oddity, "If that is not meant, mend the file.")
    return Network(names, source, target)


def _numbered(table: Table, declared: _Declared) -> Network:
    ids = [_ids(column) for column in table.columns[:2]]
    if declared.format == "konect" and not declared.bipartite and not any(map(np.any, ids)):
        table.dialect.doubt("has a KONECT header but text ids.", "They were read as labels.")
        return _labelled(table)
    for side, column in enumerate(ids):
        most = declared.sizes[side] if declared.sizes else MAX_VERTICES
        for row in np.flatnonzero((column < 1) | (column > min(most, MAX_VERTICES)))[:1]:
            limit = f"{most:,}" if most < MAX_VERTICES else "10^8, the limit on vertices"
            raise LineError(
                table.line(row),
                f"the id '{table.columns[side][row]!s:.40}' is not a whole number from 1 to "
                f"{limit}. To take ids as labels, use --format edges.",
            )
    left, right = declared.sizes or (int(ids[0].max()), int(ids[1].max()))
    size = left + right if declared.bipartite else max(left, right)
    if size > MAX_VERTICES:
        raise DrsubError(f"has {size:,} vertices, and the limit is 10^8.")
    if not declared.sizes and size > 10_000 + 100 * len(table):
        fact = f"has ids up to {max(left, right):,}, so most vertices have no edge."
        table.dialect.doubt(fact, "To keep only the ids that appear, use --format edges.")
    source, target = (column.astype(np.int32, copy=False) - 1 for column in ids)
    if not declared.bipartite:
        return Network(range(1, size + 1), source, target)
    names: Sequence[Hashable] = [
        f"{side}{i + 1}" for side, count in (("L", left), ("R", right)) for i in range(count)
    ]
    return Network(names, source, target + np.int32(left), left=np.arange(size) < left)


def _ids(column: Column) -> Column:
    """Return the ids as numbers, with 0 for text."""
    if column.dtype != object:
        return column
    codes, cells = pd.factorize(column)
    whole = (re.fullmatch(r"\+?([0-9]+)(\.0*)?", cell) for cell in cells)
    return np.array([float(match[1]) if match else 0 for match in whole])[codes]


def _understood(table: Table, declared: _Declared) -> dict[str, object]:
    dialect = table.dialect
    words = {mark: word for word, mark in SEPARATORS.items()}
    used = [i for i in dialect.columns[:3] if i < max([dialect.width, *map(len, dialect.sample)])]
    return {
        "format": declared.format,
        "kind": declared.kind,
        "separator": words.get(dialect.separator, dialect.separator),
        "header": bool(dialect.header),
        "columns": {
            role: dialect.header[i] if i < len(dialect.header) else i + 1
            for role, i in zip(("source", "target", "weight"), used, strict=False)
        },
        "rows": len(table),
    }
