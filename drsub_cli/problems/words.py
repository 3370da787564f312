"""A problem in words, and what its user should know of it."""

from drsub_cli.parameters import written
from drsub_cli.problems.problem import Allowance, Problem
from drsub_cli.values import power_of_ten

_MOST_NAMED = 3


def headline(problem: Problem) -> str:
    network = problem.network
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
    network, model = problem.network, problem.model
    found = list(network.notes)
    if model.settings.get("weights") == "file" and network.weight is None:
        found.append(f"{network.name} has no weights of its own, so each row weighs 1.")
    if model.is_directed and not network.directed:
        found.append(
            f"{network.name} is bipartite, so it runs from left to right, directed or not."
        )
    phrases = problem.objective.settings_in_words(problem.settings)
    if "weight_seed" in model.changed and phrases.get("weight_seed") == "":
        found.append("weight_seed has no effect, as the weights are not random.")
    if problem.elements is not network.labels and not problem.objective.vertices:
        found.append(
            f"{model.name} has {len(problem.elements):,} elements, and {network.name} has "
            f"{len(network.labels):,} vertices. So the elements go by number, from 0."
        )
    return found


def notes_on_limits(problem: Problem, allowance: Allowance) -> list[str]:
    objective = problem.objective
    is_charged = allowance.is_budgeted or objective.with_costs(problem.costs) is not objective
    if problem.table.costs and not is_charged:
        return ["costs do not change the answer without --total or --group-total."]
    return []
