"""Small random problems, and their optima by brute force in exact fractions."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tests.helpers import box, dr_function, moved


class Declared:
    """A function as an objective that says what is true of it."""

    def __init__(self, f, size, submodularity="dr", **claims):
        self.value, self.size, self.submodularity = f, size, lambda caps: submodularity
        vars(self).update(claims)

    def point(self, x):
        return _Point(self.value, x)


class _Point(NamedTuple):
    f: object
    x: np.ndarray
    e: int = 0

    def line(self, e):
        return self._replace(e=e)

    def gain(self, k):
        return self.f(moved(self.x, self.e, k + 1)) - self.f(moved(self.x, self.e, k))

    def move(self, e, k):
        self.x[e] = k


class Problem(NamedTuple):
    objective: Declared
    caps: np.ndarray
    limits: dict

    def cost(self, e):
        return Fraction(str(self.limits["costs"][e])) if "costs" in self.limits else 1

    def is_feasible(self, x):
        costs = [self.cost(e) * int(units) for e, units in enumerate(x)]
        sums = [(sum(costs), self.limits["total"])] if "total" in self.limits else []
        for group, budget in self.limits.get("group_total", {}).items():
            inside = zip(costs, self.limits["groups"], strict=True)
            sums.append((sum(cost for cost, each in inside if each == group), budget))
        for weights, amount in self.limits.get("limits", {}).values():
            loads = (Fraction(str(w)) * int(units) for w, units in zip(weights, x, strict=True))
            sums.append((sum(loads), amount))
        within = all(0 <= units <= cap for units, cap in zip(x, self.caps, strict=True))
        return within and all(spent <= Fraction(str(budget)) for spent, budget in sums)

    def optimum(self):
        return max(self.objective.value(x) for x in box(self.caps) if self.is_feasible(x))

    def reach(self):
        """The most that each element can have alone."""
        alone = [
            [moved(self.caps * 0, e, k) for k in range(c + 1)] for e, c in enumerate(self.caps)
        ]
        return np.array([sum(map(self.is_feasible, points)) - 1 for points in alone])


def random_problem(seed, *, costs=False, groups=False, limits=0, monotone=False, most=4):
    """`limits` is how many named limits it has. They overlap, and some weights are 0."""
    rng, rows = np.random.default_rng(seed), limits
    caps = rng.integers(0, most + 1, size=rng.integers(2, 5))
    limits, size = {}, len(caps)
    if not (groups or rows) or rng.random() < 0.6:
        limits["total"] = int(rng.integers(0, 10 * most + 5)) / 10
    if costs:
        limits["costs"] = (rng.integers(1, 16, size) / 10).tolist()
    if groups:
        limits["groups"] = ["a", *(["a", "b", None][g] for g in rng.integers(3, size=size - 1))]
        names = sorted(set(limits["groups"]) - {None})
        limits["group_total"] = {name: int(rng.integers(0, 35)) / 10 for name in names}
    f = _coverage(rng, size) if monotone else dr_function(rng, caps)
    for row in range(rows):
        weights = (rng.integers(1, 16, size) / 10 * (rng.random(size) < 0.75)).tolist()
        limits.setdefault("limits", {})[f"row {row}"] = weights, int(rng.integers(0, 45)) / 10
    return Problem(Declared(f, size, non_negative=True, monotone=monotone), caps, limits)


def _coverage(rng, size):
    chances, worth = rng.random((4, size)) * rng.integers(2, size=(4, size)), rng.random(4)
    own = rng.random(size) / 10  # Breaks ties.
    return lambda x: worth @ (1 - ((1 - chances) ** x).prod(axis=1)) + own @ np.sqrt(x)
