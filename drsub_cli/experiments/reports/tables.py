"""Arrange a sweep's results: one row a run, and in the shape of Table 1."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import pandas as pd

from drsub_cli.experiments import records
from drsub_cli.experiments.plan import Task
from drsub_cli.experiments.problem import Record
from drsub_cli.experiments.runner import Sweep
from drsub_cli.files import csv_text
from drsub_cli.values import figure

TITLES = {"value": "Objective value", "oracle_calls": "Oracle calls"}


class Line(NamedTuple):
    graph: str
    held: float | None
    """The total, if there is one, where the columns are B. Otherwise B."""
    algorithm: str
    is_bound: bool


class Cell(NamedTuple):
    mean: float
    deviation: float | None
    """The sample standard deviation, if there are repeats."""


@dataclass
class Grid:
    """One measure, with a line for each graph and algorithm, and a column for each B or total."""

    measure: str
    columns: list[float]
    lines: dict[Line, dict[float, Cell]]
    across: str = "B"

    @property
    def title(self) -> str:
        return TITLES[self.measure]

    @property
    def totals(self) -> list[float]:
        return sorted({line.held for line in self.lines if line.held is not None})

    def by_total(self) -> "Grid":
        lines: dict[Line, dict[float, Cell]] = {}
        for (line, cells), cap in product(self.lines.items(), self.columns):
            turned = lines.setdefault(line._replace(held=cap), {})
            if cap in cells and line.held is not None:
                turned[line.held] = cells[cap]
        return Grid(self.measure, self.totals, lines, "total")

    def for_reading(self) -> "Grid":
        """Put the longer of the two axes across."""
        return self.by_total() if len(self.totals) > len(self.columns) else self

    def blocks(self) -> dict[str, list[Line]]:
        """Group the lines that can be compared, under a heading."""
        blocks: dict[str, list[Line]] = {}
        for line in sorted(self.lines, key=lambda line: line.is_bound):
            held = "total" if self.across == "B" else "B"
            heading = "" if line.held is None else f", {held} = {line.held:,}"
            blocks.setdefault(line.graph + heading, []).append(line)
        return blocks

    def written(self, block: list[Line]) -> dict[str, list[tuple[str, str, bool]]]:
        """Return each algorithm's cells as (mean, deviation, whether it is the best as written)."""
        write = figure if self.measure == "value" else lambda number: f"{number:,.0f}"
        pick = max if self.measure == "value" else min
        table: dict[str, list[tuple[str, str, bool]]] = {line.algorithm: [] for line in block}
        for column in self.columns:
            cells = {line: self.lines[line].get(column) for line in block}
            rivals = [cell.mean for line, cell in cells.items() if cell and not line.is_bound]
            for line, cell in cells.items():
                mean = write(cell.mean) if cell else "–"
                like_it = ".1e" if "e" in mean else f",.{len(mean.partition('.')[2])}f"
                spread = "" if not cell or cell.deviation is None else f"{cell.deviation:{like_it}}"
                best = bool(cell) and not line.is_bound and mean == write(pick(rivals))
                table[line.algorithm].append((mean, spread, best))
        return table

    def csv(self) -> str:
        totals = ["total"] if self.totals else []
        rows = [
            [
                line.graph,
                line.algorithm,
                *[line.held] * len(totals),
                *(self._plain(cells.get(cap)) for cap in self.columns),
            ]
            for line, cells in self.lines.items()
            if not line.is_bound
        ]
        return csv_text(["graph", "algorithm", *totals, *self.columns], rows)

    def _plain(self, cell: Cell | None) -> float | None:
        if cell and self.measure == "oracle_calls" and cell.mean.is_integer():
            return int(cell.mean)
        return cell.mean if cell else None


def grid(sweep: Sweep, measure: str) -> Grid:
    lines: dict[Line, dict[float, Cell]] = {}
    rows = []
    for task in sweep.plan.tasks:
        is_bound = task.is_bound
        if is_bound and measure != "value":
            continue
        name = sweep.plan.problems[task.problem].network.name
        line = Line(name, task.run.total, task.run.method.label, is_bound)
        lines.setdefault(line, {})
        if result := sweep.results.get(task.key):
            rows.append(
                ((line, task.run.cap), float(result["upper_bound" if is_bound else measure]))
            )
    frame = pd.DataFrame(rows, columns=["cell", "number"])
    summary = frame.groupby("cell", sort=False)["number"].agg(["mean", "std", "count"])
    for (line, cap), mean, deviation, count in summary.itertuples():
        lines[line][cap] = Cell(mean, deviation if count > 1 else None)
    return Grid(measure, [*sorted(sweep.plan.config.B)], lines)


def runs_csv(sweep: Sweep) -> str:
    plan = sweep.plan
    bounds = {
        (task.problem, task.run.cap, task.run.total): sweep.results.get(
            task.key, {"upper_bound": None}
        )
        for task in plan.tasks
        if task.is_bound
    }

    def record(task: Task) -> Record:
        bound = bounds.get((task.problem, task.run.cap, task.run.total), {})
        measured = sweep.results.get(task.key, {}) | bound
        return records.record(plan.problems[task.problem], task.run, measured, repeat=task.repeat)

    done = [task for task in plan.tasks if task.key in sweep.results and not task.is_bound]
    blank = records.fields(record(task) for task in plan.tasks if not task.is_bound)
    return csv_text(list(blank), ((blank | record(task)).values() for task in done))


def failures_csv(sweep: Sweep) -> str:
    rows = [
        [
            sweep.plan.problems[task.problem].network.name,
            getattr(task.run.method, "name", "bound"),
            *(task.identity[name] for name in ("cap", "epsilon", "sweeps", "total")),
            task.run.seed,
            task.repeat,
            error,
        ]
        for task in sweep.plan.tasks
        if (error := sweep.failures.get(task.key))
    ]
    header = ["graph", "algorithm", "B", "epsilon", "sweeps", "total", "seed", "repeat", "error"]
    return csv_text(header, rows)
