"""Whole commands, each in a new process."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Row, at_most, best, drsub, python

_WRITE = """
import sys, numpy as np, pandas as pd
path, rows = sys.argv[1], int(sys.argv[2])
ends = np.random.default_rng(0).integers(1, rows // 10 + 1, (rows, 2))
pd.DataFrame(ends).to_csv(path, sep=" ", header=False, index=False)
"""
_READ = """
import sys, time, pandas
began = time.perf_counter()
pandas.read_csv(sys.argv[1], sep=" ", header=None)
print(time.perf_counter() - began)
"""
# Work is timed inside the process, after a warm-up, so that imports do not flatter a ratio.
_WORK = """
import sys, time, tracemalloc
from drsub_cli import Revenue, maximize, read_graph
from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
maximize(Revenue(read_graph("karate")), 10**4, "anneal", sweeps=1)
name, path = sys.argv[1:]
work = lambda: Revenue(read_graph(path) if name == "networkx" else load(path, ReadOptions()))
if name.startswith("anneal"):
    revenue = work()
    work = lambda: maximize(revenue, 10**4, "anneal", sweeps=1000 if "1000" in name else None)
else:
    work()
began = time.perf_counter()
work()
seconds = time.perf_counter() - began
tracemalloc.start()
work()
print(seconds, tracemalloc.get_traced_memory()[1])
"""


def _random_file(scratch: Path, rows: int) -> Path:
    python("-c", _WRITE, path := scratch / f"{rows}.txt", rows)
    return path


def start(scratch: Path) -> Iterator[Row]:
    run = partial(drsub, "run", "advogato", NUMBA_CACHE_DIR=str(scratch), DRSUB_COMPILE="always")
    compiled = ["Compiling" in run().said for _ in range(2)]
    yield Row(
        "A first and a second process compile",
        str(compiled),
        "only the first",
        compiled == [True, False],
    )
    warm, imports = best(run, partial(python, "-c", "import numba, pandas, networkx, scipy.sparse"))
    ratio = warm.seconds / imports.seconds
    yield at_most(
        "Warm `drsub run advogato` against its imports", ratio, 2.5, f"{warm.seconds:.1f} s"
    )
    loaded = set(python("-X", "importtime", "-m", "drsub_cli", "--help").said.split())
    heavy = loaded & {"numba", "pandas"}
    yield Row(
        "`drsub --help` imports numba or pandas",
        ", ".join(heavy) or "neither",
        "neither",
        not heavy,
    )


def large(scratch: Path) -> Iterator[Row]:
    path = _random_file(scratch, 10**7)
    ours, theirs = best(
        partial(drsub, "run", path, "-a", "bisect-dg", "-B", "1e6"),
        partial(python, "-c", _READ, path),
    )
    what = "`bisect-dg` on 10^7 rows, whole process,"
    yield at_most(
        f"{what} against one that calls `read_csv`",
        ours.seconds / theirs.seconds,
        6,
        f"{ours.seconds:.1f} s",
    )
    yield at_most(f"{what} against that call alone", ours.seconds / float(theirs.said), 6)
    yield at_most(f"{what} peak GB", ours.gigabytes, 2)


def scaling(scratch: Path) -> Iterator[Row]:
    def work(name: str, path: Path) -> list[float]:
        return [float(word) for word in python("-c", _WORK, name, path).said.split()]

    for name, rows in (
        ("networkx", 20_000),
        ("direct", 10**6),
        ("anneal", 10**5),
        ("anneal, 1000 sweeps", 10**5),
    ):
        small, big = best(
            *(partial(work, name, _random_file(scratch, n)) for n in (rows, 10 * rows))
        )
        what = name if name.startswith("anneal") else f"Loading, {name} route"
        for index, measure in enumerate(("time", "memory")):
            yield at_most(
                f"{what}, ten times {rows:,} rows: {measure}", big[index] / small[index], 13
            )


def reproduce(scratch: Path) -> Iterator[Row]:
    config = Path(__file__).parents[1] / "configs" / "table1.toml"
    two, one = (drsub("sweep", config, "-j", n, "--out", scratch / str(n)).seconds for n in (2, 1))
    yield at_most("Minutes for the 90 cells of Table 1, two workers", two / 60, 2)
    yield Row("Speed of two workers against one", f"{one / two:.2f}", "≥ 1.7", one / two >= 1.7)
