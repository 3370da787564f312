"""`drsub run`: algorithms on one graph."""

import json
import os
import sys
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from drsub_cli import values
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.cli import interrupt, options, reading, screen
from drsub_cli.cli.option import FILE, Sectioned, option, section
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import csv_text, same_file, write_each
from drsub_cli.values import Amount

if TYPE_CHECKING:
    from drsub_cli.experiments.problem import Run
    from drsub_cli.objectives.model import Model

# Wrapped here, as click would break a name at its hyphen.
_NAMES = textwrap.fill(
    f"{', '.join(ALGORITHMS)} or FILE.py:NAME. Repeatable.", 46, break_on_hyphens=False
)


def _group_total(_: object, __: object, texts: Sequence[str]) -> Amount | dict[str, Amount] | None:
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
)
@section("Reading GRAPH", reading.options)
def run(**given: Any) -> None:
    """Run algorithms on GRAPH: a file, a KONECT archive or folder, - for standard input, or a
    dataset's name (see `drsub data list`). A count may be written 1000000, 1e6 or 10^6.

    \b
    Examples:
      drsub run karate -B 1e5 -a sg -a dg -a fast-dg
      drsub run edges.csv --total 1e5 --bound --solution units.csv
    """
    from drsub_cli.cli.answers import Answer, show, solution_csv
    from drsub_cli.experiments.problem import Bound, Record
    from drsub_cli.experiments.records import Facts, fields, record
    from drsub_cli.jit import COMPILING, when_compiling

    with redirect_stdout(sys.stderr):  # What users' code prints is no result.
        model = options.read_model(given)
        runs, effort = _runs(given, model), given["bound_effort"]
        bounds = [runs[0]._replace(method=Bound(effort or 1.0))] if given["bound"] or effort else []
        sources = [model.source, *(getattr(each.method, "source", None) for each in runs)]
        inputs = [given[name] for name in ("graph", "caps", "vertices")]
        _check_outputs(given, inputs + [source.path for source in sources if source])
        problem = options.read_problem(given, model)
        for each in bounds + runs:
            problem.require(each)
            screen.warn_if_slow(each.method.label, each.method, problem.cost(each)[1])

    stdout, answers = sys.stdout, list[Answer]()
    for_people = not given["as_json"] and "-" not in (given["csv"], given["solution"])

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
        options.introduce(problem, given["cap"], given["total"])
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
        texts = {}
        if given["csv"]:
            rows = (answer.record.values() for answer in answers)
            texts["csv"] = csv_text(list(answers[0].record), rows)
        if given["solution"]:
            texts["solution"] = solution_csv(problem, answers)
        _write([(given[kind], text) for kind, text in texts.items()])
    finally:  # Last, as showing runs the objective again and so may fail.
        show_finished()


def _runs(given: dict[str, Any], model: "Model") -> list["Run"]:
    from drsub_cli.experiments.problem import Run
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


def _write(files: list[tuple[str, str]]) -> None:
    for text in (text for name, text in files if name == "-"):
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))  # UTF-8 in any locale.
    write_each((Path(name), text) for name, text in files if name != "-")


def _check_outputs(given: dict[str, Any], inputs: list[Any]) -> None:
    """Find out before the work, not after it, that its result could not be kept."""
    names = [name for name in (given["csv"], given["solution"]) if name is not None]
    if names.count("-") + given["as_json"] > 1:
        raise UsageError("Only one of --json, --csv - and --solution - can go to standard output.")
    taken = [Path(name) for name in inputs if name]
    for path in (Path(name) for name in names if name != "-"):
        if path.is_dir():
            raise DrsubError(f"Cannot write {path}: it is a folder.")
        if path.exists() and not path.is_file():
            continue
        if any(same_file(path, other) for other in taken):
            raise UsageError(f"{path} is also an input or another output. Choose another name.")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise DrsubError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise DrsubError(f"Cannot write {path}: permission denied.")
        taken.append(path)
