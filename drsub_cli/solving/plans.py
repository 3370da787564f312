"""Turn a plan that is given as spend into whole units."""

from fractions import Fraction

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.engine.amounts import exact, nearest
from drsub_cli.errors import UsageError, note
from drsub_cli.objectives.by_label import Labels
from drsub_cli.values import MAX_CAP

_SLACK = Fraction(1, 10**12)
"""A spreadsheet's 3 × 0.7 is 2.0999999999999996, and that still buys three units."""


def units_bought(spend: object, costs: Reals | None, labels: Labels) -> Units:
    """Return the whole units that each element's spend pays for, and note what is left over.

    `spend` has an amount for each element, in order. Without `costs`, a unit costs 1.
    """
    try:
        amounts = np.broadcast_to(np.asarray(spend, dtype=float), labels.size)
    except (TypeError, ValueError):
        raise UsageError(f"plan must give a spend for each of {labels.size:,} elements.") from None
    units, left_over, rounded = np.zeros(labels.size, dtype=np.int64), Fraction(0), 0
    for e in np.flatnonzero(amounts).tolist():
        if not 0 <= amounts[e] < np.inf:
            raise UsageError(
                f"The plan's spend on {labels.name(e)} must be 0 or more, not {amounts[e]:g}."
            )
        amount, cost = exact(amounts[e].item()), exact(1 if costs is None else costs[e].item())
        count = amount // cost
        if (count + 1) * cost - amount <= _SLACK * min(amount, 10**6 * cost):
            count += 1
        if count > MAX_CAP:
            raise UsageError(f"The plan's spend on {labels.name(e)} buys over 10^15 units.")
        units[e] = count
        if (rest := amount - count * cost) > _SLACK * amount:
            left_over, rounded = left_over + rest, rounded + 1
    if rounded:
        note(
            f"the plan's spend is rounded down to whole units in {rounded:,} of its rows. That "
            f"leaves out {nearest(left_over):,.12g} of its {amounts.sum():,.12g}."
        )
    return units
