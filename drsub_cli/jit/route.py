"""Choose between machine code and plain Python, which give the same answers.

Code that is on disk is used. If some is missing, the work starts as plain Python, and gets about
as long as compiling would take. If that is not enough, it is compiled and starts again. So it takes
about twice as long as the better choice at worst.
"""

import ctypes
import math
import os
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from drsub_cli import values
from drsub_cli.errors import DrsubError
from drsub_cli.usercode.blame import is_ours, places_of

R = TypeVar("R")

_START_SECONDS = 1.0  # For numba to import and to make its first function.
# To compile the first kilobyte of Python's bytecode. Each function is optimised again within its
# callers, so the time grows faster than the size. Both numbers are fitted to our own methods.
_SECONDS_A_KILOBYTE, _GROWTH = 0.45, 1.5
_SECONDS_A_METHOD = 1.5  # The least that one takes to compile.
_LONG_SECONDS = 0.03  # So much machine code would take seconds as plain Python.
_WATCH_SECONDS = 0.05

_choice: ContextVar[str | None] = ContextVar("choice", default=None)
_route: ContextVar["Route | None"] = ContextVar("route", default=None)
_spent: dict[Hashable, float] = defaultdict(float)
"""Each kernel's plain seconds in this process, so that many small runs come to be compiled too."""


class Need(NamedTuple):
    """What it takes to run a kernel as machine code."""

    key: Hashable
    is_users: bool
    is_made: Callable[[], bool]
    sizes: dict[str, int]
    """The bytes of code in each piece, which several kernels may share."""


class _Restart(BaseException):
    """The work must start again by the other route. No `except Exception` can catch it."""


class Route:
    """How one piece of work is run. Until it is settled, the work may have to start again."""

    def __init__(self, choice: str, methods: int = 1) -> None:
        self.is_plain, self.is_settled = choice == "never", choice != "auto"
        self._can_restart = False
        self._least = _SECONDS_A_METHOD * methods
        self._met: set[Hashable] = set()
        self._missing: dict[str, int] = {}
        self._plain_seconds = self._machine_seconds = 0.0
        self._alarm = _Alarm()

    def take(self, work: Callable[[], R]) -> R:
        self._can_restart, token = not _is_numba_off(), _route.set(self)
        try:
            while True:
                with suppress(_Restart):
                    return work()
        finally:
            _route.reset(token)
            self._alarm.end()

    def meet(self, need: Need) -> None:
        """Weigh a kernel before it runs."""
        if need.key in self._met:
            return
        has_begun = bool(self._met)
        self._met.add(need.key)
        if need.is_users:
            self.compile()
        elif not need.is_made():
            self._missing |= need.sizes
            self._plain_seconds += _spent.get(need.key, 0.0)
            if self._seconds_left <= 0:
                self.compile()
            elif not self.is_plain:
                self.is_plain = True
                if has_begun:
                    raise _Restart

    def compile(self) -> None:
        """Settle on machine code, unless plain Python was asked for."""
        if self.is_plain and not self.is_settled:
            self._give_up()
        self.is_settled = True

    def ran_compiled(self, seconds: float) -> None:
        self._machine_seconds += seconds
        self.is_settled |= self._machine_seconds > _LONG_SECONDS

    def run_plainly(self, key: Hashable, function: Callable[..., R], *arguments: Any) -> R:
        began = time.perf_counter()
        try:
            with np.errstate(all="ignore"):  # As in machine code.
                if self.is_settled:
                    return function(*arguments)
                if self._seconds_left <= 0:
                    raise _TooLong
                return self._alarm.within(self._seconds_left, function, *arguments)
        except _TooLong:
            self._give_up()
        except (ArithmeticError, ValueError) as error:
            # Python refuses 1 / 0 and exp(1000), where our machine code goes on with infinity.
            is_arithmetic = not isinstance(error, DrsubError) and is_ours(places_of(error)[-1][0])
            if is_arithmetic and self._can_restart:
                self._give_up()
            raise
        finally:
            seconds = time.perf_counter() - began
            self._plain_seconds += seconds
            _spent[key] += seconds

    @property
    def _seconds_left(self) -> float:
        kilobytes = sum(self._missing.values()) / 1000
        compiling = _START_SECONDS + _SECONDS_A_KILOBYTE * math.pow(kilobytes, _GROWTH)
        return max(compiling, self._least) - self._plain_seconds

    def _give_up(self) -> NoReturn:
        self.is_plain, self.is_settled = False, True
        raise _Restart


class _TooLong(BaseException):
    """Raised within a plain kernel whose time is up."""


class _Alarm:
    """Stops a call from another thread. One call can take hours, and tracing it would slow it."""

    def __init__(self) -> None:
        self._deadline, self._lock, self._is_over = math.inf, threading.Lock(), threading.Event()
        self._watcher: threading.Thread | None = None

    def within(self, seconds: float, function: Callable[..., R], *arguments: Any) -> R:
        if not self._watcher:
            worker = [threading.get_ident()]
            self._watcher = threading.Thread(target=self._watch, args=worker, daemon=True)
            self._watcher.start()
        self._deadline = time.perf_counter() + seconds
        try:
            return function(*arguments)
        finally:
            with self._lock:
                self._deadline = math.inf

    def end(self) -> None:
        self._is_over.set()

    def _watch(self, worker: int) -> None:
        while not self._is_over.wait(_WATCH_SECONDS):
            with self._lock:
                if time.perf_counter() > self._deadline:
                    stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
                    stop(ctypes.c_ulong(worker), ctypes.py_object(_TooLong))
                    return


def either_way(work: Callable[[], R], methods: int = 1) -> R:
    """Return `work()`, with all its kernels on one route. It may be stopped and called again."""
    return Route(chosen(), methods).take(work)


def current() -> Route:
    """Work that cannot start again is compiled, unless plain Python was asked for."""
    return _route.get() or Route("never" if chosen() == "never" else "always")


@contextmanager
def choosing(choice: str | None) -> Iterator[None]:
    """Overrule DRSUB_COMPILE."""
    token = _choice.set(choice)
    try:
        yield
    finally:
        _choice.reset(token)


def chosen() -> str:
    if _is_numba_off():
        return "never"
    return _choice.get() or values.route(os.environ.get("DRSUB_COMPILE") or "auto", "DRSUB_COMPILE")


def _is_numba_off() -> bool:
    if config := getattr(sys.modules.get("numba"), "config", None):
        return bool(config.DISABLE_JIT)
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
