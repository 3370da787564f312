"""A problem in words."""

from drsub_cli.errors import listed
from drsub_cli.labelled.matrix import Rows
from drsub_cli.parameters import written
from drsub_cli.problems.problem import Allowance, Problem
from drsub_cli.values import power_of_ten

_MOST_NAMED = 3
_COLUMNS = ("costs", "chances", "values", "minimums")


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
        f"{network.loops:,} loops dropped{problem.objective.census}"
    )


def model_parts(problem: Problem) -> list[str]:
    """Say the model, without the parameters that play no part."""
    phrases = problem.objective.settings_in_words(problem.settings)
    parts = [problem.model.name, "directed" if problem.model.is_directed else ""]
    for name, value in problem.settings.items():
        if value is not None and not (name == "directed" and isinstance(value, bool)):
            parts.append(phrases.get(name, f"{name.replace('_', '-')} = {written(value)}"))
    return [part for part in parts if part]


def model_line(problem: Problem, allowance: Allowance) -> str:
    cap, total, group_total, _ = allowance
    table, files, limits = problem.table, problem.files, [f"B = {power_of_ten(cap)}"]
    if table.caps:
        limits[0] += f" (and {len(table.caps):,} caps from {files.caps or files.vertices})"
    if total is not None:
        limits.append(f"total = {power_of_ten(total)}")
    if isinstance(group_total, dict) and len(group_total) > _MOST_NAMED:
        limits.append(f"{len(group_total):,} groups' budgets")
    elif group_total is not None:
        named = group_total if isinstance(group_total, dict) else {"each group": group_total}
        limits += [f"{name} ≤ {power_of_ten(budget)}" for name, budget in named.items()]
    if columns := [name for name in _COLUMNS if getattr(table, name)]:
        limits.append(f"{listed(columns, 'and')} from {files.vertices}")
    return f"Model: {', '.join(model_parts(problem))}; {', '.join(limits)}"
