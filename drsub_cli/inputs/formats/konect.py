"""KONECT's `out.*` files."""

import re

import numpy as np
import pandas as pd

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses.weights import numbers, read_weights
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import LineError, Text

_HEADER = re.compile(
    r"""
    ^[ \t]*%+[ \t]*(?P<shape>sym|asym|bip)                              # % asym
    (?:[ \t,;]+(?P<values>
        (?:un|multi)?(?:pos)?weighted|positive|(?:multi)?signed|dynamic #        posweighted
    )\b.*|[ \t,;]*)$
    (?:\s*%[ \t]*(?P<rows>\d{1,18})(?:[ \t,;]+\d+)*[ \t,;]*$)?          # % 51127 6541 6541
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)


def matches(text: Text) -> bool:
    return bool(_HEADER.search(tabular.top_comments(text)))


def read(text: Text) -> Network:
    header = _HEADER.search(tabular.top_comments(text))
    shape = header["shape"].lower() if header else "asym"
    kind = f"{shape} {header['values'] or ''}".strip().lower() if header else None
    dynamic = (kind or "").endswith("dynamic")
    dialect = tabular.numbered_dialect(text, "konect")
    if dynamic and len(dialect.columns) == 3:
        dialect.columns.append(dialect.columns[2] + 1)
    table = tabular.read_table(text, dialect, "numbers")
    tabular.doubt_count(int(header["rows"]) if header and header["rows"] else None, table)
    network = _network(table, bipartite=shape == "bip")
    network.has_direction = shape == "asym"
    tabular.describe(network, table, "konect", kind)
    if dynamic:
        return _final_state(network, table, symmetric=shape == "sym")
    read_weights(network, table, text)
    return network


def _network(table: Table, *, bipartite: bool) -> Network:
    ends = tabular.ids(table)
    left, right = (int(min(column.max(), tabular.MAX_VERTICES)) for column in ends)
    if not bipartite and max(left, right) < 1:
        table.dialect.doubt("has a KONECT header but text ids.", "They were read as labels.")
        return tabular.labelled(table)
    # As labels, the ids of the two sides would run together.
    remedy = "Mend the row." if bipartite else "To take ids as labels, use --format edges."
    source, target = tabular.positions(table, ends, [tabular.MAX_VERTICES] * 2, advice=remedy)
    if (left + right if bipartite else max(left, right)) > 10_000 + 100 * len(table):
        fact = f"has ids up to {max(left, right):,}, so most vertices have no edge."
        table.dialect.doubt(fact, "Look for a stray id." if bipartite else remedy)
    if bipartite:
        return tabular.bipartite(source, target, left, right)
    return tabular.numbered(source, target, max(left, right))


def _final_state(network: Network, table: Table, *, symmetric: bool) -> Network:
    """Keep the last event of each edge, if it is an addition. Ties in time go by row."""
    count = len(table)
    event, time = (
        numbers(table.columns[i], ".")[0] if i < len(table.columns) else np.ones(count)
        for i in (2, 3)
    )
    for row in np.flatnonzero(np.abs(event) != 1)[:1]:
        raise LineError(table.line(row), "the third field of a dynamic network must be +1 or -1.")
    if np.isnan(time).any() and not np.isnan(time).all():
        line = table.line(int(np.argmax(np.isnan(time))))
        raise LineError(line, "has no timestamp, though other events do. Add one.")
    ends = np.array([network.source, network.target])
    if symmetric:
        ends.sort(axis=0)
    events = pd.DataFrame(ends.T).iloc[np.argsort(time, kind="stable")]
    is_last = ~events.duplicated(keep="last").sort_index().to_numpy()
    return network.keeping(is_last & (event > 0))
