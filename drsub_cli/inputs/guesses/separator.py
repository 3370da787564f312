"""Guess what separates the fields of a table."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Dialect, is_number, split
from drsub_cli.inputs.tables.refusals import LineError

_DECIMAL_COMMAS = re.compile(r"\s*+(?:[^\s,;]++\s++){2}(?>(?:[^,]+|(?<=\d),(?=\d))*)")
"""A row such as "1 2 0,5"."""
_COLONS = re.compile(r"\d+::\d+::.*|[^\s,;|:]+(::[^\s,;|:]+)+")
_NUMBERS = re.compile(rb"\s*\d+ +\d[-+\d\s.,eE]*|(\s*\d+\t){2}[\d.]+ \d{4,}")


def guess_separator(lines: list[str], dialect: Dialect) -> str:
    """Prefer the mark that shows a header, then the one that splits most rows, then spaces."""
    if 2 * sum(bool(_COLONS.fullmatch(line.strip())) for line in lines) > len(lines):
        return "::"
    tables = {mark: [split(line, mark) for line in lines] for mark in SEPARATORS.values()}
    bare = [re.sub(r'(?<!\w)"[^"]*+"', "q", line) for line in lines]  # A quoted mark parts nothing.
    splits = {mark: sum(len(split(line, mark)) > 1 for line in bare) for mark in tables}
    if all(_DECIMAL_COMMAS.fullmatch(line) for line in bare if "," in line):
        splits[","] = 0
    marks = [mark for mark in tables if mark != " " and splits[mark]]
    for mark in [*marks, " "]:
        if any(dialect.schema.find(row) for row in tables[mark][:TITLE_ROWS]):
            if splits[mark] > 1 or not marks:
                return mark
            is_alone = marks == [mark] and len(lines) > 1 and not dialect.schema.gaps
            if is_alone and all(len(row) > 1 for row in tables[" "][1:]):
                if not all(is_number(cell) for row in tables[" "][1:] for cell in row):
                    fact = f"has {mark!r} only in its header, so its rows were split at spaces."
                    dialect.doubt(fact, "See --separator.")
                return " "
            return next((other for other in marks if splits[other] > 1), marks[0])
    if any(splits[mark] >= splits["|"] for mark in splits if mark != "|"):
        splits["|"] = 0  # It is commoner inside ids, such as those of proteins.
    likely = [mark for mark in marks if 2 * splits[mark] >= len(lines)]
    if not likely:
        return " "
    likely.sort(key=lambda mark: -splits[mark])
    rivals = [mark for mark in likely[1:] if splits[mark] == splits[likely[0]]]
    if any(mark in cell for mark in rivals for row in tables[likely[0]] for cell in row[:2]):
        dialect.doubt(f"split at {likely[0]!r}, but {rivals[0]!r} fits too.", "Use --separator.")
    return likely[0]


def spaces_separate(data: bytes, rows: dict[int, str], dialect: Dialect) -> bool:
    """Say whether spaces in a file of tabs are between fields, as in "1 2", or inside labels."""
    start, lines = next(offset for offset, line in rows.items() if "\t" in line), [*rows.values()]
    if data.find(b" ", start) < 0:  # Any above are in a title, unless they part numbers.
        even = len({len(split(line, " ")) for line in lines}) == 1
        if even and any("\t\t" in line.strip() for line in lines) and len(lines[0].split()) > 1:
            return True
        return any(re.match(r"\s*\d+ +\d", line) for line in lines)
    numeric, found = True, False
    for line in re.compile(rb"(?m)^(?![#%])(?=.*?\S ++\S).+").finditer(data, start):
        is_numeric = bool(_NUMBERS.fullmatch(line[0]))
        if b"\t" in line[0].strip() and not is_numeric:
            return False
        numeric, found = numeric and is_numeric, True
    if not numeric:
        dialect.doubt("has rows with no tab, so it was split at spaces too.", "See --separator.")
    return found


def doubt_spare(spare: NDArray[np.object_], dialect: Dialect, line: Callable[[int], int]) -> None:
    """A field past the last column suggests that a label holds the separator."""
    fact = f"has more than {dialect.width} fields."
    advice = "Put a label that holds the separator in quotes, or use --separator."
    for row in np.flatnonzero(spare != "").tolist():
        if not (cell := spare[row].strip()) or (cell[0] in "#%" and dialect.separator == " "):
            continue
        if dialect.header:
            raise LineError(line(row), f"{fact} {dialect.schema.advice or advice}")
        if not is_number(cell) or dialect.width not in dialect.columns:
            dialect.doubt(f"line {line(row)} {fact}", advice)
            return
