"""The two kinds of upper bound: an objective's own, and that from its oracle alone."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.bounds.budgets import Bound
from drsub_cli.bounds.planes import Search, lowest_bound
from drsub_cli.bounds.quadratic import revenue_bound
from drsub_cli.bounds.submodular import levels_up_to, submodular_planes
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, Task
from drsub_cli.errors import UsageError
from drsub_cli.objectives.offers import QUADRATIC
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.planes.offered import planes_of
from drsub_cli.objectives.shifted import above

REVISION = 4
"""Raised whenever the bounds change, so that sweeps can tell which are outdated."""

# The gains that the oracle's bound may ask for at one point.
_MOST_GAINS = 2_000_000
_USUAL_GAINS, _USUAL_PLAIN_GAINS = 500_000, 20_000
_FEWEST_LEVELS, _MOST_LEVELS = 16, 10_000
_FEW_UNITS = 20


def has_own_bound(objective: Oracle) -> bool:
    return QUADRATIC.is_made_by(objective) or planes_of(objective) is not None


def why_no_bound(objective: Oracle, limits: Limits) -> str | None:
    """Return what the objective lacks for a bound within these limits, or None if it has one."""
    if has_own_bound(objective):
        return None
    reach = limits.above_minimum.reach
    submodularity = objective.submodularity(limits.minimum + reach)
    if submodularity not in ("dr", "lattice"):
        return (
            "The bound needs an objective that declares its submodularity, and this one declares "
            'none within these caps. Give it a method submodularity(caps) that returns "dr" or '
            '"lattice" (`drsub check` tests which is true), or a method planes(search).'
        )
    most = max(min(_MOST_GAINS // max(len(reach), 1), _MOST_LEVELS), 1)
    if submodularity == "lattice" and reach.max(initial=0) > most:
        return (
            "This objective is not DR-submodular, so the bound has to try every number of units. "
            f"With {len(reach):,} elements, that allows caps of at most {most:,}, and here one can "
            f"take {reach.max():,} units. Lower B, or leave out the bound."
        )
    return None


def require_bound(objective: Oracle, limits: Limits) -> None:
    """Refuse an objective that has no bound within these limits."""
    if why := why_no_bound(objective, limits):
        raise UsageError(why)


def own_bound(
    objective: Oracle,
    limits: Limits,
    start: Callable[[], Units],
    effort: float,
    progress: Progress,
) -> Bound:
    """Return the bound from the objective's quadratic form or planes. It is infinite without them.

    Args:
        start: Finds a good x within the limits.
    """
    if form := QUADRATIC.of(above(objective, limits.minimum)):
        bound = revenue_bound(form, limits.above_minimum, effort, progress)
        return bound.plus(objective.value(limits.minimum.copy()))
    if planes := planes_of(objective):
        search = Search(limits, start, effort, progress)
        return lowest_bound(planes(search), search)
    return Bound(math.inf)


def oracle_bound(
    objective: Oracle,
    limits: Limits,
    points: Callable[[], Sequence[Units]],
    effort: float,
    progress: Progress,
) -> Bound:
    """Return Nemhauser and Wolsey's bound. It is infinite where it does not hold or costs too much.

    Args:
        points: Finds some x within the limits to take planes at. The last is the best.
    """
    levels = _levels(objective, limits, effort)
    if levels is None:
        return Bound(math.inf)
    task = Task(above(objective, limits.minimum), limits.above_minimum, np.random.default_rng(0))
    shifted = [x - limits.minimum for x in points()]
    search = Search(task.limits, lambda: shifted[-1], effort, progress)
    return lowest_bound(submodular_planes(task, shifted, levels, search), search)


def _levels(objective: Oracle, limits: Limits, effort: float) -> Units | None:
    """Return the numbers of units at which the oracle's bound asks for gains, or None."""
    reach = limits.above_minimum.reach
    submodularity, cap = objective.submodularity(limits.minimum + reach), int(reach.max(initial=0))
    if submodularity not in ("dr", "lattice"):
        return None
    if has_own_bound(objective):  # The oracle's is lower only where a few whole units matter.
        is_cheap = cap <= 1 or (cap <= _FEW_UNITS and cap * len(reach) <= _USUAL_PLAIN_GAINS)
        return np.arange(cap + 1) if is_cheap else None
    if submodularity == "lattice":
        return np.arange(cap + 1)
    gains = min(effort * (_USUAL_GAINS if objective.compiled else _USUAL_PLAIN_GAINS), _MOST_GAINS)
    return levels_up_to(
        cap, int(np.clip(gains // max(len(reach), 1), _FEWEST_LEVELS, _MOST_LEVELS))
    )
