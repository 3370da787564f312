"""Work out the dialect of a table, once, from its first rows."""

import re
from collections import Counter
from collections.abc import Container
from itertools import islice

from drsub_cli.inputs.guesses import attributes
from drsub_cli.inputs.guesses.comments import doubt_comments, uncommented_sample
from drsub_cli.inputs.guesses.header import counts_up, pick_columns, skip_header
from drsub_cli.inputs.guesses.separator import guess_separator, spaces_separate
from drsub_cli.inputs.options import SEPARATORS
from drsub_cli.inputs.tables.dialect import COMMENT, SAMPLE_ROWS, TITLE_ROWS, Dialect, split
from drsub_cli.inputs.tables.text import Text

_SAMPLE_BYTES = 2**20


def detect(text: Text, *, numbered: bool = False) -> Dialect:
    """`numbered` says that the format promises whole numbers for ids."""
    data, schema, options = text.data, text.schema, text.options
    rows = _sample(data, comments=options.comments is not False)
    dialect = Dialect(schema, start=len(data))
    hint = re.fullmatch(r'"?sep=([\t;,|])"?\s*', rows[min(rows)]) if rows else None  # Excel's own.
    if hint:
        del rows[min(rows)]
    if not rows:
        return dialect
    lines = [re.sub(attributes.ROW, r"\g<1>1", line) for line in rows.values()]
    if options.comments is not False and not options.columns:
        lines = uncommented_sample(lines, dialect)
    dialect.separator = options.separator or (hint[1] if hint else guess_separator(lines, dialect))
    if dialect.separator == "\t" and not options.separator:
        dialect.separator = " " if numbered or spaces_separate(data, rows, dialect) else "\t"
    cells = _split(lines, dialect)
    first = 0 if options.header is False else skip_header(cells, dialect, options)
    dialect.sample, dialect.offsets = cells[first:], list(rows)[first:]
    dialect.start = min(dialect.offsets, default=len(data))
    widths = Counter(map(len, dialect.sample))
    if not dialect.header and options.header is not False and options.comments is not False:
        dialect.header = _commented_header(data[: min(rows)], dialect, widths)
    if schema.find(dialect.header) and widths.keys() == {len(dialect.header) + 1}:
        if lines[first].startswith('"1"') and counts_up(dialect.sample):
            dialect.header.insert(0, "")  # R gives its column of row numbers no name.
        elif not options.columns:
            dialect.doubt("has one field more in its rows than in its header.", "See --columns.")
    usual = widths.most_common(1)[0][0] if widths else 0
    dialect.width = max(2, len(dialect.header), min(widths, default=0) if dialect.header else usual)
    pick_columns(dialect, options)
    if options.comments is not False and not numbered:
        doubt_comments(data, dialect)
    return dialect


def _commented_header(top: bytes, dialect: Dialect, widths: Container[int]) -> list[str]:
    """Return the names in the comment above the first row, as SNAP writes a header."""
    comment = top.rstrip().rpartition(b"\n")[2].decode().lstrip("#% ")
    for names in (split(comment, dialect.separator), comment.split()):
        if dialect.schema.find(names) and len(names) in widths:
            return names
    return []


def _sample(data: bytes, *, comments: bool) -> dict[int, str]:
    """Return the first lines that are not blank, nor comments, by their offsets."""
    skipped = (COMMENT + b"|" if comments else b"") + rb'[ \t,;|"]*$'
    rows: dict[int, str] = {}
    for match in islice(re.finditer(rb"(?m)^(?!%s).+" % skipped, data), SAMPLE_ROWS):
        if rows and match.start() - min(rows) > _SAMPLE_BYTES:
            break
        rows[match.start()] = match[0].decode()
    return rows


def _split(lines: list[str], dialect: Dialect) -> list[list[str]]:
    """Split the lines. A header may have a separator of its own, as "from, to" above "1 2"."""
    cells = [split(line, dialect.separator) for line in lines]
    if not any(map(dialect.schema.find, cells[:TITLE_ROWS])):
        for mark in SEPARATORS.values():
            if dialect.schema.find(names := split(lines[0], mark)):
                return [names, *cells[1:]]
    elif dialect.separator == " ":
        cells[0] = [name.rstrip(",;") for name in cells[0]]
    return cells
