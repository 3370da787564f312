"""What a worker is asked, and what it answers. Nothing here is slow to import."""

from typing import Any, NamedTuple

GREETING = b"drsub worker\n"


class Order(NamedTuple):
    run: bytes
    """Pickled, so that reading an order imports nothing."""
    wants_solution: bool
    wants_trace: bool = False
    timeout: float | None = None
    place: tuple[str, str | None] | None = None
    """On a cluster: the sweep's working folder, and the mirror that holds users' files, if any."""


Read = dict[str, dict[str, str | None]]
"""The files that the user's "objective" and "algorithm" read."""


class Done(NamedTuple):
    measured: dict[str, Any]
    solution: bytes | None = None
    """x, as gzipped CSV."""
    trace: bytes | None = None
    files: Read | None = None


class Failed(NamedTuple):
    reason: str
    died: bool = False
    timeout: float | None = None
    """The seconds after which it was stopped, if it was."""
    files: Read | None = None


class Clock(NamedTuple):
    """A timeout's clock starts with the run, and stands still while numba compiles."""

    is_running: bool


News = float | str | Done | Failed
"""The share of a run that is done, a note, or how it ended."""
