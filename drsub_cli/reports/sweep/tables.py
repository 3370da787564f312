"""Arrange a sweep's results in the shape of Table 1, along any axis."""

import math
import re
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from drsub_cli.engine.trace import Moment
from drsub_cli.files import csv_text
from drsub_cli.solving.method import labelled
from drsub_cli.sweeps import axes
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.sweeps.runner import Sweep
from drsub_cli.values import figure

K = TypeVar("K")
UNPROVEN, TIMED_OUT = "†", "‡"
FOOTNOTES = {
    UNPROVEN: "exact did not prove its answer optimal, so the optimum may be higher.",
    TIMED_OUT: "A run timed out, and is left out.",
}
TITLES = {"value": "Objective value", "oracle_calls": "Oracle calls", "seconds": "Seconds"}


class Line(NamedTuple):
    """A row of a table, and a curve of a figure: one method on one problem."""

    graph: str
    held: tuple[tuple[str, Value], ...]
    """The name of each axis that does not run along the columns, and its value here."""
    label: str
    is_bound: bool = False
    is_ours: bool = False
    """Whether the label is a built-in one, and so no user's text."""
    is_users: bool = False
    """Whether the method is the user's own."""

    @property
    def problem(self) -> object:
        """What the lines that can be compared have in common."""
        return self.graph, self.held

    @property
    def heading(self) -> str:
        return ", ".join([self.graph, *self.conditions])

    @property
    def conditions(self) -> list[str]:
        return [f"{name} = {axes.shown(at)}" for name, at in self.held if at != ""]

    @property
    def split_label(self) -> tuple[str, str, str]:
        """Split the label around its subscript: the 0.5 of Fast-DG_0.5."""
        found = re.fullmatch(r"([^_ ]+)_(\S+)(.*)", self.label) if self.is_ours else None
        return (found[1], found[2], found[3]) if found else (self.label, "", "")


def in_blocks(lines: Iterable[Line]) -> list[list[Line]]:
    """Group the lines that can be compared. Those of a block have one heading."""
    blocks: dict[object, list[Line]] = {}
    for line in sorted(lines, key=lambda line: line.is_bound):
        blocks.setdefault(line.problem, []).append(line)
    return list(blocks.values())


class Cell(NamedTuple):
    """What one line measured in one column, over its repeats."""

    mean: float
    deviation: float | None = None
    """The sample standard deviation, if there are repeats."""
    least: float = -math.inf
    most: float = math.inf
    """The least and the most of the repeats."""

    @property
    def low(self) -> float:
        """The mean less the deviation, but not below every repeat, so never a negative time."""
        return max(self.mean - (self.deviation or 0), self.least)

    @property
    def high(self) -> float:
        return min(self.mean + (self.deviation or 0), self.most)


class Written(NamedTuple):
    """A cell as text."""

    mean: str
    deviation: str
    is_best: bool
    mark: str
    """The sign of its footnote, or "" if it has none."""


@dataclass
class Grid:
    """A table of one measure, such as the value, with a column for each value of an axis."""

    measure: str
    across: Axis
    lines: dict[Line, dict[Value, Cell]]
    baseline: str | None = None
    """The label of the line that the cells are ratios to."""
    marks: dict[tuple[Line, Value], str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return TITLES[self.measure] + (f" relative to {self.baseline}" if self.baseline else "")

    @property
    def columns(self) -> list[Value]:
        return self.across.values

    @property
    def footnotes(self) -> list[str]:
        used = "".join(self.marks.values())
        return [f"{mark} {text}" for mark, text in FOOTNOTES.items() if mark in used]

    def blocks(self) -> list[list[Line]]:
        return in_blocks(self.lines)

    def extent(self, block: list[Line]) -> list[float]:
        """Return both ends of the band of each cell of these lines."""
        cells = (cell for line in block for cell in self.lines[line].values())
        return [end for cell in cells for end in (cell.low, cell.high)]

    def written(self, block: list[Line]) -> dict[Line, list[Written]]:
        """Return the block's cells as text. Cells that look equal to the best are all marked."""
        pick = max if self.measure == "value" else min
        table: dict[Line, list[Written]] = {line: [] for line in block}
        varying = {
            line for line in block if any(cell.deviation for cell in self.lines[line].values())
        }
        for column in self.columns:
            cells = {line: self.lines[line].get(column) for line in block}
            rivals = [cell.mean for line, cell in cells.items() if cell and not line.is_bound]
            for line, cell in cells.items():
                mean = self.format(cell.mean) if cell else "–"
                same_digits = ".1e" if "e" in mean else f",.{len(mean.partition('.')[2])}f"
                spread = ""
                if cell and cell.deviation is not None and line in varying:
                    spread = f"{cell.deviation:{same_digits}}"
                best = bool(cell) and not line.is_bound and mean == self.format(pick(rivals))
                table[line].append(Written(mean, spread, best, self.marks.get((line, column), "")))
        return table

    def csv(self) -> str:
        rows = [
            [
                line.graph,
                line.label,
                *(at for _, at in line.held),
                *(self._csv_cell(cells.get(column)) for column in self.columns),
            ]
            for line, cells in self.lines.items()
            if not line.is_bound
        ]
        held = [name for name, _ in next(iter(self.lines)).held]
        return csv_text(["graph", "algorithm", *held, *self.columns], rows)

    def format(self, number: float) -> str:
        return figure(number) if self.measure == "value" or self.baseline else f"{number:,.0f}"

    def _csv_cell(self, cell: Cell | None) -> float | None:
        if cell and self.measure == "oracle_calls" and cell.mean.is_integer():
            return int(cell.mean)
        return cell.mean if cell else None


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
    return Grid(measure, across, lines, baseline, marks)


def _samples(
    sweep: Sweep, measure: str, across: Axis
) -> tuple[Samples, dict[tuple[Line, Value], str]]:
    """Return the numbers of every cell, and the marks of the cells that need a footnote."""
    plan, samples, marks = sweep.plan, Samples(), dict[tuple[Line, Value], str]()
    series = axes.series(plan.methods, across, plan.averaged)
    for job in plan.jobs:
        if job.is_bound and measure != "value":
            continue
        (label, is_ours, at), place = series[job.run.method.label], plan.place(job)
        at = place.pop(across.name, at)
        instance = tuple(place.pop(axis.name) for axis in plan.averaged if axis.name in place)
        family = plan.problems[job.problem].family
        line = Line(
            family, tuple(place.items()), label, job.is_bound, is_ours, bool(job.run.method.source)
        )
        cells = samples.setdefault(line, {})
        measured = sweep.measured(job)
        number = measured.get("upper_bound" if job.is_bound else measure)
        is_unproven = job.run.method.name == "exact" and measured.get("unproven")
        # What has no place on the axis has the same cell in every column.
        for column in across.values if at is None or at not in across.values else [at]:
            if number is not None:
                cells.setdefault(column, {}).setdefault(instance, []).append(float(number))
            if job.key in sweep.timed_out and number is None:
                marks[line, column] = TIMED_OUT
            elif is_unproven and measure == "value":
                marks.setdefault((line, column), UNPROVEN)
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
        line = Line(family, held, method.label, False, method.label in ours, bool(method.source))
        if job.key in sweep.results and not job.is_bound and line not in found:
            found[line] = sweep.store.trace(job)
    return found
