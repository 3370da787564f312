"""Notice a column of times where a vertex or a weight would be."""

import re

import numpy as np

from drsub_cli.inputs.tables.table import Column, Table

_DATE = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})([ T][\d:.+Z-]+)?")
_HOUR = re.compile(r"\d\d?:\d\d[\d:.+Z-]*")
_NUMBER = re.compile(r"[0-9]{1,18}(\.[0-9]*)?([eE]\+?[01]?[0-9])?")
_UNIX_SECONDS = (3e8, 4e9)  # From 1979 to 2096.
_MOST_COMPARED = 5000
_LEAST_STEP = 10
_MANY_ROWS = 30


def skip_first(table: Table) -> None:
    """Read `time i j`, as contact lists are written, or say that the rows may be that."""
    dialect = table.dialect
    if dialect.header or dialect.named or len(table.columns) < 3 or len(table) < 3:
        return
    every = len(table) // _MOST_COMPARED + 1
    first, second, third = (column[::every] for column in table.columns)
    time = _as_numbers(first)
    if time is None or not _is_complete(third) or (second == third).any():
        return
    one, two, three = (column + 1 for column in dialect.columns)
    if _DATE.fullmatch(str(first[0])) and _HOUR.fullmatch(str(second[0])):
        fact = f"columns {one} and {two} were read as the ends, but they look like times."
        dialect.doubt(fact, f"If the rows are `date time i j`, use --columns {three},{three + 1}.")
        return
    # In a contact list it is the second and third columns that share their values.
    shared = _overlap(second, third)
    are_ends = shared >= 1 / 5 and _overlap(first, second) < shared / 2
    is_clock = _is_clock(first) and not _is_clock(second, in_order=False)
    if is_clock and are_ends and _is_complete(table.columns[2]):
        fact = f"column {one} looks like times, so columns {two} and {three} were read as the ends."
        dialect.doubt(fact, f"If it is the source, use --columns {one},{two},{three}.")
        del table.columns[0], dialect.columns[0]
        return
    rises = (np.diff(time) >= 0).all() and len(np.unique(time)) > 2
    has_stray_loops = len(first) >= _MANY_ROWS and (first == second).any()
    if is_clock or (rises and shared >= 1 / 2 and (are_ends or has_stray_loops)):
        fact = f"column {one} was read as the source, but it looks like times."
        dialect.doubt(fact, f"If the rows are `time i j`, use --columns {two},{three}.")


def _as_numbers(column: Column) -> Column | None:
    """Dates become their ranks as text."""
    if column.dtype != object or all(map(_NUMBER.fullmatch, column)):
        return column.astype(float)
    return np.unique(column, return_inverse=True)[1] if all(map(_DATE.fullmatch, column)) else None


def _is_clock(column: Column, *, in_order: bool = True) -> bool:
    """Say whether the values are dates, Unix times, or ticks that rise by multiples of a step."""
    if (time := _as_numbers(column)) is None:
        return False
    if _DATE.fullmatch(str(column[0])) or are_unix_times(time):
        return True
    steps = np.diff(time if in_order else np.sort(time))
    is_rising = (steps >= 0).all() and np.count_nonzero(steps) > 1 and np.ptp(time) < 1e15
    return bool(is_rising and np.gcd.reduce(steps.astype(np.int64)) >= _LEAST_STEP)


def are_unix_times(numbers: Column) -> bool:
    """In seconds, or down to nanoseconds. A few may be missing, as 0. Money tends to be rounder."""
    some = numbers[:: len(numbers) // _MOST_COMPARED + 1]
    known, (start, end) = some[some > 0], _UNIX_SECONDS
    return len(known) > 0.9 * len(some) and any(
        start * unit <= known.min() and known.max() < end * unit and (known % (1e7 * unit)).any()
        for unit in (1, 1e3, 1e6, 1e9)
    )


def _overlap(one: Column, other: Column) -> float:
    """The share of all their values that both columns have."""
    these, those = set(one.tolist()), set(other.tolist())
    return len(these & those) / len(these | those)


def _is_complete(column: Column) -> bool:
    return bool((column != "").all()) if column.dtype == object else column.dtype.kind == "i"
