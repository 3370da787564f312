"""Read today's plan for a problem."""

import re
from pathlib import Path

import numpy as np

from drsub_cli.arrays import Units
from drsub_cli.errors import DrsubError, UsageError, note
from drsub_cli.files import same_file
from drsub_cli.inputs.caps import read_plan
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.objectives.by_label import Labels
from drsub_cli.options import PlanOptions
from drsub_cli.problems.problem import Problem
from drsub_cli.solving.plans import units_bought

_LIKE_MONEY = re.compile(r"(?i)spen[dt]|budget|cost|amount|[$€£¥]|\b(usd|eur|gbp)\b")


def columns_of_table(options: PlanOptions, table: str | None) -> tuple[str, ...]:
    """Return the plan's column if it stands in `table`, so that no other role is guessed for it.

    `table` is the file of vertices, or with none, the input.
    """
    is_in_table = options.plan is None or _is_same(options.plan, table)
    return (options.plan_column,) if options.plan_column and is_in_table else ()


def planned_units(
    problem: Problem, options: PlanOptions, reading: ReadOptions, input_file: str | None
) -> Units | None:
    """Return the units that the plan gives each element, or None if there is no plan."""
    path, title, role = options.plan, options.plan_column, options.plan_in or "units"
    if path is None and title is None:
        if options.plan_in:
            raise UsageError("--plan-in says how to read a plan. Give --plan or --plan-column too.")
        return None
    path = path or problem.files.vertices
    try:
        if path is None or (title and problem.matched_tables and _is_same(path, input_file)):
            matched, at = problem.column(str(title))  # A table of features may have no labels.
            column = matched.numbers(at, role)
        else:
            column, title, notes = read_plan(path, problem.names(), reading, role, title)
            problem.input.notes += notes
    except DrsubError as error:
        if options.plan_in is None and "number of units" in str(error):
            raise DrsubError(f"{error} If that is money, add --plan-in spend.") from error
        raise
    if role == "spend":
        labels = Labels(problem.elements, len(problem.elements))
        return units_bought(column.filled(0), problem.costs, labels)
    if options.plan_in is None and problem.costs is not None and _LIKE_MONEY.search(str(title)):
        note(f"the plan's column '{title}' is read as units. If it is money, add --plan-in spend.")
    return np.asarray(column.filled(0))


def _is_same(path: str, other: str | None) -> bool:
    return other is not None and same_file(Path(path), Path(other))
