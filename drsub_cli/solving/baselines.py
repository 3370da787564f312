"""The splits of a budget that one would try without an optimiser."""

import numpy as np

from drsub_cli.engine.limits import Costs, Groups, GroupTotal, Limits
from drsub_cli.objectives.protocol import BuiltIn, Caps, Function, Objective, Reals, Units
from drsub_cli.objectives.user import as_objective, with_costs


def baselines(
    objective: Objective | Function,
    caps: Caps,
    total: float | None,
    *,
    costs: Costs | None = None,
    groups: Groups | None = None,
    group_total: GroupTotal | None = None,
) -> dict[str, float]:
    """Return what the budgets earn when units are split "even"ly and, on a graph, by "degree"."""
    caps = as_objective(objective, caps)[1]
    return split_values(objective, Limits.checked(caps, total, costs, groups, group_total))


def split_values(objective: Objective | Function, limits: Limits) -> dict[str, float]:
    safe = with_costs(as_objective(objective, limits.caps)[0], limits.costs)
    shares = {"even": np.ones(len(limits.caps))}
    if isinstance(safe, BuiltIn):
        shares["degree"] = safe.degrees
    return {name: safe.value(split(limits, each)) for name, each in shares.items()}


def split(limits: Limits, shares: Reals) -> Units:
    """Give units in proportion to `shares`. What a limit turns away goes to the others."""
    quotas = _quotas(limits, shares)
    # Shaved, so that rounding cannot lift a sum above its budget.
    start = np.minimum((quotas * (1 - 1e-13)).astype(np.int64), limits.reach)
    ledger = limits.ledger(np.zeros_like(start))
    for e in np.flatnonzero(start).tolist():
        ledger.add(e, min(start[e], ledger.room(e)))
    waiting, step = [e for e in np.argsort(start - quotas, kind="stable") if shares[e] > 0], 1
    while waiting := [e for e in waiting if ledger.room(e)]:  # The largest remainders first.
        for e in waiting:
            ledger.add(e, min(step, ledger.room(e)))
        step *= 2
    return ledger.x


def _quotas(limits: Limits, shares: Reals) -> Reals:
    """Fill each group to its budget, and then cut back to the total."""
    quotas = np.where(shares > 0, limits.reach, 0).astype(float)
    for _, amount, members in reversed(limits.budgets):
        members = members[shares[members] > 0]
        share, cost, most = shares[members], limits.unit_costs[members], quotas[members]
        # Each element's quota grows as level · share until it is full, in this order.
        order = np.argsort(most / share)
        full = np.cumsum((cost * most)[order]) - (cost * most)[order]
        growing = np.cumsum((cost * share)[order][::-1])[::-1]
        level = ((amount - full) / growing).max(initial=0)
        quotas[members] = np.minimum(most, level * share)
    return quotas
