"""Coordinate ascent on f(x) − price · Σx, for lines whose gains fall."""

import numpy as np

from drsub_cli.algorithms.parts.sketch import first_below
from drsub_cli.engine.task import NO_LIMIT, Job
from drsub_cli.jit import jitable
from drsub_cli.objectives.protocol import Line, Point, Units, spent

_MOST_SWEEPS = 1000  # Rounding error could trade a unit back and forth for ever.


def ascend(
    job: Job,
    x: Units,
    price: float,
    *,
    order: Units | None = None,
    total: int | None = None,
    tolerance: float = 0.0,
) -> int:
    """Sweep x in place until at most a share `tolerance` of its units moves. Return the calls."""
    point, calls = job.point(x), 0
    order = np.arange(len(x)) if order is None else order
    worthwhile = float(np.nextafter(price, np.inf))
    for _ in range(_MOST_SWEEPS):
        left = NO_LIMIT if total is None else total - spent(x)
        moved, used = job.call(_sweep, point, x, job.caps, order, worthwhile, left)
        calls += used
        if moved <= tolerance * spent(x):
            break
    return calls


def _sweep(
    point: Point, x: Units, caps: Units, order: Units, worthwhile: float, left: int
) -> tuple[float, int]:
    moved, calls = 0.0, 0
    for e in order:
        cap = caps[e] if left == NO_LIMIT else min(caps[e], x[e] + left)
        k, used = _first_below_near(point.line(e), int(x[e]), int(cap), worthwhile)
        calls += used
        if k != x[e]:
            moved += abs(k - x[e])
            if left != NO_LIMIT:
                left -= k - x[e]
            x[e] = k
            point.move(e, k)
    return moved, calls


@jitable
def _first_below_near(line: Line, guess: int, cap: int, level: float) -> tuple[int, int]:
    """Like `first_below` on 0..cap, but in two calls at most if `guess` is already right."""
    low, high, calls = 0, cap, 0
    for k in (guess, guess - 1):
        if low <= k < high:
            calls += 1
            low, high = (low, k) if line.gain(k) < level else (k + 1, high)
    k, used = first_below(line, low, high, level)
    return k, calls + used
