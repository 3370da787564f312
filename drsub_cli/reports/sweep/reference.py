"""Compare results with the published values of Table 1, which are used for nothing else."""

import csv
import statistics
from importlib import resources
from typing import NamedTuple

from drsub_cli.inputs.datasets import PAPER
from drsub_cli.problems.model import Model
from drsub_cli.solving.method import Method
from drsub_cli.sweeps.plan import Plan
from drsub_cli.sweeps.runner import Sweep

TOLERANCE = 2e-4
_PUBLISHED = Model.named().with_settings({}, as_published=True)
_LATTICE = (
    "The paper's Lattice-DG row cannot be reproduced: at B = 100 revenue only rises, so the rule "
    "must return x = B and tie with the others, yet the paper prints less."
)


class Comparison(NamedTuple):
    graph: str
    algorithm: str
    epsilon: float | None
    B: int
    published: float
    measured: float
    relative_difference: float
    agrees: bool


def compare(sweep: Sweep) -> list[Comparison]:
    """Return a comparison for each cell of Table 1 that the sweep has measured.

    The paper's networks are recognised by a digest of their rows, whatever they are called.
    """
    text = resources.files(__package__).joinpath("table1.csv").read_text("utf-8")
    published, plan = list(csv.DictReader(text.splitlines())), sweep.plan
    known = {dataset.digest: name for name, dataset in PAPER.items()}
    model, comparisons = _model(plan), []
    for index, problem in enumerate(plan.problems):
        name, graph = known.get(problem.rows_digest or ""), problem.facts.graph
        if (
            any(map(problem.identity.get, ("caps", "chances", "values", "minimums")))
            or problem.facts.model != model
            or model.name != "revenue"
        ):
            continue
        means = _means(sweep, index)
        for row in published:
            epsilon = float(row["epsilon"]) if row["epsilon"] else None
            cell, theirs = (row["algorithm"], epsilon, int(row["B"])), float(row["published"])
            if row["graph"] == name and cell in means:
                difference = means[cell] / theirs - 1
                measured = means[cell], difference, abs(difference) <= TOLERANCE
                comparisons.append(Comparison(graph, *cell, theirs, *measured))
    return comparisons


def _model(plan: Plan) -> Model:
    """Return the paper's model if the sweep has it, and otherwise the sweep's first."""
    return _PUBLISHED if _PUBLISHED in plan.models else plan.models[0]


def _means(sweep: Sweep, problem: int) -> dict[tuple[str, float | None, int], float]:
    """Return the mean value by algorithm, ε and B, of the variant nearest to the defaults."""
    found: dict[tuple[str, float | None, int], dict[tuple[int, str], list[float]]] = {}
    for job in sweep.plan.jobs:
        method, cap = job.run.method, job.run.limit_options.cap
        is_comparable = job.problem == problem and not job.run.limit_options.is_budgeted
        if is_comparable and isinstance(method, Method) and job.key in sweep.results:
            variants = found.setdefault((method.name, method.settings.get("epsilon"), cap), {})
            values = variants.setdefault((len(method.changed), method.label), [])
            values.append(sweep.measured(job)["value"])
    return {cell: statistics.mean(variants[min(variants)]) for cell, variants in found.items()}


def verdict(plan: Plan, comparisons: list[Comparison]) -> list[str]:
    if not comparisons:
        return ["No cell could be compared with Table 1."]
    differ = [each.algorithm for each in comparisons if not each.agrees]
    lines = [
        f"{len(comparisons) - len(differ)} of {len(comparisons)} cells agree with the published "
        f"Table 1 within {TOLERANCE:.2%}."
    ]
    if _model(plan) != _PUBLISHED:
        return [*lines, 'Table 1 has another model: p = 1e-4, weights = "rows", self_weight = 1.']
    if lattice := differ.count("lattice-dg"):
        lines.append(f"{lattice} cells of Lattice-DG differ. {_LATTICE}")
    if others := len(differ) - lattice:
        lines.append(f"{others} other cells differ: see comparison.csv.")
    return lines
