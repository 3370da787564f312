"""anneal and the upper bounds: how much of the optimum is proven, and how soon."""

import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn import datasets

from benchmarks.measure import SHARED, Row, at_most, best, python
from drsub_cli import FacilityLocation, LogDet, Profit, Revenue, maximize, read_graph
from drsub_cli.engine.limits import Limits
from drsub_cli.solving.bounding import best_bound
from drsub_cli.values import power_of_ten

# The graph, B and the total, then the best answer and the bound of an independent prototype.
# Rows with no total use the model as published.
NETWORKS = [
    ("adolescent-health", 10**4, None, 7695.51, 7828.8),
    ("adolescent-health", 10**6, None, 9483.50, 9888.2),
    ("advogato", 10**4, None, 26729.68, 27079.9),
    ("advogato", 10**6, None, 31491.75, 32377.7),
    ("twitter-lists", 10**4, None, 25488.57, 25506.2),
    ("twitter-lists", 10**6, None, 31772.50, 31806.4),
    ("adolescent-health", 10**6, 10**6, 1326.59, 1331.0),
    ("adolescent-health", 10**6, 10**7, 5448.14, 5558.4),
    ("advogato", 10**6, 10**6, 10662.23, 10718.3),
    ("advogato", 10**6, 10**7, 22556.24, 22660.3),
]
CUTS = [(100, 1738, math.inf), (200, 2016, 2068.5), (400, 2198, math.inf)]
# The objective, the table and the total, then any percentage that a prototype proved.
SELECTIONS = [
    (FacilityLocation, "wine", 10, None),
    (FacilityLocation, "breast cancer", 20, None),
    (FacilityLocation, "600 digits", 30, None),
    (LogDet, "wine", 10, 89.6),
    (LogDet, "breast cancer", 20, 93.2),
    (LogDet, "600 digits", 30, 90.4),
    (LogDet, "wine", 30, 99.7),
    (LogDet, "breast cancer", 60, 99.8),
    (LogDet, "600 digits", 100, 98.8),
]


def proven(scratch: Path) -> Iterator[Row]:
    _compile()
    for name, cap, total, value, bound in NETWORKS:
        model = {"weights": "rows", "self_weight": 1} if total is None else {}
        what = f"{name}, B = {power_of_ten(cap)}, "
        what += "as published" if total is None else f"K = {power_of_ten(total)}"
        yield _proven(what, Revenue(read_graph(name), **model), cap, total, value, bound)
    cut, crime = SHARED / "benchmarks" / "ba-968.txt", SHARED / "graphs" / "out.moreno_crime_crime"
    if not (cut.exists() and crime.exists()):
        yield Row("Cuts and profit", f"skipped: no {cut.name} or {crime.name} in ../shared")
        return
    for total, value, bound in CUTS:
        what = f"Cut of {cut.name}, K = {total}"
        yield _proven(what, Revenue(read_graph(cut), 1), 1, total, value, bound)
    for total in (None, 10**6):
        result = maximize(Profit(read_graph(crime)), 10**5, "priced", total=total, bound=True)
        what = "Profit of moreno_crime, B = 10^5" + ("" if total is None else ", K = 10^6")
        met = result.value <= result.upper_bound <= 1.001 * result.value
        yield Row(what, _shown(result.value, result.upper_bound), "within 0.1% of priced", met)


def large(scratch: Path) -> Iterator[Row]:
    cost = python("-m", "benchmarks.bounds")
    annealing, bounding = map(float, cost.said.split()[-2:])
    what = "The bound on 10^6 random edges"
    yield at_most(f"{what}, against anneal", bounding / annealing, 5, f"{bounding:.0f} s")
    yield at_most(f"{what}, whole process, peak GB", cost.gigabytes, 2)


