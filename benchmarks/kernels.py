"""The algorithms alone, in this process."""

import subprocess
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean, mean

import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from benchmarks.measure import SHARED, Row, at_most, best
from drsub_cli import Revenue, maximize, read_graph
from drsub_cli.inputs.datasets import PAPER
from drsub_cli.values import power_of_ten

GSET = SHARED / "graphs"


@cache
def published(name: str) -> Revenue:
    return Revenue(read_graph(name), weights="rows", self_weight=1)


def per_call(objective: object, caps: object, algorithm: str) -> float:
    result = maximize(objective, caps, algorithm)
    return result.seconds / result.oracle_calls


def yardstick(scratch: Path) -> Iterator[Row]:
    program, source = scratch / "yardstick", Path(__file__).with_name("yardstick.c")
    subprocess.run(["cc", "-O3", "-march=native", "-o", program, source, "-lm"], check=True)

    def in_c(name: str, cap: int) -> float:
        _, calls, seconds = subprocess.check_output([program, scratch / name, str(cap)]).split()
        return float(seconds) / int(calls)

    for name in PAPER:
        rows = (f"{u} {v}\n" * count for u, v, count in read_graph(name).edges(data="rows"))
        last = published(name).size  # A loop, so that the yardstick sees the last vertex.
        (scratch / name).write_text("".join(rows) + f"{last} {last}\n")
    for cap, rounds in ((10**4, 3), (10**5, 3), (10**6, 1)):
        times = [
            best(
                partial(in_c, name, cap),
                *(partial(per_call, published(name), cap, a) for a in ("dg", "sg", "lattice-dg")),
                rounds=rounds,
            )
            for name in PAPER
        ]
        for what, ours, theirs in (
            ("DG against `yardstick.c`", 1, 0),
            ("SG against DG, per call", 2, 1),
            ("Lattice-DG against DG, per call", 3, 1),
        ):
            ratios = [each[ours] / each[theirs] for each in times]
            detail = ", ".join(f"{ratio:.2f}" for ratio in ratios)
            yield at_most(f"{what}, B = {power_of_ten(cap)}", geometric_mean(ratios), 1, detail)


def growth(scratch: Path) -> Iterator[Row]:
    for algorithm in ("Fast-DG", "Bisect-DG"):
        trials = (partial(per_call, published("advogato"), 10**n, algorithm) for n in (6, 12))
        small, large = best(*trials, rounds=5)
        yield at_most(f"{algorithm}, time per call at B = 10^12 against 10^6", large / small, 2)


def plain(scratch: Path) -> Iterator[Row]:
    revenue = published("adolescent-health")
    matrix = nx.adjacency_matrix(read_graph("adolescent-health"), weight="rows").astype(float)

    def function(x: np.ndarray) -> float:
        u = np.exp(x * np.log1p(-1e-4))
        return (1 - u) @ (matrix @ u + u)

    caps = np.full(revenue.size, 10**4)
    fast, slow = best(*(partial(per_call, f, caps, "bisect-dg") for f in (revenue, function)))
    yield Row(
        "Bisect-DG on a NumPy function, against compiled", f"{slow / fast:,.0f} times as long"
    )


def peer(scratch: Path) -> Iterator[Row]:
    for name in ("G1", "G14"):
        if not (GSET / f"{name}.txt").exists():
            yield Row(f"Max-cut of {name}", f"skipped: no ../shared/graphs/{name}.txt")
            continue
        graph = read_graph(GSET / f"{name}.txt")
        ours = [maximize(Revenue(graph), 10**9, "anneal", seed=seed) for seed in range(10)]
        cuts, seconds = [round(result.value) for result in ours], mean(r.seconds for r in ours)
        # The peer may spend the time on many short anneals or on a few long ones.
        settings = [
            [_peer_cut(graph, seconds, n, seed) for seed in range(10)] for n in (10**3, 10**4)
        ]
        theirs = max(settings, key=mean)
        yield Row(
            f"Cut of {name} in {seconds:.1f} s, over 10 seeds: anneal, and dwave-samplers",
            ", ".join(f"{mean(each):.1f} ({min(each)}–{max(each)})" for each in (cuts, theirs)),
            "no less",
            mean(cuts) >= mean(theirs),
        )


def _peer_cut(graph: nx.Graph, seconds: float, sweeps: int, seed: int) -> int:
    """Read until the reads, without their setting up, have taken at least `seconds`."""
    ends = []

    def out_of_time() -> bool:
        ends.append(time.perf_counter())
        return len(ends) > 1 and (ends[-1] - ends[0]) * len(ends) / (len(ends) - 1) >= seconds

    options = {
        "num_reads": 1000,
        "num_sweeps": sweeps,
        "seed": seed,
        "interrupt_function": out_of_time,
    }
    samples = SimulatedAnnealingSampler().sample_ising({}, dict.fromkeys(graph.edges, 1), **options)
    return round((len(graph.edges) - samples.first.energy) / 2)
