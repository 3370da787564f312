"""Three methods of one's own. docs/methods.md races them against drsub's."""

import numpy as np

from drsub_cli import rule


@rule(compiled=True)
def halves(lower, upper, cap, rng, *, bias=0.0):
    """Give all or nothing, by the gains at the two ends."""
    return cap if cap and lower.gain(0) + upper.gain(cap - 1) > bias else 0


def best_first(task, *, step=100):
    """Give each element `step` units, the best first, while the limits allow."""
    x = np.zeros(task.size, dtype=np.int64)
    point = task.point(x)
    for e in np.argsort([-point.line(e).gain(0) for e in range(task.size)]):
        x[e] = min(step, task.room(x, e))
        point.move(e, x[e])
    return x


def chunks(task, *, size=100):
    """Give `size` units at a time to the element on which they gain most."""
    ledger = task.limits.ledger(np.zeros(task.size, dtype=np.int64))
    point = task.point(ledger.x)
    while task.call(best_chunk, point, ledger, size):
        task.log(ledger.x)
    return ledger.x


def best_chunk(point, ledger, size):
    best, most = -1, 0.0
    for e in range(len(ledger.x)):
        if ledger.room(e) >= size:
            rise = point.line(e).rise(ledger.x[e], ledger.x[e] + size)
            if rise > most:
                best, most = e, rise
    if best >= 0:
        ledger.add(best, size)
        point.move(best, ledger.x[best])
    return best >= 0
