"""Inside a worker's process: take orders on standard input, and answer on standard output."""

import gc
import gzip
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, TYPE_CHECKING

from drsub_cli.errors import notes_to, one_line
from drsub_cli.files import Table, csv_text
from drsub_cli.sweeps.workers.messages import GREETING, Clock, Done, Failed, News, Order
from drsub_cli.usercode.source import Source, work_in

if TYPE_CHECKING:
    from drsub_cli.problems.problem import Problem
    from drsub_cli.problems.runs import Run

_QUIET_SECONDS = 0.1


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What users' code prints is no result.
    orders: queue.SimpleQueue[tuple[bytes | None, Order]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, orders.put), daemon=True).start()

    def send(message: bytes) -> None:
        try:
            sink.write(message)
            sink.flush()
        except OSError:
            os._exit(1)

    def tell(news: News | Clock) -> None:
        sys.stdout.flush()
        send(pickle.dumps(news))

    send(GREETING)
    from drsub_cli.jit import COMPILING, machine, route, when_compiling  # noqa: F401 (numba is large)
    from drsub_cli.sweeps import spool  # noqa: F401 (it imports all that is large)

    gc.freeze()  # Collecting after a run then skips the libraries' objects.
    bench = Bench(tell)
    with when_compiling(lambda: tell(COMPILING)), notes_to(tell), route.choosing("always"):
        while True:
            tell(bench.attempt(*orders.get()))


def _listen(source: IO[bytes], keep: Callable[[tuple[bytes | None, Order]], None]) -> None:
    """The pipe closes however the parent ends, and then so does this process, even in mid-run."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            keep(pickle.load(source))
    os._exit(1)


class Bench:
    """Does runs on one problem at a time."""

    def __init__(self, tell: Callable[[News | Clock], None]) -> None:
        self._tell, self._told = tell, time.monotonic()
        self._parcel = b""
        self._problem: Problem | None = None

    def attempt(self, parcel: bytes | None, order: Order) -> Done | Failed:
        """Without a parcel, the problem is that of the last run."""
        from drsub_cli.sweeps.spool import unpack

        if parcel is not None:
            if self._problem:
                self._problem.release(has_users_code=bool(self._problem.model.source))
            self._parcel, self._problem = parcel, None
        if order.place:
            work_in(*order.place)
        sources: list[Source] = []
        try:
            if self._problem is None:  # If this fails, the next run can try again.
                self._problem, self._parcel = unpack(self._parcel), b""
            run = pickle.loads(order.run)
            sources = run.sources(self._problem.model)
            outcome: Done | Failed = self._done(self._problem, run, order)
        except Exception as error:
            outcome = Failed(one_line(error))
        return outcome._replace(files={source.kind: source.files() for source in sources})

    def _done(self, problem: "Problem", run: "Run", order: Order) -> Done:
        from drsub_cli.engine.trace import Moment
        from drsub_cli.options import RunOptions
        from drsub_cli.problems.records import measurements, units_table
        from drsub_cli.problems.runs import Bound
        from drsub_cli.solving.solve import find_bound, solve

        if run.sources(problem.model):
            gc.collect()  # The last run's copy of the file: see `Problem.release`.
        options = RunOptions.checked(
            seed=run.seed, what_if=run.what_if, bound_effort=run.bound_effort
        )
        with self._timed(problem) if order.timeout else nullcontext():
            instance = problem.instance(run.limit_options)
            if isinstance(run.method, Bound):
                return Done(
                    {"upper_bound": find_bound(instance, run.method.effort, self._progress)}
                )
            (outcome,) = solve(
                instance,
                [run.method],
                options,
                watch=lambda title: nullcontext(self._progress),
                is_traced=order.wants_trace,
            )
        done = Done(measurements(outcome, options))
        budgets = [each for each in instance.limits.budgets if each.kind != "total"]
        if budgets:  # What the total spent is among the measurements.
            x = outcome.result.x
            done.measured["budgets"] = {b.key: [b.amount, b.spent(x)] for b in budgets}
        if order.wants_solution:
            table = units_table(problem, {"units": outcome.result.x})
            done = done._replace(solution=_packed(table))
        if outcome.trace:
            rows = ([run.method.label, *moment] for moment in outcome.trace)
            done = done._replace(trace=_packed((["label", *Moment._fields], rows)))
        return done

    @contextmanager
    def _timed(self, problem: "Problem") -> Iterator[None]:
        from drsub_cli.jit.machine import while_compiling

        if not problem.model.source:
            problem.objective.prepare(self._progress)  # Ours is built once, for all the runs.
        self._tell(Clock(is_running=True))
        try:
            with while_compiling(lambda is_on: self._tell(Clock(is_running=not is_on))):
                yield
        finally:
            self._tell(Clock(is_running=False))

    def _progress(self, share: float) -> None:
        if time.monotonic() - self._told > _QUIET_SECONDS:
            self._told = time.monotonic()
            self._tell(float(share))


def _packed(table: Table) -> bytes:
    return gzip.compress(csv_text(*table).encode(errors="backslashreplace"), 4, mtime=0)
