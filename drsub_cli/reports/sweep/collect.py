"""Gather the runs of a sweep into tables and traces."""

import statistics
from typing import Any, TypeVar

from drsub_cli.engine.trace import Moment
from drsub_cli.errors import listed
from drsub_cli.problems.runs import Record
from drsub_cli.reports.sweep.rows import best_bounds
from drsub_cli.reports.sweep.tables import (
    NOT_COMPILED,
    TIMED_OUT,
    UNPROVEN,
    Cell,
    Grid,
    Line,
    PlanMark,
)
from drsub_cli.solving.method import labelled
from drsub_cli.sweeps import axes
from drsub_cli.sweeps.axes import Axis, Series, Value
from drsub_cli.sweeps.plan import Job, Plan
from drsub_cli.sweeps.runner import Sweep

K = TypeVar("K")
LOWER_BOUND = "Lower bound"
"""The label of the least total that can reach a target."""

Instance = tuple[Value, ...]
"""One choice of values on the axes that are averaged."""
Samples = dict[Line, dict[Value, dict[Instance, list[float]]]]
"""The numbers of the repeats, by line, column and instance."""


def grid(sweep: Sweep, measure: str, across: Axis, baseline: str | None = None) -> Grid:
    """Return the table of a measure.

    With a `baseline`, each number is a ratio to that line's mean on the same instance.
    """
    samples, marks = _samples(sweep, measure, across)
    bases = {line.problem: cells for line, cells in samples.items() if line.label == baseline}
    lines: dict[Line, dict[Value, Cell]] = {line: {} for line in samples}
    for line, cells in samples.items():
        for at, by_instance in cells.items():
            if baseline:
                by_instance = _ratios(by_instance, bases.get(line.problem, {}).get(at, {}))
            if numbers := [number for repeats in by_instance.values() for number in repeats]:
                lines[line][at] = _cell(numbers)
    for (base, at), mark in list(marks.items()):
        for line in lines if base.label == baseline else ():
            if line.problem == base.problem:
                marks.setdefault((line, at), mark)
    averaged = [f"{len(axis.values)} values of {axis.name}" for axis in sweep.plan.averaged]
    averaged += [f"{sweep.plan.config.repeats} repeats"] if sweep.plan.config.repeats > 1 else []
    found = Grid(measure, across, lines, baseline, marks, listed(averaged, "and"))
    has_rivals = len({line.label for line in lines if not line.is_bound}) > 1
    found.is_contest = has_rivals and (found.is_effort or measure == main_measure(sweep.plan))
    if measure == main_measure(sweep.plan) and not baseline:
        found.plans = _plan_marks(sweep.plan, across, measure)
    return found


def main_measure(plan: Plan) -> str:
    """Return what the methods compete on: the value, or under a target, what they spend."""
    return "spent_cost" if "target" in plan.config.limit_lists else "value"


def _line(
    plan: Plan, job: Job, across: Axis, series: Series
) -> tuple[Line, Value | None, Instance]:
    """Return a run's line, its column if it has one, and its instance."""
    place, method = plan.place(job), job.run.method
    at = place.pop(across.name, series.at)
    instance = tuple(place.pop(axis.name) for axis in plan.averaged if axis.name in place)
    line = Line(
        graph=plan.problems[job.problem].family,
        held=tuple(place.items()),
        label=series.label,
        is_bound=job.is_bound,
        is_ours=series.is_ours,
        is_users=bool(method.source),
        method=method.name,
    )
    return line, at, instance


def _numbers(job: Job, measured: Record, measure: str, line: Line) -> dict[Line, float | None]:
    """Return what a run adds to a table, by line. None stands for a run that has not finished."""
    if job.is_bound:
        return {line: measured.get("upper_bound")} if measure == "value" else {}
    if measure == "budgets":
        found: dict[Line, float | None] = {}
        for key, (amount, spent) in _budgets(job, measured).items():
            held = (*line.held, ("budget", key))
            found[line._replace(held=held)] = spent
            found[Line(line.graph, held, "(allowed)")] = amount
        return found
    if measure == "spent_cost" and measured.get("least_total") is not None:
        bound = Line(line.graph, line.held, LOWER_BOUND, is_bound=True)
        return {line: measured[measure], bound: measured["least_total"]}
    return {line: measured.get(measure, measured.get("spent") if measure == "spent_cost" else None)}


def _budgets(job: Job, measured: Record) -> dict[str, tuple[float, float]]:
    """Return the amount of each of a run's budgets and what it spent of that, by key."""
    total, found = job.run.limit_options.total, dict[str, Any]()
    if total is not None and measured:
        found["total"] = total, measured.get("spent_cost", measured["spent"])
    return found | dict(measured.get("budgets", {}))


