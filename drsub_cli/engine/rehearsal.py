"""Run a kernel as plain Python for a limited number of steps, to see how it behaves there."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

R = TypeVar("R")


class UnfinishedError(BaseException):
    """The steps ran out. It is no Exception, so that a user's code will not catch it."""


def run_briefly(function: Callable[[], R], steps: int) -> R:
    """Return `function()`, or raise UnfinishedError after about so many lines of Python."""
    earlier_tracer = sys.gettrace()

    def count_step(*_: Any) -> Any:
        nonlocal steps
        steps -= 1
        if steps < 0:
            raise UnfinishedError
        return count_step

    try:
        sys.settrace(count_step)
        return function()
    finally:
        sys.settrace(earlier_tracer)
