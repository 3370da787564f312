"""Gather the runs of a sweep into tables and traces."""

import statistics
from typing import TypeVar

from drsub_cli.engine.trace import Moment
from drsub_cli.errors import listed
from drsub_cli.reports.sweep.rows import best_bounds
from drsub_cli.reports.sweep.tables import NOT_COMPILED, TIMED_OUT, UNPROVEN, Cell, Grid, Line
from drsub_cli.solving.method import labelled
from drsub_cli.sweeps import axes
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.sweeps.runner import Sweep

K = TypeVar("K")

Samples = dict[Line, dict[Value, dict[tuple[Value, ...], list[float]]]]
"""The numbers of the repeats, by line, column and instance.

An instance is one choice of values on the axes that are averaged.
"""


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
    averaged = [axis.name for axis in sweep.plan.averaged]
    averaged += [f"{sweep.plan.config.repeats} repeats"] if sweep.plan.config.repeats > 1 else []
    return Grid(measure, across, lines, baseline, marks, listed(averaged, "and"))


def _samples(
    sweep: Sweep, measure: str, across: Axis
) -> tuple[Samples, dict[tuple[Line, Value], str]]:
    """Return the numbers of every cell, and the marks of the cells that need a footnote."""
    plan, samples, marks = sweep.plan, Samples(), dict[tuple[Line, Value], str]()
    series = axes.series(plan.methods, across, plan.averaged)
    is_any_compiled = any(sweep.measured(job).get("compiled") for job in plan.jobs)
    bounds = best_bounds(sweep) if measure == "value" else {}
    for job in plan.jobs:
        if job.is_bound and measure != "value":
            continue
        (label, is_ours, at), place = series[job.run.method.label], plan.place(job)
        at = place.pop(across.name, at)
        instance = tuple(place.pop(axis.name) for axis in plan.averaged if axis.name in place)
        family = plan.problems[job.problem].family
        line = Line(family, tuple(place.items()), label, job.is_bound, is_ours)
        line = line._replace(is_users=bool(job.run.method.source), method=job.run.method.name)
        cells = samples.setdefault(line, {})
        measured = sweep.measured(job)
        number = measured.get("upper_bound" if job.is_bound else measure)
        if job.is_bound and bounds[job.key] is None:
            number = None
        is_unproven = job.run.method.name == "exact" and measured.get("unproven")
        # What has no place on the axis has the same cell in every column.
        for column in across.values if at is None or at not in across.values else [at]:
            if number is not None:
                cells.setdefault(column, {}).setdefault(instance, []).append(float(number))
            if job.key in sweep.timed_out and number is None:
                marks[line, column] = TIMED_OUT
            elif is_unproven and measure == "value":
                marks.setdefault((line, column), UNPROVEN)
            elif measure == "seconds" and is_any_compiled and measured.get("compiled") is False:
                marks.setdefault((line, column), NOT_COMPILED)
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
