"""Coordinate ascent on f(x) − Σ price · x, for lines whose gains fall."""

import numpy as np

from drsub_cli.algorithms.parts.search import first_below
from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task
from drsub_cli.objectives.protocol import Line, Point, spent

_NEGLIGIBLE_SHARE = 1e-9
_MOST_SWEEPS = 1000  # Rounding error could trade a unit back and forth for ever.


def ascend(task: Task, ledger: Ledger, prices: Reals | float = 0.0, tolerance: float = 0.0) -> None:
    """Set each element of `ledger.x` in turn to its best units at these prices, within the limits.

    The sweeps end when one moves at most a share `tolerance` of the units.
    """
    point = task.point(ledger.x)
    least_gains = np.nextafter(np.broadcast_to(prices, task.size), np.inf)
    for _ in range(_MOST_SWEEPS):
        if task.call(_sweep, point, ledger, least_gains) <= tolerance * spent(ledger.x):
            break


def polished(task: Task, x: Units) -> Units:
    """Return x after coordinate ascent on f, or x itself if that would lower f.

    Under a budget, the units that earn next to nothing are given back. Those are worth a billionth
    of the answer together, or are rounding errors of a large f(0).
    """
    ledger, value, price = task.limits.ledger(x), task.value(x), 0.0
    if task.limits.budgets and x.any():
        start = task.value(np.zeros_like(x))
        price = max(_NEGLIGIBLE_SHARE * (value - start) / spent(x), 2.0**-50 * abs(start))
    ascend(task, ledger, price)
    # Along a line whose gains rise, an ascent can go down.
    is_lower = task.value(ledger.x) < value - 2 * price * spent(x) - 1e-14 * abs(value)
    return x if is_lower else ledger.x


def _sweep(point: Point, ledger: Ledger, least_gains: Reals) -> float:
    """Give each element the units that gain at least `least_gains`. Return how many units moved."""
    moved = 0.0
    for e in range(len(least_gains)):
        here = int(ledger.x[e])
        most = here + ledger.room(e)
        best = _first_below_near(point.line(e), here, most, least_gains[e]) if most else 0
        if best != here:
            moved += abs(best - here)
            ledger.add(e, best - here)
            point.move(e, best)
    return moved


def _first_below_near(line: Line, guess: int, cap: int, level: float) -> int:
    """Like `first_below` on 0..cap, but in two calls at most if `guess` is already right."""
    low, high = 0, cap
    for k in (guess, guess - 1):
        if low <= k < high:
            low, high = (low, k) if line.gain(k) < level else (k + 1, high)
    return first_below(line, low, high, level)
