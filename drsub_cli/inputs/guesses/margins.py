"""Tell the margins of a matrix, its header and its column of labels, from its numbers."""

import re
from dataclasses import replace
from itertools import pairwise

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.guesses.comments import doubt_comments
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.remarks import SHEET_ERROR
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Dialect, split
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import real

_NUMBER = re.compile(r"(?i)\W{0,2}\d[\d.,'’\s]*(e[-+]?\d+)?\W{0,2}|[-+]?inf(inity)?|true|false")
_GAP = re.compile(r"(?i)nan?|n/a|<na>|#n/a|#[\w/]+[!?]|null|none|\W?")
"""What stands where a number is missing."""
_ID = re.compile(r"(?i)(.*[ _])?(id|index|key|name|label|row|no|nr)\.?|(?-i:.*[a-z]I[dD])")
_YEAR = re.compile(r"(1[89]|2[01])\d\d")
_UNNAMED = ("", "Unnamed: 0")


def detect_matrix(text: Text) -> tuple[Dialect, bool]:
    """Return the dialect, and whether the first of its columns looks like the rows' labels."""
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
    names_rows = _names_rows(first, below)
    lacks_corner = {len(row) for row in below} == {len(first) + 1}  # As R writes a header.
    if has_header is None:
        is_over_labels = lacks_corner and _are_words([row[0] for row in below])
        is_row = _words(first[:1]) and any(map(_NUMBER.fullmatch, first))  # One with a gap.
        top = ["", *first] if is_over_labels and not is_row else first
        has_header = names_rows or (bool(below) and _is_header(top, below, dialect))
    if skipped := titles + has_header:
        dialect = dialect.skipping(text.data, skipped)
    if has_header:
        dialect.header = [""] * (blank + lacks_corner) + first
    dialect.width = len(dialect.header) or _first_width(text, dialect)
    dialect.columns = list(range(blank, dialect.width))
    if text.options.comments is not False:
        doubt_comments(text.data, dialect)
    if len(dialect.columns) < 2:
        return dialect, False
    is_index = has_header and (names_rows or dialect.title(blank) in _UNNAMED)
    return dialect, is_index or _are_words(dialect.cells(blank))


def may_be_ids(dialect: Dialect) -> bool:
    """Say whether the first column, which holds numbers, counts the rows or has an id's name."""
    first, *others = dialect.columns
    counts = _counts(dialect.cells(first))
    return bool(others) and (counts or bool(_ID.fullmatch(dialect.title(first))))


def _first_width(text: Text, dialect: Dialect) -> int:
    """Count the first row's cells, with the empty ones at its end that other rows fill."""
    if dialect.separator == " ":
        return len(dialect.sample[0])
    start = dialect.offsets[0]
    line = text.data[start : start + 2**20].partition(b"\n")[0].decode()
    written = len(split(f"{line}{dialect.separator}end", dialect.separator)) - 1
    return min(written, max(map(len, dialect.sample)))


def _count_titles(rows: list[list[str]]) -> int:
    """A title starts with a word, and is too short to be a row or a header."""
    width = max(map(len, rows))
    for index, row in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        following, *rest = (_words(each) for each in rows[index + 1 :][:TITLE_ROWS])
        is_above_header = len(row) != width and following > max(1, width / 2, *rest)
        is_short = len(row) == 1 and width > 2
        if not (_words(row[:1]) and (is_short or is_above_header)):
            return index
    return 0


def _names_rows(first: list[str], below: list[list[str]]) -> bool:
    """Say whether the first row lists the labels of the rows, as a square matrix's header does."""
    corner, *names = first
    labels = sorted(row[0] for row in below if row)
    is_apart = len(set(names)) == len(names) > 1 and not _NUMBER.fullmatch(corner)
    return is_apart and sorted(names) == labels


def _is_header(first: list[str], below: list[list[str]], dialect: Dialect) -> bool:
    """Words above numbers make a header. So do years, and pandas's `0,1,2`."""
    shown = f"{', '.join(first):.40}"
    first, below = _without_text(first, below)
    corner, *rest = first
    has_labels = _are_words([row[0] for row in below if row])
    names = rest if has_labels or not corner or (_words([corner]) and rest) else first
    counts = names == [str(i) for i in range(len(names))]
    if 2 * _words(names) >= sum(map(bool, names)) > 0 and not any(map(_NUMBER.fullmatch, names)):
        return True
    if counts and not corner:
        return True
    others = [row[len(first) - len(names) :] for row in below]
    rises = _rises(names) and not any(map(_rises, others))
    years = _are_years(names) and not any(map(_are_years, others))
    if years and len(names) > 1 and names is rest and _steps_evenly(names):
        return True
    if years and len(names) > 1:
        is_header = True
    elif not corner:
        is_header = has_labels or rises or _counts([row[0] for row in below if row])
    elif _words(names) or _ID.fullmatch(corner):
        is_header = 2 * _words(names) >= len(names) or bool(_ID.fullmatch(corner))
    else:
        is_header = counts and rises and len(below) + 1 != len(names)
    is_scale = len(names) > 2 and _steps_evenly(names)  # As months or wavelengths do.
    is_odd = counts or years or (is_scale and 2 * sum(map(_steps_evenly, others)) < len(others))
    if is_header:
        dialect.doubt(f"took '{shown}' as a header.", "If it is a row, use --no-header.")
    elif is_odd or (rises and (len(names) > 3 or all(map(str.isdecimal, names)))):
        dialect.doubt(f"took '{shown}' as a row.", "If it is a header, use --header.")
    return is_header


def _without_text(first: list[str], below: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Leave out each column of text but the first, as a word on top of one proves nothing."""
    shift = {len(row) for row in below} == {len(first) + 1}  # R's header has no corner.
    columns = [[row[i] for row in below if i < len(row)] for i in range(shift, len(first) + shift)]
    text = {i for i, column in enumerate(columns) if i and _are_words(column)}
    first, *below = ([c for i, c in enumerate(row) if i not in text] for row in (first, *below))
    return first, below


def _words(cells: list[str]) -> int:
    return sum(not (_NUMBER.fullmatch(cell) or _GAP.fullmatch(cell)) for cell in cells)


def _are_words(cells: list[str]) -> bool:
    return _words(cells) > sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _are_years(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) > 0 and all(map(_YEAR.fullmatch, cells))


def _steps_evenly(cells: list[str]) -> bool:
    steps = {round(b - a, 9) for a, b in pairwise(map(real, cells))}
    return len(steps) == 1 and abs(steps.pop()) > 0


def _rises(cells: list[str]) -> bool:
    return len(cells) > 1 and all(a < b for a, b in pairwise(map(real, cells)))


def _counts(cells: list[str]) -> bool:
    return len(cells) > 2 and all(b == a + 1 for a, b in pairwise(map(real, cells)))
