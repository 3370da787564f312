"""Visit the elements in order, and let a rule fix each one."""

import time
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from drsub_cli.engine.task import NO_LIMIT, Job
from drsub_cli.objectives.protocol import Line, Point, Units

Rule = Callable[[Line, Line, int, Generator, float], tuple[int, int]]
"""(lower, upper, cap, rng, epsilon) → (the element's units, the oracle calls made)."""

_BATCH_SECONDS = 0.05


def by_element(rule: Rule, *, scans: bool = False) -> Callable[[Job], tuple[Units, int]]:
    """Make an algorithm of a rule. One that `scans` asks for gains in order."""

    def visit(
        lower: Point,
        upper: Point,
        caps: Units,
        x: Units,
        batch: tuple[int, int],
        left: int,
        rng: Generator,
        epsilon: float,
    ) -> tuple[int, int]:
        calls = 0
        for e in range(*batch):
            cap = int(caps[e] if left == NO_LIMIT else min(caps[e], left))
            x[e], used = rule(lower.line(e), upper.line(e), cap, rng, epsilon)
            lower.move(e, x[e])
            upper.move(e, x[e])
            calls += used
            if left != NO_LIMIT:
                left -= x[e]
        return calls, left

    # The name keys the machine code, on disk and in the linker.
    visit.__name__ = visit.__qualname__ = f"visit_{rule.__name__}"

    def solve(job: Job) -> tuple[Units, int]:
        x = np.zeros_like(job.caps)
        state = job.point(x, scans=scans), job.point(job.caps, scans=scans), job.caps, x
        left = NO_LIMIT if job.total is None else job.total
        start, length, calls = 0, 1, 0
        # Compiled code is deaf to Ctrl-C, so come back to Python after each short batch.
        while start < len(x):
            stop, began = min(start + length, len(x)), time.perf_counter()
            used, left = job.call(visit, *state, (start, stop), left, job.rng, job.epsilon)
            quick = time.perf_counter() - began < _BATCH_SECONDS
            start, length = stop, 2 * length if quick else (length + 1) // 2
            calls += used
            job.progress(stop / len(x))
        return x, calls

    return solve
