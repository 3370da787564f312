"""A function that runs by either route: as machine code, or as plain Python."""

import math
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from drsub_cli.jit import cache, plain, route
from drsub_cli.jit.frozen import frozen, is_named_tuple, origin

P = ParamSpec("P")
R = TypeVar("R")


@dataclass
class _Variant:
    """A kernel, for arguments of certain kinds."""

    copy: Callable[..., Any]
    kinds: object
    folder: Path
    is_due: bool
    """Whether "auto" compiles it, however little time it has taken."""
    code: Callable[[Any], Any] | None = None


class Kernel(Generic[P, R]):
    """Call it as the function itself. Finding its code takes milliseconds, so keep it for a loop.

    The function must keep all its state in its arguments. If one call can take long without asking
    for a gain, its outer loop should call `checkpoint`.

    Attributes:
        loading_seconds: Those spent in finding or making machine code.
        ran_plainly: Whether any call so far was plain Python.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self.loading_seconds, self.ran_plainly = 0.0, False
        self._function: Callable[..., R] = function
        self._classes: dict[type, Any] = {}
        self._variants: dict[object, _Variant] = {}

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> R:
        choice = route.chosen()
        if choice == "never":
            saved = None if route.is_numba_off() else plain.Snapshot.of(arguments)
            with suppress(plain.UndoneError):
                return self._plainly(arguments, saved, math.inf)
        variant = self._variant(arguments)
        if choice == "auto" and not variant.is_due:
            seconds, began = route.seconds_left(variant.folder), time.thread_time()
            if seconds > 0 and (saved := plain.Snapshot.of(arguments)):
                try:
                    with suppress(plain.UndoneError):
                        return self._plainly(arguments, saved, seconds)
                finally:
                    route.spend(variant.folder, time.thread_time() - began)
            variant.is_due = True
        return self._compiled(variant, arguments)

    def _plainly(self, arguments: tuple[Any, ...], saved: plain.Snapshot | None, most: float) -> R:
        self.ran_plainly = True
        return plain.call(self._function, arguments, saved, most)

    def _compiled(self, variant: _Variant, arguments: tuple[Any, ...]) -> R:
        recast = self._recast(arguments)
        if variant.code is None:
            began = time.perf_counter()
            from drsub_cli.jit import machine

            variant.code = machine.code(variant.copy, recast, variant.kinds)
            route.remember_if_slow()
            self.loading_seconds += time.perf_counter() - began
        answer: R = variant.code(recast)
        _tie(answer, arguments)
        return answer

    def _variant(self, arguments: tuple[Any, ...]) -> _Variant:
        began, key = time.perf_counter(), _kind(arguments)
        if key not in self._variants:
            copy, kinds = frozen(self._function), _kind(self._recast(arguments))
            folder = cache.folder(copy, kinds)
            is_ours = all(origin(each).is_ours for each in (copy, *self._classes.values()))
            is_due = not is_ours or (copy, kinds) in cache.loaded or route.is_due(folder)
            self._variants[key] = _Variant(copy, kinds, folder, is_due)
        self.loading_seconds += time.perf_counter() - began
        return self._variants[key]

    def _recast(self, argument: Any) -> Any:
        """Give each NamedTuple the frozen copy of its class."""
        if not isinstance(argument, tuple):
            return argument
        if is_named_tuple(argument) and type(argument) not in self._classes:
            self._classes[type(argument)] = frozen(type(argument))
        return tuple.__new__(self._classes.get(type(argument), tuple), map(self._recast, argument))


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
