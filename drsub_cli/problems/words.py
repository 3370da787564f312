"""A problem in words."""

import numpy as np

from drsub_cli.errors import listed
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.offers import COVERAGE
from drsub_cli.objectives.on_graph import OnGraph
from drsub_cli.options import LimitOptions
from drsub_cli.parameters import written
from drsub_cli.problems.problem import Problem
from drsub_cli.values import OTHERS, power_of_ten

_MOST_NAMED = 3
_WEIGHTS = {
    "unit": "1 per joined pair",
    "rows": "1 per row",
    "file": "from the file",
    "random": "drawn from U(0,1)",
}
_COLUMNS = {"cost": "costs", "p": "chances", "value": "values", "min": "minimums"}


def headline(problem: Problem) -> str:
    network = problem.network
    if isinstance(problem.input, Rows):
        rows, columns = problem.input.values.shape
        return f"{problem.input.name}: {rows:,} rows, {columns:,} columns"
    if not network:
        return f"{problem.input.name}: {len(problem.elements):,} elements"
    edges = "directed edges" if network.directed else "edges"
    return (
        f"{network.name}: {len(network.labels):,} vertices, {network.edges:,} {edges}, "
        f"{network.loops:,} loops dropped{_sources_and_targets(problem)}"
    )


def _sources_and_targets(problem: Problem) -> str:
    if not (coverage := COVERAGE.of(problem.objective)):
        return ""
    targets = np.count_nonzero(np.bincount(coverage.chances.indices, minlength=1))
    return f"; {problem.objective.size:,} sources, {targets:,} targets"


def _phrases(problem: Problem) -> dict[str, str]:
    """Return the phrase for each parameter that is not said as NAME = VALUE. "" omits it."""
    if not isinstance(problem.objective, OnGraph):
        is_seed_idle = not problem.model.source and problem.objective.is_eligible is None
        return {"candidate_seed": ""} if is_seed_idle else {}
    weights = problem.settings.get("weights")
    phrases = {} if weights == "random" else {"weight_seed": ""}
    if weights == "unit" and COVERAGE.is_made_by(problem.objective):
        phrases["weights"] = ""  # They multiply p, and 1 changes nothing.
    elif weights in _WEIGHTS:
        phrases["weights"] = f"weight {_WEIGHTS[weights]}"
    return phrases


def model_parts(problem: Problem) -> list[str]:
    """Say the model, without the parameters that play no part."""
    phrases = _phrases(problem)
    parts = [problem.model.name, "directed" if problem.model.is_directed else ""]
    for name, value in problem.settings.items():
        if value is not None and not (name == "directed" and isinstance(value, bool)):
            parts.append(phrases.get(name, f"{name.replace('_', '-')} = {written(value)}"))
    if problem.objective.is_approximate:
        parts.append("so values and bounds are those of a sparse objective")
    return [part for part in parts if part]


def model_line(problem: Problem, limit_options: LimitOptions) -> str:
    cap, total, group_total = limit_options.cap, limit_options.total, limit_options.group_total
    table, files, limits = problem.table, problem.files, [f"B = {power_of_ten(cap)}"]
    if "cap" in table:
        limits[0] += f" (and {table.count('cap'):,} caps from {files.caps or problem.table_name})"
    if total is not None:
        limits.append(f"total = {power_of_ten(total)}")
    if isinstance(group_total, dict) and len(group_total) > _MOST_NAMED:
        limits.append(f"{len(group_total):,} groups' budgets")
    elif group_total is not None:
        named = group_total if isinstance(group_total, dict) else {"each group": group_total}
        for name, budget in named.items():
            limits.append(
                f"{'each other group' if name == OTHERS else name} ≤ {power_of_ten(budget)}"
            )
    if len(others := limit_options.all_limits) > _MOST_NAMED:
        limits.append(f"{len(others):,} named limits")
    else:
        limits += [f"{name} ≤ {power_of_ten(amount)}" for name, amount in others.items()]
    for name, amount in limit_options.budgets.items():
        if name not in ("total", "group_total", "limits"):
            limits.append(f"{name.replace('_', '-')} = {written(amount)}")
    if columns := [word for role, word in _COLUMNS.items() if role in table]:
        limits.append(f"{listed(columns, 'and')} from {problem.table_name}")
    return f"Model: {', '.join(model_parts(problem))}; {', '.join(limits)}"
