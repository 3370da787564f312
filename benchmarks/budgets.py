"""priced and greedy under several overlapping budgets, against the optima that exact proves."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.measure import Row, at_most
from drsub_cli import Profit, Revenue, maximize, read_graph
from drsub_cli.errors import Note

COUNT = 60
EXAMPLES = Path(__file__).parents[1] / "examples"


def problem(seed: int):
    """Return an objective on 30 to 100 elements, its cap, and two to five budgets.

    Each budget is 5% to 30% of what all the caps would take of it. A third of the named limits
    weigh only half of the elements, and a third have weights that grow with the degree.
    """
    rng = np.random.default_rng(seed)
    size, count = int(rng.integers(30, 101)), 2 + seed % 4
    graph = nx.empty_graph(size)
    graph.add_edges_from((u, v) for u, v in rng.integers(size, size=(2 * size, 2)) if u != v)
    objective, cap = [
        (Revenue(graph, 1.0), 1),
        (Revenue(graph, 0.3), 3),
        (Profit(graph, 0.5, cost=0.0), 1),
        (Profit(graph, 0.2, cost=0.02), 4),
        (Profit(graph, 0.05, cost=0.01), 10),
    ][seed % 5]
    degrees = np.array([degree for _, degree in graph.degree])

    def amount(weights):
        return round(float(weights.sum() * cap * rng.uniform(0.05, 0.3)), 1)

    budgets = {"limits": {}}
    if seed % 3 == 0:
        budgets["total"], count = amount(np.ones(size)), count - 1
    for row in range(count):
        weights = rng.uniform(0.2, 3, size)
        weights *= [1, rng.random(size) < 0.5, 0.5 + degrees / 4][rng.integers(3)]
        budgets["limits"][f"row {row}"] = weights.round(1), amount(weights)
    return objective, cap, budgets


def budgets(scratch: Path) -> Iterator[Row]:
    warnings.filterwarnings("ignore", ".* unspent", Note)  # Of several budgets, some are slack.
    short, proven, slowest = {"priced": [], "greedy": []}, 0, 0.0
    for objective, cap, limits in map(problem, range(COUNT)):
        exact = maximize(objective, cap, "exact", time_limit=300, **limits)
        proven += exact.guarantee == 1
        for name, found in short.items():
            result = maximize(objective, cap, name, **limits)
            found.append(100 * (1 - result.value / exact.value))
            slowest = max(slowest, result.seconds)
    yield Row("Optima proven under several budgets", str(proven), str(COUNT), proven == COUNT)
    yield at_most("Priced's mean shortfall on those, %", np.mean(short["priced"]), 0.5)
    yield at_most("Priced's worst shortfall on those, %", max(short["priced"]), 3)
    yield Row("Priced's longest run on those", f"{slowest:.2f} s")
    mean, worst = np.mean(short["greedy"]), max(short["greedy"])
    yield Row("Greedy's mean and worst shortfall on those", f"{mean:.1f}%, {worst:.1f}%")
    yield _customers()


def _customers() -> Row:
    """The example's customers, with a second cost and a second grouping."""
    table = pd.read_csv(EXAMPLES / "customers.csv", index_col="vertex")
    on_tv = table.cost * (table.channel == "tv")
    result = maximize(
        Revenue(read_graph(EXAMPLES / "friends.csv"), 0.01),
        200,
        total=1500,
        costs=table.cost,
        groups=table.group,
        group_total={"north": 300},
        limits={"hours": (table.hours, 40), "tv": (on_tv, 500)},
        bound=True,
    )
    proven = 1 - result.gap
    return Row("Priced's proven share on the customers", f"{proven:.2%}", "≥ 98%", proven >= 0.98)
