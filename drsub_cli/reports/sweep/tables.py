"""Arrange a sweep's results in the shape of Table 1, along any axis."""

import re
import statistics
from dataclasses import dataclass, replace
from typing import NamedTuple

from drsub_cli.files import csv_text
from drsub_cli.sweeps import axes
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.sweeps.runner import Sweep
from drsub_cli.values import figure

TITLES = {"value": "Objective value", "oracle_calls": "Oracle calls", "seconds": "Seconds"}


class Line(NamedTuple):
    graph: str
    held: tuple[tuple[str, Value], ...]
    """Its value on each of the other axes, by name."""
    label: str
    is_bound: bool = False
    is_ours: bool = False
    """Whether the label is a built-in one, and so no user's text."""

    @property
    def heading(self) -> str:
        return ", ".join([self.graph, *self.conditions])

    @property
    def conditions(self) -> list[str]:
        return [f"{name} = {axes.shown(at)}" for name, at in self.held]

    @property
    def typeset(self) -> tuple[str, str, str]:
        """Split the label around its subscript: the 0.5 of Fast-DG_0.5."""
        found = re.fullmatch(r"([^_ ]+)_(\S+)(.*)", self.label) if self.is_ours else None
        return (found[1], found[2], found[3]) if found else (self.label, "", "")


class Cell(NamedTuple):
    mean: float
    deviation: float | None = None
    """The sample standard deviation, if there are repeats."""
    span: tuple[float, float] | None = None
    """And then the least and the most of them."""

    @property
    def band(self) -> tuple[float, float]:
        """The mean ± the deviation, but not beyond the repeats, so never a negative time."""
        least, most = self.span or (self.mean, self.mean)
        deviation = self.deviation or 0
        return max(self.mean - deviation, least), min(self.mean + deviation, most)

    def over(self, base: float) -> "Cell":
        span = self.span and (self.span[0] / base, self.span[1] / base)
        return Cell(self.mean / base, self.deviation and self.deviation / base, span)


class Written(NamedTuple):
    mean: str
    deviation: str
    is_best: bool


@dataclass
class Grid:
    """One measure, with a column for each value of an axis, and a line for all else."""

    measure: str
    across: Axis
    lines: dict[Line, dict[Value, Cell]]
    baseline: str | None = None
    """The label of the line that the cells are ratios to."""

    @property
    def title(self) -> str:
        return TITLES[self.measure] + (f" relative to {self.baseline}" if self.baseline else "")

    @property
    def columns(self) -> list[Value]:
        return self.across.values

    def blocks(self) -> list[list[Line]]:
        """Group the lines that can be compared. Those of a block have one heading."""
        blocks: dict[object, list[Line]] = {}
        for line in sorted(self.lines, key=lambda line: line.is_bound):
            blocks.setdefault((line.graph, line.held), []).append(line)
        return list(blocks.values())

    def relative_to(self, label: str) -> "Grid":
        """Divide by that line's means. A ratio to one that is not positive would mislead."""
        lines = {}
        for block in self.blocks():
            base = next((self.lines[line] for line in block if line.label == label), {})
            for line in block:
                lines[line] = {
                    at: cell.over(base[at].mean)
                    for at, cell in self.lines[line].items()
                    if at in base and base[at].mean > 0
                }
        return replace(self, lines=lines, baseline=label)

    def written(self, block: list[Line]) -> dict[Line, list[Written]]:
        """The best is judged as written, so cells that look equal are both marked."""
        pick = max if self.measure == "value" else min
        table: dict[Line, list[Written]] = {line: [] for line in block}
        varying = {
            line for line in block if any(cell.deviation for cell in self.lines[line].values())
        }
        for column in self.columns:
            cells = {line: self.lines[line].get(column) for line in block}
            rivals = [cell.mean for line, cell in cells.items() if cell and not line.is_bound]
            for line, cell in cells.items():
                mean = self.write(cell.mean) if cell else "–"
                like_it = ".1e" if "e" in mean else f",.{len(mean.partition('.')[2])}f"
                spread = ""
                if cell and cell.deviation is not None and line in varying:
                    spread = f"{cell.deviation:{like_it}}"
                best = bool(cell) and not line.is_bound and mean == self.write(pick(rivals))
                table[line].append(Written(mean, spread, best))
        return table

    def csv(self) -> str:
        rows = [
            [
                line.graph,
                line.label,
                *(at for _, at in line.held),
                *(self._plain(cells.get(column)) for column in self.columns),
            ]
            for line, cells in self.lines.items()
            if not line.is_bound
        ]
        held = [name for name, _ in next(iter(self.lines)).held]
        return csv_text(["graph", "algorithm", *held, *self.columns], rows)

    def write(self, number: float) -> str:
        return figure(number) if self.measure == "value" or self.baseline else f"{number:,.0f}"

    def _plain(self, cell: Cell | None) -> float | None:
        if cell and self.measure == "oracle_calls" and cell.mean.is_integer():
            return int(cell.mean)
        return cell.mean if cell else None


def grid(sweep: Sweep, measure: str, across: Axis) -> Grid:
    plan = sweep.plan
    series, numbers = (
        axes.series(plan.methods, across),
        dict[Line, dict[Value | None, list[float]]](),
    )
    for job in plan.jobs:
        if job.is_bound and measure != "value":
            continue
        (label, is_ours, at), place = series[job.run.method.label], plan.place(job)
        at = place.pop(across.name, at)
        graph = plan.problems[job.problem].facts.graph
        line = Line(graph, tuple(place.items()), label, job.is_bound, is_ours)
        found = numbers.setdefault(line, {}).setdefault(at, [])
        number = sweep.measured(job).get("upper_bound" if job.is_bound else measure)
        if number is not None:
            found.append(float(number))
    lines: dict[Line, dict[Value, Cell]] = {line: {} for line in numbers}
    for line, columns in numbers.items():
        for at, found in ((at, found) for at, found in columns.items() if found):
            # A method with no place on the axis has the same cell in every column.
            lines[line] |= dict.fromkeys(across.values if at is None else [at], _cell(found))
    return Grid(measure, across, lines)


def _cell(numbers: list[float]) -> Cell:
    if len(numbers) == 1:
        return Cell(numbers[0])
    return Cell(statistics.mean(numbers), statistics.stdev(numbers), (min(numbers), max(numbers)))
