"""Adjacency lists: a vertex and its neighbours on each line, or networkx's multiline form."""

import re
from collections.abc import Iterator

from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.formats.collector import Collector
from drsub_cli.inputs.guesses import attributes
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.tables.dialect import Dialect, split
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

SUFFIXES = (".adjlist", ".adj")
MULTILINE = re.compile(
    r"""
    (?:\#.*\n | [^\s,;]+[ \t,;]0\n)*        # Comments, and vertices with no neighbours
    [^\s,;]+([ \t,;])[1-9]\d*\n             # a 2
    [^\s,;]+\1\{(?:'.*)?\}$                 # b {'weight': 3}
    """,
    re.MULTILINE | re.VERBOSE,
)
COLON = re.compile(r"([^\s:,]+) ?:(?:\s+|$)")  # As in "1: 2 3".
TAB = re.compile(r"(\d+)\t(?=[\d, ]*$)")  # As in "1<tab>2,3".


def read(text: Text, dialect: Dialect | None = None) -> Network:
    allowed = "format", "encoding", "separator", "comments", "sheet", "bipartite"
    text.options.refuse_all_but(*allowed, what="an adjacency list")
    found = Collector(text, "adjlist")
    if multiline := MULTILINE.match(text.head):
        _read_multiline(text, found, separator=multiline[1])
    else:
        dialect = dialect or detect(text)
        for head, *neighbours in read_lists(text, dialect):
            found.node(head)
            for neighbour in neighbours:
                found.edge(head, neighbour, arc=True)
    tabular.take_sides(network := found.network(), text)
    return network.folded()


def read_lists(text: Text, dialect: Dialect) -> Iterator[list[str]]:
    """Yield each vertex and its neighbours, less any count of them that stands in between."""
    separator, sample = dialect.separator, dialect.sample
    if not text.options.separator and all(len(row) == 1 for row in sample):
        separator = ","  # Too few rows have neighbours for it to be detected.
    lists = sample[1:] if sample and len(sample[0]) < 3 else sample  # It may be a line of sizes.
    has_degrees = is_uneven(lists) and all(row[1:2] == [str(len(row) - 2)] for row in lists)
    has_comments = text.options.comments is not False
    for _, line in text.numbered_lines("#%" if has_comments else ""):
        line = re.split(r"\s#(?:\s|$)", line)[0] if has_comments and "#" in line else line
        if cells := read_cells(line, separator):
            yield cells[:1] + cells[2:] if has_degrees else cells


def is_uneven(sample: list[list[str]]) -> bool:
    """Say whether the rows differ in length, by more than a weight that some edges lack."""
    lengths = set(map(len, sample))
    return len(lengths) > 1 and max(lengths) > 3


def read_cells(line: str, separator: str) -> list[str]:
    if head := COLON.match(line) or TAB.match(line):
        cells = [head[1], *re.split(r"[\s,]+", line[head.end() :].strip("[]"))]
    elif separator == " " and '"' not in line:
        cells = line.split()
    else:
        cells = split(line, separator)
    return [cell for cell in cells if cell]


def _read_multiline(text: Text, found: Collector, separator: str) -> None:
    """Each vertex has a line with its degree, and then one for each neighbour and its weight."""
    head, due, number = "", 0, 0
    for number, line in text.numbered_lines(comments="#"):
        if not line:
            continue
        if due and (row := re.fullmatch(attributes.ROW, line)):
            weight = attributes.weight(row[2].encode()).decode()
            found.edge(head, row[1].strip(f" {separator}"), weight, arc=True)
            due -= 1
        elif not due and (row := re.fullmatch(rf"(.+){separator}(\d{{1,9}})", line)):
            head, due = row[1], int(row[2])
            found.node(head)
        else:
            wanted = "a neighbour and its attributes" if due else "a vertex and its degree"
            raise LineError(number, f"should be {wanted}, as in a multiline adjacency list.")
    if due:
        raise LineError(number, "ends a multiline adjacency list too soon. It may be cut short.")
