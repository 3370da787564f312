"""Tell the user that the compiler is at work, since that is a wait with nothing else to show."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

COMPILING = "Compiling to machine code. This can take a while, and later runs can reuse it."
_PAUSE_SECONDS = 3.0  # Kernels that are compiled with shorter pauses between them are one wait.
_listeners: list[Callable[[], None]] = []
_last_ended = -math.inf


@contextmanager
def when_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` whenever machine code has to be made, in place of the usual notice."""
    _listeners.append(tell)
    try:
        yield
    finally:
        _listeners.remove(tell)


def compiling(is_starting: bool) -> None:
    """Pass on that the compiler starts, or note that it has ended."""
    global _last_ended
    if not is_starting:
        _last_ended = time.monotonic()
    elif _listeners:
        for tell in _listeners:
            tell()
    elif time.monotonic() - _last_ended > _PAUSE_SECONDS:
        show()


def show() -> None:
    """Write the notice if standard error is a terminal or a notebook's cell, and not a log."""
    stream = sys.stderr
    if stream is not None and ("ipykernel" in sys.modules or stream.isatty()):
        stream.write(f"drsub: {COMPILING}\n")
        stream.flush()
