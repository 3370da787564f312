"""Where an answer's units went, and what simpler splits would earn."""

from collections.abc import Iterator

import numpy as np

from drsub_cli.objectives.protocol import spent
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import Allocation, money
from drsub_cli.reports.answer.answer import Answer, Block, Columns
from drsub_cli.solving.baselines import split_values
from drsub_cli.values import MAX_TOTAL, Amount, figure

_TOP = 10
_MOST_GROUPS = 60
_SPLITS = {"even": "Even split", "degree": "Split by degree"}


def spending(problem: Problem, answer: Answer) -> Iterator[Block]:
    allocation, label, value = answer.allocation(problem), answer.label, answer.value
    yield from ["", f"{label} gives {allocation.summary()}."]
    yield from _top(allocation)
    if allocation.limits.members:
        yield _groups(allocation)
    title, limits = "Within the same limits", allocation.limits
    if not limits.budgets:
        title, limits = "At the same cost", limits.with_total(limits.cost(allocation.x))
    if (limits.total or 0) <= MAX_TOTAL:
        earned = split_values(problem.objective.with_costs(limits.costs), limits)
        columns = {
            title: [label, *(_SPLITS[name] for name in earned)],
            "Value": [figure(each) for each in (value, *earned.values())],
        }
        if value > 0:
            columns["Difference"] = ["", *(f"{each / value - 1:+.1%}" for each in earned.values())]
        yield Columns(columns)


def _top(allocation: Allocation) -> Iterator[Block]:
    if not (top := allocation.top(_TOP)):
        return
    x, limits, everything = allocation.x, allocation.limits, spent(allocation.x)
    columns = {f"Top {allocation.noun[1]}": [str(allocation.elements[e]) for e in top]}
    if limits.groups:
        columns["Group"] = [str(limits.groups[e] or "") for e in top]
    words = len(columns)
    columns["Units"] = [f"{x[e]:,}" for e in top]
    columns["Share"] = [f"{int(x[e]) / everything:.2%}" for e in top]
    if limits.costs is not None:
        columns["Unit cost"] = money(limits.costs[top].tolist())
        columns["Spent"] = money([limits.cost(x, np.array([e])) for e in top])
    yield Columns(columns, words)
    if rest := allocation.rest(len(top)):
        yield rest


def _groups(allocation: Allocation) -> Columns:
    accounts = [*allocation.accounts(_MOST_GROUPS), allocation.overall()]
    columns = {
        "Group": [each.name for each in accounts],
        "Units": [f"{each.units:,}" for each in accounts],
        "Spent": money([each.spent for each in accounts]),
    }
    if allocation.limits.budgets:
        columns["Budget"] = money([each.budget for each in accounts])
        columns["Used"] = [f"{a.spent / a.budget:.1%}" if a.budget else "" for a in accounts]
    return Columns(columns)


def what_if(problem: Problem, answer: Answer, more: Amount) -> Columns:
    limits, earned = problem.limits(answer.run.limit_options), (answer.what_if or {}).values()
    budgets = limits.budgets
    return Columns(
        {
            "What if": ["(total)" if each.group is None else str(each.group) for each in budgets],
            "Budget": money([each.amount for each in budgets]),
            "Spent": money([limits.cost(answer.x, each.members) for each in budgets]),
            f"{money([more])[0]} more earns": [figure(each) for each in earned],
        }
    )
