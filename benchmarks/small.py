"""priced and exact on 87 small problems with proven optima, and priced on a larger cut."""

import json
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.measure import SHARED, Row, at_most, best
from drsub_cli import Profit, Revenue, maximize, read_graph

OPTIMA = Path(__file__).with_name("small-optima.jsonl")


def problems():
    """Yield each one's name, the arguments and limits of `maximize`, and its optimum."""
    for row in map(json.loads, OPTIMA.read_text().splitlines()):
        graph = nx.empty_graph(row["n"])
        graph.add_edges_from(row["edges"])
        is_revenue = row["objective"] == "revenue"
        f = Revenue(graph, row["p"]) if is_revenue else Profit(graph, row["p"], cost=row["cost"])
        limits = {
            key: row[key] for key in ("total", "costs", "groups", "group_total") if key in row
        }
        yield row["name"], (f, row["B"]), limits, row["optimum"]


def small(scratch: Path) -> Iterator[Row]:
    short = {"under a budget": [], "without a budget": []}
    rough, slowest, seconds, proven = [], 0.0, [], 0
    for _, arguments, limits, optimum in problems():
        result = maximize(*arguments, "priced", **limits)
        short["under a budget" if limits else "without a budget"].append(1 - result.value / optimum)
        slowest = max(slowest, result.seconds)
        if not limits:
            rough.append(1 - maximize(*arguments, "fast-dg").value / optimum)
        exact = maximize(*arguments, "exact", **limits)
        proven += exact.guarantee == 1 and np.isclose(exact.value, optimum, rtol=1e-8)
        seconds.append(exact.seconds)
    for (kind, found), target in zip(short.items(), (0.2, 0.5), strict=True):
        yield at_most(f"Priced's worst shortfall {kind}, %", 100 * max(found), 2.5)
        yield at_most(f"Priced's mean shortfall {kind}, %", 100 * np.mean(found), target)
    yield at_most("Priced's longest run on those, seconds", slowest, 1)
    yield Row("Fast-DG's median shortfall without a budget", f"{np.median(rough):.1%}")
    quick = sum(each < 1 for each in seconds)
    shown = f"{proven} ({quick} in under a second, and the slowest in {max(seconds):.1f} s)"
    yield Row("Optima that exact finds and proves", shown, "87", proven == 87)
    yield from _larger()


def _larger() -> Iterator[Row]:
    advogato = Revenue(read_graph("advogato"))
    for limits in ({}, {"total": 10**6}):
        kicked, bare = best(
            *(
                lambda k=kicks, limits=limits: (
                    maximize(advogato, 10**5, "priced", kicks=k, **limits).seconds
                )
                for kicks in (None, 0)
            )
        )
        yield at_most(f"Priced's time with kicks against none, Advogato {limits}", kicked / bare, 2)
    if (file := SHARED / "benchmarks" / "ba-968.txt").exists():
        cut = Revenue(read_graph(file), p=1)
        for total, annealed in ((100, 1738), (200, 2018), (400, 2202)):
            result, least = maximize(cut, 1, "priced", total=total), 0.99 * annealed
            shown = f"{result.value:.0f} in {result.seconds:.2f} s"
            yield Row(
                f"Priced's cut of ba-968 at K = {total}",
                shown,
                f"≥ {least:.0f}",
                result.value >= least,
            )
