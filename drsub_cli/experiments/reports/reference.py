"""Compare results with the published values of Table 1, which are used for nothing else."""

import csv
from importlib import resources
from typing import NamedTuple

from drsub_cli.experiments.plan import Plan
from drsub_cli.experiments.reports.tables import Grid, Line
from drsub_cli.graphs.datasets import PAPER, rows_digest
from drsub_cli.objectives.model import Model
from drsub_cli.solving.methods import Method, labelled

TOLERANCE = 2e-4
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


def compare(plan: Plan, values: Grid) -> list[Comparison]:
    """A network is known by its rows, whatever it is called. A stand-in is none of them."""
    text = resources.files(__package__).joinpath("table1.csv").read_text("utf-8")
    published = list(csv.DictReader(text.splitlines()))
    known = {dataset.digest: name for name, dataset in PAPER.items()}
    comparisons = []
    for problem in plan.problems:
        name, graph = known.get(rows_digest(problem.network)), problem.network.name
        if problem.table.caps or problem.model.name != "revenue":
            continue
        for row in (row for row in published if row["graph"] == name):
            epsilon = float(row["epsilon"]) if row["epsilon"] else None
            methods = Method.named(row["algorithm"]).variants(
                {"epsilon": [epsilon]} if epsilon else {}
            )
            line = Line(graph, None, labelled(methods)[0].label, False)
            cap, theirs = int(row["B"]), float(row["published"])
            if cell := values.lines.get(line, {}).get(cap):
                difference = cell.mean / theirs - 1
                measured = cell.mean, difference, abs(difference) <= TOLERANCE
                comparisons.append(
                    Comparison(graph, row["algorithm"], epsilon, cap, theirs, *measured)
                )
    return comparisons


def verdict(plan: Plan, comparisons: list[Comparison]) -> list[str]:
    if not comparisons:
        return ["No cell could be compared with Table 1."]
    differ = [each.algorithm for each in comparisons if not each.agrees]
    lines = [
        f"{len(comparisons) - len(differ)} of {len(comparisons)} cells agree with the published "
        f"Table 1 within {TOLERANCE:.2%}."
    ]
    if plan.problems[0].model != Model.named().with_settings({}, as_published=True):
        return [*lines, 'Table 1 has another model: p = 1e-4, weights = "rows", self_weight = 1.']
    if lattice := differ.count("lattice-dg"):
        lines.append(f"{lattice} cells of Lattice-DG differ. {_LATTICE}")
    if others := len(differ) - lattice:
        lines.append(f"{others} other cells differ: see comparison.csv.")
    return lines
