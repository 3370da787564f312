"""The cut with at most K vertices: our greedy, and the lazy greedy of two other libraries."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse

from benchmarks.measure import SHARED, Row, best
from drsub_cli import Revenue, maximize, read_graph

KUHNLES_CALLS = 174_314
Timed = tuple[float, list[int]]


def greedy(scratch: Path) -> Iterator[Row]:
    if not (file := SHARED / "benchmarks" / "ba-968.txt").exists():
        yield Row("Greedy against its peers", "skipped: no ../shared/benchmarks/ba-968.txt")
        return
    result = maximize(Revenue(read_graph(file), p=1), 1, "greedy", total=200)
    yield Row(
        "Greedy's cut of ba-968 at K = 200",
        f"{result.value:.0f} in {result.oracle_calls:,} calls",
        f"≥ 1986 in ≤ {KUHNLES_CALLS // 50:,}",
        result.value >= 1986 and result.oracle_calls <= KUHNLES_CALLS / 50,
    )
    for name, source, total in (
        ("ba-968", file, 200),
        ("Adolescent health", "adolescent-health", 500),
    ):
        matrix = sparse.csr_matrix(
            nx.adjacency_matrix(read_graph(source), weight=None, dtype=float)
        )
        revenue, graph, dense = (
            Revenue(matrix, p=1),
            nx.from_scipy_sparse_array(matrix),
            matrix.toarray(),
        )
        # Each peer takes the matrix dense and sparse, and the faster counts.
        rivals = {
            "drsub": [partial(_ours, revenue, total)],
            "submodlib": [partial(_submodlib, each, total) for each in (dense, matrix)],
            "apricot": [partial(_apricot, each, total) for each in (dense, matrix)],
        }
        timed = {rival: min(best(*trials, rounds=5)) for rival, trials in rivals.items()}
        shown = (
            f"{rival} {nx.cut_size(graph, chosen)} in {seconds * 1e3:.1f} ms"
            for rival, (seconds, chosen) in timed.items()
        )
        speed = min(timed["submodlib"], timed["apricot"])[0] / timed["drsub"][0]
        what = f"Greedy's speed against the faster peer, {name} at K = {total}"
        yield Row(what, f"{speed:.1f} ({', '.join(shown)})", "≥ 5", speed >= 5)


def _ours(revenue: Revenue, total: int) -> Timed:
    result = maximize(revenue, 1, "greedy", total=total)
    return result.seconds, np.flatnonzero(result.x).tolist()


def _submodlib(matrix: np.ndarray | sparse.csr_matrix, total: int) -> Timed:
    from submodlib import GraphCutFunction

    size = matrix.shape[0]
    mode = (
        {"mode": "sparse", "num_neighbors": size} if sparse.issparse(matrix) else {"mode": "dense"}
    )
    cut = GraphCutFunction(size, lambdaVal=1, separate_rep=False, ggsijs=matrix, **mode)
    began = time.perf_counter()
    chosen = cut.maximize(total, optimizer="LazyGreedy", show_progress=False)
    return time.perf_counter() - began, [vertex for vertex, _ in chosen]


def clocked_search():
    from apricot.optimizers import LazyGreedy

    class Clocked(LazyGreedy):
        """`fit` also compiles, so only its search is timed."""

        def select(self, *arguments: object, **keywords: object) -> None:
            began = time.perf_counter()
            super().select(*arguments, **keywords)
            self.seconds = time.perf_counter() - began

    return Clocked()


def _apricot(matrix: np.ndarray | sparse.csr_matrix, total: int) -> Timed:
    from apricot import GraphCutSelection

    search = clocked_search()
    cut = search.function = GraphCutSelection(total, "precomputed", alpha=1, optimizer=search)
    cut.fit(matrix)
    return search.seconds, cut.ranking.tolist()