def _proven(
    what: str, revenue: Revenue, cap: int, total: int | None, value: float, bound: float
) -> Row:
    began = time.process_time()
    result = maximize(revenue, cap, "anneal", total=total, bound=True)
    seconds = time.process_time() - began
    least, most = 0.998 * value, 1.003 * bound
    met = least <= result.value <= result.upper_bound <= most and seconds <= 20
    target = f"≥ {least:.1f}" + (f" of ≤ {most:.1f}" if most < math.inf else "") + ", ≤ 20 s"
    return Row(what, f"{_shown(result.value, result.upper_bound)}, {seconds:.1f} s", target, met)


def _shown(value: float, bound: float) -> str:
    return f"{value:.2f} of {bound:.2f} ({math.floor(1e4 * value / bound) / 100:.2f}%)"


def _compile() -> None:
    for total in (None, 10**5):
        maximize(Revenue(read_graph("karate")), 10**6, "anneal", total=total, bound=True)


def _time_large(size: int = 10**5, edges: int = 10**6, cap: int = 10**6) -> None:
    _compile()
    ends = np.random.default_rng(0).integers(size, size=(2, edges))
    arcs = sparse.csr_array((np.ones(edges), tuple(ends)), shape=(size, size))
    revenue = Revenue(arcs + arcs.T)
    began = time.process_time()
    maximize(revenue, cap, "anneal")
    annealed = time.process_time()
    best_bound(revenue, Limits(np.full(size, cap)))
    print(annealed - began, time.process_time() - annealed)


def unequal(scratch: Path) -> Iterator[Row]:
    """Anneal on Advogato under a total, with a random chance and value for each vertex."""
    graph, rng = read_graph("advogato"), np.random.default_rng(0)
    own = {"p": rng.uniform(2e-5, 2e-4, len(graph)), "values": rng.lognormal(size=len(graph))}
    models = Revenue(graph), Revenue(graph, **own)
    for total in (10**6, 10**7):
        runs = [partial(maximize, each, 10**6, "anneal", total=total) for each in models]
        equal, mixed = best(*(lambda run=run: run().seconds for run in runs), rounds=2)
        what = f"Advogato at K = {total:,} with random chances and values"
        yield at_most(f"Anneal's time against equal ones, {what}", mixed / equal, 1.5)
        result = runs[1](bound=True)
        share = result.value / result.upper_bound
        yield Row(f"Share proven, {what}", f"{share:.2%}", "≥ 97%", share >= 0.97)


def selection(scratch: Path) -> Iterator[Row]:
    """The share of the bound that exact greedy earns, and what the bound costs."""
    digits = datasets.load_digits().data
    tables = {
        "wine": _standardised(datasets.load_wine().data),
        "breast cancer": _standardised(datasets.load_breast_cancer().data),
        "600 digits": digits[:600] / 16,
    }
    maximize(FacilityLocation(tables["wine"]), 1, total=3, bound=True)  # To compile.
    for objective, name, total, least in SELECTIONS:
        result = maximize(
            objective(tables[name]), 1, "greedy", epsilon=1e-3, total=total, bound=True
        )
        share = 100 * result.value / result.upper_bound
        what = f"Greedy's share of the bound, {objective.__name__}, {name}, total {total}"
        target = () if least is None else (f"≥ {least}%", round(share, 1) >= least)
        yield Row(what, f"{share:.2f}%", *target)

    f, began = FacilityLocation(digits), time.process_time()
    value, solved = maximize(f, 1, total=100).value, time.process_time()
    share = value / best_bound(f, Limits.checked(np.ones(f.size), 100))
    seconds, what = time.process_time() - solved, "all 1,797 digits, total 100"
    yield Row(f"Priced's share of the bound, {what}", f"{share:.2%}", "≥ 99.5%", share >= 0.995)
    ratio = seconds / (solved - began)
    yield at_most(f"The bound's time against priced's, {what}", ratio, 10, f"{seconds:.1f} s")


def _standardised(table: np.ndarray) -> np.ndarray:
    return (table - table.mean(axis=0)) / table.std(axis=0)


if __name__ == "__main__":
    _time_large()
