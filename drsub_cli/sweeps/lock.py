"""Keep two sweeps out of one folder, also on a network disk that has no locks."""

import os
import socket
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import filelock

BEAT_SECONDS = 5
STALE_SECONDS = 90
"""Longer than the minute for which NFS may cache a file's time."""


class BusyError(Exception):
    """Its text says what to wait for."""


def claimed(folder: Path) -> AbstractContextManager[None]:
    return _locked(folder) if _has_locks(folder) else _marked(folder)


def _has_locks(folder: Path) -> bool:
    """filelock would refuse such a disk, or leave a marker that outlives a killed sweep."""
    try:
        import fcntl
    except ImportError:  # Windows, whose shared disks have locks.
        return True
    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock however the process ends."""
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise BusyError("Wait") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _marked(folder: Path) -> Iterator[None]:
    """Each sweep leaves a marker and then looks for others, so two can never both go ahead.

    A live sweep keeps touching its marker. Ages are told by the disk's clock alone.
    """
    host, over = quote(socket.gethostname(), safe="")[:100], threading.Event()
    ours = folder / f".claim+{host}+{os.getpid()}+{uuid.uuid4().hex}"

    def beat() -> None:
        while not over.wait(BEAT_SECONDS):
            with suppress(OSError):
                os.utime(ours)

    ours.touch()
    try:
        for marker in set(folder.glob(".claim+*+*+*")) - {ours}:
            with suppress(FileNotFoundError):
                theirs, pid = marker.name.split("+")[1:3]
                is_fresh = ours.stat().st_mtime - marker.stat().st_mtime < STALE_SECONDS
                if is_fresh and (theirs != host or _is_running(int(pid))):
                    raise BusyError(f"It runs on {theirs}. If it has died, wait {STALE_SECONDS} s")
                marker.unlink()
        threading.Thread(target=beat, daemon=True).start()
        yield
    finally:
        over.set()
        ours.unlink(missing_ok=True)


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
