"""How long a run may take, from a few gains that are timed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.engine.counting import CountedPoint
from drsub_cli.engine.task import Task
from drsub_cli.jit import route
from drsub_cli.options import LimitOptions
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.runs import Run, forecast
from drsub_cli.solving.method import Method, built_in

_SECONDS = 0.02


class OracleSeconds(NamedTuple):
    line: float
    """The seconds to open a line and ask for one gain."""
    gain: float
    """Those for each further gain."""


def likely_seconds(problem: Problem, run: Run, calls: float, timed: OracleSeconds) -> float:
    """A rule opens two lines for each element. Any other method opens one for most calls."""
    is_rule = isinstance(run.method, Method) and "order" in run.method.settings
    lines = min(2 * len(problem.elements), calls) if is_rule else calls
    return timed.line * lines + timed.gain * (calls - lines)


def warning(problem: Problem, run: Run) -> tuple[float, str] | None:
    """Return the seconds of a run that may take hours, and what to do about it."""
    calls = forecast(problem, run).calls
    is_compiled = problem.objective.compiled and route.chosen() != "never"
    if calls is None or calls < (1e9 if is_compiled else 1e5):
        return None
    timed = oracle_seconds(problem, run.limit_options)
    seconds = likely_seconds(problem, run, calls, timed) if timed else 0.0
    return (seconds, built_in(run.method.name).slow) if seconds > 3600 else None


def oracle_seconds(problem: Problem, limit_options: LimitOptions) -> OracleSeconds | None:
    """Time a few calls. Return None if the objective fails, which its run will report."""
    with suppress(Exception), route.compiled_if(is_large=True):  # A run worth timing is compiled.
        limits = problem.limits(limit_options)
        task = Task(problem.objective, limits, np.random.default_rng(0))
        point, e = task.point(limits.minimum, scans=True), int(limits.caps.argmax())
        elements, cap = np.flatnonzero(limits.caps), int(limits.caps[e])
        line = _seconds_a_call(task, point, elements, 1, len(elements))
        return OracleSeconds(line, _seconds_a_call(task, point, np.array([e]), cap, cap))
    return None


def _seconds_a_call(
    task: Task, point: CountedPoint, elements: Units, cap: int, distinct: int
) -> float:
    """Time ever more steps. A plain function's values are remembered, so it gets none twice."""
    began, done = task.seconds, 0
    while task.seconds - began < _SECONDS and (task.objective.compiled or done < distinct):
        task.call(_ask_gains, point, elements, cap, done, 2 * done + 1)
        done = 2 * done + 1
    return (task.seconds - began) / done


def _ask_gains(point: CountedPoint, elements: Units, cap: int, first: int, last: int) -> float:
    total, line, k = 0.0, point.line(elements[0]), first % cap
    for step in range(first, last):
        if cap == 1:
            line = point.line(elements[step % len(elements)])
        total, k = total + line.gain(k), k + 1 if k + 1 < cap else 0
    return total
