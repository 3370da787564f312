"""The options that several commands share, and the problem that they describe."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, option, together
from drsub_cli.cli.reading import read_network
from drsub_cli.errors import UsageError
from drsub_cli.graphs.options import ReadOptions

if TYPE_CHECKING:
    from drsub_cli.experiments.problem import Problem
    from drsub_cli.objectives.model import Model

seed = option("--seed", parse=values.seed, default="0", metavar="N", help="The random seed.")
objective = together(
    option(
        "-B",
        "--cap",
        parse=partial(values.count, name="B"),
        default="1e4",
        metavar="N",
        help="The most that one vertex may get.",
    ),
    option("--caps", type=FILE, metavar="FILE", help="A table of vertex and cap. Others get B."),
    option(
        "--objective", default="revenue", metavar="NAME", help="revenue, profit or FILE.py:NAME."
    ),
    option("-p", metavar="P", help="The chance that one unit converts a user.  [default: 1e-4]"),
    option(
        "--weights",
        metavar="MODE",
        help="unit: 1 per joined pair. rows: 1 per row. file: the weight column.  [default: unit]",
    ),
    option("--self-weight", metavar="D", help="Each vertex's weight to itself.  [default: 0]"),
    click.option(
        "--as-published", is_flag=True, help="Table 1's model: --weights rows --self-weight 1."
    ),
    option("--cost", metavar="C", help="The price of a unit, for profit.  [default: p]"),
)


def read_model(given: dict[str, Any]) -> "Model":
    from drsub_cli.objectives.model import PARAMETERS, Model

    parameters = {name: given[name] for name in PARAMETERS}
    return Model.checked(given["objective"], as_published=given["as_published"], **parameters)


def read_problem(given: dict[str, Any], model: "Model") -> "Problem":
    from drsub_cli.experiments.problem import Problem

    if given["graph"] == given["caps"] == "-":
        raise UsageError("GRAPH and --caps cannot both come from standard input.")
    problem = Problem(read_network(given), model)
    problem.caps(0)  # Builds the objective.
    if given["caps"] is not None:
        problem.read_caps(given["caps"], ReadOptions.among(given))
    screen.note(problem.notes)
    return problem


def introduce(problem: "Problem", cap: int, total: int | None = None) -> None:
    network, own = problem.network, len(problem.own_caps)
    screen.say(
        f"{network.name}: {len(network.labels):,} vertices, {network.edges:,} edges, "
        f"{network.loops:,} loops dropped"
    )
    limits = f"B = {values.power_of_ten(cap)}"
    limits += f" (and {own:,} caps from {problem.caps_file})" if own else ""
    limits += "" if total is None else f", total = {values.power_of_ten(total)}"
    screen.say(f"Model: {problem.describe()}; {limits}")
