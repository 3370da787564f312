"""KONECT's `out.*` files."""

import re

import numpy as np

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses import remarks
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import MAX_VERTICES, Network

HEADER = re.compile(
    r"""
    ^[ \t]*%+[ \t]*(?P<shape>sym|asym|bip)                              # % asym
    (?:[ \t,;]+(?P<values>
        (?:un|multi)?(?:pos)?weighted|positive|(?:multi)?signed|dynamic #        posweighted
    )\b.*|[ \t,;]*)$
    (?:\s*%[ \t]*(?P<rows>\d{1,18})(?:[ \t,;]+\d+)*[ \t,;]*$)?          # % 51127 6541 6541
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)


def read(text: Text) -> Network:
    header = HEADER.search(text.top)
    shape = header["shape"].lower() if header else "asym"
    kind = f"{shape} {header['values'] or ''}".strip().lower() if header else None
    dynamic = (kind or "").endswith("dynamic")
    dialect = tabular.numbered_dialect(text, "konect")
    if dynamic and len(dialect.columns) == 3:
        dialect.columns.append(dialect.columns[2] + 1)
    table = tabular.read_table(text, dialect, "numbers")
    if header and header["rows"]:
        tabular.check_count(int(header["rows"]), table)
    network = _network(table, bipartite=shape == "bip")
    tabular.take_sides(network, text)
    network.has_direction = shape == "asym"
    tabular.describe(network, table, "konect", kind)
    if dynamic:
        return _final_state(network, table, symmetric=shape == "sym")
    read_weights(network, table)
    return network


def _network(table: Table, *, bipartite: bool) -> Network:
    left, right = (int(min(column.max(), MAX_VERTICES)) for column in tabular.ids(table))
    largest, limits = max(left, right), (MAX_VERTICES, MAX_VERTICES)
    if largest < 1 and not bipartite:
        network = tabular.labelled(table)
    elif bipartite:  # As labels, the ids of the two sides would run together.
        ends = tabular.positions(table, limits, advice="Mend the row.")
        network = Network.numbered(*ends, left, right)
    else:
        network = Network.numbered(*tabular.positions(table, limits, 1, remarks.AS_LABELS), largest)
    remarks.of_konect_ids(network, table, largest)
    return network


def _final_state(network: Network, table: Table, *, symmetric: bool) -> Network:
    """Keep the last event of each edge, if it is an addition. Ties in time go by row."""
    import pandas as pd

    event, time = (
        table.numbers(i, ".")[0] if i < len(table.columns) else np.ones(len(table)) for i in (2, 3)
    )
    table.refuse(np.abs(event) != 1, "the third field of a dynamic network must be +1 or -1.")
    if not np.isnan(time).all():
        table.refuse(np.isnan(time), "has no timestamp, though other events do. Add one.")
    ends = np.array([network.source, network.target])
    if symmetric:
        ends.sort(axis=0)
    events = pd.DataFrame(ends.T).iloc[np.argsort(time, kind="stable")]
    is_last = ~events.duplicated(keep="last").sort_index().to_numpy()
    return network.keeping(is_last & (event > 0))
