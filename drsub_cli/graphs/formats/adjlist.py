"""Adjacency lists: a vertex and its neighbours on each line, or networkx's multiline form."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from drsub_cli.graphs.formats import rows
from drsub_cli.graphs.formats.listing import Listing
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.tables import attributes
from drsub_cli.graphs.tables.detect import detect
from drsub_cli.graphs.tables.dialect import Dialect, split
from drsub_cli.graphs.tables.text import LineError, Text

SUFFIXES = (".adjlist", ".adj")
_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # The comments that write_adjlist starts with.
_MULTILINE = re.compile(r"(?:#.*\n|\S+ 0\n)*\S+ [1-9]\d*\n\S+ \{(?:'.*)?\}$", re.MULTILINE)
_COLON = re.compile(r"([^\s:,]+) ?:(?:\s+|$)")  # As in "1: 2 3".
_AS_EDGES = "If each row is one edge, use --format edges."
_WEIGHT = re.compile(r"[+-]?\d*[.,]\d+(e.*)?|-\d+|\{.*")
_FEW_ROWS = 4
"""So few rows of an edge list may have the shape of an adjacency list by chance."""


class _Shape(NamedTuple):
    heads: set[str]
    neighbours: set[str]
    lengths: set[int]


def is_multiline(text: Text) -> bool:
    return bool(_MULTILINE.match(text.head))


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if it is an adjacency list. In one, no two rows start alike."""
    text, dialect = _without_size(text, dialect)
    starts = [text.data[at : at + 80].decode(errors="ignore") for at in dialect.offsets]
    is_marked = bool(_NETWORKX.match(text.head)) or all(map(_COLON.match, starts))
    is_named = text.suffix in SUFFIXES
    if dialect.named or not (is_marked or is_named or _may_be_lists(text, dialect)):
        return None
    if not (shape := _shape(text, dialect)):
        return None
    network = read(text, dialect)
    lists_both_ends = network.mutual is not None and not network.loops
    if is_marked or (lists_both_ends and len(shape.lengths) > 1):
        return network
    if is_named:
        if 1 not in shape.lengths and not rows.has_many_lengths(dialect.sample):
            why = f"its name ends in {text.suffix}"
            network.notes.append(f"was read as an adjacency list, as {why}. {_AS_EDGES}")
        return network

    is_closed = shape.neighbours <= shape.heads and not network.loops
    is_long = len(shape.heads) > _FEW_ROWS
    if rows.has_many_lengths(dialect.sample):
        most_are_heads = 2 * len(shape.neighbours & shape.heads) >= len(shape.neighbours)
        is_likely = most_are_heads or all(map(str.isdecimal, shape.neighbours))
    elif 1 in shape.lengths:
        is_likely = is_closed and (is_long or max(shape.lengths) > 2)
    else:
        is_likely = lists_both_ends and is_long
    if is_likely:
        network.notes.append(f"was read as an adjacency list. {_AS_EDGES}")
        return network
    if lists_both_ends or (is_closed and len(shape.lengths) > 1):
        fact = "was read as one edge a row, but may be an adjacency list."
        dialect.doubt(fact, "If it is, use --format adjlist.")
    return None


def _without_size(text: Text, dialect: Dialect) -> tuple[Text, Dialect]:
    """Blank out a first line that counts the lists below it."""
    first, *below = dialect.sample
    if rows.whole_numbers(first) != [text.lines - 1] or not rows.has_many_lengths(below):
        return text, dialect
    rest = dialect.skipping(text.data, 1)
    return replace(text, data=b"\n".rjust(rest.start) + text.data[rest.start :]), rest


def _may_be_lists(text: Text, dialect: Dialect) -> bool:
    """Rule out most edge lists without reading them."""
    if b"{" in text.data[dialect.start : dialect.start + 4096]:
        return False
    lengths = set(map(len, dialect.sample[1:]))  # The first may be a line of sizes.
    if len(lengths) > 1 or lengths == {1}:
        return True
    # Rows of one length are lists only if they list each edge from both ends.
    if len(dialect.sample[0]) < 3:
        return False
    head, *_, last = dialect.sample[0]
    start = text.data.find(f"\n{last}{dialect.separator}".encode()) + 1
    row = text.data[start : text.data.find(b"\n", start) + 1 or None]
    return start > 0 and head in split(row.decode().strip(), dialect.separator)[1:]


def _shape(text: Text, dialect: Dialect) -> _Shape | None:
    """Return nothing for what must be an edge list: it repeats a source, or has weights."""
    shape = _Shape(set(), set(), set())
    for head, *neighbours in _lists(text, dialect.separator):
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
    if is_multiline(text):
        _read_multiline(text, listing)
    else:
        dialect = dialect or detect(text.data, rows.EDGES, text.options)
        for head, *neighbours in _lists(text, dialect.separator):
            listing.node(head)
            for neighbour in neighbours:
                listing.edge(head, neighbour, arc=True)
    return listing.network(text, "adjlist").folded()


def _lists(text: Text, separator: str) -> Iterator[list[str]]:
    comments = "" if text.options.comments is False else "#%"
    for _, line in text.numbered_lines(comments):
        line = re.split(r"\s#(?:\s|$)", line)[0] if comments and "#" in line else line
        if head := _COLON.match(line):
            cells = [head[1], *re.split(r"[\s,]+", line[head.end() :].strip("[]"))]
        elif separator == " " and '"' not in line:
            cells = line.split()
        else:
            cells = split(line, separator)
        if filled := [cell for cell in cells if cell]:
            yield filled


def _read_multiline(text: Text, listing: Listing) -> None:
    """Each vertex has a line with its degree, and then one for each neighbour and its weight."""
    head, due, number = "", 0, 0
    for number, line in text.numbered_lines(comments="#"):
        if not line:
            continue
        if due and (row := re.fullmatch(attributes.ROW, line)):
            listing.edge(
                head, row[1].strip(), attributes.weight(row[2].encode()).decode(), arc=True
            )
            due -= 1
        elif not due and (row := re.fullmatch(r"(.+) (\d{1,9})", line)):
            head, due = row[1], int(row[2])
            listing.node(head)
        else:
            wanted = "a neighbour and its attributes" if due else "a vertex and its degree"
            raise LineError(number, f"should be {wanted}, as in a multiline adjacency list.")
    if due:
        raise LineError(number, "ends a multiline adjacency list too soon. It may be cut short.")
