"""One cost for each unit, where the budgets weigh units in different ways.

Greedy methods rank units by gain over cost. A total and groups' budgets all weigh a unit by its
cost, but a named limit has weights of its own. Each budget then gets a shadow price, and a unit
costs the sum of what it draws on the budgets at those prices (a surrogate constraint).
"""

import numpy as np
from scipy import sparse

from drsub_cli.algorithms.parts.ascent import ascend
from drsub_cli.algorithms.parts.thresholds import answer_at, next_gains
from drsub_cli.arrays import Matrix, Reals
from drsub_cli.engine.budget import Budget
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task

_LONGEST_STRIDE = 3.0  # The most that a price's logarithm moves in one round.
_WIDEST_SPREAD = 20.0  # No price's logarithm is further below the highest.
_FREE_SHARE = 1e-3  # A unit that draws on no budget costs this share of the cheapest that does.


def price_budgets(task: Task, rounds: int = 20) -> None:
    """Set the `relative_costs` of the task's limits by shadow prices, if a named limit can bind.

    The prices are found in so many `rounds`. With just one budget that can bind, none is needed.
    Limits that have their shadow costs already are left as they are.
    """
    limits = task.limits
    if "limits" not in limits.kinds or limits.shadow_costs is not None:
        return
    binding = [budget for budget in limits.budgets if budget.can_bind(limits.reach)]
    if not any(budget.kind == "limit" for budget in binding):
        return
    shares = _shares(binding, task.size)
    prices = _clearing_prices(task, shares, rounds) if len(binding) > 1 else np.ones(1)
    costs = prices @ shares
    costs[costs == 0] = _FREE_SHARE * costs[costs > 0].min()
    task.limits = limits.with_shadow_costs(costs / costs.max())


def _shares(budgets: list[Budget], size: int) -> Matrix:
    """Return the share of each budget (a row) that one unit of each element takes."""
    starts = np.cumsum([0, *(len(budget.members) for budget in budgets)])
    members = np.concatenate([budget.members for budget in budgets])
    shares = np.concatenate([budget.weights / budget.amount for budget in budgets])
    return sparse.csr_array((shares, members, starts), shape=(len(budgets), size))


def _clearing_prices(task: Task, shares: Matrix, rounds: int) -> Reals:
    """Return prices, as shares of the highest, at which about all of each budget is in demand.

    This is tâtonnement, or descent on the Lagrangian dual. Each round buys all that pays at the
    present prices, whatever the budgets. It then raises the price of each budget that is overspent,
    and lowers the others. A price's stride halves when it turns round, and otherwise grows.
    """
    count = shares.shape[0]
    gains, at_equal_prices = next_gains(task, answer_at(task)), np.asarray(shares.sum(axis=0))
    wanted = (gains > 0) & (at_equal_prices > 0)
    if not wanted.any():
        return np.ones(count)
    log_prices = np.full(count, (np.log(gains[wanted]) - np.log(at_equal_prices[wanted])).max() - 1)
    strides, last_moves = np.ones(count), np.zeros(count)
    demand = Limits(task.limits.reach).ledger(np.zeros(task.size, np.int64))
    for _ in range(rounds):
        task.progress(0.0)
        ascend(task, demand, np.exp(log_prices) @ shares, tolerance=0.02)
        moves = np.clip(2 * np.log(np.maximum(shares @ demand.x, 0.01)), -1, 1)
        strides = np.minimum(strides * np.where(moves * last_moves < 0, 0.5, 1.2), _LONGEST_STRIDE)
        log_prices, last_moves = log_prices + strides * moves, moves
        log_prices = np.maximum(log_prices, log_prices.max() - _WIDEST_SPREAD)
    return np.asarray(np.exp(log_prices - log_prices.max()))
