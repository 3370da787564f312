"""Compile plain Python functions with numba, and keep the machine code on disk.

numba's own cache overlooks a change in a callee's file, and two processes that compile different
signatures at once can swap their entries. So each signature gets a folder of its own, under a
digest of all the source that can be compiled.
"""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba import types
from numba.core import event
from numba.extending import overload, overload_method, register_jitable

from drsub_cli.files import cache_folder

P = ParamSpec("P")
R = TypeVar("R")

COMPILING = "Compiling. This happens once for each algorithm, and takes a few seconds."
_PACKAGE = Path(__file__).parent
_INLINE = {"forceinline": True, "error_model": "numpy"}
_lock = threading.Lock()


def jitable(function: Callable[P, R]) -> Callable[P, R]:
    """Let compiled code call `function`, which stays an ordinary Python function."""
    register_jitable(**_INLINE)(function)
    return function


def compiled(function: Callable[P, R], *example: object) -> Callable[P, R]:
    """Return `function` as machine code for arguments of the same types as `example`."""
    with _lock:
        return cast(Callable[P, R], _load(function, tuple(map(numba.typeof, example))))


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


@cache
def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    options = {"nogil": True, "error_model": "numpy"}
    config: Any = numba.config
    theirs = config.CACHE_DIR
    root = Path(theirs) if theirs else cache_folder() / "compiled"
    folder = root / _source_digest() / _digest(f"{function.__name__}{signature}".encode())
    try:
        # A cache that is read-only, full or damaged costs time, and nothing else.
        with suppress(Exception):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            config.CACHE_DIR = os.fspath(folder)
            return numba.njit([signature], cache=True, **options)(function)
    finally:
        config.CACHE_DIR = theirs
    return numba.njit([signature], **options)(function)


@cache
def _source_digest() -> str:
    files = list(_PACKAGE.rglob("*.py"))
    machine = f"{numba.__version__} {np.__version__} {get_host_cpu_name()}"
    return _digest(b"".join(file.read_bytes() for file in sorted(files)) + machine.encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def unsigned(number: int) -> int:
    """Wrap to 64 unsigned bits. As an index, this spares compiled code a test for negatives."""
    return int(number) & 0xFFFF_FFFF_FFFF_FFFF


@overload(unsigned, jit_options=_INLINE, strict=False)
def _unsigned(number: Any) -> Any:
    return lambda number: np.uint64(number)


# Compiled code may call these methods of a NamedTuple. Unlike a jitclass or a function passed as
# an argument, a NamedTuple picks the code by its type, and so can be cached.


def _method(name: str) -> Any:
    return overload_method(types.BaseNamedTuple, name, jit_options=_INLINE, strict=False)


@_method("gain")
def _gain(self: Any, k: Any) -> Any:
    return self.instance_class.gain


@_method("line")
def _line(self: Any, e: Any) -> Any:
    return self.instance_class.line


@_method("move")
def _move(self: Any, e: Any, k: Any) -> Any:
    return self.instance_class.move
