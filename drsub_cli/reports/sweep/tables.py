"""A table of a sweep's results in the shape of Table 1, and its cells as text."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from drsub_cli.files import csv_text
from drsub_cli.parameters import written
from drsub_cli.reports.numbers import value_text
from drsub_cli.sweeps import axes
from drsub_cli.sweeps.axes import Axis, Value
from drsub_cli.values import figure

UNPROVEN, TIMED_OUT, NOT_COMPILED = "†", "‡", "*"
FOOTNOTES = {
    UNPROVEN: "exact did not prove its answer optimal, so the optimum may be higher.",
    TIMED_OUT: "A run timed out, and is left out.",
    NOT_COMPILED: "It ran as plain Python, and the others as machine code.",
}
TITLES = {"value": "Objective value", "oracle_calls": "Oracle calls", "seconds": "Seconds"}
TITLES |= {"spent_cost": "Amount spent", "budgets": "Spent of each budget"}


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
    method: str = ""
    """The method's name, such as "fast-dg"."""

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


class PlanMark(NamedTuple):
    """Where today's plan stands in a figure."""

    x: float | None
    """It is None unless the figure runs along a budget or a target."""
    y: float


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
    """The sign of a footnote, for each cell that has one."""
    averaged: str = ""
    """What the means are taken over, such as "3 repeats". It is empty if they are single runs."""
    is_contest: bool = True
    """Whether the best of each column is marked. Under a target, a higher value is no better."""
    plans: dict[object, PlanMark] = field(default_factory=dict)
    """Today's plan, by the `problem` of a line."""

    @property
    def is_effort(self) -> bool:
        """Whether it measures what a run takes, and not what it finds."""
        return self.measure in ("oracle_calls", "seconds")

    @property
    def caption(self) -> str:
        if len(self.columns) == 1:
            return f"{self.title}. {self.explanation}"
        title = self.across.title
        title = title.lower()[0] + title[1:] if title[1:2].islower() and " " in title else title
        return f"{self.title}, by {title}. {self.explanation}"

    @property
    def explanation(self) -> str:
        """Say what a cell holds, what ± is, and which cells are bold."""
        best = f"The {'highest' if self.measure == 'value' else 'lowest'} is in bold."
        return f"{self.spread_note} {best if self.is_contest else ''}".strip()

    @property
    def spread_note(self) -> str:
        rows = (row for block in self.blocks() for row in self.written(block).values())
        if not any(cell.deviation for row in rows for cell in row):
            return self.averaged and f"Cells are means over {self.averaged}."
        return (
            f"Cells are means over {self.averaged}, ± the sample standard deviation unless it "
            "rounds to 0."
        )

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

    def headings(self, *, powers: bool = False) -> list[str]:
        """Return the columns' values as text, all in one notation.

        That is in full, unless one is so small or large that it needs an exponent, as 2.5e-05.
        With `powers`, columns that are all powers of ten and reach 10,000 are written as 10^4.
        """
        if not self.across.is_numeric:
            return [axes.shown(column) for column in self.columns]
        numbers = [Decimal(written(column)) for column in self.columns]
        if powers and all(re.fullmatch("10*", str(n)) for n in numbers) and max(numbers) >= 10**4:
            return [f"10^{number.adjusted()}" for number in numbers]
        if any("e" in written(column) for column in self.columns):
            return [f"{number.normalize():e}" if number else "0" for number in numbers]
        return [f"{number:,f}" for number in numbers]

    def blocks(self) -> list[list[Line]]:
        return in_blocks(self.lines)

    def means(self, block: list[Line]) -> list[float]:
        return [cell.mean for line in block for cell in self.lines[line].values()]

    def written(self, block: list[Line]) -> dict[Line, list[Written]]:
        """Return the block's cells as text. Cells that look equal to the best are all marked."""
        pick = max if self.measure == "value" else min
        table: dict[Line, list[Written]] = {line: [] for line in block}
        for column in self.columns:
            cells = {line: self.lines[line].get(column) for line in block}
            rivals = [cell.mean for line, cell in cells.items() if cell and not line.is_bound]
            for line, cell in cells.items():
                mean = self.format(cell.mean) if cell else "–"
                same_digits = ".1e" if "e" in mean else f",.{len(mean.partition('.')[2])}f"
                spread = ""
                if cell and cell.deviation and float(f"{cell.deviation:{same_digits.lstrip(',')}}"):
                    spread = f"{cell.deviation:{same_digits}}"
                is_rival = self.is_contest and cell is not None and not line.is_bound
                best = is_rival and mean == self.format(pick(rivals))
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
        if self.baseline or self.measure == "value":  # Along B, as Table 1 prints them.
            return value_text(number) if self.across.is_budget else figure(number)
        if self.measure == "seconds":  # Two significant digits or more, and never an exponent.
            return f"{number:,.{max(2, 1 - math.floor(math.log10(max(number, 1e-6))))}f}"
        if self.is_effort:
            return f"{number:,.0f}"
        return f"{number:,.2f}" if 0.1 <= number < 1e15 else figure(number)

    def _csv_cell(self, cell: Cell | None) -> float | None:
        if cell and self.measure == "oracle_calls" and cell.mean.is_integer():
            return int(cell.mean)
        return cell.mean if cell else None
