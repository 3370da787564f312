"""Sweeps of many runs, of many graphs, and of a user's objective that is large."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Cost, Row, at_most, drsub

_TINY = 'graphs = "karate"\nalgorithms = ["sg", "dg"]\nB = [1, 2, 4, 8, 16]\nrepeats = {}\n'
_TABLE = """
import numpy as np
TABLE = np.ones(5_000_000)
def f(graph):
    return lambda x: TABLE[x].sum()
"""


def _sweep(scratch: Path, name: str, config: str) -> Cost:
    """Its memory is that of the largest process: the parent or a worker."""
    (path := scratch / f"{name}.toml").write_text(config)
    return drsub("sweep", path, "--jobs", 2, "--out", scratch / name)


def sweeps(scratch: Path) -> Iterator[Row]:
    _sweep(scratch, "warm", _TINY.format(1))
    few, many = (_sweep(scratch, f"tiny{n}", _TINY.format(n // 10)) for n in (1000, 10_000))
    what = "A sweep of 10,000 tiny runs against one of 1,000:"
    yield at_most(f"{what} time", many.seconds / few.seconds, 12, f"{many.seconds:.0f} s")
    yield at_most(f"{what} memory", many.gigabytes / few.gigabytes, 12, f"{many.gigabytes:.2f} GB")

    (scratch / "table.py").write_text(_TABLE)
    config = 'graphs = "karate"\nB = 1\nobjective = "table.py:f"\nrepeats = {}\n'
    few, many = (_sweep(scratch, f"table{n}", config.format(n)) for n in (6, 60))
    what = "60 runs of an objective with a 40 MB table against 6: memory"
    yield at_most(what, many.gigabytes / few.gigabytes, 1.2, f"{many.gigabytes:.2f} GB")

    def graphs(count: int) -> str:
        each = '{{ generator = "gnm_random", n = 20000, m = 100000, seed = {} }}'
        listed = ", ".join(map(each.format, range(count)))
        return f'graphs = [{listed}]\nalgorithms = "sg"\nB = 1\n'

    few, many = (_sweep(scratch, f"graphs{n}", graphs(n)) for n in (2, 20))
    what = "A sweep of 20 graphs of 10^5 edges against one of 2: memory"
    yield at_most(what, many.gigabytes / few.gigabytes, 1.2, f"{many.gigabytes:.2f} GB")
