"""Run a kernel as plain Python, in such a way that one call can be undone.

A kernel keeps all its state in its arguments. So with a copy of those, a call that proves too long,
or whose arithmetic Python refuses, can be made again as machine code, and its caller never knows.
"""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.jit.primitives import OverdueError, deadline
from drsub_cli.usercode.blame import is_ours, places_of

R = TypeVar("R")

MOST_BYTES = 10**7
"""Of the arrays that are copied before a call."""


class UndoneError(Exception):
    """The call needs machine code. Its arguments are as they were before it."""


class Snapshot:
    """The content of all the writable arrays and the generators among some arguments."""

    def __init__(self, parts: list[Any]) -> None:
        self._saved = [
            (part, part.copy() if isinstance(part, np.ndarray) else part.bit_generator.state)
            for part in parts
        ]

    @classmethod
    def of(cls, arguments: tuple[Any, ...]) -> "Snapshot | None":
        """Return None if they are too large to copy for each call, or of an unknown kind."""
        parts, waiting, size = list[Any](), [arguments], 0
        while waiting:
            for each in waiting.pop():
                if isinstance(each, tuple):
                    waiting.append(each)
                elif isinstance(each, np.ndarray):
                    if each.flags.writeable:
                        parts.append(each)
                        size += each.nbytes
                elif isinstance(each, np.random.Generator):
                    parts.append(each)
                elif each is not None and not np.isscalar(each):
                    return None
        return cls(parts) if size <= MOST_BYTES else None

    def restore(self) -> None:
        for part, content in self._saved:
            if isinstance(part, np.ndarray):
                part[...] = content
            else:
                part.bit_generator.state = content


def call(
    function: Callable[..., R], arguments: tuple[Any, ...], saved: Snapshot | None, seconds: float
) -> R:
    """Return `function(*arguments)`, unless it meets a `checkpoint` after so many seconds.

    Raises:
        UndoneError: It took too long, or Python refused our arithmetic. That needs `saved`.
    """
    token = deadline.set(time.perf_counter() + seconds)
    try:
        with np.errstate(all="ignore"):  # As in machine code.
            return function(*arguments)
    except (OverdueError, ArithmeticError, ValueError) as error:
        if not isinstance(error, OverdueError) and not _is_our_arithmetic(error):
            raise
        if saved is None:
            raise DrsubError(
                f"Plain Python refuses this arithmetic ({error}), which machine code can do. "
                "Let drsub compile it: see --compile."
            ) from error
        saved.restore()
        raise UndoneError from error
    finally:
        deadline.reset(token)


def _is_our_arithmetic(error: BaseException) -> bool:
    """Python refuses 1 / 0 and exp(1000), where our machine code goes on with infinity."""
    return not isinstance(error, DrsubError) and is_ours(places_of(error)[-1][0])
