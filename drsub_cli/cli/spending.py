"""Show where an answer's units went, and what simpler splits would earn."""

import sys
from contextlib import redirect_stdout
from dataclasses import replace

import numpy as np

from drsub_cli.cli import screen
from drsub_cli.objectives.protocol import Function, Objective, spent
from drsub_cli.reports.answer.allocation import Allocation, money
from drsub_cli.solving.baselines import split_values
from drsub_cli.values import MAX_TOTAL, figure

_TOP = 10
_MOST_GROUPS = 60
_SPLITS = {"even": "Even split", "degree": "Split by degree"}


def show(objective: Objective | Function, allocation: Allocation, label: str, value: float) -> None:
    screen.say()
    screen.say(f"{label} gives {allocation.summary()}.")
    _show_top(allocation)
    if allocation.limits.members:
        _show_groups(allocation)
    title, limits = "Within the same limits", allocation.limits
    if not limits.budgets:
        title, limits = "At the same cost", replace(limits, total=limits.cost(allocation.x))
    if (limits.total or 0) <= MAX_TOTAL:
        with redirect_stdout(sys.stderr):
            earned = split_values(objective, limits)
        columns = {
            title: [label, *(_SPLITS[name] for name in earned)],
            "Value": [figure(each) for each in (value, *earned.values())],
        }
        if value > 0:
            columns["Difference"] = ["", *(f"{each / value - 1:+.1%}" for each in earned.values())]
        _table(columns)


def _show_top(allocation: Allocation) -> None:
    if not (top := allocation.top(_TOP)):
        return
    x, limits, everything = allocation.x, allocation.limits, spent(allocation.x)
    columns = {"Top vertices": [str(allocation.elements[e]) for e in top]}
    if limits.groups:
        columns["Group"] = [str(limits.groups[e] or "") for e in top]
    words = len(columns)
    columns["Units"] = [f"{x[e]:,}" for e in top]
    columns["Share"] = [f"{int(x[e]) / everything:.2%}" for e in top]
    if limits.costs is not None:
        columns["Unit cost"] = money(limits.costs[top].tolist())
        columns["Spent"] = money([limits.cost(x, np.array([e])) for e in top])
    _table(columns, words)
    if rest := allocation.rest(len(top)):
        screen.say(rest)


def _show_groups(allocation: Allocation) -> None:
    accounts = [*allocation.accounts(_MOST_GROUPS), allocation.overall()]
    columns = {
        "Group": [each.name for each in accounts],
        "Units": [f"{each.units:,}" for each in accounts],
        "Spent": money([each.spent for each in accounts]),
    }
    if allocation.limits.budgets:
        columns["Budget"] = money([each.budget for each in accounts])
        columns["Used"] = [f"{a.spent / a.budget:.1%}" if a.budget else "" for a in accounts]
    _table(columns)


def _table(columns: dict[str, list[str]], words: int = 1) -> None:
    screen.say()
    screen.table(list(columns), zip(*columns.values(), strict=True), left=words)
