"""Tell comments from labels that hold # or %."""

import re
from collections.abc import Iterator

from drsub_cli.inputs.tables.dialect import Dialect, is_number, split

_LONGEST_ROW = 1000
_STANDS_ALONE = re.compile(r"#+(\s|$)|%+\s+\S")  # A % that ends a row is a percentage.


def doubt_comments(data: bytes, dialect: Dialect) -> None:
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


def uncommented_sample(lines: list[str], dialect: Dialect) -> list[str]:
    """Cut what may be comments off the first lines, whose separator is not yet known."""
    marks = {mark for mark in ",;|\t" if all(mark in line for line in lines)}

    def cut(line: str) -> str:
        if not (mark := re.search(r"[ \t](#|%+ )", line[:_LONGEST_ROW])):
            return line
        row, rest = line[: mark.start()], line[mark.end() :]
        fields = re.findall(r"[^\s,;|]+", row)
        is_whole = len(fields) > 1 and row.count('"') % 2 == 0
        holds_fields = marks & set(rest) and not all(map(is_number, fields))
        is_header = dialect.schema.find(re.split(r"[\s,;|]+", line))
        return row if is_whole and not holds_fields and not is_header else line

    return list(map(cut, lines))


def without_trailing(data: bytes, dialect: Dialect, quoted: bytes) -> bytes:
    """Remove each comment that follows a row's last field. `quoted` matches a field in quotes."""
    if not any(mark in data for mark in (b" #", b"\t#", b" %", b"\t%")):
        return data
    sure, unsure = [], []
    for start, end, row in _marks(data, quoted):
        rest = data[start : min(end, start + 80)].decode(errors="ignore")
        cells = split(row, dialect.separator)
        if _is_comment(row, cells, rest, dialect):
            sure.append((start, end))
        elif _ends_in_label(cells, dialect) and _STANDS_ALONE.match(rest):
            unsure.append((start, end, cells[-1]))
    if unsure and _are_comments(data, unsure, dialect):
        sure += [(start, end) for start, end, _ in unsure]
    kept, position = [], 0
    for start, end in sorted(sure):
        if start >= position:
            kept.append(data[position:start].rstrip(b" \t"))
            position = end
    return b"".join([*kept, data[position:]])


def _marks(data: bytes, quoted: bytes) -> Iterator[tuple[int, int, str]]:
    """For each # or % after a space, yield its place, its line's end, and the row before it."""
    line_end = 0
    for match in re.finditer(rb"%s|(?<=[ \t])([#%%])" % quoted, data):
        if not match[1]:
            continue
        start = match.start()
        line_start = data.rfind(b"\n", max(0, start - _LONGEST_ROW), start) + 1
        if start - line_start < _LONGEST_ROW:
            if line_end < start:
                line_end = end if (end := data.find(b"\n", start)) >= 0 else len(data)
            yield start, line_end, data[line_start:start].decode()


def _is_comment(row: str, cells: list[str], rest: str, dialect: Dialect) -> bool:
    if len(cells) <= max(dialect.columns[:2]):
        return False
    stands_alone = bool(_STANDS_ALONE.match(rest))
    if not stands_alone and rest[0] == "%":
        return False
    if dialect.separator == " " and stands_alone:
        return True
    if len(cells) < len(dialect.header):
        return False
    if dialect.separator == " " or row.rstrip(" ").endswith(dialect.separator):
        return bool(dialect.header) or not dialect.named
    closed = row.rstrip().endswith('"') and row.count('"') % 2 == 0
    if closed or len(cells) - 1 > max(dialect.columns):
        return True
    # A label may start with a number, as "50 % off" does, unless the other end is one too.
    ends = dialect.columns[: len(dialect.schema.names) - 1]  # A table of vertices has one.
    must_be_numbers = [cells[end] for end in ends] if len(cells) - 1 in ends else cells[-1:]
    return all(map(is_number, must_be_numbers))


def _ends_in_label(cells: list[str], dialect: Dialect) -> bool:
    is_last = len(cells) >= dialect.width and not dialect.schema.gaps
    return is_last and len(cells) - 1 == max(dialect.columns[:2])


def _are_comments(data: bytes, unsure: list[tuple[int, int, str]], dialect: Dialect) -> bool:
    """Tell "a,b # why" from "a,Flat # 5": in the first, b is a label elsewhere too."""
    mark = dialect.separator.encode()
    labels = [label.encode() for _, _, label in unsure[:20]]
    elsewhere = [
        label
        for label in labels
        if data.startswith(label + mark)
        or any(b"%s%s%s" % (a, label, b) in data for a, b in ((b"\n", mark), (mark, b"\n")))
    ]
    start, end, label = unsure[0]
    rest = data[start:end].decode()
    if 2 * len(elsewhere) >= len(labels):
        fact = f"took '{rest:.30}' after '{label:.30}' as a comment."
        dialect.doubt(fact, "If it is part of the label, use --no-comments.")
        return True
    fact = f"took '{label:.30} {rest:.30}' as one label."
    dialect.doubt(fact, "If it ends in a comment, put that on a line of its own.")
    return False
