"""A problem in words, and what its user should know of it."""

from drsub_cli.inputs.matrices import Rows
from drsub_cli.parameters import written
from drsub_cli.problems.problem import Allowance, Problem
from drsub_cli.values import power_of_ten

_MOST_NAMED = 3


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
        f"{network.loops:,} loops dropped"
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
    cap, total, group_total = allowance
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
    if table.costs:
        limits.append(f"costs from {files.vertices}")
    return f"Model: {', '.join(model_parts(problem))}; {', '.join(limits)}"


def notes(problem: Problem) -> list[str]:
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


def notes_on_limits(problem: Problem, allowance: Allowance) -> list[str]:
    objective = problem.objective
    is_charged = allowance.is_budgeted or objective.with_costs(problem.costs) is not objective
    if problem.table.costs and not is_charged:
        return ["costs do not change the answer without --total or --group-total."]
    return []
