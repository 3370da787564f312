"""Read a column of numbers that may have decimal commas and thousands separators."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from drsub_cli.arrays import Mask, Reals

CURRENCY = re.compile(r"[A-Z]{0,2}[$£¥₹€₩₽₺₪₫฿₴₦]|(?<![A-Z])(EUR|USD|GBP|CHF|JPY)(?![A-Z])")


def readings(cells: Sequence[str], marks: str, fits: Callable[[Reals], Mask]) -> list[Reals]:
    """Read the cells with each decimal mark, and return the distinct readings that fit best.

    Two readings mean that the column is ambiguous, as "1,234" is. A cell that is no number is NaN,
    and so is one in a second currency.
    """
    if sign := CURRENCY.search("\n".join(cells)):
        at_an_end = re.compile(r"^([-−]?){0}\s*|\s*{0}$".format(re.escape(sign[0])))
        cells = [at_an_end.sub(r"\1", cell) for cell in cells]
    both = [np.array([_read(cell, mark) for cell in cells], dtype=float) for mark in marks]
    most = max(fits(reading).sum() for reading in both)
    best = [reading for reading in both if fits(reading).sum() == most]
    has_point = sign and sign[0] in ("$", "US$", "USD", "£", "GBP")
    return best if differ(best[0], best[-1]).any() and not has_point else best[:1]


def differ(one: Reals, other: Reals) -> Mask:
    """Say where two readings give two numbers."""
    return (one < other) | (one > other)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{other} '’\u00a0\u202f]\d{{3}})+|\d+(?:_\d+)*"
    return re.compile(rf"([+-]?)({whole})?(?:[{mark}](\d*))?([eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _read(cell: str, mark: str) -> float:
    cell = re.sub(r"^10\^", "1e", cell.replace("−", "-"))
    match = _PATTERNS[mark].fullmatch(cell)
    if not match or not (match[2] or match[3]):
        return np.nan
    sign, whole, fraction, exponent = match.groups("")
    return float(f"{sign}{re.sub(r'[^0-9]', '', whole)}.{fraction}{exponent}")
