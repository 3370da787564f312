"""The splits of a budget that one would try without an optimiser."""

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.given import Costs, Groups, GroupTotal
from drsub_cli.engine.ledger import Ledger
from drsub_cli.engine.limits import Limits
from drsub_cli.jit import Kernel
from drsub_cli.objectives.by_label import labels_of
from drsub_cli.objectives.on_graph import note_unused_limits
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.protocol import Caps, Function, Objective
from drsub_cli.objectives.user import as_oracle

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

    Returns:
        The value of the "even" split, and on a graph that of the split by "degree".

    Example:
        >>> from drsub_cli import baselines
        >>> baselines(lambda x: 3 * x[0] + x[1], caps=[10, 10], total=8)
        {'even': 16.0}
    """
    note_unused_limits(objective, caps, costs, minimum)
    oracle, caps = as_oracle(objective, caps)
    limits = Limits.checked(
        caps, total, costs, groups, group_total, labels=labels_of(oracle), minimum=minimum
    )
    return split_values(oracle.with_costs(limits.costs), limits)


def split_values(objective: Oracle, limits: Limits) -> dict[str, float]:
    shares = {"even": np.ones(len(limits.caps))}
    if objective.degrees is not None:
        shares["degree"] = objective.degrees
    splits = {name: split(limits.above_minimum, each) for name, each in shares.items()}
    return {name: objective.value(limits.minimum + y) for name, y in splits.items()}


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
    """Fill each group to its budget, and then cut back to the total."""
    quotas = np.where(shares > 0, limits.reach, 0).astype(float)
    for budget in reversed(limits.budgets):
        has_share = shares[budget.members] > 0
        members, cost = budget.members[has_share], budget.weights[has_share]
        share, most = shares[members], quotas[members]
        # Each element's quota grows as level · share until it is full, in this order.
        order = np.argsort(most / share)
        full = np.cumsum((cost * most)[order]) - (cost * most)[order]
        growing = np.cumsum((cost * share)[order][::-1])[::-1]
        level = ((budget.amount - full) / growing).max(initial=0)
        quotas[members] = np.minimum(most, level * share)
    return quotas
