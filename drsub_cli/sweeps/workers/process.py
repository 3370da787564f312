"""A worker: a Python process that does one run at a time, and may die without harm to others.

multiprocessing would run the caller's script again in it, and waits on at most 63 pipes on Windows.
concurrent.futures cannot stop a running task either, and fails every task when one worker dies.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, cast

from drsub_cli.sweeps.workers.messages import GREETING, Clock, Done, Failed, News, Order

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from drsub_cli.sweeps.workers.serve import serve; serve()"
)


class Worker:
    def __init__(self, *, is_timed: bool = False) -> None:
        """One that `is_timed` leads a process group, so that what it starts is stopped with it."""
        self._has_group = is_timed and hasattr(os, "killpg")
        with _deaf_to_ctrl_c():
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                process_group=0 if self._has_group else None,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        self._to = cast(IO[bytes], self._process.stdin)
        self._from = cast(IO[bytes], self._process.stdout)
        self._holds: Hashable = None
        self._talking = threading.Lock()

    def start(
        self,
        problem: Hashable,
        parcel: Callable[[], bytes],
        order: Order,
        tell: Callable[[News], None],
    ) -> None:
        """Begin a run, and return at once. Its news is told from another thread.

        The worker keeps the last `problem` that it was given, and needs the parcel of any other.
        """

        def converse() -> None:
            alarm = _Alarm(order.timeout or 0, self._kill)
            try:
                with self._talking:
                    self._send(problem, parcel, order)
                    while not isinstance(news := pickle.load(self._from), Done | Failed):
                        if isinstance(news, Clock):
                            alarm.switch(news.is_running)
                        else:
                            tell(news)
            except Exception:  # A message that is cut short fails in many ways.
                alarm.switch(False)
                news = Failed(f"its worker died ({self.end(patience=1)}).", died=True)
            if alarm.has_rung:
                news = Failed(f"timed out after {order.timeout:g} s.", True, order.timeout)
            tell(news)

        threading.Thread(target=converse, daemon=True).start()

    def end(self, patience: float = 0) -> str:
        """Kill the process, and say how it ended."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._kill()
        code = self._process.wait()
        if self._talking.acquire(timeout=0.5):  # A child of a user's code may hold the pipe open.
            for pipe in (self._to, self._from):
                with suppress(OSError):
                    pipe.close()
            self._talking.release()
        if code == -9:
            return "killed, perhaps for lack of memory"
        return f"signal {-code}" if code < 0 else f"exit status {code}"

    def _kill(self) -> None:
        if self._has_group:
            self._has_group = False  # Its number may pass to another group.
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def _send(self, problem: Hashable, parcel: Callable[[], bytes], order: Order) -> None:
        if self._holds is None:  # Skip whatever Python's start-up files print.
            any(line.endswith(GREETING) for line in self._from)
        pickle.dump((None if problem == self._holds else parcel(), order), self._to)
        self._to.flush()
        self._holds = problem


class _Alarm:
    """It rings once it has been switched on for so many seconds in all."""

    def __init__(self, seconds: float, ring: Callable[[], None]) -> None:
        self._left, self._ring, self._since, self.has_rung = seconds, ring, 0.0, False
        self._timer: threading.Timer | None = None

    def switch(self, is_on: bool) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
            self._timer, self._left = None, self._left - (time.monotonic() - self._since)
        if is_on:
            self._timer = threading.Timer(min(self._left, threading.TIMEOUT_MAX), self._go_off)
            self._timer.daemon, self._since = True, time.monotonic()
            self._timer.start()

    def _go_off(self) -> None:
        self.has_rung = True
        self._ring()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """It would reach a worker too, which would print a traceback. A mask is inherited."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
