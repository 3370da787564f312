"""Where machine code is filed, which can be asked without importing numba.

numba's own cache overlooks a change in a callee's file, and two processes that compile different
signatures at once can swap their entries. So each kernel and signature gets a folder of its own,
named by the digests of the frozen copies. Within it, each kind of processor has an entry: numba's
files, and their checksum.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from drsub_cli.files import cache_folder

_SWITCH = re.compile("NUMBA_(?!CACHE_DIR|NUM_THREADS)")
_SHAPE_THE_CODE = ("frozen.py", "lowering.py", "machine.py", "methods.py", "primitives.py")
_CHECKSUM, _SLOW = "checksum", "slow-processes"
loaded: dict[object, Any] = {}
"""The machine code that this process has."""


def folder(copy: Callable[..., Any], kinds: object) -> Path:
    """Return the folder of a frozen kernel, for arguments of these kinds."""
    config = getattr(sys.modules.get("numba"), "config", None)
    theirs = config.CACHE_DIR if config else os.environ.get("NUMBA_CACHE_DIR")
    root = Path(theirs) if theirs else cache_folder() / "compiled"
    return root / _name(copy, kinds)


@cache
def _name(copy: Callable[..., Any], kinds: object) -> str:
    return digest(f"{_platform()} {copy.__name__} {kinds}")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def has_code(folder: Path) -> bool:
    with suppress(OSError):
        return any(folder.glob(f"*/{_CHECKSUM}"))
    return False


def seal(entry: Path) -> None:
    """Write the checksum of what numba has just put into an entry."""
    (entry / _CHECKSUM).write_bytes(_checksum(entry))


def is_intact(entry: Path) -> bool:
    """Say whether an entry is as it was sealed. numba would run damaged code, and crash."""
    with suppress(OSError):
        return (entry / _CHECKSUM).read_bytes() == _checksum(entry)
    return False


def _checksum(entry: Path) -> bytes:
    content = b"".join(path.read_bytes() for path in sorted(entry.rglob("*.nb[ic]")))
    return hashlib.sha256(content).hexdigest().encode()


def slow_processes(folder: Path) -> int:
    """Return how many slow processes have run this kernel plainly. Each left one byte."""
    with suppress(OSError):
        return (folder / _SLOW).stat().st_size
    return 0


def add_slow_process(folder: Path) -> None:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / _SLOW).open("ab") as file:
            file.write(b"|")


@cache
def _platform() -> str:
    """All that decides the machine code, besides its source and the processor.

    numba finds its files only from the same Python and the same installation of drsub.
    """
    here = Path(__file__).parent
    source = hashlib.sha256(b"".join((here / name).read_bytes() for name in _SHAPE_THE_CODE))
    installation = sys.version_info[:2], ascii(str(here))
    switches = sorted(item for item in os.environ.items() if _SWITCH.match(item[0]))
    return f"{source.hexdigest()} {installation} {version('numba')} {np.__version__} {switches}"
