"""An answer in the order of its gains: the terminal's top rows, and the table of --chosen."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.files import Table
from drsub_cli.inputs.columns import MatchedTable
from drsub_cli.labelled.raw_table import as_text
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.on_matrix import IS_THE_MATRIX, OnMatrix
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.answer import Block, Columns
from drsub_cli.reports.numbers import counted, money, value_text
from drsub_cli.solving.ranking import ranked

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def top_picks(problem: Problem, allocation: Allocation, most: int) -> Iterator[Block]:
    """Yield the first elements in order, each with what it adds to those above it."""
    x, limits = allocation.x, allocation.limits
    if not (picks := list(islice(ranked(problem.fresh_objective(), x), most))):
        return
    accounts = [allocation.of_element(pick.element) for pick in picks]
    columns = {f"Top {allocation.noun[1]}": [each.name for each in accounts]}
    if limits.groups:
        columns["Group"] = [str(limits.groups[pick.element] or "") for pick in picks]
    words = len(columns)
    if x.max() > 1:
        columns["Units"] = [f"{pick.units:,}" for pick in picks]
    if allocation.is_in_money:
        columns["Spent"] = money([each.spent for each in accounts])
    columns["Gain"] = [value_text(pick.gain) for pick in picks]
    yield Columns(columns, words)
    if more := int(np.count_nonzero(x)) - len(picks):
        noun = f"more {allocation.noun[0]}", f"more {allocation.noun[1]}"
        yield f"And {counted(more, noun)}. --chosen FILE lists them all."


def chosen_table(problem: Problem, x: Units, *, with_numbers: bool) -> Table:
    """Return a row for each element that gets units, with the other cells that tables give it.

    Those are text as it was written, or `with_numbers` are numbers where that loses nothing.
    """
    picks = list(ranked(problem.fresh_objective(), x))
    elements = np.array([pick.element for pick in picks], dtype=np.int64)
    columns: dict[str, list[object]] = {
        "rank": list(range(1, len(picks) + 1)),
        "vertex": [problem.elements[pick.element] for pick in picks],
        "units": [pick.units for pick in picks],
        "gain": [pick.gain for pick in picks],
    }
    for matched in reversed(problem.matched_tables):
        wanted = _other_columns(problem, matched)
        for column, cells in zip(wanted, cells_of(matched, wanted, elements), strict=True):
            title = matched.table.titles[column]
            title = name = f"column {matched.table.key(column)}" if title == "" else str(title)
            copies = 1
            while name in columns:
                name = f"{title} ({(copies := copies + 1)})"
            columns[name] = _as_numbers(cells) if with_numbers else list(cells)
    return list(columns), zip(*columns.values(), strict=True)


def _other_columns(problem: Problem, matched: MatchedTable) -> list[int]:
    """Leave out the column that names the elements, and those of similarities or sparse numbers."""
    rows, objective, skipped = problem.input, problem.objective, {matched.label_column}
    if isinstance(rows, Rows) and rows.origin and rows.origin.table is matched.table:
        are_similarities = isinstance(objective, OnMatrix) and objective.similarity in IS_THE_MATRIX
        if are_similarities or not isinstance(rows.values, np.ndarray):
            skipped.update(rows.origin.columns)
    return [column for column in range(len(matched.table.titles)) if column not in skipped]


def cells_of(matched: MatchedTable, columns: list[int], elements: Units) -> list[list[str]]:
    """Return each column's text for these elements. One with no row gets empty cells."""
    known, first_rows = np.unique(matched.positions, return_index=True)
    has_row = np.isin(elements, known)
    cells = np.full((len(columns), len(elements)), "", dtype=object)
    if columns and has_row.any():
        rows = first_rows[np.searchsorted(known, elements[has_row])]
        for at, column in enumerate(matched.table.cells(columns, rows)):
            cells[at, has_row] = [as_text(cell) for cell in column]
    return [list(column) for column in cells]


def _as_numbers(cells: list[str]) -> list[object]:
    if not all(_PLAIN_NUMBER.fullmatch(cell) for cell in cells if cell):
        return [cell or None for cell in cells]
    return [float(cell) if cell else None for cell in cells]
