"""The splits of a budget that one would try without an optimiser."""

import numpy as np

from drsub_cli import values
from drsub_cli.objectives.protocol import BuiltIn, Caps, Function, Objective, Reals, Units, spent
from drsub_cli.objectives.user import as_objective


def baselines(objective: Objective | Function, caps: Caps, total: int) -> dict[str, float]:
    """Return what `total` units earn when split "even"ly and, on a graph, by "degree"."""
    safe, caps = as_objective(objective, caps)
    shares = {"even": np.ones(len(caps))}
    if isinstance(safe, BuiltIn):
        shares["degree"] = safe.degrees
    return {name: safe.value(split(values.total(total), s, caps)) for name, s in shares.items()}


def split(total: int, shares: Reals, caps: Units) -> Units:
    """Divide `total` in proportion to `shares`. What a cap turns away goes to the others."""
    x = np.zeros_like(caps)
    while (left := total - spent(x)) and len(free := np.flatnonzero((x < caps) & (shares > 0))):
        # Shaved, so that rounding cannot lift the sum above what is left.
        quotas = shares[free] / shares[free].sum() * left * (1 - 1e-14)
        whole, room = quotas.astype(np.int64), caps[free] - x[free]
        if (whole >= room).any():
            full = free[whole >= room]
            x[full] = caps[full]
        else:
            whole[np.argsort(whole - quotas, kind="stable")[: left - spent(whole)]] += 1
            x[free] += whole
    return x
