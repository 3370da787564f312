"""Tell by their shape whether bare rows are edges, METIS, adjacency lists or Matrix Market."""

import re
from dataclasses import replace

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import adjlist, edges, metis, mtx
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.remarks import AS_LISTS, refuse_matrix
from drsub_cli.inputs.guesses.sizes import doubt_vertex_rows, guess_sizes
from drsub_cli.inputs.tables.dialect import Dialect, has_many_lengths, whole_numbers
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

_SPARE_LINES = 1000
_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # The comments that write_adjlist starts with.
_WEIGHT = re.compile(r"[+-]?\d*[.,]\d+(e.*)?|-\d+|\{.*")
_AS_EDGES = "If each row is one edge, use --format edges."
_FEW_ROWS = 4
"""So few rows of an edge list may have the shape of an adjacency list by chance."""


def read_undeclared(text: Text) -> Network:
    """Each guess returns the graph, or else nothing, and may then leave a note in the dialect."""
    dialect = detect(text)
    may_be_other = dialect.sample and not dialect.header and text.options.header is None
    if may_be_other and not dialect.named and (network := _metis(text, dialect)):
        return network
    refuse_matrix(dialect)
    if may_be_other:
        doubt_vertex_rows(text, dialect)
    guesses = [guess_sizes] if dialect.named else [_lists, _mtx, guess_sizes]
    for guess in guesses if may_be_other else ():
        if network := guess(text, dialect):
            return network
    return edges.read(text, dialect)


