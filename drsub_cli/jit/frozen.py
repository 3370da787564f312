"""Copy a function or a NamedTuple class, with all the code and constants that it can reach.

The copy is what numba compiles. So helpers and methods need no decorator, and the originals stay
plain Python. It lives in a module named by a digest of its content, so any process finds it under
the same name, and an edit anywhere in its reach gives it another. If it reaches something whose
content cannot be read, its name holds in this process alone.
"""

import dis
import hashlib
import linecache
import sys
import uuid
from collections import namedtuple
from collections.abc import Callable, Hashable, Iterator
from enum import Enum
from numbers import Number
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from drsub_cli.errors import note
from drsub_cli.jit import primitives
from drsub_cli.usercode.blame import is_ours

T = TypeVar("T")

FROZEN = "drsub_compiled_"
"""How the name of a frozen copy's module starts."""
_KNOWN_TO_NUMBA = {*sys.stdlib_module_names, "numpy", "numba", "scipy"}
_CONSTANTS = Number | np.generic | str | bytes | np.dtype | slice | None
_OF_ANY_NAMED_TUPLE = ("collections", "typing")
_PROCESS = uuid.uuid4().hex
_ours: dict[Hashable, Any] = {}
unregistered: list[FunctionType] = []
"""The copies that numba has yet to be told of."""


class Origin(NamedTuple):
    """What a copy reaches."""

    is_lasting: bool
    """Whether its name stands for all of that, so that it can be kept on disk."""
    is_ours: bool


def frozen(original: T) -> T:
    """Return the copy. Equal content gives the very same one."""
    if (key := _unchanging(original)) is None:
        return _freeze(original)
    if key not in _ours:
        _ours[key] = _freeze(original)
    copy: T = _ours[key]
    return copy


def origin(copy: object) -> Origin:
    found: Origin = sys.modules[copy.__module__].origin
    return found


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
    name = FROZEN + digest
    if name not in sys.modules:
        module = ModuleType(name)
        vars(module).update(root=copy, origin=copier.origin)
        for index, each in enumerate(copier.made):
            each.__name__ = each.__qualname__ = f"{each.__name__.strip('<>')}_{digest}_{index}"
            each.__module__ = name
            setattr(module, each.__name__, each)
            if isinstance(each, FunctionType):
                each.__globals__["__name__"] = name
                unregistered.append(each)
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
        self._is_lasting = True
        self._copies: dict[int, Any] = {}
        self._files: set[str] = set()

    @property
    def origin(self) -> Origin:
        return Origin(self._is_lasting, all(map(is_ours, self._files)))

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
        if isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
            self._note(thing.dtype, thing.strides, hashlib.sha256(thing.tobytes()).digest())
            self._note(thing.shape)
            return thing.copy(order="K")  # The original may change before this is compiled again.
        if (numba := _numba()) and numba.extending.is_jitted(thing) and not thing.signatures:
            return self._jitted(thing)
        self._describe(thing)
        return thing

    def _describe(self, thing: Any) -> None:
        """Note what is used as it is."""
        kind = type(thing) if isinstance(thing, Enum) else thing
        if isinstance(kind, type) and issubclass(kind, Enum):
            self._note(thing, kind.__members__)
        elif isinstance(thing, _CONSTANTS) or (_numba() and isinstance(thing, _numba().types.Type)):
            self._note(type(thing), thing)
        elif _is_known_by_name(thing):
            self._note(getattr(thing, "__module__", ""), thing.__name__)
        else:  # Such as a ufunc, or a function that numba has compiled with the globals of then.
            self._note(_PROCESS, id(thing))
            self._is_lasting = False

    def _jitted(self, original: Any) -> Any:
        """Put numba's decorator, with the same options, on a copy."""
        self._note(original.targetoptions, original.locals)
        blank = self._blank(original.py_func)
        copy = _numba().jit(locals=original.locals, **original.targetoptions)(blank)
        self._copies[id(original)] = copy
        self._fill(blank, positional(original.py_func))
        return copy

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
        copy = self._copies[id(original)] = self._blank(original)
        self._fill(copy, positional(original))
        return copy

    def _blank(self, original: FunctionType) -> FunctionType:
        """Return a copy that reaches nothing yet, so that what it will reach can reach it."""
        function = positional(original)
        cells = tuple(CellType() for _ in function.__code__.co_freevars)
        self.made.append(FunctionType(function.__code__, {}, None, function.__defaults__, cells))
        return self.made[-1]  # type: ignore[no-any-return]

    def _fill(self, copy: FunctionType, function: Callable[..., Any]) -> None:
        code = function.__code__
        if code.co_filename not in self._files:  # For whatever has no content that we can read.
            self._files.add(code.co_filename)
            self._note("".join(linecache.getlines(code.co_filename)))
        names, loaded = set(), set()
        for part in _parts(code):
            constants = (each for each in part.co_consts if not isinstance(each, CodeType))
            stable = (sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in constants)
            self._note(part.co_code, part.co_names, part.co_varnames, part.co_argcount, *stable)
            names |= set(part.co_names)
            loaded |= {op.argval for op in dis.get_instructions(part) if op.opname == "LOAD_GLOBAL"}
        for name in sorted(loaded & function.__globals__.keys()):
            self._note(name)
            copy.__globals__[name] = self.copy(function.__globals__[name], names)
        for cell, theirs in zip(copy.__closure__ or (), function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(theirs.cell_contents, names)
        copy.__defaults__ = self.copy(function.__defaults__, names)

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
            if not isinstance(member, FunctionType) or member.__module__ in _OF_ANY_NAMED_TUPLE:
                continue
            if name.startswith("__") or hasattr(copy, name):
                _note_lost(original, name)
            else:
                self._note(name)
                setattr(copy, name, self.copy(member, set()))
        return copy


def _numba() -> Any:
    """Nothing can be numba's until it has been imported."""
    return sys.modules.get("numba")


def _note_lost(kind: type, name: str) -> None:
    if hasattr(tuple, name) and name not in ("__repr__", "__str__", "__init__"):
        note(f"compiled code uses a tuple's `{name}`, and not that of {kind.__name__}. Rename it.")


def _is_known_by_name(thing: Any) -> bool:
    """A library's own module or function, whose version is in the digest, or an exception."""
    if isinstance(thing, ModuleType) or (isinstance(thing, type) and issubclass(thing, Exception)):
        return True
    if isinstance(thing, np.ufunc):
        return getattr(np, thing.__name__, None) is thing
    module, name = getattr(thing, "__module__", None), getattr(thing, "__name__", "")
    return not _needs_copy(module) and getattr(sys.modules.get(module or ""), name, None) is thing


def _needs_copy(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    return package not in _KNOWN_TO_NUMBA and module != primitives.__name__


def _parts(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _parts(constant)
