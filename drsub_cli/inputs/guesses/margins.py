"""Tell the margins of a matrix, its header and its column of labels, from its numbers."""

import re
from dataclasses import replace
from itertools import pairwise

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.guesses.comments import doubt_comments
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.remarks import SHEET_ERROR
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Dialect
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import real

_VALUE = re.compile(
    r"(?i)\W{0,2}\d[\d.,'’\s]*(e[-+]?\d+)?\W{0,2}"
    r"|[-+]?inf(inity)?|nan?|n/a|#n/a|#[\w/]+[!?]|null|none|true|false|\W?"
)
"""A number, or what stands where one is missing."""
_ID = re.compile(r"(?i)(.*[ _])?(id|index|key|name|label|row|no|nr)\.?|(?-i:.*[a-z]I[dD])")
_UNNAMED = ("", "Unnamed: 0")


def detect_matrix(text: Text) -> tuple[Dialect, bool]:
    """Return the dialect, and whether the first of its columns labels the rows."""
    has_error = re.search(rb"(?m)^" + SHEET_ERROR.pattern.encode(), text.data)
    if has_error and text.options.comments is None:  # Such a row is no comment.
        text.options = replace(text.options, comments=False)
    dialect = detect(replace(text, options=replace(text.options, header=False)))
    dialect.notes.clear()  # With a wrong separator, the cells would be no numbers.
    sample, has_header = dialect.sample, text.options.header
    if not sample:
        raise DrsubError("has no rows of numbers.")
    blank = min(next((i for i, cell in enumerate(row) if cell), 0) for row in sample)
    rows = [row[blank:] for row in sample]
    if titles := _count_titles(rows):
        dialect.notes.append(f"skipped '{' '.join(rows[0]).strip():.40}' as a title.")
    first, *below = rows[titles:]
    if has_header is None:
        has_header = bool(below) and _is_header(first, below, dialect)
    if skipped := titles + has_header:
        dialect = dialect.skipping(text.data, skipped)
    rows = rows[skipped:]
    width = max(map(len, rows[:1]), default=0)
    if has_header:
        lacks_corner = {len(row) for row in rows} == {len(first) + 1}  # As R writes it.
        first = ["", *first] if lacks_corner else first
        dialect.header, width = [""] * blank + first, len(first)
    dialect.columns, dialect.width = list(range(blank, blank + width)), blank + width
    if text.options.comments is not False:
        doubt_comments(text.data, dialect)
    is_labelled = text.options.row_labels
    return dialect, _is_labelled(dialect) if is_labelled is None else is_labelled


def _count_titles(rows: list[list[str]]) -> int:
    """A title starts with a word, and is too short to be a row or a header."""
    width = max(map(len, rows))
    for index, row in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        is_above_header = len(row) != width and _words(rows[index + 1]) > max(1, width / 2)
        is_short = len(row) == 1 and width > 2
        if not (_words(row[:1]) and (is_short or is_above_header)):
            return index
    return 0


def _is_header(first: list[str], below: list[list[str]], dialect: Dialect) -> bool:
    """Words make a header. So does pandas's `0,1,2`, unless other rows rise as it does."""
    corner, *rest = first
    has_labels = _are_words([row[0] for row in below if row])
    names = rest if has_labels or not corner or (_words([corner]) and rest) else first
    counts = names == [str(i) for i in range(len(names))]
    if names and _words(names) == len([name for name in names if name]):
        return True
    if counts and not corner:
        return True
    rises = _rises(names) and not any(_rises(row[-len(names) :]) for row in below)
    if not corner:
        is_header = has_labels or rises or _counts([row[0] for row in below if row])
    elif _words(names) or _ID.fullmatch(corner):
        is_header = 2 * _words(names) >= len(names) or bool(_ID.fullmatch(corner))
    else:
        is_header = counts and rises and len(below) + 1 != len(names)
    shown = f"{', '.join(first):.40}"
    if is_header:
        dialect.doubt(f"took '{shown}' as a header.", "If it is a row, use --no-header.")
    elif counts or (rises and (len(names) > 3 or all(map(str.isdecimal, names)))):
        dialect.doubt(f"took '{shown}' as a row.", "If it is a header, use --header.")
    return is_header


def _is_labelled(dialect: Dialect) -> bool:
    cells, title = dialect.cells(dialect.columns[0]), dialect.title(dialect.columns[0])
    if len(dialect.columns) < 2:
        return False
    if _are_words(cells) or (dialect.header and title in _UNNAMED):
        return True
    if _ID.fullmatch(title) or _counts(cells):
        dialect.doubt(
            "took its first column as numbers.", "If it labels the rows, use --row-labels."
        )
    return False


def _words(cells: list[str]) -> int:
    return sum(not _VALUE.fullmatch(cell) for cell in cells)


def _are_words(cells: list[str]) -> bool:
    return 2 * _words(cells) > len(cells)


def _rises(cells: list[str]) -> bool:
    return len(cells) > 1 and all(a < b for a, b in pairwise(map(real, cells)))


def _counts(cells: list[str]) -> bool:
    return len(cells) > 2 and all(b == a + 1 for a, b in pairwise(map(real, cells)))
