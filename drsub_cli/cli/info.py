"""`drsub info`: how a file was understood."""

import json
from typing import Any

import click

from drsub_cli.cli import reading, screen


@click.command(short_help="Show how a graph file was understood.")
@reading.graph_argument
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--directed", is_flag=True, help="Count arcs, as a directed run does.")
@reading.options
def info(**given: Any) -> None:
    """Show how GRAPH was understood. Where a guess is wrong, the options overrule it, and
    `run`, `check` and configs take the same ones.

    \b
    Example:
      drsub info edges.csv --columns from,to,calls
    """
    import numpy as np

    network = reading.read_network(given)
    if given["directed"]:
        network = network.as_directed()
    joined = network.matrix("unit")
    degrees = np.diff(joined.indptr)
    if network.directed:
        degrees = degrees + np.bincount(joined.indices, minlength=len(degrees))
    entries_per_edge = 1 if network.directed else 2
    joining = len(network.source) - network.loops
    weighed = not network.weight_fault
    facts: dict[str, Any] = {
        "graph": network.name,
        **dict.fromkeys(
            ("format", "kind", "packing", "encoding", "separator", "header", "columns")
        ),
        **network.understood,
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
    if given["as_json"]:
        print(json.dumps(facts | {"notes": network.notes}))
        return
    for name, fact in facts.items():
        if fact not in (None, []):
            screen.say(f"{name.replace('_', ' '):15} {_words(fact)}")


def _words(fact: Any) -> str:
    if isinstance(fact, dict):
        return ", ".join(f"{name} {_words(value)}" for name, value in fact.items())
    if isinstance(fact, list):
        return ", ".join(map(_words, fact))
    if isinstance(fact, bool):
        return "yes" if fact else "no"
    if isinstance(fact, int | float):
        return f"{fact:,.2f}".rstrip("0").rstrip(".") if fact >= 1 else f"{fact:.3g}"
    return "unusable" if fact is None else str(fact)
