"""Which of the user's files their code has imported or opened."""

import hashlib
import os
import sys
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from stat import S_ISREG
from types import FrameType
from typing import Any

from drsub_cli.usercode.blame import is_users

READS = "__drsub_reads__"
"""The global under which each module of the user's keeps its Reads."""
Stamp = tuple[int, ...] | None
"""What the system says of a file, or None if there is no such file."""

_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/share/", "/usr/lib/")
_OF_PROGRAMS = (".cache", ".config", ".matplotlib")
_DERIVED = (".pyc", ".nbi", ".nbc")
_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND


@dataclass(eq=False)
class Reads:
    """What one module has read. A file that it sought in vain counts, as it may appear."""

    files: dict[str, Stamp] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    imported: set["Reads"] = field(default_factory=set)

    def add(self, path: str) -> None:
        self.files.setdefault(path, stamp(path))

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
    try:
        facts = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    is_file = S_ISREG(facts.st_mode)
    return (facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino) if is_file else None


def digest(path: str) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read."""
    now = stamp(path)
    return _digest(path, now) if now else None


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
    """From now on, note each file that is opened on behalf of users' code."""
    sys.addaudithook(_hear)


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "sqlite3.connect"):
        return
    frame = caller()
    if frame is None or not isinstance(arguments[0], str | bytes | os.PathLike):
        return
    path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100 (it also folds "..")
    reads: Reads = frame.f_globals[READS]
    if event == "open" and arguments[2] & _WRITING:
        reads.written.add(path)
    elif is_users(path) and not _is_a_programs(path):
        reads.add(path)


def _is_a_programs(path: str) -> bool:
    """Libraries read settings and caches of their own."""
    home = os.path.expanduser("~")  # noqa: PTH111 (Path's raises where there is no home)
    folders = (f"{home}{os.sep}{name}{os.sep}" for name in _OF_PROGRAMS)
    return path.startswith((*_SYSTEM, *folders)) or path.endswith(_DERIVED)
