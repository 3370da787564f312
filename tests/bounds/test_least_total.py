"""The least total that a target needs, against brute force."""

import numpy as np
import pytest

from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.user import wrapped
from drsub_cli.solving.bounding import least_total
from tests.bounds.problems import EVERY_KIND
from tests.problems import Declared


@pytest.mark.slow
@pytest.mark.parametrize("make", EVERY_KIND)
def test_no_x_that_earns_the_target_spends_less(make):
    shares = []
    for seed in range(100, 108):
        problem, rng = make(seed).varied(seed), np.random.default_rng(seed)
        limits = problem.limits
        limits = limits.with_total(limits.cost(limits.caps)) if limits.total is None else limits
        target = rng.choice(problem.values[problem.feasible])
        earners = problem.points[problem.feasible & (problem.values >= target)]
        needed = min(map(limits.cost, earners))
        least = least_total(problem.oracle, limits, target - problem.noise, effort=0.01)
        assert limits.cost(limits.minimum) <= least <= needed, seed
        shares.append(least / needed if needed else 1)
    assert np.median(shares) > 0.9


@pytest.mark.parametrize(
    ("target", "total", "least"),
    [(-1, 50, 0.5), (10, 50, 2.5), (10.1, 50, 3), (40, 10**6, 10), (41, 50, 50), (10, 1.2, 1)],
)
def test_it_counts_minimums_and_whole_units_and_claims_no_more_than_the_total(target, total, least):
    """Each unit costs 0.5 and earns 2, up to twenty of them."""
    f = wrapped(Declared(lambda x: 2.0 * x[0], 1), 1)
    limits = Limits.checked(np.array([20]), total, costs=[0.5], minimum=[1])
    assert least_total(f, limits, target) == least
