"""Work out, from its first rows, how a table is written: separator, title, header and columns."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.graphs.options import SEPARATORS, ReadOptions

SAMPLE_ROWS = 200
_TITLE_ROWS = 10
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,_^]*([eE][+-]?\d+)?")
_DECIMAL_COMMAS = re.compile(r"\s*+([^\s,;]++\s++){2}([^,]|(?<=\d),(?=\d))*+")  # As in "1 2 0,5".
_NUMBERED_NAME = re.compile(r"(node|vertex|id|user|name|person|actor)[ _]?(1|a),\1[ _]?(2|b)")


class Schema(NamedTuple):
    """The columns that are wanted. The first two are required."""

    names: tuple[str, ...]
    """For each, a pattern of header names in lower case, with letters and digits only."""
    advice: str = ""
    """What to advise in place of an option, for a file that has no options."""


class Row(NamedTuple):
    offset: int
    line: str


@dataclass
class Dialect:
    schema: Schema
    separator: str = " "
    """A space stands for any run of spaces and tabs."""
    start: int = 0
    """The offset of the first row of data."""
    header: list[str] = field(default_factory=list)
    named: bool = False
    """Whether the columns were picked by name."""
    columns: list[int] = field(default_factory=lambda: [0, 1])
    width: int = 2
    sample: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def doubt(self, fact: str, advice: str) -> None:
        self.notes.append(f"{fact} {self.schema.advice or advice}")


def detect(data: bytes, schema: Schema, options: ReadOptions, *, numbered: bool = False) -> Dialect:
    """`numbered` says that the format promises whole numbers for ids."""
    row_pattern = rb"(?m)^(?!%s[ \t,;|\"]*$).+" % (b"" if options.comments is False else b"[#%]|")
    matches = islice(re.finditer(row_pattern, data), SAMPLE_ROWS)
    rows = [Row(match.start(), match[0].decode()) for match in matches]
    if options.comments is not False:  # An indented mark before a space starts no label.
        rows = [row for row in rows if not re.match(r"[ \t]+[#%]+( |$)", row.line)]
    dialect = Dialect(schema, start=len(data))
    hint = re.fullmatch(r'"?sep=([\t;,|])"?\s*', rows[0].line) if rows else None  # Excel's own.
    rows = rows[1:] if hint else rows
    if not rows:
        return dialect
    lines = [row.line for row in rows]
    dialect.separator = options.separator or (hint[1] if hint else _separator(lines, dialect))
    if dialect.separator == "\t" and not options.separator:
        dialect.separator = " " if numbered or _spaces_separate(data, rows, dialect) else "\t"
    cells = [split(line, dialect.separator) for line in lines]
    first = 0 if options.header is False else _skip_header(cells, dialect, options)
    dialect.start = rows[first].offset if first < len(rows) else len(data)
    dialect.sample = cells[first:]
    widths = Counter(map(len, dialect.sample))
    if not dialect.header and options.header is not False and options.comments is not False:
        above = data[: rows[0].offset].rstrip().rpartition(b"\n")[2].decode().lstrip("#% ")
        for names in (split(above, dialect.separator), above.split()):
            if _by_name(names, schema) and len(names) in widths:
                dialect.header = names
    if _by_name(dialect.header, schema) and widths.keys() == {len(dialect.header) + 1}:
        if lines[first].startswith('"1"') and _counts_up(dialect.sample):
            dialect.header.insert(0, "")  # R gives its column of row numbers no name.
        elif not options.columns:
            dialect.doubt("has one field more in its rows than in its header.", "See --columns.")
    usual = widths.most_common(1)[0][0] if widths else 0
    dialect.width = max(2, len(dialect.header), min(widths, default=0) if dialect.header else usual)
    _pick_columns(dialect, options)
    if options.comments is not False and not numbered:
        _doubt_comments(data, dialect)
    return dialect


def split(line: str, separator: str) -> list[str]:
    """Split a line of the sample. The table itself is left to pandas."""
    if separator == " ":
        cells = re.findall(r'"(?:[^"]|"")*+"(?![^ \t])|[^ \t]+', line)
    else:
        mark = re.escape(separator)
        cells = re.findall(rf'( *+"(?:[^"]|"")*+" *|[^{mark}]*){mark}', line + separator)
    cells = [re.sub(r'^"(.*)"$', r"\1", cell.strip()).strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _separator(lines: list[str], dialect: Dialect) -> str:
    lines = [re.sub(r"\{('.*)?\}\s*$", "1", line) for line in lines]
    tables = {mark: [split(line, mark) for line in lines] for mark in SEPARATORS.values()}
    splits = {mark: sum(len(row) > 1 for row in table) for mark, table in tables.items()}
    if all(_DECIMAL_COMMAS.fullmatch(line) for line in lines if "," in line):
        splits[","] = 0
    marks = [mark for mark in tables if mark != " " and splits[mark]]
    for mark in [*marks, " "]:
        if any(_by_name(row, dialect.schema) for row in tables[mark][:_TITLE_ROWS]):
            return mark if splits[mark] > 1 or not marks else marks[0]
    likely = sorted(
        (mark for mark in marks if 2 * splits[mark] >= len(lines)), key=lambda m: -splits[m]
    )
    if not likely:
        return " "
    rivals = [mark for mark in likely[1:] if splits[mark] == splits[likely[0]]]
    if any(mark in cell for mark in rivals for row in tables[likely[0]] for cell in row[:2]):
        dialect.doubt(f"split at {likely[0]!r}, but {rivals[0]!r} fits too.", "Use --separator.")
    return likely[0]


def _spaces_separate(data: bytes, rows: list[Row], dialect: Dialect) -> bool:
    """Say whether spaces in a file of tabs are between fields, as in "1 2", or inside labels."""
    start = next(row.offset for row in rows if "\t" in row.line)
    if data.find(b" ", start) < 0:  # Any above are in a title, unless they part numbers.
        return any(re.match(r"\s*\d+ +\d", row.line) for row in rows)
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


def _doubt_comments(data: bytes, dialect: Dialect) -> None:
    """Point out a comment that may be a row whose first label is a hashtag."""
    if b"#" not in data and b"%" not in data:
        return
    seen = {cell for row in dialect.sample for cell in row}
    for match in re.finditer(rb"(?m)^[#%]+[^\s#%].*", data):
        cells = split(match[0].decode(), dialect.separator)
        if len(cells) != dialect.width or cells[1:] == dialect.header[1:]:
            continue
        if dialect.separator != " " or cells[1] in seen or match.start() > dialect.start:
            line = data.count(b"\n", 0, match.start()) + 1
            fact = f"skipped line {line} as a comment, though it looks like a row."
            dialect.doubt(fact, f"If labels may start with {cells[0][:1]}, use --no-comments.")
            return


def _skip_header(cells: list[list[str]], dialect: Dialect, options: ReadOptions) -> int:
    """Set the header, and return the index of the first row of data."""
    wanted = {name.lower() for name in options.columns or () if not name.isdecimal()}
    for index, row in enumerate(cells[:_TITLE_ROWS]):
        if _by_name(row, dialect.schema) or (wanted and wanted <= {cell.lower() for cell in row}):
            sure = options.header or not _recurs(row, cells[index + 1 :])
            break
        if sum(len(above) == len(row) > 1 for above in cells[: index + 1]) > 2:
            index = -1
            break
    else:
        index = -1
    if index < 0:
        wide = [i for i, row in enumerate(cells[:_TITLE_ROWS]) if sum(map(bool, row)) > 1]
        guesses = [i for i in wide[:3] if _looks_like_header(cells[i], cells[i + 1 :])]
        if guesses and not any(is_number(cell) for i in range(guesses[0]) for cell in cells[i][:1]):
            index, sure = guesses[0], bool(options.header)
        elif options.header:
            index, sure = wide[0] if wide else 0, True
        else:
            return 0
    dialect.header = cells[index]
    if index:
        title = " ".join(cells[0]).strip()
        dialect.doubt(f"skipped '{title:.40}' above the header as a title.", "See --no-header.")
    if not sure:
        names = ", ".join(dialect.header)
        dialect.doubt(f"took '{names:.60}' as a header.", "If it is an edge, use --no-header.")
    return index + 1


def _looks_like_header(row: list[str], below: list[list[str]]) -> bool:
    if not below:
        return False
    if not row[0] and _counts_up(below):  # pandas's index
        return True
    if any(map(is_number, row)) or _recurs(row, below):
        return False
    if stem := _NUMBERED_NAME.fullmatch(",".join(row[:2]).lower()):
        return not any(cell.lower().startswith(stem[1]) for other in below for cell in other[:2])
    columns = [[other[i] for other in below if len(other) > i] for i in range(min(len(row), 3))]
    return any(column and all(map(is_number, column)) for column in columns)


def _recurs(row: list[str], below: list[list[str]]) -> bool:
    return any(set(row[:2]) & set(other[:2]) - {""} for other in below if other != row)


def _counts_up(rows: list[list[str]]) -> bool:
    firsts = [row[0] if row else "" for row in rows]
    return all(map(str.isdecimal, firsts)) and len(set(firsts)) == len(firsts)


def _by_name(header: list[str], schema: Schema) -> list[int]:
    """Return the wanted columns that the header names, or nothing if a required one is missing."""
    plain = [re.sub(r"[^a-z\d]", "", name.lower()) for name in header[:1000]]
    columns = []
    for pattern in schema.names:  # Earlier alternatives are better, and named groups rank them.
        found = [
            (m.lastindex or 0, i) for i, n in enumerate(plain) if (m := re.fullmatch(pattern, n))
        ]
        if not found:
            break
        columns.append(min(found)[1])
    return columns if len(columns) > 1 else []


def _pick_columns(dialect: Dialect, options: ReadOptions) -> None:
    header, schema = dialect.header, dialect.schema
    if options.columns:
        dialect.columns, dialect.named = [_find(name, dialect) for name in options.columns], True
        if len(set(dialect.columns)) < len(dialect.columns):
            raise DrsubError("--columns names one column twice.")
    elif named := _by_name(header, schema):
        dialect.columns, dialect.named = named, True
    else:
        filled = {i for row in dialect.sample for i, cell in enumerate(row) if cell}
        skipped = min(filled, default=0)
        if header[skipped : skipped + 1] in ([""], ["Unnamed: 0"], ["index"]) and len(header) > 2:
            skipped += 1
        dialect.columns = list(range(skipped, skipped + len(schema.names)))
        if header and len(header) - skipped > 2:
            names = ", ".join(header[skipped : skipped + len(schema.names)])
            dialect.doubt(f"read the columns '{names:.60}'.", "For others, use --columns.")
        if header:
            dialect.columns = dialect.columns[: max(2, dialect.width - skipped)]
        second = "".join(header[skipped + 1 : skipped + 2])
        if len(schema.names) > 2 and second.lower() == "weight":
            raise DrsubError(f"has '{second}' where the target should be. Name the --columns.")


def _find(name: str, dialect: Dialect) -> int:
    names = [cell.lower() for cell in dialect.header]
    width = max(dialect.width, *map(len, dialect.sample), 0)
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= width:
        return int(name) - 1
    if name.lower() in names:
        return names.index(name.lower())
    hint = suggest(name, dialect.header) if names else f"Give a number from 1 to {width}."
    raise DrsubError(f"has no column '{name}'. {hint}")
