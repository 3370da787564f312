"""Make machine code with numba, or load it from disk."""

import os
import shutil
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba
from llvmlite.binding import get_host_cpu_name
from numba import types
from numba.core import event
from numba.core.errors import NumbaError, NumbaWarning, TypingError
from numba.extending import register_jitable

from drsub_cli.jit import cache, methods  # noqa: F401 (it lets NamedTuples have methods)
from drsub_cli.jit.frozen import FROZEN, origin, unregistered
from drsub_cli.jit.lowering import INLINE
from drsub_cli.usercode.blame import is_ours, is_users

_lock = threading.Lock()
_undigested: list[Any] = []
"""Once numba has compiled one of these, any later kernel may use it unseen."""
_PLAIN_TYPES = (
    *(types.Number, types.Boolean, types.NoneType, types.UnicodeType, types.Literal),
    *(types.Array, types.NumPyRandomGeneratorType),
)


class Code(NamedTuple):
    run: Callable[[Any], Any]
    is_transparent: bool


def code(
    copy: Callable[..., Any], arguments: object, kinds: object, announce: Callable[[], None]
) -> Code:
    """Return the code of a frozen function of one tuple. `announce` hears if it has to be made."""
    with _lock:
        if (copy, kinds) not in cache.loaded:
            _register_copies()
            with event.install_listener("numba:compile", _Listener(lambda _: announce())):
                dispatcher = _load(copy, numba.typeof(arguments), cache.folder(copy, kinds))
            (signature,) = dispatcher.nopython_signatures
            is_transparent = all(map(_is_transparent, (signature.return_type, *signature.args)))
            cache.loaded[copy, kinds] = Code(
                dispatcher.get_overload(signature.args), is_transparent
            )
        found: Code = cache.loaded[copy, kinds]
        return found


def type_of(argument: object) -> object:
    try:
        return numba.typeof(argument)
    except ValueError:
        raise TypingError(f"it is given a {type(argument).__name__}") from None


def _register_copies() -> None:
    """Users' code fails as Python does, at a stray index or a division by 0. Ours is unchecked."""
    while unregistered:
        function = unregistered.pop()
        ours = is_ours(function.__code__.co_filename)
        checks = {"error_model": "numpy" if ours else "python", "boundscheck": not ours}
        register_jitable(**INLINE, **checks)(function)


def _is_transparent(kind: Any) -> bool:
    """Say whether every array in a value of this type can be found from Python."""
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_transparent, kind))
    if isinstance(kind, types.List):
        return _is_transparent(kind.dtype)
    if isinstance(kind, types.Optional):
        return _is_transparent(kind.type)
    return isinstance(kind, _PLAIN_TYPES)


class _Listener(event.Listener):  # type: ignore[misc]
    """Tells True when the outermost of some nested events starts, and False when it ends."""

    def __init__(self, tell: Callable[[bool], None]) -> None:
        self._tell, self._depth = tell, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._tell(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._tell(False)


@contextmanager
def while_compiling(tell: Callable[[bool], None]) -> Iterator[None]:
    """Call `tell(True)` when numba starts to make or load any code, and `tell(False)` after."""
    with event.install_listener("numba:compiler_lock", _Listener(tell)):
        yield


def _load(function: Callable[..., Any], kinds: Any, home: Path) -> Any:
    """Return a dispatcher with one signature."""

    def build(keep: bool) -> Any:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            return numba.njit([(kinds,)], cache=keep, nogil=True, no_cfunc_wrapper=True)(function)

    if _undigested or not origin(function).is_lasting:
        return build(keep=False)
    folder = home / cache.digest(f"{get_host_cpu_name()} {function.__name__} {kinds}")
    with _cached_in(folder):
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
                    home.rmdir()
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
def _cached_in(folder: Path) -> Iterator[None]:
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, os.fspath(folder)
    try:
        yield
    finally:
        config.CACHE_DIR = theirs
