"""`drsub info`: how a file was understood."""

import json
from typing import TYPE_CHECKING

import click

from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, flags_of, gathered
from drsub_cli.inputs.options import ReadOptions

if TYPE_CHECKING:
    from drsub_cli.labelled.network import Network
    from drsub_cli.labelled.rows import Rows

_SPELLING = ("format", "kind", "packing", "encoding", "separator", "header", "columns")
_MOST_ENTRIES = 10**7
"""A matrix with more is not also read as a graph, which takes far more memory."""


@click.command(short_help="Show how a file was understood.")
@click.argument("graph", type=FILE, metavar="INPUT")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--directed", is_flag=True, help="Count each direction as an edge.")
@flags_of(ReadOptions)
@gathered(options=ReadOptions)
def info(graph: str, as_json: bool, directed: bool, options: ReadOptions) -> None:
    """Show how a graph or a table was read. Where a guess is wrong, the options overrule it.
    `run`, `check` and configs take the same ones.

    \b
    Example:
      drsub info edges.csv --columns from,to,calls
    """
    from drsub_cli.inputs.load import is_matrix, load, load_matrix

    found: Network | Rows
    if is_matrix(graph, options):
        found = load_matrix(graph, options)
        screen.note(found.notes)
        more = _of_matrix(found, options, directed)
    else:
        with screen.downloads() as progress:
            found = load(graph, options, progress)
        screen.note(found.notes)
        more = _of_graph(found, directed)
    facts = {"graph": found.name, **dict.fromkeys(_SPELLING), **found.understood, **more}
    if as_json:
        print(json.dumps(facts | {"notes": found.notes}))
        return
    for name, fact in facts.items():
        if fact not in (None, []):
            screen.say(f"{name.replace('_', ' '):15} {_words(fact)}")


def _of_matrix(rows: "Rows", options: ReadOptions, directed: bool) -> dict[str, object]:
    """Add the facts of a graph, unless entries are negative or join every row to every column."""
    import numpy as np

    from drsub_cli.inputs.formats.dense import as_network

    values, (height, width) = rows.values, rows.values.shape
    facts: dict[str, object] = {
        "rows": height,
        "columns": width,
        "range": {"min": values.min(), "max": values.max()},
        "first_columns": list(rows.columns[:5]),
        "vertices": height,
        "edges": None,
        "first_vertices": [str(label) for label in rows.labels[:5]],
    }
    is_graph = values.min() == 0 or (values.min() > 0 and (height == width or options.bipartite))
    entries = np.count_nonzero(values) if isinstance(values, np.ndarray) else values.count_nonzero()
    if options.format and is_graph and entries <= _MOST_ENTRIES:
        facts |= _of_graph(as_network(rows, options.bipartite), directed)
    return facts


def _of_graph(network: "Network", directed: bool) -> dict[str, object]:
    import numpy as np

    if directed:
        network = network.as_directed()
    joined = network.matrix("unit")
    degrees = np.diff(joined.indptr)
    if network.directed:
        degrees = degrees + np.bincount(joined.indices, minlength=len(degrees))
    entries_per_edge = 1 if network.directed else 2
    joining = len(network.source) - network.loops
    weighed = not network.weight_fault
    return {
        "vertices": len(network.labels),
        "edges": network.edges,
        "loops": network.loops,
        "repeats": joining - network.edges,
        "isolated": int((degrees == 0).sum()),
        "sides": None if network.left is None else np.bincount(~network.left, minlength=2).tolist(),
        "degree": {
            "min": int(degrees.min()),
            "median": float(np.median(degrees)),
            "mean": float(degrees.mean()),
            "max": int(degrees.max()),
        },
        "total_weight": {
            "unit": network.edges,
            "rows": joining,
            "file": float(network.matrix("file").sum() / entries_per_edge) if weighed else None,
        },
        "weight_fault": network.weight_fault,
        "first_vertices": [str(label) for label in network.labels[:5]],
        "has_direction": network.has_direction,
        "directed": network.directed,
    }


def _words(fact: object) -> str:
    if isinstance(fact, dict):
        return ", ".join(f"{name} {_words(value)}" for name, value in fact.items())
    if isinstance(fact, list):
        return ", ".join(map(_words, fact))
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, int | float):
        return f"{fact:,.2f}".rstrip("0").rstrip(".") if 1 <= abs(fact) < 1e15 else f"{fact:.3g}"
    return "unusable" if fact is None else str(fact)
