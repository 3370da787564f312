"""Let the user's files in each folder have helper modules of their own.

Python keeps one module for each name, so v1/helper.py would stand in for v2/helper.py. Here the
modules that a folder's code imports are put into `sys.modules` whenever that code imports, and
those of the folder before it are taken out.
"""

import builtins
import linecache
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from drsub_cli.usercode import reads
from drsub_cli.usercode.blame import is_users
from drsub_cli.usercode.reads import READS, Reads

_WORKSPACE = "__drsub_workspace__"


class Workspace:
    """A folder's helper modules. They are kept from run to run, until a file of theirs changes."""

    _by_folder: ClassVar[dict[str, "Workspace"]] = {}
    _current: ClassVar["Workspace | None"] = None

    def __init__(self, folder: str) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.folder = folder
        self._before: list[str] = []
        self._after: list[str] = []
        self._builtins = vars(builtins) | {"__import__": self._import}

    @classmethod
    def of(cls, folder: str) -> "Workspace":
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)
            reads.listen()
        if folder not in cls._by_folder or cls._by_folder[folder]._is_stale():
            cls._by_folder[folder] = cls(folder)
        return cls._by_folder[folder]

    def execute(self, module: ModuleType, path: str, text: bytes) -> None:
        """Run a file's text. Python's bytecode would miss an edit made within the same second."""
        vars(module).update({"__builtins__": self._builtins, _WORKSPACE: self})
        vars(module).setdefault(READS, Reads())
        code = compile(text, path, "exec", dont_inherit=True)
        linecache.cache[path] = len(text), None, decode_source(text).splitlines(True), path
        with self._entered():
            exec(code, vars(module))

    def search_path(self) -> list[str]:
        """As for a script: what its code put first, and then the files beside it."""
        return [*self._before, self.folder, *sys.path]

    def _is_stale(self) -> bool:
        files = (vars(module)[READS].everything() for module in self.modules.values())
        return any(reads.stamp(path) != then for each in files for path, then in each.items())

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Any = (),
        level: int = 0,
    ) -> ModuleType:
        with self._entered(), self._unshadowed("" if level else name.partition(".")[0]):
            imported = builtins.__import__(name, globals, locals, fromlist, level)
        if frame := reads.caller():
            package = str(getattr(imported, "__name__", name)).partition(".")[0]
            family = (m for key, m in self.modules.items() if key.partition(".")[0] == package)
            frame.f_globals[READS].imported.update(vars(module)[READS] for module in family)
        return imported

    @contextmanager
    def _entered(self) -> Iterator[None]:
        """It stays current afterwards, as pickle looks classes up in `sys.modules`."""
        if Workspace._current is not self:
            if Workspace._current:
                Workspace._current._leave()
            Workspace._current = self
            sys.path[:] = [*self._before, *sys.path, *self._after]
            for name, module in self.modules.items():
                sys.modules.setdefault(name, module)
        earlier = list(sys.path)
        try:
            if self.folder not in sys.path:
                sys.path.append(self.folder)
            yield
        finally:
            if sys.path != earlier:
                self._keep_additions(earlier)

    def _keep_additions(self, earlier: list[str]) -> None:
        """Note what its code has put on `sys.path`, before or after what was there."""
        side = self._before
        for entry in sys.path:
            if entry in earlier and entry not in self._before:
                side = self._after
            elif entry not in (*self._before, *self._after):
                side.append(entry)

    def _leave(self) -> None:
        sys.path[:] = [entry for entry in sys.path if entry not in (*self._before, *self._after)]
        for name, module in self.modules.items():
            if sys.modules.get(name) is module:
                del sys.modules[name]

    @contextmanager
    def _unshadowed(self, package: str) -> Iterator[None]:
        """Hide for a moment a module of that name which the calling program imported itself."""
        if not self._is_shadowed(package):
            yield
            return
        names = [name for name in sys.modules if name.partition(".")[0] == package]
        hidden = {name: sys.modules.pop(name) for name in names}
        sys.modules.update({name: self.modules[name] for name in names if name in self.modules})
        try:
            yield
        finally:
            sys.modules.update(hidden)

    def _is_shadowed(self, package: str) -> bool:
        theirs = sys.modules.get(package)
        file = getattr(theirs, "__file__", None)
        if not file or theirs is self.modules.get(package) or not is_users(file):
            return False
        beside = PathFinder.find_spec(package, [*self._before, self.folder])
        return bool(beside and beside.origin and beside.origin != file)


class _Finder:
    """Finds the user's modules for the user's code. Anything installed is left to Python."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        frame = reads.caller()
        if frame is None:
            return None
        usual = PathFinder.find_spec(name, path)
        if usual and not all(map(is_users, _places(usual))):
            return None
        workspace: Workspace = frame.f_globals[_WORKSPACE]
        spec = PathFinder.find_spec(name, workspace.search_path() if path is None else path)
        if spec is None and _is_imported_by(frame):
            for folder in filter(is_users, [workspace.folder] if path is None else path):
                stem = Path(folder, name.rpartition(".")[2])
                for file in (f"{stem}.py", str(stem / "__init__.py")):
                    frame.f_globals[READS].add(file)
        if spec and spec.origin is None:  # A folder with no __init__.py.
            spec.submodule_search_locations = _places(spec)
        if spec and (spec.origin is None or isinstance(spec.loader, SourceFileLoader)):
            file = spec.origin or str(Path(_places(spec)[0], "__init__.py"))
            spec.loader = _Loader(name, file, workspace, frame.f_globals[READS])
        return spec


def _places(spec: ModuleSpec) -> list[str]:
    return [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())


def _is_imported_by(frame: Any) -> bool:
    """Libraries try many optional imports, which are no concern of the user's."""
    inner: Any = sys._getframe(1)
    while inner is not frame:
        if not inner.f_globals.get("__name__", "").startswith(("importlib", __name__)):
            return False
        inner = inner.f_back
    return True


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, workspace: Workspace, importer: Reads) -> None:
        super().__init__(name, path)
        self._workspace, self._importer = workspace, importer

    def exec_module(self, module: ModuleType) -> None:
        own = vars(module)[READS] = Reads()
        own.add(self.path)
        self._importer.imported.add(own)
        self._workspace.modules[self.name] = module
        try:
            text = self.get_data(self.path) if own.files[self.path] else b""
            self._workspace.execute(module, self.path, text)
        except BaseException:
            del self._workspace.modules[self.name]
            raise
