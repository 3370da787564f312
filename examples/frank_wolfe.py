"""A user's method under Ax ≤ b, and seeded quadratics that bring such limits of their own.

drsub sweep configs/frank-wolfe.toml
"""

import numpy as np
from quadratic import Quadratic
from scipy.optimize import linprog


class LimitedQuadratic(Quadratic):
    """The quadratic under m random budgets. Each allows a `share` of what x = span would take."""

    def __init__(self, n=50, m=5, share=0.2, seed=0, span=1000):
        super().__init__(n, seed, span)
        rows = np.random.default_rng([seed, m]).uniform(0.01, 1, (m, n)).round(3)
        self.limits = {
            f"row {i}": (row, round(share * span * row.sum(), 3)) for i, row in enumerate(rows)
        }


def frank_wolfe(task, *, steps=50):
    """Frank–Wolfe for non-monotone f, after Bian, Levy, Krause and Buhmann (NeurIPS 2017).

    Each step finds, by a linear programme, the feasible point that the gradient favours among
    those that still fit under the caps. It adds 1/steps of that point, so the sum is feasible too.
    """
    budgets = task.limits.budgets
    rows, amounts = np.zeros((len(budgets), task.size)), [each.amount for each in budgets]
    for row, budget in zip(rows, budgets, strict=True):
        row[budget.members] = budget.weights

    z = np.zeros(task.size)
    for step in range(steps):
        slopes = gradient(task, z.astype(int))
        box = np.column_stack([np.zeros(task.size), task.caps - z])
        z += linprog(-slopes / (abs(slopes).max() or 1), rows, amounts, bounds=box).x / steps
        task.progress(step / steps)

    # The solver's tolerance could break a budget, so the ledger has the last word.
    ledger = task.limits.ledger(np.zeros(task.size, dtype=np.int64))
    for e in range(task.size):
        ledger.add(e, min(int(z[e]), ledger.room(e)))
    return ledger.x


def gradient(task, x):
    """Return the gain of one more unit on each element, or 0 at its cap."""
    point = task.point(x)
    return np.array([point.line(e).gain(k) if k < task.caps[e] else 0.0 for e, k in enumerate(x)])
