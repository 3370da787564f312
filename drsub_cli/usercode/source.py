"""A function or a class that is named as FILE.py:NAME."""

import hashlib
import linecache
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.usercode.blame import file_name, places_of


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
            return cls(name, kind, str(path.absolute()), path.read_bytes())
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
        module.__file__ = self.path
        if (folder := str(Path(self.path).parent)) not in sys.path:
            sys.path.append(folder)  # As for a script, the files beside it import.
        with self.blamed():
            code = compile(self.text, self.path, "exec", dont_inherit=True)
            lines = decode_source(self.text).splitlines(keepends=True)
            linecache.cache[self.path] = len(self.text), None, lines, self.path
            exec(code, vars(module))
        found: dict[str, Callable[..., Any]] = {
            key: value for key, value in vars(module).items() if callable(value)
        }
        if self.function not in found:
            hint = suggest(self.function, found)
            raise DrsubError(f"{file_name(self.path)} has no function '{self.function}'. {hint}")
        return found[self.function]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            places = places_of(error)
            if isinstance(error, SyntaxError):
                places.append((error.filename or "", error.lineno or 1))
            lines = [f", line {line}" for file, line in places if file == self.path]
            raise DrsubError(f"{self.name}{''.join(lines[-1:])}: {one_line(error)}") from error
