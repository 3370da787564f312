"""The errors that drsub raises on purpose."""

import difflib
from collections.abc import Iterable
from typing import Any


class DrsubError(ValueError):
    """Bad input or a failed run. The message names the cause, and is fit to show as it is."""

    x: Any = None
    """The point at which a user's objective failed, if that is the cause."""


class UsageError(DrsubError):
    """An argument that is wrong whatever the input holds."""


def suggest(word: str, choices: Iterable[str], *, listed: bool = True) -> str:
    """Return a sentence naming the choice nearest to `word`, or else all of them if `listed`."""
    by_lower = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from {', '.join(by_lower.values())}." if listed else ""


def one_line(error: BaseException) -> str:
    """Describe any exception in a line."""
    if isinstance(error, DrsubError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
