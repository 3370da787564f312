"""Make machine code, or find it on disk.

numba's own cache overlooks a change in a callee's file, and two processes that compile different
signatures at once can swap their entries. So each kernel and signature gets a folder of its own,
named by the digests of the frozen copies.
"""

import hashlib
import os
import shutil
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core import event
from numba.core.errors import NumbaError, NumbaWarning

from drsub_cli.files import cache_folder
from drsub_cli.jit.frozen import frozen, is_named_tuple
from drsub_cli.jit.primitives import borrowed

P = ParamSpec("P")
R = TypeVar("R")

COMPILING = "Compiling. This happens once for each algorithm, and takes a few seconds."
_lock = threading.Lock()
_loaded: dict[object, Any] = {}
_kept: list[Any] = []


class Kernel(Generic[P, R]):
    """A function run as machine code. Finding that can take milliseconds, so keep it for a loop."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.loading_seconds = 0.0
        self._function: Callable[..., R] = function
        self._classes: dict[type, Any] = {}
        self._codes: dict[object, Callable[[Any], R]] = {}

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> R:
        return self.code_for(arguments)(self._recast(arguments))

    def code_for(self, arguments: tuple[Any, ...]) -> Callable[[Any], R]:
        function, kinds = self._function, _kind(arguments)

        def entry(arguments: Any) -> R:
            return function(*borrowed(arguments))

        if kinds not in self._codes:
            began = time.perf_counter()
            with _lock:
                copy, recast = frozen(entry), self._recast(arguments)
                if (key := (copy, _kind(recast))) not in _loaded:
                    _loaded[key] = _load(copy, numba.typeof(recast))
                self._codes[kinds] = _loaded[key]
            self.loading_seconds += time.perf_counter() - began
        return self._codes[kinds]

    def _recast(self, argument: Any) -> Any:
        """Give each NamedTuple the frozen copy of its class."""
        if not isinstance(argument, tuple):
            return argument
        if is_named_tuple(argument) and type(argument) not in self._classes:
            self._classes[type(argument)] = frozen(type(argument))
        return tuple.__new__(self._classes.get(type(argument), tuple), map(self._recast, argument))


def compiled(function: Callable[P, R], *example: object) -> Kernel[P, R]:
    """Return a kernel whose machine code for arguments like `example` is already at hand."""
    kernel = Kernel(function)
    kernel.code_for(example)
    return kernel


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
    simple = np.isscalar(argument) or isinstance(argument, np.random.Generator | None)
    return type(argument) if simple else numba.typeof(argument)


@contextmanager
def when_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Call `tell` whenever machine code has to be made, because the cache lacks it."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            tell()

        def on_end(self, _: object) -> None:
            """Nothing to tell."""

    with event.install_listener("numba:compile", Listener()):
        yield


def _load(function: Callable[..., Any], kinds: Any) -> Any:
    def build(keep: bool) -> Any:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            dispatcher = numba.njit([(kinds,)], cache=keep, nogil=True)(function)
        _kept.append(dispatcher)  # The machine code lives as long as its dispatcher.
        return dispatcher.get_overload((kinds,))

    name = f"{_platform()} {function.__name__} {kinds}"
    with _cached_in(hashlib.sha256(name.encode()).hexdigest()[:24]) as folder:
        for _ in range(2):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return build(keep=True)
            except NumbaError:
                with suppress(OSError):
                    folder.rmdir()
                raise
            except Exception:  # If the entry is damaged, a second try writes it afresh.
                shutil.rmtree(folder, ignore_errors=True)
    return build(keep=False)  # A cache that is read-only or full costs time, and nothing else.


@contextmanager
def _cached_in(name: str) -> Iterator[Path]:
    config: Any = numba.config
    theirs = config.CACHE_DIR
    folder = (Path(theirs) if theirs else cache_folder() / "compiled") / name
    config.CACHE_DIR = os.fspath(folder)
    try:
        yield folder
    finally:
        config.CACHE_DIR = theirs


@cache
def _platform() -> str:
    """All that decides the machine code, besides its source."""
    ours = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    digest = hashlib.sha256(b"".join(ours)).hexdigest()
    return f"{digest} {numba.__version__} {np.__version__} {get_host_cpu_name()}"
