"""A function or a class that is named as FILE.py:NAME."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from types import ModuleType
from typing import Any

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.usercode import reads
from drsub_cli.usercode.blame import file_name, places_of
from drsub_cli.usercode.imports import Workspace
from drsub_cli.usercode.reads import READS, Reads

Files = dict[str, str | None]
"""The SHA-256 of each file, by its path from a source's folder. None if it was not there."""

_latest: dict[tuple[str, str], Reads] = {}
_mirror: str | None = None


@dataclass(frozen=True)
class Source:
    """A user's file as it was when it was named. Workers run this text, wherever they are."""

    name: str
    """FILE.py:NAME, as given."""
    kind: str
    """"objective" or "algorithm"."""
    path: str
    """As text, since a pickled Path does not cross between systems or versions of Python."""
    text: bytes

    @classmethod
    def find(cls, name: str, kind: str, base: Path = Path()) -> "Source | None":
        """Read the file, or return None if `name` is not of the form FILE.py:NAME."""
        file, _, function = name.rpartition(":")
        if not (file and function.isidentifier()):
            return None
        path = base / Path(file).expanduser()
        try:
            return cls(name, kind, str(path.parent.resolve() / path.name), path.read_bytes())
        except OSError as error:
            raise DrsubError(f"Cannot read the {kind} {path}: {error.strerror}.") from error

    @property
    def function(self) -> str:
        return self.name.rpartition(":")[2]

    @property
    def identity(self) -> dict[str, str]:
        return {"name": self.function, "sha256": hashlib.sha256(self.text).hexdigest()}

    def load(self) -> Callable[..., Any]:
        """Run the file afresh, so that no state passes from one use to the next."""
        module = sys.modules[f"drsub_{self.kind}"] = ModuleType(f"drsub_{self.kind}")
        module.__file__ = path = _here(self.path)
        _latest[self.kind, self.path] = vars(module)[READS] = Reads()
        with self.blamed():
            Workspace.of(str(Path(path).parent)).execute(module, path, self.text)
        found: dict[str, Callable[..., Any]] = {
            key: value for key, value in vars(module).items() if callable(value)
        }
        if self.function not in found:
            hint = suggest(self.function, found)
            raise DrsubError(f"{file_name(self.path)} has no function '{self.function}'. {hint}")
        return found[self.function]

    def files(self) -> Files:
        """Return the other files that its code has read since it was last loaded."""
        found = {}
        for path, then in _latest.get((self.kind, self.path), Reads()).everything().items():
            if path != _here(self.path):
                is_intact = reads.stamp(path) == then
                found[self._relative(path)] = reads.digest(path) if is_intact else "changed in use"
        return dict(sorted(found.items()))

    def changed(self, files: Files) -> list[str]:
        """Return the paths of those files that are no longer what they were."""
        return [
            self.beside(name) for name in files if reads.digest(self.beside(name)) != files[name]
        ]

    def beside(self, name: str) -> str:
        return os.path.normpath(Path(self.path).parent / name)

    def _relative(self, path: str) -> str:
        is_mirrored = _mirror and Path(path).is_relative_to(_mirror)
        folder = Path(_here(self.path) if is_mirrored else self.path).parent
        try:
            return Path(os.path.relpath(path, folder)).as_posix()
        except ValueError:  # It is on another drive.
            return path

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            places = places_of(error)
            if isinstance(error, SyntaxError):
                places.append((error.filename or "", error.lineno or 1))
            lines = [f", line {line}" for file, line in places if file == _here(self.path)]
            raise DrsubError(f"{self.name}{''.join(lines[-1:])}: {one_line(error)}") from error


def mirrored(root: str, path: str) -> Path:
    """Return where a path of any system lies in a folder that stands for its whole disk."""
    return Path(root, *PureWindowsPath(path).parts[1:])


def work_in(folder: str, mirror: str | None) -> None:
    """Take the sweep's working folder. With a `mirror`, find that and users' files in there."""
    global _mirror
    _mirror = mirror
    with suppress(OSError):  # Only the files that are read need to be on this machine.
        os.chdir(_here(folder))


def _here(path: str) -> str:
    return str(mirrored(_mirror, path)) if _mirror else path
