"""Guess what separates the fields of a table."""

import re

from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Dialect, Row, is_number, split

_DECIMAL_COMMAS = re.compile(r"\s*+(?:[^\s,;]++\s++){2}(?>(?:[^,]+|(?<=\d),(?=\d))*)")
"""A row such as "1 2 0,5"."""


def guess_separator(lines: list[str], dialect: Dialect) -> str:
    """Prefer the mark that shows a header, then the one that splits most rows, then spaces."""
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
    likely = sorted(
        (mark for mark in marks if 2 * splits[mark] >= len(lines)), key=lambda m: -splits[m]
    )
    if not likely:
        return " "
    rivals = [mark for mark in likely[1:] if splits[mark] == splits[likely[0]]]
    if any(mark in cell for mark in rivals for row in tables[likely[0]] for cell in row[:2]):
        dialect.doubt(f"split at {likely[0]!r}, but {rivals[0]!r} fits too.", "Use --separator.")
    return likely[0]


def spaces_separate(data: bytes, rows: list[Row], dialect: Dialect) -> bool:
    """Say whether spaces in a file of tabs are between fields, as in "1 2", or inside labels."""
    start = next(row.offset for row in rows if "\t" in row.line)
    if data.find(b" ", start) < 0:  # Any above are in a title, unless they part numbers.
        lines = [row.line for row in rows]
        even = len({len(split(line, " ")) for line in lines}) == 1
        aligned = (
            even and any("\t\t" in line.strip() for line in lines) and len(lines[0].split()) > 1
        )
        return aligned or any(re.match(r"\s*\d+ +\d", line) for line in lines)
    numeric, found = True, False
    for line in re.compile(rb"(?m)^(?![#%])(?=.*?\S ++\S).+").finditer(data, start):
        is_numeric = bool(
            re.fullmatch(rb"\s*\d+ +\d[-+\d\s.,eE]*|(\s*\d+\t){2}[\d.]+ \d{4,}", line[0])
        )
        if b"\t" in line[0].strip() and not is_numeric:
            return False
        numeric, found = numeric and is_numeric, True
    if not numeric:
        dialect.doubt("has rows with no tab, so it was split at spaces too.", "See --separator.")
    return found
