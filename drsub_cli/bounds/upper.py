"""An upper bound on the optimum, for an objective that offers a form to bound."""

from typing import Any

import numpy as np

from drsub_cli.bounds.budgets import ROUNDING
from drsub_cli.bounds.planes import profit_bound
from drsub_cli.bounds.quadratic import revenue_bound
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.errors import UsageError
from drsub_cli.objectives.offers import COVERAGE, QUADRATIC

REVISION = 3
"""Raised whenever the bounds change, so that sweeps can tell which are outdated."""


def has_form(objective: object) -> bool:
    return QUADRATIC.is_made_by(objective) or COVERAGE.is_made_by(objective)


def require_bound(objective: object) -> None:
    """Refuse an objective, or its class, that offers nothing to bound."""
    if not has_form(objective):
        raise UsageError(
            "The bound needs revenue's quadratic form or profit's coverage form, and this "
            "objective has neither. Leave it out."
        )


def upper_bound(
    objective: Any, limits: Limits, *, effort: float = 1.0, progress: Progress = unwatched
) -> float:
    """Return a number that no x within the limits can beat. More effort may find a lower one."""
    require_bound(objective)
    if quadratic := QUADRATIC.of(objective):
        bound = revenue_bound(quadratic, limits, effort, progress)
    elif coverage := COVERAGE.of(objective):
        bound = profit_bound(coverage, limits, effort, progress)
    progress(1.0)
    start: float = objective.value(np.zeros_like(limits.caps))  # It is not 0 above a minimum.
    return start + ROUNDING * abs(start) + bound
