"""Small random problems, with their optima by brute force."""

import itertools
import math
from fractions import Fraction
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.forms import CoverageForm, QuadraticForm


class Problem(NamedTuple):
    offer: SimpleNamespace
    """Stands for the objective. It has the form and nothing else."""
    caps: np.ndarray
    budgets: dict
    """Keyword arguments of `maximize`."""
    points: np.ndarray
    """Every x within the caps."""
    values: np.ndarray
    feasible: np.ndarray

    @property
    def limits(self):
        return Limits.checked(self.caps, **self.budgets)

    @property
    def optimum(self):
        return self.values[self.feasible].max()

    def place(self, x):
        return np.ravel_multi_index(x, self.caps + 1)


def revenue_problem(seed, *, directed=None):
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, directed = len(caps), rng.random() < 0.5 if directed is None else directed
    weights = rng.choice([0, 0.25, 1, 1, 1, 3, 50 * rng.random()], (size, size))
    weights = weights * (1 - np.eye(size)) if directed else np.triu(weights, 1)
    weights = weights if directed else weights + weights.T
    p, d = rng.choice([1e-9, 1e-4, 0.1, 0.4, 0.9, 0.999, 1, 1]), rng.choice([0, 0, 0.3, 1, 20])
    log_q = -math.inf if p == 1 else math.log1p(-p)
    advocate = 1.0 * (points > 0) if p == 1 else -np.expm1(points * log_q)
    values = np.einsum("xi,ij,xj->x", advocate, weights + d * np.eye(size), 1 - advocate)
    form = QuadraticForm(sparse.csr_array(weights), float(d), log_q)
    offer = SimpleNamespace(quadratic_form=lambda: form)
    return Problem(offer, caps, budgets, points, values, feasible)


def profit_problem(seed):
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    largest = rng.choice([1e-4, 0.1, 1, 1])
    chances = largest * rng.choice(
        [0, 0, 0.01, 0.5, rng.random(), 1], (len(caps), rng.integers(1, 7))
    )
    prices = largest * rng.choice([0, 0.1, 0.5, 1]) * budgets.get("costs", np.ones(len(caps)))
    missed = ((1 - chances) ** points[:, :, None]).prod(axis=1)
    values = (1 - missed).sum(axis=1) - points @ prices
    form = CoverageForm(sparse.csr_array(chances), prices)
    offer = SimpleNamespace(coverage_form=lambda: form)
    return Problem(offer, caps, budgets, points, values, feasible)


def _limits(rng):
    size, largest = [(2, 40), (3, 9), (4, 4), (6, 2), (9, 1)][rng.integers(5)]
    caps = np.where(rng.random(size) < 0.7, largest, rng.integers(largest + 1, size=size))
    points = np.array(list(itertools.product(*(range(cap + 1) for cap in caps))))
    budgets, feasible, tenths = {}, np.ones(len(points), dtype=bool), np.full(size, 10)
    if rng.random() < 0.5:
        tenths = rng.choice([1, 3, 10, 25], size)
        budgets["costs"] = tenths / 10

    def limited(members):
        amount = int(rng.integers(0.7 * (tenths * caps)[members].sum() + 2))
        feasible[points[:, members] @ tenths[members] > amount] = False
        return float(Fraction(amount, 10))

    if rng.random() < 0.6:
        budgets["total"] = limited(np.arange(size))
    if rng.random() < 0.4:
        groups = np.array(["a", *rng.choice(["a", "b", "unlimited", None], size - 1)])
        names = sorted({"a", "b"} & set(groups))
        budgets |= {"groups": groups, "group_total": {g: limited(groups == g) for g in names}}
    return caps, budgets, points, feasible


def any_levels(rng, budgets):
    """Prices from negligible to prohibitive, in no order. With no total, the last must be 0."""
    levels = rng.uniform(-12, 3, len(budgets.amounts)) + (budgets.highest if budgets.bind else 0)
    levels[-1] = levels[-1] if budgets.total < math.inf else -math.inf
    return levels
