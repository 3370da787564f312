"""Coordinate ascent on f(x) − Σ price · x, for lines whose gains fall."""

import numpy as np

from drsub_cli.algorithms.parts.search import first_below
from drsub_cli.arrays import Reals
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.task import Task
from drsub_cli.objectives.protocol import Line, Point, spent

_MOST_SWEEPS = 1000  # Rounding error could trade a unit back and forth for ever.


def ascend(task: Task, ledger: Ledger, prices: Reals | float = 0.0, tolerance: float = 0.0) -> None:
    """Sweep `ledger.x`, within the limits, until at most a share `tolerance` of its units moves."""
    point = task.point(ledger.x)
    worthwhile = np.nextafter(np.broadcast_to(prices, task.size), np.inf)
    for _ in range(_MOST_SWEEPS):
        if task.call(_sweep, point, ledger, worthwhile) <= tolerance * spent(ledger.x):
            break


def _sweep(point: Point, ledger: Ledger, worthwhile: Reals) -> float:
    moved = 0.0
    for e in range(len(worthwhile)):
        here = int(ledger.x[e])
        most = here + ledger.room(e)
        best = _first_below_near(point.line(e), here, most, worthwhile[e]) if most else 0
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
