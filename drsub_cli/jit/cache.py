"""Where machine code is filed, which can be asked without importing numba.

numba's own cache overlooks a change in a callee's file, and two processes that compile different
signatures at once can swap their entries. So each kernel and signature gets a folder of its own,
named by the digests of the frozen copies.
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
loaded: dict[object, Any] = {}
"""The code that this process has, by frozen copy and kinds of arguments."""


def has(copy: Callable[..., Any], kinds: object) -> bool:
    with suppress(OSError):
        return (copy, kinds) in loaded or any(folder(copy, kinds).rglob("*.nbc"))
    return False


def folder(copy: Callable[..., Any], kinds: object) -> Path:
    config = getattr(sys.modules.get("numba"), "config", None)
    theirs = config.CACHE_DIR if config else os.environ.get("NUMBA_CACHE_DIR")
    root = Path(theirs) if theirs else cache_folder() / "compiled"
    return root / digest(f"{_platform()} {copy.__name__} {kinds}")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _platform() -> str:
    """All that decides the machine code, besides its source and the processor."""
    ours = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    source = hashlib.sha256(b"".join(ours)).hexdigest()
    switches = sorted(item for item in os.environ.items() if _SWITCH.match(item[0]))
    return f"{source} {version('numba')} {np.__version__} {switches}"
