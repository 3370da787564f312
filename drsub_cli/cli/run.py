"""`drsub run`: algorithms on one graph."""

import json
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from drsub_cli import values
from drsub_cli.cli import interrupt, options, reading, screen
from drsub_cli.cli.option import FILE, option
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import csv_text, write_whole

_NAMES = ("sg", "dg", "lattice-dg", "fast-dg", "bisect-dg", "anneal", "priced")


@click.command(short_help="Run algorithms on one graph.")
@reading.graph_argument
@click.option(
    "-a",
    "--algorithm",
    "algorithms",
    multiple=True,
    metavar="NAME",
    shell_complete=lambda _, __, start: [name for name in _NAMES if name.startswith(start)],
    help=f"{', '.join(_NAMES)}. Repeatable.  [default: fast-dg; with --total, priced]",
)
@click.option(
    "-e", "--epsilon", multiple=True, metavar="E", help="For fast-dg. Repeatable.  [default: 0.5]"
)
@option(
    "--sweeps", parse=values.sweeps, metavar="N", help="The effort of anneal.  [default: by size]"
)
@options.objective
@option("--total", parse=values.total, metavar="K", help="Spend at most K units in all.")
@click.option("--bound", is_flag=True, help="Also give an upper bound on the optimum.")
@options.seed
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object a run, and no table.")
@option("--csv", type=FILE, metavar="FILE", help="Write the records as CSV.")
@option("--solution", type=FILE, metavar="FILE", help="Write each vertex's units as CSV.")
@reading.options
def run(**given: Any) -> None:
    """Run algorithms on GRAPH: a file, a KONECT archive or folder, - for standard input, or a
    dataset's name (see `drsub data list`). A count may be written 1000000, 1e6 or 10^6.

    \b
    Examples:
      drsub run karate -B 1e5 -a sg -a dg -a fast-dg
      drsub run edges.csv --total 1e5 --bound --solution units.csv
    """
    from drsub_cli.cli.answers import Answer, show, solution_csv
    from drsub_cli.experiments.problem import BOUND, Record, Run, idle_knobs, runs_of
    from drsub_cli.jit import COMPILING, when_compiling
    from drsub_cli.solving.methods import lookup, require_support

    cap, total, bound = given["cap"], given["total"], given["bound"]
    epsilons = [values.epsilon(text) for text in given["epsilon"]]
    runs = runs_of(given["algorithms"], epsilons, given["sweeps"], cap, total)
    runs = [each._replace(seed=given["seed"]) for each in runs]
    model = options.read_model(given)
    for each in runs:  # What can be refused before a large graph is read.
        may_be_revenue = model.name == "revenue" or model.source is not None
        require_support(
            lookup(each.algorithm), revenue=may_be_revenue, total=total is not None, bound=bound
        )
    _check_outputs(given, [given["graph"], given["caps"], model.path])
    screen.note(idle_knobs(runs, epsilon=epsilons, sweeps=given["sweeps"]))
    with redirect_stdout(sys.stderr):  # What an objective prints is no result.
        problem = options.read_problem(given, model)
    for each in runs:
        problem.require(each, bound=bound)
        screen.warn_if_slow(each.caption, each.algorithm, problem.cost(each)[1])

    stdout, answers = sys.stdout, list[Answer]()
    for_people = not given["as_json"] and "-" not in (given["csv"], given["solution"])

    def perform(each: Run) -> tuple[Record, Any]:
        with (
            redirect_stdout(sys.stderr),
            when_compiling(lambda: screen.tell(COMPILING)),
            screen.progress(each.caption) as progress,
        ):
            return problem.perform(each, progress)

    def show_finished() -> None:
        with redirect_stdout(stdout):
            if answers and for_people:
                show(problem, answers, whole=len(answers) == len(runs))

    if for_people:
        options.introduce(problem, cap, total)
    try:
        with interrupt.on_interrupt(show_finished):
            bounded = perform(Run(BOUND, cap, total=total))[0] if bound else {}
            for each in runs:
                measured, x = perform(each)
                answers.append(Answer(each, problem.record(each, measured | bounded), x))
                if given["as_json"]:
                    print(json.dumps(answers[-1].record), flush=True)
        if given["csv"]:
            rows = (answer.record.values() for answer in answers)
            _write(given["csv"], csv_text(list(answers[0].record), rows))
        if given["solution"]:
            _write(given["solution"], solution_csv(problem, answers))
    finally:  # Last, as showing runs the objective again and so may fail.
        show_finished()


def _write(name: str, text: str) -> None:
    if name == "-":
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))  # UTF-8 in any locale.
    else:
        write_whole(Path(name), text)


def _check_outputs(given: dict[str, Any], inputs: list[Any]) -> None:
    """Find out before the work, not after it, that its result could not be kept."""
    names = [name for name in (given["csv"], given["solution"]) if name is not None]
    if names.count("-") + given["as_json"] > 1:
        raise UsageError("Only one of --json, --csv - and --solution - can go to standard output.")
    taken = {Path(name).resolve() for name in inputs if name}
    for path in (Path(name) for name in names if name != "-"):
        if path.is_dir():
            raise DrsubError(f"Cannot write {path}: it is a folder.")
        if path.exists() and not path.is_file():
            continue
        if path.resolve() in taken:
            raise UsageError(f"{path} is also an input or another output. Choose another name.")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise DrsubError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise DrsubError(f"Cannot write {path}: permission denied.")
        taken.add(path.resolve())
