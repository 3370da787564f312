"""Which of the user's files their code has imported, opened, looked for or listed.

A listing stands among the files as "FOLDER/(listing) PATTERN". Its content is the names that match.
"""

import glob
import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache, wraps
from pathlib import Path, PurePath
from stat import S_ISDIR, S_ISREG
from types import FrameType, ModuleType
from typing import Any
from urllib.parse import unquote, urlsplit

from drsub_cli.usercode.blame import is_users

READS = "__drsub_reads__"
"""The global under which each module of the user's keeps its Reads."""
Stamp = tuple[int, ...] | None
"""What the system says of a file, or None if there is no such file."""
FOLDER = "folder"
"""The digest of any folder: all that counts is that it is there."""

_LISTING = "(listing) "
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/share/", "/usr/lib/")
_OF_PROGRAMS = (".cache", ".config", ".matplotlib")
_DERIVED = (".pyc", ".nbi", ".nbc")
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_NOT_FOR_THE_USER = (__name__, "drsub_cli.jit.", "numba.")  # The compiler keeps files of its own.
_SEARCHERS = ("importlib", "linecache", "inspect", "tempfile")  # They look for Python's sake.


@dataclass(eq=False)
class Reads:
    """What one module has read. A file that it sought in vain counts, as it may appear."""

    files: dict[str, Stamp] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    imported: set["Reads"] = field(default_factory=set)

    def add(self, path: str) -> None:
        if path not in self.files:
            self.files[path] = stamp(path)

    def everything(self) -> dict[str, Stamp]:
        """Add what its imports have read. Leave out what they wrote, such as a log."""
        reached, waiting = {self}, [self]
        while waiting:
            found = waiting.pop().imported - reached
            reached |= found
            waiting += found
        written = {path for each in reached for path in each.written}
        files = (item for each in reached for item in each.files.items())
        return {path: then for path, then in files if path not in written}


def stamp(path: str) -> Stamp:
    if is_listing(path):
        return (hash(tuple(_names(path))),)
    try:
        facts = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    if S_ISDIR(facts.st_mode):
        return ()
    if not S_ISREG(facts.st_mode):
        return None
    if path.endswith("-wal"):  # Even to read, SQLite makes an empty log, and sets its owner.
        return (facts.st_size, facts.st_mtime_ns) if facts.st_size else None
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino


def digest(path: str) -> str | None:
    """Return the SHA-256 of a file or a listing, FOLDER for a folder, or None if there is none."""
    if is_listing(path):
        return hashlib.sha256(b"\0".join(map(os.fsencode, _names(path)))).hexdigest()
    now = stamp(path)
    if now is None:
        return None
    return _digest(path, now) if now else FOLDER


def is_listing(path: str) -> bool:
    return _LISTING in path


def members(listing: str) -> list[str]:
    """Return the paths of all that a listing has now."""
    return [
        os.path.normpath(Path(listing.partition(_LISTING)[0], name)) for name in _names(listing)
    ]


def _names(listing: str) -> list[str]:
    folder, _, pattern = listing.partition(_LISTING)
    found = glob.glob(pattern, root_dir=folder, recursive=True, include_hidden=True)  # noqa: PTH207
    names = map(PurePath, found)
    return sorted(name.as_posix() for name in names if "__pycache__" not in name.parts)


@lru_cache(maxsize=4096)
def _digest(path: str, _: Stamp) -> str | None:
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def caller() -> FrameType | None:
    """Return the innermost frame of users' code that is running."""
    frame: FrameType | None = sys._getframe(1)
    while frame and READS not in frame.f_globals:
        frame = frame.f_back
    return frame


@cache
def listen() -> None:
    """From now on, note each file that is opened, looked for or listed on behalf of users' code."""
    sys.addaudithook(_hear)
    for name in ("stat", "access"):
        _audit_calls(os, name)
    for name in ("exists", "lexists", "isfile", "isdir"):  # On Windows they do not call os.stat.
        _audit_calls(os.path, name)


