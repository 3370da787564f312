"""Workers on this machine.

concurrent.futures cannot stop a running task, and fails every task when one worker dies. So each
worker here is a process with a pipe of its own.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any

from drsub_cli.experiments.plan import Task
from drsub_cli.experiments.problem import Problem
from drsub_cli.experiments.runner import POLL_SECONDS, Event, attempt
from drsub_cli.jit import COMPILING, when_compiling

_READY = "ready"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local(
    jobs: int, problems: Sequence[Problem], tasks: Sequence[Task]
) -> Generator[Event, None, None]:
    waiting, workers = deque(tasks), dict[Any, _Worker]()
    try:
        while waiting or workers:
            if waiting and len(workers) < jobs:
                worker = _Worker(waiting.popleft())
                workers[worker.pipe] = worker
            for pipe in wait(
                list(workers), POLL_SECONDS if len(workers) == jobs or not waiting else 0
            ):
                worker = workers[pipe]
                try:
                    message = worker.pipe.recv()
                    if message == _READY:
                        worker.start(problems)
                        continue
                except (EOFError, OSError):
                    yield Event(worker.task, f"its worker died ({workers.pop(pipe).end(1)}).")
                    continue
                if message == COMPILING:
                    yield Event(None, COMPILING)
                    continue
                yield Event(worker.task, message[0])
                if not isinstance(message[0], float) and waiting:
                    worker.task = waiting.popleft()
                elif not isinstance(message[0], float):
                    workers.pop(pipe).end()
            yield Event()
    finally:
        for worker in workers.values():
            worker.process.kill()
        for worker in workers.values():
            worker.end()


class _Worker:
    def __init__(self, task: Task) -> None:
        self.task, self._has = task, set[int]()
        context = multiprocessing.get_context("spawn")  # Forking a process with threads is unsafe.
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,))
        if hasattr(signal, "pthread_sigmask"):
            # Ctrl-C reaches every process of the terminal, and would print a traceback in one
            # that is still importing. A mask is inherited. Starting the tracker would clear it.
            resource_tracker.ensure_running()
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                self.process.start()
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)
        else:
            self.process.start()
        theirs.close()

    def start(self, problems: Sequence[Problem]) -> None:
        index = self.task.problem
        self.pipe.send((index, None if index in self._has else problems[index], self.task.run))
        self._has.add(index)

    def end(self, patience: float = 0) -> str:
        """Kill the process, and say how it ended."""
        self.process.join(patience)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        code = self.process.exitcode or 0
        if code == -9:
            return "killed, perhaps for lack of memory"
        return f"signal {-code}" if code < 0 else f"exit status {code}"


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # What an objective prints is no result.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    problems: dict[int, Problem] = {}
    told = time.monotonic()

    def progress(share: float) -> None:
        nonlocal told
        if time.monotonic() - told > POLL_SECONDS:
            told = time.monotonic()
            pipe.send([float(share)])

    with suppress(EOFError, OSError), when_compiling(lambda: pipe.send(COMPILING)):
        while True:
            pipe.send(_READY)
            index, problem, run = pipe.recv()
            outcome = attempt(problems.setdefault(index, problem), run, progress)
            sys.stdout.flush()
            pipe.send([outcome])


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
