"""Workers on a Dask cluster.

A Dask worker hands each run to a process of its own. So a run that dies takes no other with it, a
run that is no longer wanted can be stopped, and plain Python does not hold the interpreter's lock.
"""

import logging
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from drsub_cli import __version__
from drsub_cli.errors import DrsubError, one_line
from drsub_cli.sweeps.plan import Job, Plan
from drsub_cli.sweeps.runner import POLL_SECONDS, Event, Workers
from drsub_cli.sweeps.workers.messages import Done, Failed, News, Order
from drsub_cli.sweeps.workers.process import Worker
from drsub_cli.sweeps.workers.shipment import Shipment
from drsub_cli.usercode.reads import is_listing

CONNECT_SECONDS = 5
_RETRIES = 2
"""For a run whose process dies, which may be the fault of its machine."""
_IDLE_SECONDS = 10


@contextmanager
def connected(address: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError as error:
        raise DrsubError(
            "--scheduler needs the extra 'cluster'. In drsub's folder: pip install '.[cluster]'"
        ) from error
    for name in ("distributed", "distributed.client"):  # They log tracebacks for what we report.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # A bad address fails in many ways.
        raise DrsubError(
            f"Cannot reach a Dask scheduler at {address} ({one_line(error):.100}). Start one "
            "with `dask scheduler`, and give the address that it prints."
        ) from error
    try:
        yield partial(_run, client, address)
    finally:
        client.close()


def _run(
    client: Any, address: str, plan: Plan, jobs: Sequence[Job], stop: threading.Event
) -> Generator[Event, None, None]:
    lost = DrsubError(f"Lost the scheduler at {address}. Run again to go on.")
    waiting, flight = deque(jobs), _Flight(client, plan)
    threads, counted = 0, -float("inf")
    try:
        while (waiting or flight.jobs) and not stop.is_set():
            if time.monotonic() - counted > 1:
                try:
                    threads, counted = sum(client.nthreads().values()), time.monotonic()
                except OSError as error:
                    raise lost from error
                if not threads:
                    yield Event(
                        None, f"Waiting for workers. Start some with `dask worker {address}`."
                    )
            # Enough to keep the workers busy. The rest wait here, so their graphs stay on disk.
            while waiting and len(flight.jobs) < 4 * max(threads, 1):
                flight.submit(waiting.popleft())
            try:
                future = flight.finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                future = None
            if client.status != "running" or (future and future.cancelled()):
                raise lost
            yield from flight.fetch(future) if future else [Event()]
        for future in [future for future in flight.jobs if future.status == "finished"]:
            yield from flight.fetch(future)
    finally:
        for future in flight.jobs:
            future.release()


class _Flight:
    """The runs that the cluster has been given."""

    def __init__(self, client: Any, plan: Plan) -> None:
        self.jobs: dict[Any, Job] = {}
        self.finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._client, self._plan, self._sweep = client, plan, uuid.uuid4().hex
        self._submitted, self._problem, self._parcel = 0, -1, None
        self._carried: dict[Any, Shipment] = {}
        sources = {source for job in plan.jobs for source in job.sources}
        known = [source.beside(name) for source in sources for name in source.files()]
        known = [path for path in known if not is_listing(path)]  # Sent only if a worker lacks it.
        self._ship(Shipment(str(Path.cwd()), {}).adding([*known, *(s.path for s in sources)]))

    def _ship(self, shipment: Shipment) -> None:
        self._shipment, self._shipped = shipment, self._upload(pickle.dumps(shipment), "files")

    def _upload(self, content: bytes, kind: str) -> Any:
        """Unlike scattered data, a task's result can be made again when its workers die.

        Dask drops it once the runs that need it have been fetched.
        """
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, content, key=_key(kind))

    def submit(self, job: Job) -> None:
        if job.problem != self._problem:
            self._parcel = self._upload(self._plan.parcel(job.problem), "graph")
            self._problem = job.problem
        self._submitted += 1
        key, order = _key("run"), self._plan.order(job)
        future = self._client.submit(
            partial(_attempt, __version__, key, self._sweep, job.problem, order),
            self._parcel,
            self._shipped,
            key=key,
            priority=-self._submitted,
            retries=_RETRIES,
        )
        future.add_done_callback(self.finished.put)
        self.jobs[future], self._carried[future] = job, self._shipment

    def fetch(self, future: Any) -> list[Event]:
        if future.status not in ("finished", "error"):  # Its worker has gone, and it is redone.
            time.sleep(POLL_SECONDS)
            self.finished.put(future)
            return [Event()]
        try:
            outcome = future.result()
        except DrsubError as error:
            outcome = Failed(str(error))
        except Exception as error:
            killed = type(error).__name__ == "KilledWorker"
            cause = f"on the cluster: {one_line(error)}"
            outcome = Failed("each worker that tried it died." if killed else cause)
        future.release()
        return self._checked(self.jobs.pop(future), outcome, self._carried.pop(future))

    def _checked(self, job: Job, outcome: Done | Failed, carried: Shipment) -> list[Event]:
        """If the run sought a file that its worker lacked, send that, and do it again."""
        read = outcome.files or {}
        wrong = [path for each in job.sources for path in each.changed(read.get(each.kind, {}))]
        shipment = self._shipment.adding(wrong)
        if any(path in shipment.files and path not in carried.files for path in wrong):
            if len(shipment.files) > len(self._shipment.files):
                self._ship(shipment)
            self.submit(job)
            return [Event()]
        doubts = [f"Note: a worker read another {path} than is here now." for path in wrong]
        return [*(Event(None, doubt) for doubt in doubts), Event(job, outcome)]


def _key(kind: str) -> str:
    return f"drsub-{kind}-{uuid.uuid4().hex}"


def _attempt(
    version: str, key: str, sweep: str, problem: int, order: Order, parcel: bytes, files: bytes
) -> Done | Failed:
    """This runs on a Dask worker."""
    from distributed import get_worker

    if version != __version__:
        return Failed(f"its worker has drsub {__version__}. Install {version} there.")
    jobs, inbox = get_worker().state.tasks, queue.SimpleQueue[News]()
    order = order._replace(place=pickle.loads(files).unpack(get_worker().local_directory))
    worker, news = _idle.take(sweep) or Worker(is_timed=bool(order.timeout)), None
    worker.start(problem, lambda: parcel, order, inbox.put)
    while not isinstance(news, Done | Failed):
        if key in jobs and jobs[key].state == "cancelled":
            worker.end()
        with suppress(queue.Empty):
            news = inbox.get(timeout=POLL_SECONDS)
    if isinstance(news, Failed) and news.timeout:
        return news
    if isinstance(news, Failed) and news.died:
        raise DrsubError(news.reason)  # So that Dask tries it again.
    _idle.give(sweep, worker)
    return news


class _Idle:
    """Processes between runs. One that its sweep does not use again soon is ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: dict[Worker, tuple[str, threading.Timer]] = {}

    def take(self, sweep: str) -> Worker | None:
        with self._lock:
            for worker, (owner, timer) in self._workers.items():
                if owner == sweep:
                    timer.cancel()
                    del self._workers[worker]
                    return worker
        return None

    def give(self, sweep: str, worker: Worker) -> None:
        timer = threading.Timer(_IDLE_SECONDS, self._dismiss, [worker])
        timer.daemon = True
        with self._lock:
            self._workers[worker] = sweep, timer
        timer.start()

    def _dismiss(self, worker: Worker) -> None:
        with self._lock:
            if self._workers.pop(worker, None):
                worker.end()


_idle = _Idle()
