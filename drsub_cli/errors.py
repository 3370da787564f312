"""The errors and notes that drsub raises on purpose."""

import difflib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class DrsubError(ValueError):
    """Bad input or a failed run. The message names the cause, and is fit to show as it is.

    Attributes:
        x: The point at which a user's objective failed, if that is the cause. Otherwise None.

    Example:
        >>> from drsub_cli import DrsubError, maximize
        >>> try:
        ...     maximize(sum, caps=[1, 1], algorithm="gredy")
        ... except DrsubError as error:
        ...     str(error)
        "Unknown algorithm 'gredy'. Did you mean 'greedy'?"
    """

    x: Any = None


class UsageError(DrsubError):
    """An argument that is wrong whatever the input holds."""


class Note(UserWarning):
    """Something that the user should know. Commands print it, and in Python it is a warning."""


def suggest(word: str, choices: Iterable[str], *, listed: bool = True, cutoff: float = 0.6) -> str:
    """Return a sentence naming the choice nearest to `word`, or else all of them if `listed`."""
    by_lower = {choice.lower(): choice for choice in choices}
    if near := difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff):
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from {', '.join(by_lower.values())}." if listed else ""


def listed(names: Sequence[str], joint: str) -> str:
    """Return "a, b and c", for the joint "and"."""
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def one_line(error: BaseException) -> str:
    """Describe any exception in a line."""
    if isinstance(error, DrsubError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def note(text: str) -> None:
    """Tell the user something, from code that has no other way to: as a warning at their line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("drsub_cli."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Note, stacklevel=level)


@contextmanager
def notes_to(tell: Callable[[str], None]) -> Iterator[None]:
    """Hand each note to `tell`, and leave other warnings as they are."""
    otherwise = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, Note):
            tell(f"Note: {message}")
        else:
            otherwise(message, category, *rest, **more)

    with warnings.catch_warnings(action="always", category=Note):
        warnings.showwarning = show
        yield
