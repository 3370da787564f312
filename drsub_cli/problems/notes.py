"""What a user should hear of: a default that decides the answer, or an option that does nothing."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from drsub_cli.algorithms.parts.thresholds import answer_at, next_gains
from drsub_cli.arrays import Mask, Units
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.jit.route import either_way
from drsub_cli.objectives.protocol import spent
from drsub_cli.problems.problem import Allowance, Problem
from drsub_cli.values import DEFAULT_CAP, MAX_CAP

_MOST_NAMED = 3


def on_problem(problem: Problem) -> list[str]:
    given, network, model = problem.input, problem.network, problem.model
    found = list(given.notes)
    if network and model.settings.get("weights") == "file" and network.weight is None:
        found.append(f"{given.name} has no weights of its own, so each row weighs 1.")
    if network and model.is_directed and not network.directed:
        found.append(f"{given.name} is bipartite, so it runs from left to right, directed or not.")
    phrases = problem.objective.settings_in_words(problem.settings)
    if "weight_seed" in model.changed and phrases.get("weight_seed") == "":
        found.append("weight_seed has no effect, as the weights are not random.")
    if given.labels and problem.elements is not given.labels and not problem.objective.vertices:
        found.append(
            f"{model.name} has {len(problem.elements):,} elements, and {given.name} has "
            f"{len(given.labels):,} {'vertices' if network else 'rows'}. "
            "So the elements go by number, from 0."
        )
    return found


def on_limits(problem: Problem, allowance: Allowance) -> Iterator[str]:
    table, objective, limits = problem.table, problem.objective, problem.limits(allowance)
    file, can_take = problem.files.vertices, limits.caps > 0
    is_charged = allowance.is_budgeted or objective.with_costs(limits.costs) is not objective
    if table.costs and not is_charged:
        yield "costs do not change the answer without --total or --group-total."
    elif table.costs and (who := _some(problem, can_take & ~_marked(problem, table.costs))):
        yield f"{file} gives no cost for {who}, so the default of 1 holds. Fill it in, or cap at 0."
    if table.chances and (who := _some(problem, can_take & ~_marked(problem, table.chances))):
        yield f"{file} gives no chance for {who}, so p = {problem.model.settings['p']:g} holds."
    if table.values and problem.network:
        reached = problem.objective.bystanders or problem.elements
        valued = {problem.network.labels[v] for v in table.values}
        if who := _few([label for label in reached if label not in valued]):
            yield f"{file} gives no value for {who}, so the default of 1 holds. Fill it in."
    if limits.group_total and (who := _some(problem, can_take & ~_marked(problem, table.groups))):
        yield f"{file} gives no group for {who}, so no group's budget holds there. Fill it in."


def on_default_cap(problem: Problem, allowance: Allowance, x: Units) -> str | None:
    """Say so if an element has all that a B which nobody chose allows, and could afford more."""
    if allowance.is_cap_given or not allowance.is_budgeted or allowance.cap != DEFAULT_CAP:
        return None
    limits = problem.limits(allowance)
    affordable = replace(limits, caps=np.full_like(x, MAX_CAP)).reach
    is_held = (x == allowance.cap) & (affordable > x) & ~_marked(problem, problem.table.caps)
    if not is_held.any():
        return None
    return (
        f"the default cap of {DEFAULT_CAP:,} units each binds, and holds the budget back. "
        "Raise it with -B, or B in a config."
    )


def on_leftover(problem: Problem, limits: Limits, x: Units, remedy: str) -> str | None:
    """Say how much x leaves of a budget that could buy more, and why."""
    if not limits.budgets or not limits.above_minimum.reach.any():
        return None
    ledger = limits.ledger(x)
    affords = ledger.left[ledger.accounts] >= ledger.prices
    if limits.total is not None:
        is_open, what = affords[:, 0], "the total"
        left = limits.total - limits.cost(x)
    else:
        is_open, what = affords[:, 1] & (ledger.prices[:, 1] > 0), "the groups' budgets"
        left = sum(amount - limits.cost(x, members) for _, amount, members in limits.budgets)
    # A remainder that is less than some one unit is no surplus.
    if not is_open.any() or left < limits.unit_costs[limits.reach > 0].max():
        return None
    task = Task(problem.objective.with_costs(limits.costs), limits, np.random.default_rng(0))
    gains = either_way(lambda: next_gains(task, answer_at(task, x)))
    earns = is_open & (
        gains > 1e-8 * abs(task.value(x) - task.value(limits.minimum)) / max(spent(x), 1)
    )
    if (earns & affords.all(axis=1)).any():
        why = remedy
    elif earns.any():
        why = "the groups' budgets have run out. Raise --group-total"
    elif (is_open & (x > 0) & (x == limits.caps)).any():
        why = f"each {problem.noun[0]} is at its cap, or would earn nothing by another unit"
    else:
        why = "no further unit would earn anything"
    return f"leaves {left:,.10g} of {what} unspent, as {why}."


def _marked(problem: Problem, column: Mapping[int, object]) -> Mask:
    marked = np.zeros(len(problem.elements), dtype=bool)
    marked[list(column)] = True
    return marked


def _some(problem: Problem, which: Mask) -> str:
    return _few([problem.elements[e] for e in np.flatnonzero(which).tolist()])


def _few(labels: list[Hashable]) -> str:
    """Name the first few."""
    names, others = ", ".join(f"{v!s:.40}" for v in labels[:_MOST_NAMED]), labels[_MOST_NAMED:]
    return f"{names} and {len(others):,} more" if others else names
