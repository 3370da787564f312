"""Exact: the true optimum of a small problem, by integer programming or by exhaustive search."""

import math
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms.parts.ascent import polished
from drsub_cli.algorithms.parts.benders import model_size, solve_by_cuts
from drsub_cli.algorithms.parts.enumeration import best_point, count_points
from drsub_cli.algorithms.parts.formulations import Formulation, ProfitModel, RevenueModel
from drsub_cli.algorithms.parts.swaps import exact_form
from drsub_cli.algorithms.priced import improved, starts
from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.errors import UsageError
from drsub_cli.jit import route
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.forms import FacilityForm
from drsub_cli.objectives.offers import COVERAGE, FACILITY, QUADRATIC
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above

MOST_VARIABLES = 30_000
_QUICK_FACILITY_VARIABLES = 750  # About 300 rows. At twice that, features can take many minutes.
_SHORT_SECONDS = 10  # With less time than this, a plain start would waste too much of it.
_ROUNDING = 1e-9
_TOLERANCE = 1e-6  # HiGHS's own, of a variable's distance from a whole number.
Seconds = Annotated[
    float, partial(values.amount, name="time_limit"), "In seconds. It then gives the best so far."
]


class _Outcome(NamedTuple):
    x: Units
    bound: float | None = None
    is_optimal: bool = False


def exact(task: Task, *, time_limit: Seconds = 60.0) -> Units:
    """Solve the objective's integer programme with HiGHS, or else try every feasible point.

    If HiGHS proves nothing and the points are few enough, they are tried after it, for at least a
    quarter of `time_limit`. The oracle calls are those of `priced`, which gives the answer to beat,
    and of the points tried.
    """
    model = formulation(task.objective, task.limits)
    with task.stage(0.0, 0.0):
        outcome = _Outcome(improved(task, starts(task)))
    deadline = task.seconds + time_limit
    if model and model.size <= MOST_VARIABLES:
        outcome = _solve_model(task, model, outcome.x, time_limit)
    elif form := _small_facility_form(task.objective, task.limits):
        outcome = _solve_facility_location(task, form, outcome.x, time_limit)
    if not outcome.is_optimal and (points := count_points(task.limits)):
        seconds = max(deadline - task.seconds, time_limit / 4)
        outcome = _try_every_point(task, outcome, points, seconds)
    task.proof = outcome.bound, outcome.is_optimal
    return outcome.x


def formulation(objective: Oracle, limits: Limits) -> Formulation | None:
    """Return the objective's integer programme, or None if it offers no form to make one from."""
    if alteration(objective):
        return None
    if quadratic := QUADRATIC.of(objective):
        return RevenueModel(quadratic, limits)
    coverage = COVERAGE.of(objective)
    return ProfitModel(coverage, limits) if coverage else None


def is_quick(objective: Oracle, limits: Limits) -> bool:
    """Say whether a model is small enough to be solved in seconds, as a rule."""
    shifted, limits = above(objective, limits.minimum), limits.above_minimum
    if _small_facility_form(shifted, limits, most=_QUICK_FACILITY_VARIABLES):
        return True
    model = formulation(shifted, limits)
    return model is not None and model.size <= MOST_VARIABLES / 3


def _small_facility_form(
    objective: Oracle, limits: Limits, most: int = MOST_VARIABLES
) -> FacilityForm | None:
    """Return the form, if Benders' programme for it has at most so many variables."""
    form = exact_form(objective) if objective.size <= most else None
    return form if form and model_size(form, limits) <= most else None


def _solve_facility_location(task: Task, form: FacilityForm, x: Units, seconds: float) -> _Outcome:
    x, gain, is_optimal = solve_by_cuts(task, form, x, seconds)
    if gain is None:
        return _Outcome(x)
    bound = task.value(np.zeros_like(x)) + gain
    return _Outcome(x, bound + _ROUNDING * abs(bound), is_optimal)


def _solve_model(task: Task, model: Formulation, x: Units, seconds: float) -> _Outcome:
    """Improve on x. Solve, add the cuts that the solution violates, and solve again."""
    began, programme = task.seconds, model.programme(x)
    origin_value, value, bound = task.value(np.zeros_like(x)), task.value(x), math.inf
    rounding = _ROUNDING * (abs(origin_value) + abs(value))

    def elapsed() -> float:
        return task.seconds - began

    def show_progress() -> None:
        task.progress(min(elapsed() / max(seconds, 0.1), 0.99))

    while True:
        typical = (value - origin_value) / model.scale
        solution = programme.solve(max(seconds - elapsed(), 0.01), typical, show_progress)
        bound = min(bound, origin_value + solution.bound * model.scale)
        if solution.variables is None:
            break
        units = model.units(solution.variables)
        if not task.limits.fault(units) and task.value(units) > value + rounding:
            x = polished(task, units)
            value = task.value(x)
        is_over = not solution.is_finished or bound <= value + rounding or elapsed() > seconds
        if is_over or not model.tighten(programme, solution.variables):
            break

    tolerance = rounding + _TOLERANCE * (value - origin_value)
    if bound < value - tolerance:  # x is feasible, so the solver is wrong, and has proven nothing.
        return _Outcome(x)
    margin = _ROUNDING * (abs(origin_value) + abs(bound))
    return _Outcome(x, max(bound, value) + margin, is_optimal=bool(bound <= value + tolerance))


def _try_every_point(task: Task, so_far: _Outcome, points: int, seconds: float) -> _Outcome:
    with route.compiled_if(seconds < _SHORT_SECONDS):
        x, is_complete = best_point(task, so_far.x, points, seconds)
    value = task.value(x)
    if is_complete:
        return _Outcome(x, value + _ROUNDING * abs(value), is_optimal=True)
    return _Outcome(x, so_far.bound if so_far.bound and so_far.bound >= value else None)


def _refuse(objective: Oracle, limits: Limits) -> None:
    model = formulation(objective, limits)
    if (model and model.size <= MOST_VARIABLES) or count_points(limits):
        return
    if _small_facility_form(objective, limits):
        return
    if FACILITY.is_made_by(objective) and not alteration(objective):
        raise UsageError(
            "This problem is too large for exact: it has over a million feasible points, and its "
            f"model needs diversity 0 and at most {MOST_VARIABLES:,} variables. Use priced with "
            "--bound, or fewer rows."
        )
    why = "it has over a million feasible points, and the objective offers no model"
    remedy = "priced"
    if model:
        why = f"its model would have over {MOST_VARIABLES:,} variables"
        remedy = f"{'anneal' if isinstance(model, RevenueModel) else 'priced'} with --bound"
    raise UsageError(f"This problem is too large for exact: {why}. Use {remedy}, or a smaller B.")


ALGORITHM = Algorithm(
    exact,
    "Exact",
    honours=EVERY_LIMIT,
    refuse=_refuse,
    proves=True,
    revision=2,
)
