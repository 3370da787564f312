"""`drsub run`: algorithms on one problem."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import TYPE_CHECKING

import click

from drsub_cli import values
from drsub_cli.cli import interrupt, method_options, problem_options, screen
from drsub_cli.cli.method_options import MethodOptions
from drsub_cli.cli.option import Sectioned, flags_of, gathered, option, section
from drsub_cli.cli.outputs import Outputs
from drsub_cli.cli.problem_options import ProblemOptions
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.options import LimitOptions, PlanOptions, RunOptions

if TYPE_CHECKING:
    from drsub_cli.engine.task import Progress


@click.command(cls=Sectioned, short_help="Solve one problem, by one algorithm or several.")
@problem_options.argument
@section(
    "Algorithms",
    method_options.flags,
    flags_of(RunOptions, "seed"),
    option(
        "--compile",
        "compiling",
        parse=partial(values.route, name="--compile"),
        metavar="WHEN",
        help="Compile to machine code: always, never, or auto for long work.  [default: auto]",
    ),
)
@section("Objective", problem_options.objective)
@section("Limits", flags_of(LimitOptions), problem_options.tables)
@section(
    "Proof and comparison",
    flags_of(RunOptions, "bound", "bound_effort", "what_if"),
    flags_of(PlanOptions),
)
@section("Output", flags_of(Outputs))
@section("Reading INPUT", flags_of(ReadOptions))
@gathered(
    reading=ReadOptions,
    planning=PlanOptions,
    request=ProblemOptions,
    choice=MethodOptions,
    limit_options=LimitOptions,
    options=RunOptions,
    outputs=Outputs,
)
def run(
    request: ProblemOptions,
    choice: MethodOptions,
    limit_options: LimitOptions,
    options: RunOptions,
    outputs: Outputs,
    compiling: str | None,
) -> None:
    """Choose a whole number of units for each element, so as to earn the most within the limits.

    INPUT is a graph, whose vertices are the elements, or a table of features, whose rows are. Give
    a file, a KONECT archive or folder, a name from `drsub data list`, or - for standard input. Your
    own objective may need none. A number may be written 1000000, 1,000,000, 1e6 or 10^6.

    \b
    Examples:
      drsub run karate -B 1e5 -a sg -a dg -a fast-dg
      drsub run edges.csv --total 1e5 --bound --solution units.csv --plot answer.png
      drsub run edges.csv --vertices users.csv --total 1e5 --limit hours=40
      drsub run edges.csv --vertices users.csv --target 500 --bound
      drsub run features.csv --objective facility-location --total 100 --chosen picks.csv
    """
    from drsub_cli.cli.printer import Printer
    from drsub_cli.jit import route
    from drsub_cli.problems import time_estimate
    from drsub_cli.problems.runs import Run
    from drsub_cli.reports.answer.answer import Answer
    from drsub_cli.solving.solve import check, solve

    stdout = sys.stdout
    # What users' code prints is no result, so it goes to standard error.
    with route.choosing(compiling or route.chosen()), redirect_stdout(sys.stderr):
        model = request.model()
        limit_options = limit_options.with_default_cap(model.default_cap)
        request, problem = request.with_columns(limit_options.columns), None
        if model.source and not choice.algorithms:  # Its own limits decide the default method.
            problem = request.problem(model)
            limit_options = problem.with_own_limits(limit_options)
        methods = choice.methods(request, model, is_budgeted=limit_options.is_budgeted)
        sources = model.source, *(method.source for method in methods)
        outputs.check_files(request.inputs + [each.path for each in sources if each])
        problem = problem or request.problem(model, limit_options)
        limit_options = problem.with_own_limits(limit_options)
        runs = [Run(method, limit_options, options.seed, options.what_if) for method in methods]
        outputs.check_problem(problem)
        instance = request.instance(problem, limit_options)
        check(instance, methods, options)
        for each in runs:
            screen.warn_if_slow(each.method.label, time_estimate.warning(problem, each))

        printer = Printer(problem, runs, options, outputs.form, not choice.algorithms, stdout)
        printer.print_heading()
        try:
            with interrupt.on_interrupt(printer.print_tables):
                is_traced = outputs.trace is not None
                for outcome in solve(instance, methods, options, _watch, is_traced=is_traced):
                    printer.add(Answer.of(outcome, problem, runs, options))
            printer.is_complete = True
            outputs.write(problem, printer.answers, stdout)
        finally:  # Last, as the tables evaluate the objective again, which may fail.
            printer.print_tables()


@contextmanager
def _watch(title: str) -> Iterator["Progress"]:
    """Show a progress bar for a piece of work, and say so if it waits for the compiler."""
    from drsub_cli.jit import COMPILING, when_compiling

    with when_compiling(lambda: screen.tell(COMPILING)), screen.progress(title) as progress:
        yield progress
