"""The options that turn a table into a matrix of features. Importing them imports nothing heavy."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from drsub_cli import values
from drsub_cli.errors import UsageError
from drsub_cli.parameters import Options, Usage


def _column(value: object, name: str) -> Hashable:
    """Check one column's name or number. Only the table can say which of the two it is."""
    if isinstance(value, bool) or not isinstance(value, Hashable) or value == "":
        raise UsageError(f"{name} must give a column, by name or by number from 1, not '{value}'.")
    return value


def _columns(value: object, name: str) -> tuple[Hashable, ...]:
    """Check a list of columns. Text such as "a,b" stays whole, as a name may hold a comma."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(_column(each, name) for each in value)
    return (_column(value, name),)


@dataclass(frozen=True)
class FeatureOptions(Options):
    """Each field is a flag, a key of a config's matrix and an argument of an objective on one."""

    features: Annotated[
        tuple[Hashable, ...] | None,
        partial(_columns, name="features"),
        "Use only these columns of a matrix: names, or numbers from 1.",
        Usage("A,B,3-6"),
    ] = None
    ignore: Annotated[
        tuple[Hashable, ...] | None,
        partial(_columns, name="ignore"),
        "Use all the columns of numbers but these.",
        Usage("A,B"),
    ] = None
    id: Annotated[
        Hashable | None,
        partial(_column, name="id"),
        "The column that names the rows.",
        Usage("COLUMN"),
    ] = None
    missing: Annotated[
        str | None,
        partial(values.choice, name="missing", choices=("refuse", "drop", "mean", "zero")),
        "For a gap in a matrix: refuse it, drop its row, or fill in its column's mean, or zero.  "
        "[default: refuse]",
        Usage("WAY"),
    ] = None
    scale: Annotated[
        str | None,
        partial(values.choice, name="scale", choices=("none", "standard", "range")),
        "Bring each column to mean 0 and deviation 1 (standard), or into 0 to 1 (range).  "
        "[default: none]",
        Usage("WAY"),
    ] = None
    other_columns: tuple[str, ...] = ()
    """Those that something else reads, as a limit does. They are no features, and need no role."""
