"""Small random problems, with their optima by brute force."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from drsub_cli import ConcaveRevenue, FacilityLocation, LogDet, Profit, Revenue, maximize
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.user import wrapped
from tests.problems import Declared


def nothing(task):
    return np.zeros(task.size)


class Problem(NamedTuple):
    objective: object
    caps: np.ndarray
    budgets: dict
    """Keyword arguments of `maximize`."""
    points: np.ndarray
    """Every x within the caps."""
    values: np.ndarray
    """By the objective's formula, and not by its code."""
    feasible: np.ndarray

    @property
    def limits(self):
        return Limits.checked(self.caps, **self.budgets)

    @property
    def optimum(self):
        return self.values[self.feasible].max()

    @property
    def oracle(self):
        """The objective as `maximize` would run it."""
        return wrapped(self.objective, len(self.caps)).with_costs(self.limits.costs)

    @property
    def noise(self):
        """How far the brute force itself may be off."""
        return 1e-14 * (1 + abs(self.optimum))

    def solved(self, algorithm, **options):
        return maximize(self.objective, self.caps, algorithm, **self.budgets, **options)

    def bound(self, effort):
        return self.solved(nothing, bound=True, bound_effort=effort).upper_bound

    def place(self, x):
        return np.ravel_multi_index(x, self.caps + 1)

    def with_minimum(self, seed):
        """Require about half of a feasible point."""
        rng = np.random.default_rng(seed)
        least = (
            (rng.choice(self.points[self.feasible]) + 1) // 2 * rng.integers(2, size=len(self.caps))
        )
        feasible = self.feasible & (self.points >= least).all(axis=1)
        return self._replace(budgets=self.budgets | {"minimum": least}, feasible=feasible)

    def with_named_limits(self, seed):
        """Add up to three budgets that overlap each other and the rest."""
        rng, named, feasible = np.random.default_rng([seed, 1]), {}, self.feasible.copy()
        for name in "xyz"[: rng.integers(1, 4)]:
            tenths = rng.choice([0, 0, 2, 7, 10, 30], len(self.caps))
            amount = int(rng.integers(0.8 * tenths @ self.caps + 2))
            named[name] = tenths / 10, amount / 10
            feasible &= self.points @ tenths <= amount
        return self._replace(budgets=self.budgets | {"limits": named}, feasible=feasible)

    def varied(self, seed):
        """By turns: as it is, with named limits, with minimums, and with both."""
        problem = self.with_named_limits(seed) if seed % 2 else self
        return problem.with_minimum(seed) if seed % 4 > 1 else problem


def revenue_problem(seed):
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, directed = len(caps), rng.random() < 0.5
    weights = rng.choice([0, 0.25, 1, 1, 1, 3, 50 * rng.random()], (size, size))
    weights = weights * (1 - np.eye(size)) if directed else np.triu(weights, 1)
    edges, weights = sparse.csr_array(weights), weights if directed else weights + weights.T
    p, d = rng.choice([1e-9, 1e-4, 0.1, 0.4, 0.9, 0.999, 1, 1]), rng.choice([0, 0, 0.3, 1, 20])
    advocate = 1.0 * (points > 0) if p == 1 else -np.expm1(points * math.log1p(-p))
    values = np.einsum("xi,ij,xj->x", advocate, weights + d * np.eye(size), 1 - advocate)
    graph = nx.from_scipy_sparse_array(edges, create_using=nx.DiGraph if directed else nx.Graph)
    revenue = Revenue(graph, p, weights="file", self_weight=d, directed=directed)
    return Problem(revenue, caps, budgets, points, values, feasible)


def profit_problem(seed):
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    p, shape = rng.choice([1e-4, 0.1, 1, 1]), (len(caps), rng.integers(1, 7))
    weights = rng.choice([0, 0, 0.01, 0.5, rng.random(), 1], shape)
    cost, costs = p * rng.choice([0, 0.1, 0.5, 1]), budgets.get("costs", np.ones(len(caps)))
    missed = ((1 - p * weights) ** points[:, :, None]).prod(axis=1)
    values = (1 - missed).sum(axis=1) - cost * points @ costs
    graph = nx.bipartite.from_biadjacency_matrix(sparse.csr_array(weights))
    profit = Profit(graph, p, cost=cost, weights="file")
    return Problem(profit, caps, budgets, points, values, feasible)


