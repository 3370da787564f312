"""One cost for each unit, where the budgets weigh units in different ways.

Greedy methods rank units by gain over cost. A total and groups' budgets all weigh a unit by its
cost, but a named limit has weights of its own. Each budget then gets a shadow price, and a unit
costs the sum of what it draws on the budgets at those prices (a surrogate constraint).
"""

import numpy as np

from drsub_cli.algorithms.parts.ascent import ascend
from drsub_cli.algorithms.parts.thresholds import answer_at, next_gains
from drsub_cli.arrays import Reals
from drsub_cli.bounds.budgets import Budgets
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
    named = [budget for budget in limits.budgets if budget.kind == "limit"]
    if limits.shadow_costs is not None or not any(each.can_bind(limits.reach) for each in named):
        return
    budgets = Budgets(limits)
    prices = _clearing_prices(task, budgets, rounds) if budgets.count > 1 else np.ones(1)
    costs = budgets.unit_prices(prices)
    costs[costs == 0] = _FREE_SHARE * costs[costs > 0].min()
    task.limits = limits.with_shadow_costs(costs / costs.max())


def _clearing_prices(task: Task, budgets: Budgets, rounds: int) -> Reals:
    """Return prices, as shares of the highest, at which about all of each budget is in demand.

    This is tâtonnement, or descent on the Lagrangian dual. Each round buys all that pays at the
    present prices, whatever the budgets. It then raises the price of each budget that is overspent,
    and lowers the others. A price's stride halves when it turns round, and otherwise grows.
    """
    count = budgets.count
    gains, at_equal_prices = next_gains(task, answer_at(task)), budgets.unit_prices(np.ones(count))
    wanted = (gains > 0) & (at_equal_prices > 0)
    if not wanted.any():
        return np.ones(count)
    log_prices = np.full(count, (np.log(gains[wanted]) - np.log(at_equal_prices[wanted])).max() - 1)
    strides, last_moves = np.ones(count), np.zeros(count)
    demand = Limits(task.limits.reach).ledger(np.zeros(task.size, np.int64))
    for _ in range(rounds):
        task.progress(0.0)
        ascend(task, demand, budgets.unit_prices(np.exp(log_prices)), tolerance=0.02)
        moves = np.clip(2 * np.log(np.maximum(budgets.spent(demand.x.astype(float)), 0.01)), -1, 1)
        strides = np.minimum(strides * np.where(moves * last_moves < 0, 0.5, 1.2), _LONGEST_STRIDE)
        log_prices, last_moves = log_prices + strides * moves, moves
        log_prices = np.maximum(log_prices, log_prices.max() - _WIDEST_SPREAD)
    return np.asarray(np.exp(log_prices - log_prices.max()))
