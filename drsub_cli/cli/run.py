"""`drsub run`: algorithms on one problem."""

import sys
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.cli import problem_options as options
from drsub_cli.cli import reading, screen
from drsub_cli.cli.option import FILE, Sectioned, option, section
from drsub_cli.errors import UsageError
from drsub_cli.values import Amount, GroupTotal

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.solving.method import Method

# Wrapped here, as click would break a name at its hyphen.
_NAMES = textwrap.fill(
    f"{', '.join(ALGORITHMS)} or FILE.py:NAME. Repeatable.", 46, break_on_hyphens=False
)


def _group_total(_: object, __: object, texts: Sequence[str]) -> GroupTotal:
    if len(set(texts)) == 1 and "=" not in texts[0]:
        return values.total(texts[0], "--group-total")
    budgets: dict[str, Amount] = {}
    for text in texts:
        name, equals, amount = (part.strip() for part in text.rpartition("="))
        if not equals:
            raise UsageError("Give --group-total one K for every group, or NAME=K for each.")
        budget = values.total(amount, f"group {name}'s budget")
        if budgets.setdefault(name, budget) != budget:
            raise UsageError(f"Group {name} has two budgets. To compare several, use drsub sweep.")
    return budgets or None


@click.command(cls=Sectioned, short_help="Run algorithms on one problem.")
@options.argument
@section(
    "Algorithms",
    click.option(
        "-a",
        "--algorithm",
        "algorithms",
        multiple=True,
        metavar="NAME",
        shell_complete=lambda _, __, start: [name for name in ALGORITHMS if name.startswith(start)],
        help=f"\b\n{_NAMES}\n[default: fast-dg; under a budget, priced]",
    ),
    click.option(
        "-e",
        "--epsilon",
        multiple=True,
        metavar="E",
        help="The accuracy. Repeatable.  [default: 0.5 for fast-dg, else 0.1]",
    ),
    option(
        "--sweeps",
        parse=values.sweeps,
        metavar="N",
        help="The effort of anneal.  [default: by size]",
    ),
    options.seed,
    option(
        "--compile",
        "compiling",
        parse=partial(values.route, name="--compile"),
        metavar="WHEN",
        help="Use machine code: always, never, or auto where it pays.  [default: auto]",
    ),
)
@section("Objective", options.objective)
@section(
    "Limits",
    options.caps,
    option("--total", parse=values.total, metavar="K", help="Spend at most K in all."),
    click.option(
        "--group-total",
        multiple=True,
        callback=_group_total,
        metavar="[NAME=]K",
        help="Spend at most K in group NAME, or in every group. Repeatable.",
    ),
)
@section(
    "Output",
    click.option("--bound", is_flag=True, help="Also give an upper bound on the optimum."),
    option(
        "--bound-effort",
        parse=values.effort,
        metavar="X",
        help="Let the bound try X times as long. Implies --bound.  [default: 1]",
    ),
    option("--plan", type=FILE, metavar="FILE", help="Compare with a table of vertex and units."),
    option(
        "--what-if",
        parse=partial(values.total, name="--what-if"),
        metavar="AMOUNT",
        help="Show what so much more on each budget would earn.",
    ),
    click.option(
        "--json", "as_json", is_flag=True, help="Print a JSON object a run, and no table."
    ),
    option("--csv", type=FILE, metavar="FILE", help="Write the records as CSV or .xlsx."),
    option(
        "--solution", type=FILE, metavar="FILE", help="Write each one's units, as CSV or .xlsx."
    ),
    option("--plot", type=FILE, metavar="FILE", help="Draw the best answer: .png, .pdf or .svg."),
    option(
        "--trace",
        type=FILE,
        metavar="FILE",
        help="Write each run's value against its calls: as CSV, or drawn as .png, .pdf or .svg.",
    ),
    option(
        "--export",
        type=FILE,
        metavar="FILE",
        help="Write the graph with each run's units, for Gephi or networkx: .graphml or .gexf.",
    ),
)
@section("Reading INPUT", reading.options)
def run(
    algorithms: tuple[str, ...],
    epsilon: tuple[str, ...],
    sweeps: int | None,
    seed: int,
    compiling: str | None,
    total: Amount | None,
    group_total: GroupTotal,
    bound: bool,
    bound_effort: float | None,
    what_if: Amount | None,
    as_json: bool,
    **rest: Any,
) -> None:
    """Run algorithms on INPUT, a graph or a matrix: a file, a KONECT archive or folder, - for
    standard input, or a dataset's name (see `drsub data list`). Your own objective may need none.
    A count may be written 1000000, 1,000,000, 1e6 or 10^6.

    \b
    Examples:
      drsub run karate -B 1e5 -a sg -a dg -a fast-dg
      drsub run edges.csv --total 1e5 --bound --solution units.csv --plot answer.png
      drsub run edges.csv --vertices users.csv --total 1e5 --group-total north=3e4
      drsub run features.csv --objective facility-location --total 100
    """
    from drsub_cli.bounds.upper import has_form
    from drsub_cli.cli import outputs
    from drsub_cli.cli.race import Race
    from drsub_cli.jit import route
    from drsub_cli.problems.problem import Allowance
    from drsub_cli.problems.runs import Bound, Run
    from drsub_cli.reports.answer.documents import MAKERS

    click.get_current_context().with_resource(route.choosing(compiling or route.chosen()))
    request = options.Request.among(rest)
    files = {name: rest[name] for name in MAKERS if rest[name] is not None}
    short = {"epsilon": list(map(values.epsilon, epsilon)), "sweeps": [sweeps] if sweeps else []}
    with redirect_stdout(sys.stderr):  # What users' code prints is no result.
        model = request.model()
        allowance = Allowance(request.cap_for(model), total, group_total, request.cap is not None)
        methods = _methods(algorithms, short, request, model, budgeted=allowance.is_budgeted)
        runs = [Run(method, allowance, seed) for method in methods]
        code = [source.path for each in runs for source in each.sources(model)]
        outputs.check_files(files, request.inputs + code, as_json=as_json)
        problem = request.problem(model)
        outputs.check_problem(files, problem)
        bounding = Run(Bound(bound_effort or 1.0), allowance) if bound or bound_effort else None
        if not has_form(problem.objective) and any(each.name == "exact" for each in methods):
            bounding = None  # It is the only bound that there is.
        plan = None if request.plan is None else problem.read_plan(request.plan, request.reading)
        screen.note(problem.input.notes)
        race = Race(problem, runs, bounding, plan, what_if, is_default=not algorithms)
    race.hold(files, as_json=as_json)


def _methods(
    names: Sequence[str],
    short_forms: dict[str, Any],
    request: options.Request,
    model: "Model",
    *,
    budgeted: bool,
) -> list["Method"]:
    from drsub_cli.solving.method import chosen, idle, labelled

    short = {name: each for name, each in short_forms.items() if each}
    settings = request.settings | {k: short[k] + request.settings.get(k, []) for k in short}
    methods = labelled(chosen(names, settings, model.settings, budgeted=budgeted))
    request.refuse_unknown(chain(model.settings, *(each.settings for each in methods)))
    screen.note(idle(methods, short))
    return methods