def _metis(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if it is METIS. Little else lists every edge from both ends, m in all."""
    first, *below = dialect.sample
    sizes = metis.read_sizes(" ".join(first))
    if not sizes or not below or dialect.separator not in " \t":
        return None
    is_named, is_even = text.suffix in metis.SUFFIXES, len(set(map(len, below))) == 1
    spare = text.lines - sizes.vertices  # The line of sizes, and any comments.
    if is_even and spare > _SPARE_LINES:  # Far too long, so a large edge list is not read twice.
        return None
    is_triangle = sizes.vertices <= 3 and len(below[0]) == 2  # Its lists are also its edges.
    if is_even and not is_named and (spare < 1 or is_triangle):
        return None
    # If it is sure to be METIS, a fault is reported. If not, only a flawless file is taken.
    is_sure = not is_even if is_named else _is_only_metis(below, sizes, spare)
    try:
        network = metis.read(text)
    except DrsubError:
        if is_sure:
            raise
        return None
    if not is_sure and (network.notes or network.labels[0] != 1):
        return None
    if is_even and len(below[0]) > 1:
        why = f"its name ends in {text.suffix}" if is_named else "it lists each edge from both ends"
        network.notes.append(
            f"was read as METIS, as {why}. If its rows are edges under `n m`, use --format gset."
        )
    return network


def _is_only_metis(below: list[list[str]], sizes: metis.Sizes, spare: int) -> bool:
    if not has_many_lengths(below) or len(below) > sizes.vertices or spare > _SPARE_LINES:
        return False
    if len({row[0] for row in below}) == len(below):  # As in an adjacency list.
        return False
    fields = whole_numbers([cell for row in below for cell in row])
    return bool(sizes.weighted or sizes.skipped or (fields and max(fields) <= sizes.vertices))


def _mtx(text: Text, dialect: Dialect) -> Network | None:
    """Read a file that has lost its banner, if its first row can only be the sizes."""
    first, *below = dialect.sample
    sizes = whole_numbers(first)
    if len(sizes) != 3 or not 1 < sizes[2] < text.lines:
        return None
    ends = whole_numbers([cell for row in below for cell in row[:2]])
    if not ends or min(ends) < 1 or max(ends) > max(sizes[:2]):
        return None
    stands_out = sizes[0] == sizes[1] or all(len(row) == 2 for row in below)
    if not (stands_out or text.suffix == ".mtx"):
        return None
    if mtx.count_rows(text.data, dialect.start) != sizes[2] + 1:
        return None
    network = mtx.read(text)
    fact = f"took '{' '.join(first)}' as the sizes of a Matrix Market file."
    network.notes.append(f"{fact} If it is an edge, use --format edges.")
    return network


def _lists(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if it is an adjacency list. If it only may be, `dialect` gets a note."""
    lines = [_line(text, offset) for offset in dialect.offsets]
    sample = [
        adjlist.read_cells(line, "\t") if adjlist.TAB.match(line) else row
        for line, row in zip(lines, dialect.sample, strict=True)
    ]
    is_marked = bool(_NETWORKX.match(text.head)) or all(map(adjlist.COLON.match, lines))
    is_named = text.suffix in adjlist.SUFFIXES
    if not (is_marked or is_named or _may_be_lists(text, dialect, sample)):
        return None
    text = _without_sizes(text, dialect, sample)
    heads, neighbours = _heads_and_neighbours(text, dialect)
    if not heads:
        if is_named and max(map(len, sample)) > 2:
            dialect.doubt("was read as one edge a row, despite its name.", AS_LISTS)
        return None

    network, is_ragged = adjlist.read(text, dialect), has_many_lengths(sample)
    lengths = set(heads.values())
    has_lone_vertex, is_even = 1 in lengths, len(lengths) == 1
    lists_both_ends = network.mutual is not None and not network.loops
    if is_marked or (lists_both_ends and not is_even):
        return network
    if is_named:
        if not has_lone_vertex and not is_ragged:
            why = f"its name ends in {text.suffix}"
            network.notes.append(f"was read as an adjacency list, as {why}. {_AS_EDGES}")
        return network

    is_closed = neighbours <= heads.keys() and not network.loops
    is_long, longest = len(heads) > _FEW_ROWS, max(lengths)
    if is_ragged:
        most_are_heads = 2 * len(neighbours & heads.keys()) >= len(neighbours)
        is_likely = most_are_heads or all(map(str.isdecimal, neighbours))
    elif has_lone_vertex:
        is_likely = is_closed and (is_long or longest > 2)
    else:
        is_likely = lists_both_ends and is_long
    if is_likely:
        network.notes.append(f"was read as an adjacency list. {_AS_EDGES}")
        return network
    if has_lone_vertex and is_closed:  # As an edge list, it is about to be refused.
        dialect.schema = dialect.schema._replace(advice=f"Mend the row. {AS_LISTS}")
    elif lists_both_ends or len(lengths) > 2 or (is_closed and (longest > 3 or not is_even)):
        dialect.doubt("was read as one edge a row.", AS_LISTS)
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
    leads_back = head in adjlist.read_cells(_line(text, start), separator)[1:]
    return start > 0 and (len(sample[0]) > 3 or leads_back)


def _without_sizes(text: Text, dialect: Dialect, sample: list[list[str]]) -> Text:
    """Blank out a first line that counts the lists below it, and perhaps their edges."""
    sizes = whole_numbers(sample[0])
    if len(sizes) not in (1, 2) or not adjlist.is_uneven(sample[1:]):
        return text
    start = dialect.skipping(text.data, 1).start
    rest = replace(text, data=b"\n".rjust(start) + text.data[start:])
    degrees = [len(row) - 1 for row in adjlist.read_lists(rest, dialect)]
    n, entries = len(degrees), sum(degrees)
    return rest if sizes in ([n], [n, entries], [n, entries / 2]) else text


def _heads_and_neighbours(text: Text, dialect: Dialect) -> tuple[dict[str, int], set[str]]:
    """Each head has the length of its row. There are none if a head repeats, or weights follow."""
    heads: dict[str, int] = {}
    neighbours: set[str] = set()
    for head, *others in adjlist.read_lists(text, dialect):
        if head in heads:
            return {}, set()
        heads[head] = 1 + len(others)
        neighbours.update(others)
    has_weights = any(map(_WEIGHT.fullmatch, neighbours - heads.keys()))
    return {} if has_weights else heads, neighbours


def _line(text: Text, start: int) -> str:
    return text.data[start : text.data.find(b"\n", start) + 1 or None].decode().strip()