def _audit_calls(module: ModuleType, name: str) -> None:
    """Python raises no audit event when code asks whether a file exists, so wrap the function."""
    original = getattr(module, name)

    @wraps(original)
    def audited(path: Any, *arguments: Any, **keywords: Any) -> Any:
        if keywords.get("dir_fd") is None:
            _hear("look", (path,))
        return original(path, *arguments, **keywords)

    audited.__module__ = module.__name__  # Where pickle finds it.
    setattr(module, name, audited)
    abilities = os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks
    for functions in (*abilities, os.supports_effective_ids):
        if original in functions:
            functions.add(audited)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _PATHS_OF or (frame := caller()) is None:
        return
    if not _is_for_the_user(event, frame):
        return
    reads: Reads = frame.f_globals[READS]
    is_written = event in ("os.mkdir", "os.rename") or (event == "open" and arguments[2] & _WRITING)
    for given in _PATHS_OF[event](*arguments):
        path = os.path.abspath(given)  # noqa: PTH100 (it also folds "..")
        if is_written:
            reads.written.add(path)
        elif is_users(path) and not _is_a_programs(path):
            reads.add(path)


def _is_for_the_user(event: str, users_frame: FrameType) -> bool:
    """Judge by the code that is running between the user's and `_hear`."""
    frame: Any = sys._getframe(2)
    while frame is not users_frame:
        module, function = str(frame.f_globals.get("__name__")), frame.f_code.co_name
        frame = frame.f_back
        if module == __name__ and function == "audited":
            continue
        if module.startswith(_NOT_FOR_THE_USER):
            return False
        if event in ("look", "os.listdir", "os.scandir"):
            is_glob = module == "glob" or (module.startswith("pathlib") and "glob" in function)
            if is_glob or module.startswith(_SEARCHERS):  # A glob's pattern says more.
                return False
    return True


def _file(path: object, *_: object) -> Iterator[str]:
    if isinstance(path, str | bytes | os.PathLike):  # It may be a file descriptor.
        yield os.fsdecode(path)


def _database(name: object) -> Iterator[str]:
    """Yield an SQLite file, and its write-ahead log, where the latest changes may be."""
    for path in _file(name):
        if path.startswith("file:"):
            path = re.sub(r"^/(?=[A-Za-z]:)", "", unquote(urlsplit(path).path))
        if path not in ("", ":memory:"):
            yield from (path, f"{path}-wal")


def _matches(folder: object, pattern: object) -> Iterator[str]:
    """Yield the listing of a glob. Its folder takes in all that comes before a wildcard."""
    for root in _file("." if folder is None else folder):
        for text in _file(pattern):
            parts = PurePath(text).parts
            fixed = next((n for n, part in enumerate(parts) if re.search(r"[*?[]", part)), None)
            if fixed is None:
                yield str(Path(root, text))
            else:
                yield str(Path(root, *parts[:fixed], _LISTING + "/".join(parts[fixed:])))


_PATHS_OF: dict[str, Callable[..., Iterator[str]]] = {
    "open": _file,
    "look": _file,
    "os.mkdir": _file,
    "os.rename": lambda source, target, *_: _file(target),
    "sqlite3.connect": _database,
    "os.listdir": lambda folder: _matches(folder, "*"),
    "os.scandir": lambda folder: _matches(folder, "*"),
    "glob.glob/2": lambda pattern, recursive, folder, _: _matches(folder, pattern),
    "pathlib.Path.glob": _matches,
    "pathlib.Path.rglob": lambda folder, pattern: _matches(folder, f"**/{pattern}"),
}
"""The paths that each audit event is about, from its arguments."""


def _is_a_programs(path: str) -> bool:
    """Libraries read settings and caches of their own."""
    home = os.path.expanduser("~")  # noqa: PTH111 (Path's raises where there is no home)
    folders = (f"{home}{os.sep}{name}{os.sep}" for name in _OF_PROGRAMS)
    return path.startswith((*_SYSTEM, *folders)) or path.endswith(_DERIVED)
