"""Copy a function or a NamedTuple class, with all the code and constants that it can reach.

The copy is what numba compiles. So helpers and methods need no decorator, and the originals stay
plain Python. It lives in a module named by a digest of its content, so any process finds it under
the same name, and an edit anywhere in its reach gives it another.
"""

import hashlib
import linecache
import sys
from collections import namedtuple
from collections.abc import Callable, Hashable, Iterator
from enum import Enum
from numbers import Number
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np
from numba.extending import is_jitted, register_jitable

from drsub_cli.jit import methods, primitives
from drsub_cli.jit.primitives import INLINE
from drsub_cli.usercode.blame import is_ours

T = TypeVar("T")

_KNOWN_TO_NUMBA = {*sys.stdlib_module_names, "numpy", "numba", "scipy"}
_LABELS = ("__module__", "__name__")
_ours: dict[Hashable, Any] = {}


def _options(function: Callable[..., Any]) -> dict[str, Any]:
    """Users' code fails as Python does, at a stray index or a division by 0. Ours is unchecked."""
    ours = is_ours(function.__code__.co_filename)
    return {"error_model": "numpy" if ours else "python", "boundscheck": not ours}


def frozen(original: T) -> T:
    """Return the copy. Equal content gives the very same one."""
    if (key := _unchanging(original)) is None:
        return _freeze(original)
    if key not in _ours:
        _ours[key] = _freeze(original)
    copy: T = _ours[key]
    return copy


def _unchanging(thing: object) -> Hashable | None:
    """Name code that is all ours. Only users' code can change, and must be read anew each time."""
    if not str(getattr(thing, "__module__", "")).startswith("drsub_cli."):
        return None
    if not isinstance(thing, FunctionType):
        return thing if isinstance(thing, type) else None
    cells = [_unchanging(cell.cell_contents) for cell in thing.__closure__ or ()]
    return None if None in cells else (thing.__module__, thing.__code__, *cells)


def _freeze(original: T) -> T:
    copier = _Copier()
    copy = copier.copy(original, set())
    digest = copier.digest.hexdigest()[:16]
    name = methods.FROZEN + digest
    if name not in sys.modules:
        module = ModuleType(name)
        vars(module)["root"] = copy
        for index, each in enumerate(copier.made):
            each.__name__ = each.__qualname__ = f"{each.__name__.strip('<>')}_{digest}_{index}"
            each.__module__ = name
            setattr(module, each.__name__, each)
            if isinstance(each, FunctionType):
                each.__globals__["__name__"] = name
                register_jitable(**INLINE, **_options(each))(each)
        sys.modules[name] = module
    root: T = sys.modules[name].root
    return root


def positional(function: Callable[..., T]) -> Callable[..., T]:
    """Return `function` with its keyword-only arguments made ordinary, as numba needs them."""
    code, keywords = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    later = [keywords[name] for name in code.co_varnames[:count] if name in keywords]
    return FunctionType(
        code.replace(co_argcount=count, co_kwonlyargcount=0),
        function.__globals__,
        function.__name__,
        (*(function.__defaults__ or ()), *later) or None,
        function.__closure__,
    )


def is_named_tuple(thing: object) -> bool:
    return isinstance(thing, tuple) and hasattr(thing, "_fields")


class _Copier:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.made: list[Any] = []
        self._copies: dict[int, Any] = {}
        self._files: set[str] = set()

    def copy(self, thing: Any, names: set[str]) -> Any:
        """`names` are those that the code which refers to `thing` may look up in it."""
        if isinstance(thing, ModuleType) and _needs_copy(thing.__name__):
            return self._module(thing, names)
        if id(thing) in self._copies:
            self._note(list(self._copies).index(id(thing)))
            return self._copies[id(thing)]
        if isinstance(thing, FunctionType) and _needs_copy(thing.__module__):
            return self._function(thing)
        if isinstance(thing, type) and issubclass(thing, tuple) and hasattr(thing, "_fields"):
            return self._class(thing)
        if isinstance(thing, tuple):
            items = [self.copy(item, names) for item in thing]
            self._note(len(items))
            return self.copy(type(thing), names)(*items) if is_named_tuple(thing) else tuple(items)
        if is_jitted(thing):  # It is called as it is, and copied only for the digest.
            self._copies[id(thing)] = thing
            self.copy(thing.py_func, names)
        elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            self._note(thing.dtype, thing.shape, hashlib.sha256(thing.tobytes()).digest())
        elif isinstance(thing, Number | np.generic | str | bytes | Enum | np.dtype):
            self._note(thing)
        else:
            self._note(type(thing).__name__, *(getattr(thing, key, "") for key in _LABELS))
        return thing

    def _note(self, *facts: object) -> None:
        self.digest.update(repr(facts).encode(errors="backslashreplace"))

    def _module(self, module: ModuleType, names: set[str]) -> ModuleType:
        copy = ModuleType(module.__name__)
        used = sorted(names & vars(module).keys())
        for name in used:
            self._note(name)
            vars(copy)[name] = self.copy(vars(module)[name], names - {name})
        return copy

    def _function(self, original: FunctionType) -> FunctionType:
        function = positional(original)
        code, scope = function.__code__, dict[str, Any]()
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = self._copies[id(original)] = FunctionType(code, scope, None, None, cells)
        self.made.append(copy)
        if code.co_filename not in self._files:  # For whatever has no content that we can read.
            self._files.add(code.co_filename)
            self._note("".join(linecache.getlines(code.co_filename)))
        names = set()
        for part in _parts(code):
            constants = (each for each in part.co_consts if not isinstance(each, CodeType))
            stable = (sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in constants)
            self._note(part.co_code, part.co_names, part.co_varnames, *stable)
            names |= set(part.co_names)
        for name in sorted(names & function.__globals__.keys()):
            self._note(name)
            scope[name] = self.copy(function.__globals__[name], names)
        for cell, theirs in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(theirs.cell_contents, names)
        copy.__defaults__ = self.copy(function.__defaults__, names)
        return copy

    def _class(self, original: Any) -> Any:
        make: Any = namedtuple
        copy = self._copies[id(original)] = make(original.__name__, original._fields)
        self.made.append(copy)
        self._note(original.__name__, original._fields)
        copy.__new__.__defaults__ = self.copy(original.__new__.__defaults__, set())
        members = {
            name: each for base in original.__mro__[::-1] for name, each in vars(base).items()
        }
        for name, member in members.items():
            if isinstance(member, FunctionType) and not (hasattr(copy, name) or name[:2] == "__"):
                self._note(name)
                setattr(copy, name, self.copy(member, set()))
        return copy


def _needs_copy(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    return package not in _KNOWN_TO_NUMBA and module != primitives.__name__


def _parts(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _parts(constant)
