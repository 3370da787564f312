"""`drsub sweep`: every run of a config, and its tables and figures."""

import sys
import threading
from contextlib import ExitStack, redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click
from rich.text import Text

from drsub_cli import values
from drsub_cli.cli import interrupt, screen
from drsub_cli.cli.option import option
from drsub_cli.errors import UsageError

if TYPE_CHECKING:
    from drsub_cli.reports.sweep.tables import Grid, Written
    from drsub_cli.sweeps.plan import Job, Plan
    from drsub_cli.sweeps.runner import Sweep

_MOST_LISTED = 1000
_STORING_SECONDS = 0.005


@click.command(short_help="Run an experiment from a TOML file, and write tables and figures.")
@click.argument("config", type=click.Path(path_type=Path, readable=False))
@option(
    "--out",
    parse=Path,
    type=click.Path(readable=False),
    metavar="DIR",
    help="Where results go.  [default: results/<config name>]",
)
@option(
    "--jobs",
    "-j",
    parse=values.jobs,
    metavar="N",
    help="How many runs to do at a time.  [default: the cores available]",
)
@option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--dry-run", is_flag=True, help="List the runs and their likely cost, and stop.")
@click.option(
    "--refresh", is_flag=True, help="Redo the stored runs whose method has changed since."
)
@click.option("--stand-ins", is_flag=True, help="Use a random graph in place of a missing dataset.")
def sweep(
    config: Path,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
    refresh: bool,
    stand_ins: bool,
) -> int:
    """Run every combination of the graphs, algorithms, parameters and budgets that the TOML file
    CONFIG lists. Each finished run is kept, so running again does only what is missing.

    \b
    Example:
      drsub sweep configs/demo.toml --out results/demo
    """
    from drsub_cli.sweeping import begun
    from drsub_cli.sweeps.plan import make_plan
    from drsub_cli.sweeps.runner import Sweep
    from drsub_cli.sweeps.store import Store
    from drsub_cli.sweeps.workers.local import cores

    if jobs and scheduler is not None:
        raise UsageError("--jobs does not apply with --scheduler, whose workers set the pace.")
    jobs, store = jobs or cores(), Store(out or Path("results", config.stem))
    with (
        screen.downloads() as downloading,
        screen.progress("Planning") as planning,
        redirect_stdout(sys.stderr),
    ):
        plan = make_plan(config, stand_ins=stand_ins, progress=downloading, planning=planning)
    work = Sweep(plan, store, refresh)
    screen.note(work.plan.notes)
    if dry_run:
        work.recall()
        _list(work, jobs)
        return 0
    stop, over = threading.Event(), threading.Event()

    def wind_up() -> None:
        stop.set()
        over.wait()

    with ExitStack() as stack:
        stack.callback(over.set)
        workers = stack.enter_context(begun(work, jobs, scheduler))
        _announce(work)
        stack.enter_context(interrupt.on_interrupt(wind_up))
        try:
            with screen.progress("Sweep") as progress:
                work.run(workers, progress, screen.tell, stop)
        finally:
            _finish(work, figures=not stop.is_set())
    return 1 if work.failures else 0


def _announce(work: "Sweep") -> None:
    from drsub_cli.jit import route
    from drsub_cli.problems import time_estimate

    due = work.due
    kept = len(work.results.keys() - {job.key for job in due})
    screen.tell(f"{len(due):,} runs to do, {kept:,} already stored.")
    screen.note(work.notes)
    longest = max(due, key=lambda job: job.forecast.calls or 0, default=None)
    if longest and (longest.forecast.calls or 0) >= 1e5 and not work.plan.config.timeout:
        with redirect_stdout(sys.stderr), route.choosing("always"):  # As workers do.
            warning = time_estimate.warning(work.plan.problem(longest.problem), longest.run)
        screen.warn_if_slow(work.plan.describe(longest), warning)


def _status(work: "Sweep", job: "Job") -> str:
    if work.is_due(job):
        return "to do"
    if job.key not in work.results:
        return "timed out"
    return "outdated" if work.results[job.key].outdated else "stored"


def _list(work: "Sweep", jobs: int) -> None:
    plan, due = work.plan, work.due
    with redirect_stdout(sys.stderr):
        seconds = _likely_seconds(plan, due)
    rows = [
        [
            plan.describe(job),
            _status(work, job),
            "" if job.forecast.calls is None else f"{job.forecast.calls:.1e}",
            screen.duration(seconds[job.key]) if job.key in seconds else "",
        ]
        for job in plan.jobs[:_MOST_LISTED]
    ]
    screen.table(["Run", "Status", "Likely calls", "Likely time"], rows, left=2)
    screen.say(f"… and {len(plan.jobs) - len(rows):,} more." if len(rows) < len(plan.jobs) else "")
    if len(seconds) < len(due):
        unknown = len(due) - len(seconds)
        screen.say(
            f"The time of {unknown:,} of the runs depends on what they find, so is not guessed."
        )
    elif due:
        likely = screen.duration(max([sum(seconds.values()) / jobs, *seconds.values()]))
        screen.say(f"Roughly {likely} with {jobs} at a time, after starting and compiling.")
    _announce(work)


def _likely_seconds(plan: "Plan", jobs: list["Job"]) -> dict[str, float]:
    """For those whose calls are known. A problem's jobs come together, and it is timed once."""
    from drsub_cli.jit import route
    from drsub_cli.problems import time_estimate

    seconds = {}
    for index, together in groupby(jobs, key=lambda job: job.problem):
        if known := [job for job in together if job.forecast.calls]:
            problem = plan.problem(index)
            with route.choosing("always"):
                timed = time_estimate.oracle_seconds(problem, known[0].run.limit_options)
            if timed is None:
                continue
            for job in known:
                likely = time_estimate.likely_seconds(
                    problem, job.run, job.forecast.calls or 0, timed
                )
                seconds[job.key] = min(likely, plan.config.timeout or likely) + _STORING_SECONDS
    return seconds


def _finish(work: "Sweep", *, figures: bool) -> None:
    from drsub_cli.reports.sweep.folder import write_outputs

    report, folder = write_outputs(work, figures=figures), work.store.folder
    screen.say(f"Model: {work.plan.describe_model()}")
    for grid in report.grids:
        _show(grid)
    screen.say()
    if spreads := [grid.spread_note for grid in report.grids if "±" in grid.spread_note]:
        screen.say(spreads[0])
    tables = [name for name in report.files if name.endswith((".csv", ".md", ".tex"))]
    screen.say(f"Tables in {folder}: {', '.join(tables)}")
    if drawn := [name for name in report.files if name.endswith(".png")]:
        screen.say(f"Figures in {folder}: {', '.join(drawn)}, and each as PDF")
    for remark in report.remarks:
        screen.say(remark)


def _show(grid: "Grid") -> None:
    columns = grid.headings(powers=True)
    for block in grid.blocks():
        rows = [[line.label, *map(_cell, cells)] for line, cells in grid.written(block).items()]
        screen.say()
        screen.say(f"{grid.title}: {block[0].heading}")
        screen.table([f"{grid.across.name} =", *columns], rows)
    screen.show(grid.footnotes)


def _cell(cell: "Written") -> Text:
    spread = f" ± {cell.deviation}" if cell.deviation else ""
    return Text(cell.mean + spread + cell.mark, "bold" if cell.is_best else "")
