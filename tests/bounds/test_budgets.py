"""The budgets' prices, against a general solver."""

import numpy as np
import pytest
from scipy import optimize

from drsub_cli.bounds.budgets import Budgets
from drsub_cli.bounds.planes import Search
from drsub_cli.engine.limits import Limits


def random_limits(seed, size=12):
    """Return the limits, and the same as A and b. An odd seed gives overlapping ones."""
    rng = np.random.default_rng(seed)
    costs, groups = rng.integers(1, 4, size), np.arange(size) % 3
    costs[:3] = 1  # So that no budget is rounded down.
    total = int(rng.integers(9, 60)) if seed % 3 else None
    amounts = {group: int(rng.integers(9, 30)) for group in (0, 1)}
    rows = [(costs * (groups == group), amount) for group, amount in amounts.items()]
    named = {}
    for name in "xy" if seed % 2 else "":
        named[name] = np.append(1, rng.integers(0, 4, size - 1)), int(rng.integers(9, 60))
    rows += [*named.values(), *([(costs, total)] if total else [])]
    limits = Limits.checked(np.full(size, 3), total, costs, groups.tolist(), amounts, limits=named)
    return limits, *map(np.array, zip(*rows, strict=True))


@pytest.mark.parametrize("seed", range(24))
def test_the_knapsack_and_its_prices_solve_the_linear_programme(seed, monkeypatch):
    monkeypatch.setattr("drsub_cli.bounds.budgets._FIRST_COLUMNS", 3)
    (limits, rows, amounts), rng = random_limits(seed), np.random.default_rng(seed)
    owners, slopes = np.repeat(np.arange(12), 2), rng.choice([0.5, 1, 1, 2, np.pi], 24)
    widths, budgets = np.tile([1.0, 2.0], 12), Budgets(limits)
    bounds = [(0, width) for width in widths]
    best = -optimize.linprog(-slopes, rows[:, owners], amounts, bounds=bounds).fun
    units, prices = budgets.knapsack(owners, slopes, widths)
    surplus = np.maximum(slopes - budgets.unit_prices(prices)[owners], 0) @ widths
    assert slopes @ units == pytest.approx(best) == surplus + prices.sum()
    assert (rows[:, owners] @ units <= amounts + 1e-9).all()


@pytest.mark.parametrize("seed", range(12))
def test_a_projection_is_the_nearest_point_within_the_limits(seed):
    (limits, rows, amounts), rng = random_limits(seed), np.random.default_rng(seed)
    target, steps = rng.uniform(-1, 5, 12), rng.uniform(0.2, 3, 12)
    nearest = optimize.minimize(
        lambda x: ((x - target) ** 2 / steps).sum(),
        np.zeros(12),
        bounds=[(0, 3)] * 12,
        constraints=optimize.LinearConstraint(rows, ub=amounts),
        tol=1e-12,
    )
    x, _ = Search(limits, start=None).project(target, steps, limits.caps)
    assert x == pytest.approx(nearest.x, abs=1e-4)


def test_a_group_pays_more_than_the_total_only_if_its_own_budget_binds():
    """Each element demands 1 / price, and the group "far" could never spend its budget."""
    groups = ["tight", "tight", "loose", "loose", "far"]
    limits = Limits.checked(np.full(5, 10), 14, None, groups, {"tight": 2, "loose": 9, "far": 99})
    budgets = Budgets(limits)
    prices = budgets.clearing_prices(
        demand=lambda unit_prices: 1 / np.maximum(unit_prices, 0.1),
        utility=lambda units: np.log(units).sum(),
        first_gains=np.full(5, 100.0),
    )
    assert budgets.unit_prices(prices) == pytest.approx([1, 1, 0.25, 0.25, 0.25], rel=1e-5)
    assert prices == pytest.approx([0.25 * 14, 0.75 * 2, 0], rel=1e-5)