def _plan_marks(plan: Plan, across: Axis, measure: str) -> dict[object, PlanMark]:
    """Return where today's plan stands in each panel, as a mean over its instances."""
    found: dict[object, dict[int, PlanMark]] = {}
    for job in plan.jobs:
        if scored := plan.problems[job.problem].scored_plan:
            x = scored.value if across.name == "target" else scored.spent.get(_budget_key(across))
            y = scored.value if measure == "value" else scored.spent["total"]
            line, _, _ = _line(plan, job, across, Series(""))
            mark = PlanMark(x if across.is_budget and across.is_numeric else None, y)
            found.setdefault(line.problem, {})[job.problem] = mark
    marks = {}
    for problem, by_instance in found.items():
        xs = [mark.x for mark in by_instance.values() if mark.x is not None]
        y = statistics.mean(mark.y for mark in by_instance.values())
        marks[problem] = PlanMark(statistics.mean(xs) if xs else None, y)
    return marks


def _budget_key(axis: Axis) -> str:
    """A config's table is `limits`, and the key of each of its budgets starts with `limit`."""
    return axis.name.replace("limits.", "limit.", 1)


def _samples(
    sweep: Sweep, measure: str, across: Axis
) -> tuple[Samples, dict[tuple[Line, Value], str]]:
    """Return the numbers of every cell, and the marks of the cells that need a footnote."""
    plan, samples, marks = sweep.plan, Samples(), dict[tuple[Line, Value], str]()
    series = axes.series(plan.methods, across, plan.averaged)
    is_any_compiled = any(sweep.measured(job).get("compiled") for job in plan.jobs)
    bounds = best_bounds(sweep) if measure == "value" else {}
    for job in plan.jobs:
        own, at, instance = _line(plan, job, across, series[job.run.method.label])
        measured = sweep.measured(job)
        if job.is_bound and bounds.get(job.key) is None:  # An answer may have refuted it.
            measured = {}
        # What has no place on the axis has the same cell in every column.
        columns = across.values if at is None or at not in across.values else [at]
        for line, number in _numbers(job, measured, measure, own).items():
            cells = samples.setdefault(line, {})
            for column in columns if number is not None else ():
                repeats = cells.setdefault(column, {}).setdefault(instance, [])
                repeats.append(float(number or 0))
                if line.is_bound:  # Each run may have found one, and they are all true.
                    repeats[:] = [max(repeats) if measure == "spent_cost" else min(repeats)]
        if own not in samples:
            continue
        is_unproven = job.run.method.name == "exact" and measured.get("unproven")
        for column in columns:
            if job.key in sweep.timed_out and not measured:
                marks[own, column] = TIMED_OUT
            elif is_unproven and measure == "value":
                marks.setdefault((own, column), UNPROVEN)
            elif measure == "seconds" and is_any_compiled and measured.get("compiled") is False:
                marks.setdefault((own, column), NOT_COMPILED)
    return samples, marks


def _ratios(numbers: dict[K, list[float]], bases: dict[K, list[float]]) -> dict[K, list[float]]:
    """Divide each instance's numbers by the baseline's mean there.

    Return nothing if any of those means is 0 or less: a ratio to it would mislead, and so would an
    average that left it out.
    """
    means = {key: statistics.mean(bases[key]) for key in numbers if key in bases}
    if min(means.values(), default=0) <= 0:
        return {}
    return {key: [number / mean for number in numbers[key]] for key, mean in means.items()}


def _cell(numbers: list[float]) -> Cell:
    if len(numbers) == 1:
        return Cell(numbers[0])
    return Cell(statistics.mean(numbers), statistics.stdev(numbers), min(numbers), max(numbers))


def traces(sweep: Sweep) -> dict[Line, list[Moment]]:
    """Return each method's trace on each problem: of its first repeat, on the first instance."""
    plan, found = sweep.plan, dict[Line, list[Moment]]()
    ours = {
        method.label
        for method, plain in zip(labelled(plan.methods), plan.methods, strict=True)
        if plain.has_our_label
    }
    for job in plan.jobs if plan.config.trace else ():
        method, averaged = job.run.method, [axis.name for axis in plan.averaged]
        held = tuple(item for item in plan.place(job).items() if item[0] not in averaged)
        family = plan.problems[job.problem].family
        line = Line(family, held, method.label, is_ours=method.label in ours)
        line = line._replace(is_users=bool(method.source), method=method.name)
        if job.key in sweep.results and not job.is_bound and line not in found:
            found[line] = sweep.store.trace(job)
    return found
