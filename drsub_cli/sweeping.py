"""A sweep from Python."""

import io
import os
import signal
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from drsub_cli import values
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.errors import UsageError
from drsub_cli.jit import COMPILING, notice
from drsub_cli.reports.sweep.folder import write_manifest, write_outputs
from drsub_cli.sweeps.plan import make_plan
from drsub_cli.sweeps.runner import Sweep, Workers
from drsub_cli.sweeps.store import Store
from drsub_cli.sweeps.workers import cluster, local

_TEXT = dict.fromkeys(("graph", "label", "key", "drsub"), str)
"""The columns that are text, even if they look like numbers."""


def sweep(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    refresh: bool = False,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Do what `drsub sweep` does, and write the same files.

    Notes and failed runs are raised as warnings. After Ctrl-C, the finished runs are kept.

    Args:
        config: A TOML file, or a dict of the same keys, in which a graph may be a networkx graph.
        out: Where results go. By default results/<the file's name>, or results/sweep for a dict.
        jobs: How many runs at a time. By default, the cores available.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        refresh: Redo the stored runs whose method or objective has changed since.
        progress: Called now and then with the share of the work that is done.

    Returns:
        The table `runs.csv` as a DataFrame, with a row for each finished run.

    Raises:
        DrsubError: The config is wrong, or the folder cannot be used.

    Example:
        >>> from drsub_cli import sweep
        >>> runs = sweep({"graphs": "karate", "algorithms": "sg", "B": [10, 20]}, jobs=1)
        >>> runs[["B", "spent"]].values.tolist()
        [[10, 340], [20, 680]]
    """
    if not isinstance(config, str | os.PathLike | Mapping):
        raise UsageError(f"config must be a path or a dict, not a {type(config).__name__}.")
    source = config if isinstance(config, Mapping) else Path(config).expanduser()
    name = source.stem if isinstance(source, Path) else "sweep"
    if jobs is not None and scheduler is not None:
        raise UsageError("jobs does not apply with a scheduler, whose workers set the pace.")
    jobs = local.cores() if jobs is None else values.jobs(jobs)
    store = Store(Path("results", name) if out is None else Path(out).expanduser())
    work, stop = Sweep(make_plan(source), store, refresh), threading.Event()
    told = set[str]()

    def tell(text: str, depth: int = 5) -> None:
        if text not in told:
            told.add(text)
            if text == COMPILING:
                notice.show()
            else:
                warnings.warn(text, stacklevel=depth)

    with begun(work, jobs, scheduler) as workers, _set_by_ctrl_c(stop):
        for note in work.plan.notes + work.notes:
            tell(note, depth=3)
        try:
            work.run(workers, progress or unwatched, tell, stop)
        finally:
            report = write_outputs(work, figures=not stop.is_set())
    as_written: Any = {"keep_default_na": False, "na_values": [""]}
    frame: pd.DataFrame = pd.read_csv(io.StringIO(report.runs_csv), dtype=_TEXT, **as_written)
    return frame


@contextmanager
def begun(work: Sweep, jobs: int, scheduler: str | None) -> Iterator[Workers]:
    """Reach the workers, claim the folder, and recall what it holds."""
    with ExitStack() as stack:
        workers: Workers = partial(local.local, jobs)
        if scheduler is not None:
            workers = stack.enter_context(cluster.connected(scheduler))
        stack.enter_context(work.store.locked())
        work.recall()
        write_manifest(work)
        yield workers


@contextmanager
def _set_by_ctrl_c(stop: threading.Event) -> Iterator[None]:
    """Put off the first KeyboardInterrupt until the block has wound itself up."""
    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def hear(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, hear)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if stop.is_set():
        raise KeyboardInterrupt
