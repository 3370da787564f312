"""A function that runs by either route."""

import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from drsub_cli.jit import cache, route
from drsub_cli.jit.frozen import frozen, is_named_tuple, origin
from drsub_cli.jit.primitives import borrowed

P = ParamSpec("P")
R = TypeVar("R")

COMPILING = "Compiling. This happens once for each algorithm, and takes a few seconds."
_listeners: list[Callable[[], None]] = []


class Kernel(Generic[P, R]):
    """Finding its machine code can take milliseconds, so keep it for a loop."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.loading_seconds = 0.0
        self._function: Callable[..., R] = function
        self._classes: dict[type, Any] = {}
        self._needs: dict[object, route.Need] = {}
        self._codes: dict[object, Callable[[Any], R]] = {}

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> R:
        way = route.current()
        if way.is_plain and way.is_settled:
            return way.run_plainly(None, self._function, *arguments)
        began, kinds = time.perf_counter(), _kind(arguments)
        if not way.is_settled:
            if kinds not in self._needs:
                self._needs[kinds] = self._need(arguments)
            way.meet(self._needs[kinds])
        if not way.is_plain and kinds not in self._codes:
            self._codes[kinds] = self._find(arguments)
        ready = time.perf_counter()
        self.loading_seconds += ready - began
        if way.is_plain:
            return way.run_plainly(self._needs[kinds].key, self._function, *arguments)
        answer = self._codes[kinds](self._recast(arguments))
        way.ran_compiled(time.perf_counter() - ready)
        _tie(answer, arguments)
        return answer

    def _need(self, arguments: tuple[Any, ...]) -> route.Need:
        copy, kinds = frozen(_borrowing(self._function)), _kind(self._recast(arguments))
        origins = [origin(each) for each in (copy, *self._classes.values())]
        return route.Need(
            key=(copy, kinds),
            is_users=not all(each.is_ours for each in origins),
            is_made=lambda: cache.has(copy, kinds),
            sizes={name: size for each in origins for name, size in each.sizes.items()},
        )

    def _find(self, arguments: tuple[Any, ...]) -> Callable[[Any], R]:
        from drsub_cli.jit import machine

        # A container of numba's could keep a borrowed array where `_tie` cannot reach it.
        recast = self._recast(arguments)
        for entry in (_borrowing, _owning):
            code = machine.code(frozen(entry(self._function)), recast, _kind(recast), _announce)
            if code.is_transparent:
                break
        return code.run

    def _recast(self, argument: Any) -> Any:
        """Give each NamedTuple the frozen copy of its class."""
        if not isinstance(argument, tuple):
            return argument
        if is_named_tuple(argument) and type(argument) not in self._classes:
            self._classes[type(argument)] = frozen(type(argument))
        return tuple.__new__(self._classes.get(type(argument), tuple), map(self._recast, argument))


def _borrowing(function: Callable[..., R]) -> Callable[[Any], R]:
    def borrowing(arguments: Any) -> R:
        return function(*borrowed(arguments))

    return borrowing


def _owning(function: Callable[..., R]) -> Callable[[Any], R]:
    def owning(arguments: Any) -> R:
        return function(*arguments)

    return owning


def _tie(answer: object, arguments: tuple[Any, ...]) -> None:
    """An array that is returned may be a view of a borrowed one, and must keep that alive."""
    if isinstance(answer, tuple | list):
        for each in answer:
            _tie(each, arguments)
    elif isinstance(answer, np.ndarray) and answer.base is None and not answer.flags.owndata:
        weakref.finalize(answer, len, arguments)


def _kind(argument: Any) -> object:
    """Tell apart all the types that numba does, in a twentieth of the time."""
    if isinstance(argument, np.ndarray):
        flags = argument.flags
        return (
            argument.dtype,
            argument.ndim,
            flags.writeable,
            flags.c_contiguous,
            flags.f_contiguous,
        )
    if isinstance(argument, tuple):
        return type(argument), *map(_kind, argument)
    if np.isscalar(argument) or isinstance(argument, np.random.Generator | None):
        return type(argument)
    from drsub_cli.jit import machine

    return machine.type_of(argument)


@contextmanager
def when_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` whenever machine code has to be made, because the cache lacks it."""
    _listeners.append(tell)
    try:
        yield
    finally:
        _listeners.remove(tell)


def _announce() -> None:
    for tell in _listeners:
        tell()
