"""Workers on a Dask cluster."""

import logging
import pickle
import queue
import uuid
import warnings
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from drsub_cli import __version__
from drsub_cli.errors import DrsubError, one_line
from drsub_cli.experiments.plan import Task
from drsub_cli.experiments.problem import Problem, Record
from drsub_cli.experiments.runner import POLL_SECONDS, Event, Workers, attempt

CONNECT_SECONDS = 5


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
    client: Any, address: str, problems: Sequence[Problem], tasks: Sequence[Task]
) -> Generator[Event, None, None]:
    if not client.nthreads():
        yield Event(None, f"Waiting for workers. Start some with `dask worker {address}`.")
    finished: queue.Queue[Any] = queue.Queue()
    pending: dict[Any, Task] = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # Unlike scattered data, a task's result can be made again when its workers die.
        shared = {
            index: client.submit(pickle.loads, pickle.dumps(problems[index]), key=_key("graph"))
            for index in {task.problem for task in tasks}
        }
    try:
        for rank, task in enumerate(tasks):
            key = _key("run")
            arguments = shared[task.problem], pickle.dumps(task.run), key, __version__
            future = client.submit(_attempt, *arguments, key=key, priority=-rank)
            future.add_done_callback(finished.put)
            pending[future] = task
        while pending:
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                future = None
            if client.status != "running" or (future and future.cancelled()):
                raise DrsubError(f"Lost the scheduler at {address}. Run again to go on.")
            yield Event(pending.pop(future), _outcome(future)) if future else Event()
    finally:
        for future in pending:
            future.release()


def _key(kind: str) -> str:
    return f"drsub-{kind}-{uuid.uuid4().hex}"


def _outcome(future: Any) -> Record | str:
    try:
        outcome: Record | str = future.result()
    except Exception as error:
        killed = type(error).__name__ == "KilledWorker"
        return "each worker that tried it died." if killed else f"on the cluster: {one_line(error)}"
    return outcome


def _attempt(problem: Problem, run: bytes, key: str, version: str) -> Record | str:
    from distributed import get_worker

    if version != __version__:
        return f"its worker has drsub {__version__}. Install {version} there."
    tasks = get_worker().state.tasks

    def progress(share: float) -> None:
        """Dask cannot stop a thread, so a run looks for itself whether it is still wanted."""
        if key in tasks and tasks[key].state == "cancelled":
            raise DrsubError("cancelled")

    return attempt(problem, pickle.loads(run), progress)
