"""The options that several commands share, and the problem that they describe."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.catalogue import OBJECTIVES
from drsub_cli.cli import screen
from drsub_cli.cli.option import FILE, option, together
from drsub_cli.cli.reading import read_network
from drsub_cli.errors import UsageError, suggest
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.values import Amount, GroupTotal

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.problems.problem import Problem

_SHORT_FORMS = ("p", "weights", "self_weight", "cost", "directed")
_MOST_NAMED = 3


def _settings(_: object, __: object, texts: Sequence[str]) -> dict[str, list[str]]:
    """Return the distinct values of each name, which may be written with - for _."""
    found: dict[str, list[str]] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise UsageError(f"Write --set NAME=VALUE, not '{text}'.")
        found.setdefault(name.replace("-", "_"), []).append(value)
    return {name: list(dict.fromkeys(each)) for name, each in found.items()}


seed = option("--seed", parse=values.seed, default="0", metavar="N", help="The random seed.")
caps = together(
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
        "--vertices",
        type=FILE,
        metavar="FILE",
        help="A table of vertex and any of cap, cost and group.",
    ),
)
objective = together(
    option(
        "--objective",
        default="revenue",
        metavar="NAME",
        help=f"{', '.join(OBJECTIVES)} or FILE.py:NAME.",
    ),
    click.option(
        "--directed",
        is_flag=True,
        help="Keep direction: a row `i j` lets i reach j, and not the reverse.",
    ),
    option("-p", metavar="P", help="The chance that one unit converts a user.  [default: 1e-4]"),
    option(
        "--weights",
        metavar="MODE",
        help="unit: 1 per joined pair. rows: 1 per row. file: the weight column. random: from "
        "U(0,1). For profit, an edge's chance is p times its weight.  [default: unit]",
    ),
    option("--self-weight", metavar="D", help="Each vertex's weight to itself.  [default: 0]"),
    click.option(
        "--as-published", is_flag=True, help="Table 1's model: --weights rows --self-weight 1."
    ),
    option("--cost", metavar="C", help="The price of a unit, for profit.  [default: p]"),
    click.option(
        "--set",
        multiple=True,
        callback=_settings,
        metavar="NAME=VALUE",
        help="Any parameter of the objective or of an algorithm. Repeatable. See `drsub list`.",
    ),
)


def read_model(given: dict[str, Any]) -> "Model":
    from drsub_cli.problems.model import Model

    model = Model.named(given["objective"])
    settings = {name: given[name] for name in _SHORT_FORMS if given[name] not in (None, False)}
    for name in given["set"].keys() & model.settings.keys():
        first, *others = given["set"][name]
        if others or str(settings.setdefault(name, first)).lower() != first.lower():
            raise UsageError(f"{name} takes one value. To compare several, use drsub sweep.")
    return model.with_settings(settings, as_published=given["as_published"])


def refuse_unknown(given: dict[str, Any], parameters: Iterable[str]) -> None:
    """Refuse a `--set` that nothing reads."""
    known = list(dict.fromkeys(parameters))
    for name in (name for name in given["set"] if name not in known):
        hint = suggest(name, known) if known else ""
        raise UsageError(f"Nothing in this run has a parameter '{name}'. {hint}".strip())


def read_problem(given: dict[str, Any], model: "Model") -> "Problem":
    from drsub_cli.problems.problem import Problem

    if [given["graph"], given["caps"], given["vertices"]].count("-") > 1:
        raise UsageError("Only one of GRAPH, --caps and --vertices can be standard input.")
    problem = Problem(read_network(given), model)
    problem.read_tables(given["caps"], given["vertices"], ReadOptions.among(given))
    screen.note(problem.notes)
    return problem


def introduce(
    problem: "Problem", cap: int, total: Amount | None = None, group_total: GroupTotal = None
) -> None:
    network = problem.network
    edges = "directed edges" if network.directed else "edges"
    screen.say(
        f"{network.name}: {len(network.labels):,} vertices, {network.edges:,} {edges}, "
        f"{network.loops:,} loops dropped"
    )
    screen.say(model_line(problem, cap, total, group_total))


def model_line(problem: "Problem", cap: int, total: Amount | None, group_total: GroupTotal) -> str:
    table, limits = problem.table, [f"B = {values.power_of_ten(cap)}"]
    if table.caps:
        file = problem.caps_file or problem.vertices_file
        limits[0] += f" (and {len(table.caps):,} caps from {file})"
    if total is not None:
        limits.append(f"total = {values.power_of_ten(total)}")
    if isinstance(group_total, dict) and len(group_total) > _MOST_NAMED:
        limits.append(f"{len(group_total):,} groups' budgets")
    elif group_total is not None:
        named = group_total if isinstance(group_total, dict) else {"each group": group_total}
        limits += [f"{name} ≤ {values.power_of_ten(budget)}" for name, budget in named.items()]
    if table.costs:
        limits.append(f"costs from {problem.vertices_file}")
    return f"Model: {problem.describe()}; {', '.join(limits)}"
