"""Choose between machine code and plain Python, which give the same answers.

Under "auto", each kernel is weighed by itself, before each call. It runs as machine code if

- that code is in the cache already;
- it reaches code of the user's that asks to be compiled;
- its arguments are large (see `plain`), or its caller knows that the work is (`compiled_if`);
- it has taken a second as plain Python in this process; or
- it ran plainly in two earlier processes that were slow, so the user seems to be repeating them.

The change of route can come in the middle of a run. At most one call is made again.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path

from drsub_cli import values
from drsub_cli.jit import cache

PLAIN_SECONDS = 1.0
"""The CPU time that a kernel may take as plain Python. A process that takes more in all is slow."""
_SLOW_PROCESSES = 2

_choice: ContextVar[str | None] = ContextVar("choice", default=None)
_spent: dict[Path, float] = defaultdict(float)
"""Each kernel's plain seconds in this process, by its folder in the cache."""
_marked: set[Path] = set()


def chosen() -> str:
    """Return "auto", "always" or "never"."""
    if is_numba_off():
        return "never"
    return _choice.get() or values.route(os.environ.get("DRSUB_COMPILE") or "auto", "DRSUB_COMPILE")


@contextmanager
def choosing(choice: str | None) -> Iterator[None]:
    """Overrule DRSUB_COMPILE."""
    token = _choice.set(choice)
    try:
        yield
    finally:
        _choice.reset(token)


def compiled_if(is_large: bool) -> AbstractContextManager[None]:
    """Within it, "auto" means "always" if the caller knows that plain Python would not do."""
    return choosing("always") if is_large and chosen() == "auto" else nullcontext()


def is_due(folder: Path) -> bool:
    """Say whether the cache has a kernel's machine code, or earlier processes call for it."""
    earlier = cache.slow_processes(folder) - (folder in _marked)
    return earlier >= _SLOW_PROCESSES or cache.has_code(folder)


def seconds_left(folder: Path) -> float:
    """Return how much longer a kernel may run as plain Python."""
    return PLAIN_SECONDS - _spent.get(folder, 0.0)


def spend(folder: Path, seconds: float) -> None:
    """Charge a kernel for a plain call."""
    _spent[folder] += seconds
    remember_if_slow()


def remember_if_slow() -> None:
    """Mark in the cache all that this process has run plainly, so that it is all compiled at once.

    A process that has machine code counts as slow too: it has paid for numba's start, and its
    seconds are those of neither route.
    """
    if len(_marked) < len(_spent) and (cache.loaded or sum(_spent.values()) > PLAIN_SECONDS):
        for folder in set(_spent) - _marked:
            _marked.add(folder)
            cache.add_slow_process(folder)


def is_numba_off() -> bool:
    """Say whether NUMBA_DISABLE_JIT is set, so that nothing can be compiled."""
    if config := getattr(sys.modules.get("numba"), "config", None):
        return bool(config.DISABLE_JIT)
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
