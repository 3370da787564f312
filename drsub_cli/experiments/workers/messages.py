"""What a worker is asked, and what it answers. Nothing here is slow to import."""

from typing import Any, NamedTuple

GREETING = b"drsub worker\n"


class Order(NamedTuple):
    run: bytes
    """Pickled, so that reading an order imports nothing."""
    wants_solution: bool


class Done(NamedTuple):
    measured: dict[str, Any]
    solution: bytes | None = None
    """x, as gzipped CSV."""


class Failed(NamedTuple):
    reason: str
    died: bool = False


News = float | str | Done | Failed
"""The share of a run that is done, a note, or how it ended."""
