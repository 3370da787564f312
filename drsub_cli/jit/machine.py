"""Make machine code with numba, or load it from disk."""

import dis
import gc
import os
import shutil
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from llvmlite.binding import get_host_cpu_name
from numba import types
from numba.core import event
from numba.core.errors import NumbaError, NumbaWarning, TypingError
from numba.extending import register_jitable

from drsub_cli.jit import cache, methods, notice  # noqa: F401 (methods lets NamedTuples have methods)
from drsub_cli.jit.frozen import FROZEN, origin, unregistered
from drsub_cli.jit.lowering import INLINE
from drsub_cli.jit.primitives import borrowed
from drsub_cli.usercode.blame import is_ours, is_users

_WAIT_SECONDS = 60  # The other process may have been suspended.
_LARGE_BYTES = 700  # Of bytecode. Inlining a smaller helper costs as much as compiling it.
_lock = threading.Lock()
_undigested: list[Any] = []
"""Once numba has compiled one of these, any later kernel may use it unseen."""
_PLAIN_TYPES = (
    *(types.Number, types.Boolean, types.NoneType, types.UnicodeType, types.Literal),
    *(types.Array, types.NumPyRandomGeneratorType),
)


def code(
    copy: Callable[..., Any], arguments: tuple[Any, ...], kinds: object
) -> Callable[[Any], Any]:
    """Return the machine code of a frozen function. It takes the arguments as one tuple."""
    with _lock:
        if (copy, kinds) not in cache.loaded:
            _register_copies()
            signature, folder = numba.typeof(arguments), cache.folder(copy, kinds)
            with event.install_listener("numba:compile", _Listener(notice.compiling)):
                # A container of numba's could keep a borrowed array where Python cannot reach it.
                for borrows in (True, False) if _is_transparent(signature) else (False,):
                    dispatcher = _load(copy, signature, folder, borrows=borrows)
                    if _is_transparent(dispatcher.nopython_signatures[0].return_type):
                        break
            cache.loaded[copy, kinds] = dispatcher.get_overload((signature,))
        found: Callable[[Any], Any] = cache.loaded[copy, kinds]
        return found


def type_of(argument: object) -> object:
    try:
        return numba.typeof(argument)
    except ValueError:
        raise TypingError(
            f"it is given a {type(argument).__name__}. A kernel takes only points, ledgers, rng, "
            "arrays and numbers, and never the task"
        ) from None


def _register_copies() -> None:
    while unregistered:
        function = unregistered.pop()
        register_jitable(**_options(function))(function)


def _options(function: Callable[..., Any]) -> dict[str, Any]:
    """Users' code fails as Python does, at a stray index or a division by 0. Ours is unchecked.

    Nothing is left to be inherited from a caller, since all callers share a method's code.
    """
    ours = _is_ours(function)
    checks = {"error_model": "numpy" if ours else "python", "boundscheck": not ours}
    return INLINE | checks | {"fastmath": False}


def _is_ours(function: Callable[..., Any]) -> bool:
    return is_ours(function.__code__.co_filename)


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


def _entry_point(copy: Callable[..., Any], count: int, *, borrows: bool) -> Callable[[Any], Any]:
    """Return a function of one tuple that calls the kernel with its `count` members.

    numba optimises a function once by itself and again within each caller. To spare our kernels
    that, their source is inlined here, which numba does only for arguments that are spelt out.
    """
    kernel = _inlined(copy) if _is_ours(copy) else copy
    name = f"{'borrowing' if borrows else 'owning'}_{copy.__name__}"
    members = ", ".join(f"given[{place}]" for place in range(count))
    source = (
        f"def {name}(arguments):\n"
        f"    given = {'borrowed(arguments)' if borrows else 'arguments'}\n"
        f"    return kernel({members})"
    )
    scope: dict[str, Any] = {"__name__": copy.__module__, "kernel": kernel, "borrowed": borrowed}
    exec(compile(source, __file__, "exec"), scope)
    function: Callable[[Any], Any] = scope[name]
    return function


def _inlined(function: Any) -> Any:
    """Return a function whose source numba puts in its caller, as it does that of its large parts.

    A part is a helper in the same file that it calls once. numba cannot inline a call with `*`.
    """
    code, scope = function.__code__, dict(function.__globals__)
    steps = list(dis.get_instructions(code))
    names = [step.argval for step in steps if step.opname == "LOAD_GLOBAL"]
    if all(step.opname != "CALL_FUNCTION_EX" for step in steps):
        for name, helper in function.__globals__.items():
            if isinstance(helper, FunctionType) and names.count(name) == 1:
                is_beside = helper.__code__.co_filename == code.co_filename
                if is_beside and len(helper.__code__.co_code) > _LARGE_BYTES:
                    scope[name] = numba.njit(inline="always")(helper)
    whole = FunctionType(code, scope, None, function.__defaults__, function.__closure__)
    return numba.njit(inline="always")(whole)


def _load(copy: Callable[..., Any], signature: Any, folder: Path, *, borrows: bool) -> Any:
    """Return a dispatcher with one signature: from the cache, or else compiled and kept there."""
    function = _entry_point(copy, len(signature), borrows=borrows)

    def build(keep: bool) -> Any:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning), _no_collecting():
            options = _options(copy) | {"cache": keep, "nogil": True}
            return numba.njit([(signature,)], **options)(function)

    if _undigested or not origin(copy).is_lasting:
        return build(keep=False)
    entry = folder / cache.digest(f"{get_host_cpu_name()} {function.__name__} {signature}")
    try:
        with _cached_in(entry), _turn_to_make(entry):
            with event.install_recorder("numba:compile") as compiles:
                dispatcher = build(keep=True)
            made = [each.data["dispatcher"] for _, each in compiles.buffer]
            _undigested.extend(filter(_is_undigested, made))
            if made and _undigested:
                shutil.rmtree(entry, ignore_errors=True)
            elif made:
                cache.seal(entry)
            return dispatcher
    except NumbaError:
        with suppress(OSError):
            entry.rmdir()
        raise
    except Exception:  # A cache that is read-only, full or unusable only costs time.
        return build(keep=False)


@contextmanager
def _turn_to_make(entry: Path) -> Iterator[None]:
    """Unless an entry is intact, wait for any other process that is making it, or else empty it."""
    with ExitStack() as stack:
        if not cache.is_intact(entry):
            from filelock import FileLock

            entry.parent.mkdir(parents=True, exist_ok=True)
            with event.trigger_event("numba:compiler_lock"):  # The wait counts as compiling.
                stack.enter_context(FileLock(entry.with_suffix(".lock"), timeout=_WAIT_SECONDS))
            if not cache.is_intact(entry):
                shutil.rmtree(entry, ignore_errors=True)
                entry.mkdir()  # Where it cannot write, numba would use another folder.
        yield


@contextmanager
def _no_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, and looking for garbage among them is slow."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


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
