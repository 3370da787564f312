"""An objective within its limits: what the command, a sweep and `maximize` each hand to `solve`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from drsub_cli.arrays import Mask, Reals, Units
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives.by_label import Labels
from drsub_cli.objectives.oracle import Oracle


@dataclass(frozen=True, kw_only=True)
class Instance:
    objective: Oracle
    """One to ask what it declares and offers. To evaluate f, take a `fresh_objective`."""
    fresh_objective: Callable[[], Oracle]
    """Returns the objective with the limits' costs, and with nothing kept from earlier work."""
    limits: Limits
    labels: Labels
    """How notes name the elements."""
    noun: str = "element"
    degrees: Callable[[], Reals | None] = lambda: None
    """Returns the degrees in the input graph, for an objective that has none of its own."""
    has_default_cap: Mask | None = None
    """The elements whose cap is a default that nobody chose."""
    target: float | None = None
    """A value to earn with the least total. The total of the `limits` is then the most to try."""
    plan: Units | None = None
    """Today's allocation, which is scored beside the answers."""


def among_eligible(objective: Oracle, limits: Limits) -> tuple[Oracle, Limits]:
    """Return the objective for these limits, and the limits with no units where it allows none."""
    objective = objective.with_limits(limits.minimum, limits.caps, limits.groups)
    if objective.is_eligible is None:
        return objective, limits
    return objective, replace(limits, caps=np.where(objective.is_eligible, limits.caps, 0))
