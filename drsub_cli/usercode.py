"""Users' code: loading FILE.py:NAME, and finding the line to blame when it fails."""

import hashlib
import inspect
import linecache
import re
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path, PureWindowsPath
from types import ModuleType
from typing import Any

from drsub_cli.errors import DrsubError, one_line, suggest

_PACKAGE = str(Path(__file__).with_name("_"))[:-1]  # With its closing separator.
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), "<frozen")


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
            raise DrsubError(f"{_file_name(self.path)} has no function '{self.function}'. {hint}")
        return found[self.function]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            places = _traceback(error)
            if isinstance(error, SyntaxError):
                places.append((error.filename or "", error.lineno or 1))
            lines = [f", line {line}" for file, line in places if file == self.path]
            raise DrsubError(f"{self.name}{''.join(lines[-1:])}: {one_line(error)}") from error


def is_ours(file: str) -> bool:
    return file.startswith(_PACKAGE)


def where(code: object) -> str:
    """Return "FILE.py, line N" for the start of a function or a method."""
    function = inspect.unwrap(getattr(code, "func", code))  # type: ignore[arg-type]
    start = getattr(function, "__code__", None) or getattr(
        type(function).__call__, "__code__", None
    )
    if start is None:
        return repr(code)
    lines = linecache.getlines(start.co_filename)
    line = start.co_firstlineno
    while line < len(lines) and lines[line - 1].lstrip().startswith("@"):
        line += 1
    return f"{_file_name(start.co_filename)}, line {line}"


@contextmanager
def blamed(suspect: object) -> Iterator[None]:
    """Turn a failure into one line, which starts at the user's own line or else at `suspect`."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, DrsubError) and error.x is not None:
            raise  # An objective's failure already names its point.
        places = _numbas_places(error) if _is_numbas(error) else _traceback(error)
        theirs = [
            f"{_file_name(file)}, line {line}"
            for file, line in places
            if not is_ours(file) and not file.startswith(_LIBRARIES)
        ]
        cause = _numbas_cause(error) if _is_numbas(error) else one_line(error)
        raise DrsubError(f"{theirs[-1] if theirs else where(suspect)}: {cause}") from error


def _traceback(error: BaseException) -> list[tuple[str, int]]:
    """The outermost first."""
    frames = traceback.walk_tb(error.__traceback__)
    return [(frame.f_code.co_filename, line) for frame, line in frames]


def _is_numbas(error: BaseException) -> bool:
    return type(error).__module__.startswith("numba.")


def _numbas_places(error: BaseException) -> list[tuple[str, int]]:
    quoted = re.findall(r'(?:File "|Raised from )(.+)(?:", line | \()(\d+)', str(error))
    return [(str(Path(file).absolute()), int(line)) for file, line in quoted[::-1]]


def _numbas_cause(error: BaseException) -> str:
    """numba nests the report of each function in that of its caller. The innermost is the cause."""
    report = re.sub(r"\x1b\[[\d;]*m|_[0-9a-f]{16}_\d+", "", str(error))
    innermost = re.split(r"Failed in nopython mode pipeline.*|raised a specific error:", report)[-1]
    details = r'During:|File "|Raised from |There are \d+ candidate'
    cause = " ".join(re.split(details, innermost)[0].split())
    cause = re.sub(r"Function\(<[\w -]*function (\w+)[^>]*>\)", r"\1", cause)
    return f"numba cannot compile this ({cause:.200}). Change it, or set compiled to False."


def _file_name(path: str) -> str:
    return PureWindowsPath(path).name  # It knows both separators.
