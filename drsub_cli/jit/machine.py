"""Make machine code, or find it on disk.

numba's own cache overlooks a change in a callee's file, and two processes that compile different
signatures at once can swap their entries. So each kernel and signature gets a folder of its own,
named by the digests of the frozen copies.
"""

import hashlib
import os
import re
import shutil
import tempfile
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba import types
from numba.core import event
from numba.core.errors import NumbaError, NumbaWarning, TypingError

from drsub_cli.files import cache_folder
from drsub_cli.jit.frozen import frozen, is_lasting, is_named_tuple
from drsub_cli.jit.methods import FROZEN
from drsub_cli.jit.primitives import borrowed
from drsub_cli.usercode.blame import is_users

P = ParamSpec("P")
R = TypeVar("R")

COMPILING = "Compiling. This happens once for each algorithm, and takes a few seconds."
_lock = threading.Lock()
_loaded: dict[object, Any] = {}
_SWITCH = re.compile("NUMBA_(?!CACHE_DIR|NUM_THREADS)")
_undigested: list[Any] = []
"""Once numba has compiled one of these, any later kernel may use it unseen."""
_PLAIN_TYPES = (
    *(types.Number, types.Boolean, types.NoneType, types.UnicodeType, types.Literal),
    *(types.Array, types.NumPyRandomGeneratorType),
)


class Kernel(Generic[P, R]):
    """A function run as machine code. Finding that can take milliseconds, so keep it for a loop."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.loading_seconds = 0.0
        self._function: Callable[..., R] = function
        self._classes: dict[type, Any] = {}
        self._codes: dict[object, Callable[[Any], R]] = {}

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> R:
        if numba.config.DISABLE_JIT:
            with np.errstate(all="ignore"):  # As in machine code.
                return self._function(*arguments)
        kinds = _kind(arguments)
        if kinds not in self._codes:
            began = time.perf_counter()
            with _lock:
                self._codes[kinds] = self._find(arguments)
            self.loading_seconds += time.perf_counter() - began
        answer = self._codes[kinds](self._recast(arguments))
        _tie(answer, arguments)
        return answer

    def _find(self, arguments: tuple[Any, ...]) -> Callable[[Any], R]:
        function = self._function

        def borrowing(arguments: Any) -> R:
            return function(*borrowed(arguments))

        def owning(arguments: Any) -> R:
            return function(*arguments)

        # A container of numba's could keep a borrowed array where `_tie` cannot reach it.
        recast = self._recast(arguments)
        for entry in (borrowing, owning):
            copy = frozen(entry)
            if (key := (copy, _kind(recast))) not in _loaded:
                _loaded[key] = _load(copy, numba.typeof(recast))
            (signature,) = _loaded[key].nopython_signatures
            if _is_transparent(signature.return_type) and _is_transparent(*signature.args):
                break
        code: Callable[[Any], R] = _loaded[key].get_overload(signature.args)
        return code

    def _recast(self, argument: Any) -> Any:
        """Give each NamedTuple the frozen copy of its class."""
        if not isinstance(argument, tuple):
            return argument
        if is_named_tuple(argument) and type(argument) not in self._classes:
            self._classes[type(argument)] = frozen(type(argument))
        return tuple.__new__(self._classes.get(type(argument), tuple), map(self._recast, argument))


def _is_transparent(kind: Any) -> bool:
    """Say whether every array in a value of this type can be found from Python."""
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_transparent, kind))
    if isinstance(kind, types.List):
        return _is_transparent(kind.dtype)
    if isinstance(kind, types.Optional):
        return _is_transparent(kind.type)
    return isinstance(kind, _PLAIN_TYPES)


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
    simple = np.isscalar(argument) or isinstance(argument, np.random.Generator | None)
    try:
        return type(argument) if simple else numba.typeof(argument)
    except ValueError:
        raise TypingError(f"it is given a {type(argument).__name__}") from None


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


@contextmanager
def while_compiling(tell: Callable[[bool], None]) -> Iterator[None]:
    """Call `tell(True)` when numba starts to make or load any code, and `tell(False)` after."""

    class Listener(event.Listener):  # type: ignore[misc]
        depth = 0

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(True)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(False)

    with event.install_listener("numba:compiler_lock", Listener()):
        yield


def _load(function: Callable[..., Any], kinds: Any) -> Any:
    """Return a dispatcher with one signature."""

    def build(keep: bool) -> Any:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            return numba.njit([(kinds,)], cache=keep, nogil=True)(function)

    if _undigested or not is_lasting(function):
        return build(keep=False)
    name = f"{_platform()} {function.__name__} {kinds}"
    with _cached_in(hashlib.sha256(name.encode()).hexdigest()[:24]) as folder:
        for _ in range(2):
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                with event.install_recorder("numba:compile") as compiles:
                    dispatcher = build(keep=True)
                made = (each.data["dispatcher"] for _, each in compiles.buffer)
                _undigested.extend(filter(_is_undigested, made))
                if _undigested:
                    shutil.rmtree(folder, ignore_errors=True)
                return dispatcher
            except NumbaError:
                with suppress(OSError):
                    folder.rmdir()
                raise
            except Exception:  # If the entry is damaged, a second try writes it afresh.
                shutil.rmtree(folder, ignore_errors=True)
    return build(keep=False)  # A cache that is read-only or full costs time, and nothing else.


def _is_undigested(dispatcher: Any) -> bool:
    """A user's `@overload` is reached through numba's registry, and by no name in their code."""
    function = dispatcher.py_func
    file = function.__code__.co_filename
    is_copy = str(function.__module__).startswith(FROZEN)
    return is_users(file) and not (is_copy or file == "<string>")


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
    switches = sorted(item for item in os.environ.items() if _SWITCH.match(item[0]))
    return f"{digest} {numba.__version__} {np.__version__} {get_host_cpu_name()} {switches}"
