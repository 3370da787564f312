"""Adjacency lists: a vertex and its neighbours on each line, or networkx's multiline form."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.formats.collector import Listing
from drsub_cli.inputs.guesses import attributes
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.dialect import Dialect, split
from drsub_cli.inputs.tables.text import LineError, Text

SUFFIXES = (".adjlist", ".adj")
_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # The comments that write_adjlist starts with.
_MULTILINE = re.compile(
    r"""
    (?:\#.*\n | [^\s,;]+[ \t,;]0\n)*        # Comments, and vertices with no neighbours
    [^\s,;]+([ \t,;])[1-9]\d*\n             # a 2
    [^\s,;]+\1\{(?:'.*)?\}$                 # b {'weight': 3}
    """,
    re.MULTILINE | re.VERBOSE,
)
_COLON = re.compile(r"([^\s:,]+) ?:(?:\s+|$)")  # As in "1: 2 3".
_TAB = re.compile(r"(\d+)\t(?=[\d, ]*$)")  # As in "1<tab>2,3".
_WEIGHT = re.compile(r"[+-]?\d*[.,]\d+(e.*)?|-\d+|\{.*")
_AS_EDGES = "If each row is one edge, use --format edges."
_AS_LISTS = "If it is an adjacency list, use --format adjlist."
_FEW_ROWS = 4
"""So few rows of an edge list may have the shape of an adjacency list by chance."""


class _Shape(NamedTuple):
    heads: set[str]
    neighbours: set[str]
    lengths: set[int]


def is_multiline(text: Text) -> bool:
    return bool(_MULTILINE.match(text.head))


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if it is an adjacency list. If it only may be, `dialect` gets a note."""
    if dialect.named:
        return None
    lines = [_line(text, offset) for offset in dialect.offsets]
    sample = [
        _cells(line, "\t") if _TAB.match(line) else row
        for line, row in zip(lines, dialect.sample, strict=True)
    ]
    is_marked = bool(_NETWORKX.match(text.head)) or all(map(_COLON.match, lines))
    is_named = text.suffix in SUFFIXES
    if not (is_marked or is_named or _may_be_lists(text, dialect, sample)):
        return None
    text = _without_sizes(text, dialect, sample)
    if not (shape := _shape(text, dialect)):
        if is_named and max(map(len, sample)) > 2:
            dialect.doubt("was read as one edge a row, despite its name.", _AS_LISTS)
        return None

    network, is_ragged = read(text, dialect), tabular.has_many_lengths(sample)
    has_lone_vertex, is_even = 1 in shape.lengths, len(shape.lengths) == 1
    lists_both_ends = network.mutual is not None and not network.loops
    if is_marked or (lists_both_ends and not is_even):
        return network
    if is_named:
        if not has_lone_vertex and not is_ragged:
            why = f"its name ends in {text.suffix}"
            network.notes.append(f"was read as an adjacency list, as {why}. {_AS_EDGES}")
        return network

    is_closed = shape.neighbours <= shape.heads and not network.loops
    is_long, longest = len(shape.heads) > _FEW_ROWS, max(shape.lengths)
    if is_ragged:
        most_are_heads = 2 * len(shape.neighbours & shape.heads) >= len(shape.neighbours)
        is_likely = most_are_heads or all(map(str.isdecimal, shape.neighbours))
    elif has_lone_vertex:
        is_likely = is_closed and (is_long or longest > 2)
    else:
        is_likely = lists_both_ends and is_long
    if is_likely:
        network.notes.append(f"was read as an adjacency list. {_AS_EDGES}")
        return network
    if has_lone_vertex and is_closed:  # As an edge list, it is about to be refused.
        dialect.schema = dialect.schema._replace(advice=f"Mend the row. {_AS_LISTS}")
    elif lists_both_ends or len(shape.lengths) > 2 or (is_closed and (longest > 3 or not is_even)):
        dialect.doubt("was read as one edge a row.", _AS_LISTS)
    return None


def _may_be_lists(text: Text, dialect: Dialect, sample: list[list[str]]) -> bool:
    """Rule out most edge lists without reading them."""
    if b"{" in text.data[dialect.start : dialect.start + 4096]:
        return False
    lengths = set(map(len, sample[1:]))  # The first may be a line of sizes.
    if len(lengths) > 1 or lengths == {1}:
        return True
    if len(sample[0]) < 3:
        return False
    # Rows of one length. The first row's last neighbour must have a row, which among rows as
    # short as a weighted edge must also lead back.
    (head, *_, last), separator = sample[0], dialect.separator
    start = text.data.find(f"\n{last}{separator}".encode()) + 1
    return start > 0 and (len(sample[0]) > 3 or head in _cells(_line(text, start), separator)[1:])


def _without_sizes(text: Text, dialect: Dialect, sample: list[list[str]]) -> Text:
    """Blank out a first line that counts the lists below it, and perhaps their edges."""
    sizes = tabular.whole_numbers(sample[0])
    if len(sizes) not in (1, 2) or not _is_uneven(sample[1:]):
        return text
    start = dialect.skipping(text.data, 1).start
    rest = replace(text, data=b"\n".rjust(start) + text.data[start:])
    degrees = [len(row) - 1 for row in _lists(rest, dialect)]
    n, entries = len(degrees), sum(degrees)
    return rest if sizes in ([n], [n, entries], [n, entries / 2]) else text


def _shape(text: Text, dialect: Dialect) -> _Shape | None:
    """Return nothing for what must be an edge list: it repeats a source, or has weights."""
    shape = _Shape(set(), set(), set())
    for head, *neighbours in _lists(text, dialect):
        if head in shape.heads:
            return None
        shape.heads.add(head)
        shape.neighbours.update(neighbours)
        shape.lengths.add(1 + len(neighbours))
    strangers = shape.neighbours - shape.heads
    return None if any(map(_WEIGHT.fullmatch, strangers)) else shape


def read(text: Text, dialect: Dialect | None = None) -> Network:
    text.options.refuse_all_but(
        "format", "encoding", "separator", "comments", "sheet", what="an adjacency list"
    )
    listing = Listing()
    if multiline := _MULTILINE.match(text.head):
        _read_multiline(text, listing, separator=multiline[1])
    else:
        dialect = dialect or detect(text.data, tabular.EDGES, text.options)
        for head, *neighbours in _lists(text, dialect):
            listing.node(head)
            for neighbour in neighbours:
                listing.edge(head, neighbour, arc=True)
    return listing.network(text, "adjlist").folded()


def _lists(text: Text, dialect: Dialect) -> Iterator[list[str]]:
    """Yield each vertex and its neighbours, less any count of them that stands in between."""
    separator, sample = dialect.separator, dialect.sample
    if not text.options.separator and all(len(row) == 1 for row in sample):
        separator = ","  # Too few rows have neighbours for it to be detected.
    lists = sample[1:] if sample and len(sample[0]) < 3 else sample  # It may be a line of sizes.
    has_degrees = _is_uneven(lists) and all(row[1:2] == [str(len(row) - 2)] for row in lists)
    has_comments = text.options.comments is not False
    for _, line in text.numbered_lines("#%" * has_comments):
        line = re.split(r"\s#(?:\s|$)", line)[0] if has_comments and "#" in line else line
        if cells := _cells(line, separator):
            yield cells[:1] + cells[2:] if has_degrees else cells


def _is_uneven(sample: list[list[str]]) -> bool:
    """Say whether the rows differ in length, by more than a weight that some edges lack."""
    lengths = set(map(len, sample))
    return len(lengths) > 1 and max(lengths) > 3


def _line(text: Text, start: int) -> str:
    return text.data[start : text.data.find(b"\n", start) + 1 or None].decode().strip()


def _cells(line: str, separator: str) -> list[str]:
    if head := _COLON.match(line) or _TAB.match(line):
        cells = [head[1], *re.split(r"[\s,]+", line[head.end() :].strip("[]"))]
    elif separator == " " and '"' not in line:
        cells = line.split()
    else:
        cells = split(line, separator)
    return [cell for cell in cells if cell]


def _read_multiline(text: Text, listing: Listing, separator: str) -> None:
    """Each vertex has a line with its degree, and then one for each neighbour and its weight."""
    head, due, number = "", 0, 0
    for number, line in text.numbered_lines(comments="#"):
        if not line:
            continue
        if due and (row := re.fullmatch(attributes.ROW, line)):
            weight = attributes.weight(row[2].encode()).decode()
            listing.edge(head, row[1].strip(f" {separator}"), weight, arc=True)
            due -= 1
        elif not due and (row := re.fullmatch(rf"(.+){separator}(\d{{1,9}})", line)):
            head, due = row[1], int(row[2])
            listing.node(head)
        else:
            wanted = "a neighbour and its attributes" if due else "a vertex and its degree"
            raise LineError(number, f"should be {wanted}, as in a multiline adjacency list.")
    if due:
        raise LineError(number, "ends a multiline adjacency list too soon. It may be cut short.")
