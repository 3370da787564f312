"""Users' compiled code, against ours."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import copies
from benchmarks.measure import Row, at_most, best, drsub
from drsub_cli import Result, Revenue, maximize, read_graph


def users(scratch: Path) -> Iterator[Row]:
    graph = read_graph("advogato")
    revenue = Revenue(graph)
    ours, theirs = (
        partial(maximize, revenue, 10**5, each) for each in ("sg", copies.single_greedy)
    )
    yield at_most("A user's compiled SG, against ours", _slowdown(theirs, ours), 1.2)
    counts = theirs().oracle_calls, ours().oracle_calls
    yield Row("Its calls, and ours", "{:,}, {:,}".format(*counts), "equal", counts[0] == counts[1])

    ours, theirs = (partial(maximize, each, 10**6) for each in (revenue, copies.Revenue(graph)))
    what = "A user's compiled revenue under Bisect-DG, against ours"
    yield at_most(what, _slowdown(theirs, ours), 1.5)

    file = copies.__file__
    words = "run", "karate", "-a", f"{file}:single_greedy", "--objective", f"{file}:Revenue"
    compiled = ["Compiling" in drsub(*words, NUMBA_CACHE_DIR=str(scratch)).said for _ in range(2)]
    what = "A first and a second process compile users' code"
    yield Row(what, str(compiled), "only the first", compiled == [True, False])


def _slowdown(theirs: Callable[[], Result], ours: Callable[[], Result]) -> float:
    slow, fast = best(lambda: theirs().seconds, lambda: ours().seconds, rounds=15)
    return slow / fast
