"""The true optimum of a small problem."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from drsub_cli import values
from drsub_cli.algorithms.parts.ascent import polished
from drsub_cli.algorithms.parts.enumeration import best_point, count_points
from drsub_cli.algorithms.parts.formulations import Cuts, Steps
from drsub_cli.algorithms.priced import improved, starts
from drsub_cli.arrays import Units
from drsub_cli.engine.algorithm import EVERY_LIMIT, Algorithm
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.errors import UsageError
from drsub_cli.jit import route
from drsub_cli.objectives.claims import alteration
from drsub_cli.objectives.offers import COVERAGE, QUADRATIC
from drsub_cli.objectives.oracle import Oracle
from drsub_cli.objectives.shifted import above
from drsub_cli.objectives.user import Remembered

MOST_VARIABLES = 30_000
_ROUNDING = 1e-9
_TOLERANCE = 1e-6  # HiGHS's own, of a variable's distance from a whole number.
Seconds = Annotated[
    float, partial(values.amount, name="time_limit"), "In seconds. It then gives the best so far."
]


def exact(task: Task, *, time_limit: Seconds = 60.0) -> Units:
    """Solve the objective's model with HiGHS. If it offers none, try every feasible point.

    The oracle calls are those of `priced`, which gives the answer to beat, and of the points tried.
    """
    model = formulation(task.objective, task.limits)
    with task.stage(0.0, 0.0):
        x = improved(task, starts(task))
    if model and model.size <= MOST_VARIABLES:
        x, bound, is_optimal = _solved(task, model, x, time_limit)
    else:
        x, bound, is_optimal = _tried(task, x, time_limit)
    task.proof = bound, is_optimal
    return x


def formulation(objective: Any, limits: Limits) -> Steps | Cuts | None:
    if alteration(objective):
        return None
    if quadratic := QUADRATIC.of(objective):
        return Steps(quadratic, limits)
    coverage = COVERAGE.of(objective)
    return Cuts(coverage, limits) if coverage else None


def is_quick(objective: Oracle, limits: Limits) -> bool:
    """Say whether a model is small enough to be solved in seconds, as a rule."""
    model = formulation(above(objective, limits.minimum), limits.above_minimum)
    return model is not None and model.size <= MOST_VARIABLES / 3


def _solved(
    task: Task, model: Steps | Cuts, x: Units, seconds: float
) -> tuple[Units, float | None, bool]:
    began, programme = task.seconds, model.programme(x)
    start, value, bound = task.value(np.zeros_like(x)), task.value(x), np.inf
    slack = _ROUNDING * (abs(start) + abs(value))

    def used() -> float:
        return task.seconds - began

    def waiting() -> None:
        task.progress(min(used() / max(seconds, 0.1), 0.99))

    while True:
        typical = (value - start) / model.scale
        found = programme.solve(max(seconds - used(), 0.01), typical, waiting)
        bound = min(bound, start + found.bound * model.scale)
        if found.variables is None:
            break
        units = model.units(found.variables)
        if not task.limits.fault(units) and task.value(units) > value + slack:
            x = polished(task, units)
            value = task.value(x)
        is_over = not found.is_finished or bound <= value + slack or used() > seconds
        if is_over or not model.tighten(programme, found.variables):
            break
    is_optimal = bound <= value + slack + _TOLERANCE * (value - start)
    return x, max(bound, value) + _ROUNDING * (abs(start) + abs(bound)), bool(is_optimal)


def _tried(task: Task, x: Units, seconds: float) -> tuple[Units, float | None, bool]:
    count, walker = count_points(task.limits), task
    assert count is not None
    if alteration(task.objective):  # Its gains need not be those of its values.
        walker = Task(Remembered(task.value, task.size), task.limits, task.rng, task.progress)
    best, is_whole = best_point(walker, count, seconds)
    if not is_whole:
        route.current().compile()  # Machine code would have tried more in the time.
    value, best_value = task.value(x), task.value(best)
    if best_value > value + 1e-13 * abs(value):
        x, value = best, best_value
    return x, value + _ROUNDING * abs(value) if is_whole else None, is_whole


def _refuse(objective: Any, limits: Limits) -> None:
    model = formulation(objective, limits)
    if (model and model.size <= MOST_VARIABLES) or count_points(limits):
        return
    why = "it has over a million feasible points, and the objective offers no model"
    remedy = "priced"
    if model:
        why = f"its model would have over {MOST_VARIABLES:,} variables"
        remedy = f"{'anneal' if isinstance(model, Steps) else 'priced'} with --bound"
    raise UsageError(f"This problem is too large for exact: {why}. Use {remedy}, or a smaller B.")


ALGORITHM = Algorithm(
    exact,
    "Exact",
    honours=EVERY_LIMIT,
    refuse=_refuse,
    proves=True,
)
