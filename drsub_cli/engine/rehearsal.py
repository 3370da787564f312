"""Run, as plain Python and for a moment only, code that is otherwise compiled."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

R = TypeVar("R")


class UnfinishedError(BaseException):
    """No `except Exception` in a user's code can catch it."""


def briefly(function: Callable[[], R], steps: int) -> R:
    """Return `function()`, or raise UnfinishedError after about so many lines of Python."""
    theirs = sys.gettrace()

    def watch(*_: Any) -> Any:
        nonlocal steps
        steps -= 1
        if steps < 0:
            raise UnfinishedError
        return watch

    try:
        sys.settrace(watch)
        return function()
    finally:
        sys.settrace(theirs)
