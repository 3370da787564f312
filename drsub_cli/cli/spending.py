"""Show where an answer's units went, and what simpler splits would earn."""

import sys
from collections.abc import Hashable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace

import numpy as np

from drsub_cli.cli import screen
from drsub_cli.engine.limits import Limits
from drsub_cli.experiments.problem import Problem
from drsub_cli.objectives.protocol import Reals, Units, spent
from drsub_cli.solving.baselines import split_values
from drsub_cli.values import MAX_TOTAL, figure

_TOP = 10
_SPLITS = {"even": "Even split", "degree": "Split by degree"}


def show(problem: Problem, limits: Limits, label: str, x: Units, value: float) -> None:
    screen.say()
    screen.say(
        f"{label} gives {spent(x):,} units to {np.count_nonzero(x):,} of {len(x):,} vertices."
    )
    _show_top(problem.elements, getattr(problem.objective, "degrees", np.zeros(len(x))), x)
    if limits.members:
        _show_groups(limits, x)
    title = "Within the same limits"
    if not limits.budgets:
        title, limits = "At the same cost", replace(limits, total=limits.cost(x))
    if (limits.total or 0) <= MAX_TOTAL:
        with redirect_stdout(sys.stderr):
            earned = split_values(problem.objective, limits)
        rows = [[_SPLITS[name], figure(each)] for name, each in earned.items()]
        screen.say()
        screen.table([title, "Value"], [[label, figure(value)], *rows])


def money(amount: float) -> str:
    return f"{amount:,}" if isinstance(amount, int) else f"{amount:,.15g}"


def _show_top(elements: Sequence[Hashable], degrees: Reals, x: Units) -> None:
    if top := np.lexsort((-degrees, -x))[: min(_TOP, np.count_nonzero(x))].tolist():
        rows = [[elements[e], f"{x[e]:,}", f"{int(x[e]) / spent(x):.2%}"] for e in top]
        screen.say()
        screen.table(["Top vertices", "Units", "Share"], rows)


def _show_groups(limits: Limits, x: Units) -> None:
    budgets, everyone = limits.group_total or {}, np.arange(len(x))
    parts = [(str(g), limits.members[g], budgets.get(g)) for g in sorted(limits.members, key=str)]
    if len(others := np.setdiff1d(everyone, np.concatenate(list(limits.members.values())))):
        parts.append(("(no group)", others, None))
    rows = []
    for name, members, budget in (*parts, ("(all)", everyone, limits.total)):
        cost = limits.cost(x, members)
        against = ["", ""] if budget is None else [money(budget), f"{cost / (budget or 1):.1%}"]
        rows.append([name, f"{spent(x[members]):,}", money(cost), *against])
    screen.say()
    screen.table(["Group", "Units", "Spent", "Budget", "Used"], rows)