def unequal_problem(seed):
    """Revenue or profit with a chance and a value for each vertex, or with one of the two."""
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, directed, d = len(caps), rng.random() < 0.5, rng.choice([0, 0, 1])
    weights = rng.choice([0, 0.25, 1, 1], (size, size)) * (1 - np.eye(size))
    weights = weights if directed else np.triu(weights) + np.triu(weights).T
    p = rng.choice([1e-4, 0.01, 0.05, 0.3, 0.9, 1][: rng.choice([3, 6])], size if seed % 3 else 1)
    p, worth = p * np.ones(size), rng.choice([0, 0.5, 1, 7] if seed % 5 else [1], size)
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph if directed else nx.Graph)
    model = {"p": dict(enumerate(p)), "values": worth, "weights": "file", "directed": directed}
    if seed % 2:
        unmoved = (1 - p) ** points
        earned = (weights + d * np.eye(size)) * worth
        values = np.einsum("xi,ij,xj->x", 1 - unmoved, earned, unmoved)
        return Problem(
            Revenue(graph, self_weight=d, **model), caps, budgets, points, values, feasible
        )
    missed = ((1 - p[:, None] * weights) ** points[:, :, None]).prod(axis=1)
    values = (1 - missed) @ worth - d * p.mean() * points @ budgets.get("costs", np.ones(size))
    profit = Profit(graph, cost=None if d else 0, **model)
    return Problem(profit, caps, budgets, points, values, feasible)


def facility_problem(seed):
    """Square or rectangular, dense or sparse, with ties, and at any scale."""
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, diversity = len(caps), rng.choice([0, 0, 0.3, 1])
    shape = size if diversity else rng.integers(1, 9), size
    s = rng.choice([0, 0, 0.5, 1, rng.random(), 30 * rng.random()], shape)
    s, opened = s * rng.choice([1, 1, 1e-9, 1e9]), 1.0 * (points > 0)
    values = (s * opened[:, None, :]).max(axis=2).sum(axis=1)
    if diversity:
        values -= diversity / size * np.einsum("xj,jk,xk->x", opened, s, opened)
    matrix = sparse.csr_array(s) if rng.random() < 0.5 else s
    objective = FacilityLocation(matrix, "given", diversity=diversity)
    return Problem(objective, caps, budgets, points, values, feasible)


def log_det_problem(seed):
    """With repeated rows, rows of zeros, and rows of very different lengths."""
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    rows = rng.standard_normal((len(caps), rng.integers(1, 5)))[
        rng.integers(len(caps), size=len(caps))
    ]
    rows *= rng.choice([0, 1e-3, 1, 1, 1, 30], (len(caps), 1))
    cost, costs = rng.choice([0, 0, 0.05, 1]), budgets.get("costs", np.ones(len(caps)))
    spreads = np.linalg.svd(np.sqrt(points)[:, :, None] * rows, compute_uv=False)
    values = np.log1p(spreads**2).sum(axis=1) - cost * points @ costs
    return Problem(LogDet(rows, cost=cost), caps, budgets, points, values, feasible)


def concave_problem(seed):
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, alpha = len(caps), rng.choice([0.1, 0.5, 1])
    weights = rng.choice([0, 0.25, 1, 1, 40], (size, size)) * (1 - np.eye(size))
    values = ((points @ weights) ** alpha * (points == 0)).sum(axis=1)
    graph = nx.from_numpy_array(weights, create_using=nx.DiGraph)
    objective = ConcaveRevenue(graph, alpha, weights="file", directed=True)
    return Problem(objective, caps, budgets, points, values, feasible)


def users_problem(seed):
    """A table of values whose gains are differences: flat, tied, negative, or on a huge constant.

    It is a concave function of a sum, less products, plus any function of each element alone. That
    is lattice submodular, and DR where those last are concave.
    """
    rng = np.random.default_rng(seed)
    caps, budgets, points, feasible = _limits(rng)
    size, is_dr = len(caps), rng.random() < 0.5
    gains = rng.choice([-2, 0, 0, 1, 1, 3 * rng.random()], (size, caps.max() + 1))
    gains = -np.sort(-gains, axis=1) if is_dr else gains
    own = (np.cumsum(gains, axis=1) - gains)[np.arange(size), points].sum(axis=1)
    pairs = rng.choice([0, 0, 0.01, 0.3], (size, size))
    shared = np.minimum(points @ rng.integers(3, size=size), rng.integers(1, 9))
    values = own + shared - np.einsum("xi,ij,xj->x", points, pairs, points)
    values = values * rng.choice([1, 1, 1e-12, 1e12]) + rng.choice([0, 0, -5, 1e6])
    table = values.reshape(caps + 1)
    objective = Declared(lambda x: table[tuple(x)], size, "dr" if is_dr else "lattice")
    return Problem(objective, caps, budgets, points, values, feasible)


EVERY_KIND = [
    *(revenue_problem, profit_problem, unequal_problem, facility_problem),
    *(log_det_problem, concave_problem, users_problem),
]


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


def any_prices(rng, pricing):
    """Prices from negligible to prohibitive."""
    largest_gain = np.max(pricing.terms.worth * pricing.terms.p)
    return largest_gain * np.exp(rng.uniform(-12, 5, pricing.budgets.count))
