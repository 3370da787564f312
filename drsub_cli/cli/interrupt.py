"""Ctrl-C. Compiled code cannot hear it, so commands run on a thread while the main one listens."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress

from drsub_cli import files
from drsub_cli.cli import screen

STATUS = 130
_last_acts: list[Callable[[], object]] = []


@contextmanager
def on_interrupt(act: Callable[[], object]) -> Iterator[None]:
    """Have the main thread call `act` before it ends the process. A second Ctrl-C cuts it short."""
    _last_acts.append(act)
    try:
        yield
    finally:
        _last_acts.remove(act)


def guarded(command: Callable[[], int]) -> int:
    outcome: Future[int] = Future()

    def work() -> None:
        try:
            outcome.set_result(command())
        except BaseException as error:
            outcome.set_exception(error)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's `&` turns it off.
    threading.stack_size(16 * 2**20)  # Some systems give a thread too little for the compiler.
    thread = threading.Thread(target=work, daemon=True)
    try:
        thread.start()
        while thread.is_alive():
            thread.join(0.1)  # The signal may land on another thread, and not wake this one.
    except KeyboardInterrupt:
        with suppress(KeyboardInterrupt, OSError):
            screen.tell("Interrupted.")
            for act in list(_last_acts):
                act()
            files.writing.acquire(timeout=0.5)
            sys.stdout.flush()
        os._exit(STATUS)  # An orderly exit would free memory under the running thread.
    return outcome.result()
