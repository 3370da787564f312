"""The splits of a budget that one would try without an optimiser."""

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.engine.budget import Budget
from drsub_cli.engine.given import Costs, Groups, GroupTotal, NamedLimits, with_own_limits
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.limits import Limits
from drsub_cli.jit import Kernel
from drsub_cli.objectives.by_label import labels_of
from drsub_cli.objectives.on_graph import note_unused_limits
from drsub_cli.objectives.on_matrix import OnMatrix
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Caps, Function, Objective
from drsub_cli.objectives.user import as_oracle
from drsub_cli.solving.instance import among_eligible

_MANY_ROWS = 5_000
_WORTH_COMPILING = 30_000  # Elements. Fewer take less time than numba does to import.


def baselines(
    objective: Objective | Function,
    caps: Caps,
    total: float | None,
    *,
    costs: Costs | None = None,
    groups: Groups | None = None,
    group_total: GroupTotal | None = None,
    minimum: Caps | None = None,
    limits: NamedLimits | None = None,
) -> dict[str, float]:
    """Return what the budgets earn when they are split without an optimiser.

    Args:
        objective: A built-in one, any other Objective, or a function of an int64 array.
        caps: The most units of each element, as `maximize` takes them.
        total: The most to spend in all, or None.
        costs: What a unit costs on each element. By default 1.
        groups: The group of each element, or None for one that has none.
        group_total: A budget for each group by name, or one number for every group.
        minimum: The fewest units that each element must get.
        limits: Further budgets by name, as `maximize` takes them.

    Returns:
        The value of the "even" split, and on a graph that of the split by "degree". On a matrix,
        "random" is the mean value of rows drawn at random until the budgets are spent. They are
        scored with every similarity, as `Result.full_value` is.

    Example:
        >>> from drsub_cli import baselines
        >>> baselines(lambda x: 3 * x[0] + x[1], caps=[10, 10], total=8)
        {'even': 16.0}
    """
    note_unused_limits(objective, caps, costs, minimum)
    oracle, caps = as_oracle(objective, caps)
    checked = Limits.checked(
        caps,
        total,
        costs,
        groups,
        group_total,
        labels=labels_of(oracle),
        minimum=minimum,
        limits=with_own_limits(oracle, limits),
    )
    oracle, checked = among_eligible(oracle.with_costs(checked.costs), checked)
    earned = split_values(oracle, checked)
    if isinstance(oracle, OnMatrix):
        earned["random"] = random_value(oracle, checked)
    return earned


def split_values(objective: Oracle, limits: Limits) -> dict[str, float]:
    shares = {"even": np.ones(len(limits.caps))}
    if objective.degrees is not None:
        shares["degree"] = objective.degrees
    splits = {name: split(limits.above_minimum, each) for name, each in shares.items()}
    return {name: objective.full_value(limits.minimum + y) for name, y in splits.items()}


def random_value(objective: Oracle, limits: Limits) -> float:
    """Return the mean value of giving out units to the elements in a random order."""
    rng, draws = np.random.default_rng(0), 20 if objective.size <= _MANY_ROWS else 3
    spare = limits.above_minimum
    answers = (_in_turn(spare, rng.permutation(objective.size)) for _ in range(draws))
    return float(np.mean([objective.full_value(limits.minimum + y) for y in answers]))


def _in_turn(limits: Limits, order: Units) -> Units:
    """Give a unit to each element in order that has room for it, and then ever more in turn."""
    ledger, step = limits.ledger(np.zeros_like(order)), 1
    while len(waiting := order[ledger.rooms()[order] > 0]):
        batch = 64
        while len(waiting):  # Between batches, those with no room are struck off all at once.
            for e in waiting[:batch].tolist():
                ledger.add(e, min(step, ledger.room(e)))
            waiting = waiting[batch:][ledger.rooms()[waiting[batch:]] > 0]
            batch *= 2
        step *= 2
    return ledger.x


def split(limits: Limits, shares: Reals) -> Units:
    """Give units in proportion to `shares`. What a limit turns away goes to the others."""
    quotas = _quotas(limits, shares)
    # Shaved, so that rounding cannot lift a sum above its budget.
    start = np.minimum((quotas * (1 - 1e-13)).astype(np.int64), limits.reach)
    ledger, order = limits.ledger(np.zeros_like(start)), np.argsort(start - quotas, kind="stable")
    hand_out = Kernel(_hand_out) if len(start) > _WORTH_COMPILING else _hand_out
    hand_out(ledger, start, order[shares[order] > 0])  # The largest remainders first.
    return ledger.x


def _hand_out(ledger: Ledger, start: Units, waiting: Units) -> None:
    """Give each its start, and then ever larger steps in turn, for as long as any has room."""
    for e in range(len(start)):
        ledger.add(e, min(start[e], ledger.room(e)))
    step, is_open = 1, True
    while is_open:
        is_open = False
        for e in waiting:
            room = ledger.room(e)
            if room:
                ledger.add(e, min(step, room))
                is_open = True
        step *= 2


def _quotas(limits: Limits, shares: Reals) -> Reals:
    """Return each element's units as a real number, by progressive filling.

    Every quota grows as level · share, until it is at its cap or one of its budgets runs out.
    """
    quotas, is_growing = np.where(shares > 0, limits.reach, 0).astype(float), shares > 0
    budgets = list(limits.budgets)
    while budgets := [each for each in budgets if is_growing[each.members].any()]:
        levels = [_last_level(each, quotas, shares, is_growing) for each in budgets]
        first_stop = np.full(len(shares), np.inf)
        for budget, level in zip(budgets, levels, strict=True):
            first_stop[budget.members] = np.minimum(first_stop[budget.members], level)
        # A budget runs out at its own level unless another stops some of its members sooner.
        was_growing = is_growing.copy()
        for budget, level in zip(budgets, levels, strict=True):
            members = budget.members[was_growing[budget.members]]
            if level <= first_stop[members].min():
                quotas[members] = np.minimum(quotas[members], level * shares[members])
                is_growing[members] = False
    return quotas


def _last_level(budget: Budget, quotas: Reals, shares: Reals, is_growing: Mask) -> float:
    """Return the level at which the budget runs out. A growing element stops at its quota."""
    grows, spends = is_growing[budget.members], budget.weights * quotas[budget.members]
    members, left = budget.members[grows], budget.amount - spends[~grows].sum()
    order = np.argsort(quotas[members] / shares[members])  # That in which they become full.
    when_full, rates = spends[grows][order], (budget.weights[grows] * shares[members])[order]
    of_the_full, of_the_rest = np.cumsum(when_full) - when_full, np.cumsum(rates[::-1])[::-1]
    return float(((left - of_the_full) / of_the_rest).max(initial=0))
