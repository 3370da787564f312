"""`drsub run`: algorithms on one graph."""

import json
import sys
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.cli import interrupt, reading, screen
from drsub_cli.cli import problem_options as options
from drsub_cli.cli.option import FILE, Sectioned, option, section
from drsub_cli.errors import UsageError
from drsub_cli.values import Amount, GroupTotal

if TYPE_CHECKING:
    from drsub_cli.problems.model import Model
    from drsub_cli.problems.problem import Problem, Run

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


@click.command(cls=Sectioned, short_help="Run algorithms on one graph.")
@reading.graph_argument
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
    click.option(
        "--json", "as_json", is_flag=True, help="Print a JSON object a run, and no table."
    ),
    option("--csv", type=FILE, metavar="FILE", help="Write the records as CSV."),
    option("--solution", type=FILE, metavar="FILE", help="Write each vertex's units as CSV."),
    option("--plot", type=FILE, metavar="FILE", help="Draw the best answer: .png, .pdf or .svg."),
    option(
        "--export",
        type=FILE,
        metavar="FILE",
        help="Write the graph with each run's units, for Gephi or networkx: .graphml or .gexf.",
    ),
)
@section("Reading GRAPH", reading.options)
def run(**given: Any) -> None:
    """Run algorithms on GRAPH: a file, a KONECT archive or folder, - for standard input, or a
    dataset's name (see `drsub data list`). A count may be written 1000000, 1e6 or 10^6.

    \b
    Examples:
      drsub run karate -B 1e5 -a sg -a dg -a fast-dg
      drsub run edges.csv --total 1e5 --bound --solution units.csv --plot answer.png
      drsub run edges.csv --vertices users.csv --total 1e5 --group-total north=3e4
    """
    from drsub_cli.cli import outputs
    from drsub_cli.cli.answers import Answer, show
    from drsub_cli.jit import COMPILING, when_compiling
    from drsub_cli.problems.problem import Bound, Record
    from drsub_cli.problems.records import Facts, fields, record

    with redirect_stdout(sys.stderr):  # What users' code prints is no result.
        model = options.read_model(given)
        runs, effort = _runs(given, model), given["bound_effort"]
        bounds = [runs[0]._replace(method=Bound(effort or 1.0))] if given["bound"] or effort else []
        inputs = [given[name] for name in ("graph", "caps", "vertices")]
        inputs += [source.path for each in runs for source in each.sources(model)]
        outputs.check_files(files := outputs.wanted(given), inputs, as_json=given["as_json"])
        problem = options.read_problem(given, model)
        outputs.check_problem(files, problem)
        _note_idle_costs(problem, runs[0])
        for each in bounds + runs:
            problem.require(each)
            screen.warn_if_slow(each.method.label, each.method, problem.cost(each)[1])

    stdout, answers = sys.stdout, list[Answer]()
    for_people = not given["as_json"] and "-" not in files.values()

    def perform(each: "Run") -> tuple[Record, Any]:
        with (
            redirect_stdout(sys.stderr),
            when_compiling(lambda: screen.tell(COMPILING)),
            screen.progress(each.method.label) as progress,
        ):
            return problem.perform(each, progress)

    def show_finished() -> None:
        with redirect_stdout(stdout):
            if answers and for_people:
                show(problem, answers, whole=len(answers) == len(runs))

    if for_people:
        options.introduce(problem, given["cap"], given["total"], given["group_total"])
    try:
        with interrupt.on_interrupt(show_finished):
            bounded = perform(bounds[0])[0] if bounds else {}
            blank = fields(record(Facts.of(problem), each, bounded) for each in runs)
            for each in runs:
                measured, x = perform(each)
                row = blank | record(Facts.of(problem), each, measured | bounded)
                answers.append(Answer(each, row, x, measured["unproven"]))
                if given["as_json"]:
                    print(json.dumps(answers[-1].record), flush=True)
        outputs.write(files, problem, answers)
    finally:  # Last, as showing runs the objective again and so may fail.
        show_finished()


def _runs(given: dict[str, Any], model: "Model") -> list["Run"]:
    from drsub_cli.problems.problem import Run
    from drsub_cli.solving.methods import chosen, idle, labelled

    short: dict[str, list[Any]] = {}
    if given["epsilon"]:
        short["epsilon"] = [values.epsilon(text) for text in given["epsilon"]]
    if given["sweeps"]:
        short["sweeps"] = [given["sweeps"]]
    settings = given["set"] | {name: short[name] + given["set"].get(name, []) for name in short}
    budgets = given["total"], given["group_total"]
    methods = labelled(chosen(given["algorithms"], settings, budgeted=budgets != (None, None)))
    options.refuse_unknown(given, chain(model.settings, *(each.settings for each in methods)))
    screen.note(idle(methods, short))
    return [Run(method, given["cap"], *budgets, given["seed"]) for method in methods]


def _note_idle_costs(problem: "Problem", run: "Run") -> None:
    is_charged = (run.total, run.group_total) != (None, None) or problem.model.name == "profit"
    if problem.table.costs and not is_charged:
        screen.note(["costs do not change the answer without --total or --group-total."])
