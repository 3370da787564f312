"""Point out what, in a graph that has been read, may have been meant otherwise."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.dialect import (
    SAMPLE_ROWS,
    Dialect,
    has_fractions,
    has_many_lengths,
    is_number,
    split,
)
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows

AS_LISTS = "If it is an adjacency list, use --format adjlist."
AS_LABELS = "To take ids as labels, use --format edges."
SIGNS_IGNORED = "Signs are ignored: a negative edge counts like any other."
_AS_HEADER = "If it is a header, use --header."
_AS_SIDES = "If they are two sides, use --bipartite."
_THING = re.compile(
    r"(?i)(movie|film|item|product|book|song|track|artist|keyword|tag|channel|campaign|ad|event)"
    r"[ _]?(id|name)?"
)
SHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")
_FEW_ROWS = 5
_LGL = re.compile(r"(# \S+\n(\S+ [\d.eE+-]+\n)+){3}")


def of_encoding(text: Text) -> list[str]:
    if text.encoding == "cp1252" and not text.options.encoding:
        return ["not UTF-8, so read as Windows-1252. If labels look wrong, use --encoding."]
    return []


def of_signs(network: Network) -> list[str]:
    if network.weight is not None and (is_negative := network.weight < 0).any():
        count = np.count_nonzero(is_negative & (network.source != network.target))
        if count:
            fact = f"is a signed graph, with negative weights in {count:,} of its rows."
            return [f"{fact} {SIGNS_IGNORED}"]
    return []


def refuse_matrix(dialect: Dialect) -> None:
    """Refuse a square of numbers with a zero diagonal, with or without labels along its sides."""
    sample = dialect.sample
    if dialect.named or len(sample) < 3 or any(len(row) != dialect.width for row in sample):
        return
    unlabelled, is_narrow = [row[1:] for row in sample], dialect.width < 5
    under_numbers = [sample[1:]] if dialect.width > 3 else []
    for numbers in (sample, unlabelled, unlabelled[1:], *under_numbers):
        size = len(numbers[0])
        square = size == len(numbers) > 2 or size >= max(SAMPLE_ROWS, len(sample))
        diagonal = (row[i] for i, row in enumerate(numbers))
        if square and all(is_number(cell) and not cell.strip("0.e+") for cell in diagonal):
            doubt = " If each row is an edge already, use --format edges." if is_narrow else ""
            raise DrsubError(f"looks like an adjacency matrix. Use --format matrix.{doubt}")


def of_lengths(dialect: Dialect) -> None:
    if not dialect.header and has_many_lengths(dialect.sample):
        dialect.doubt("has rows of many lengths, and each was read as one edge.", AS_LISTS)


def of_labels(network: Network, dialect: Dialect) -> None:
    names = network.labels
    if not isinstance(names[0], str):
        return
    if not dialect.header and len(network.source) > 2 and all(_lone_ends(network)):
        first = f"{names[network.source[0]]}, {names[network.target[0]]}"
        dialect.doubt(f"took '{first:.60}' as an edge.", _AS_HEADER)
    if fact := oddity(map(str, names)):
        dialect.notes.append(fact)


def of_konect_ids(network: Network, table: Table, largest: int) -> None:
    if largest < 1:
        table.dialect.doubt("has a KONECT header but text ids.", "They were read as labels.")
    elif len(network.labels) > 10_000 + 100 * len(table):
        advice = AS_LABELS if network.left is None else "Look for a stray id."
        table.dialect.doubt(f"has ids up to {largest:,}, so most vertices have no edge.", advice)


def of_edge_list(network: Network, table: Table) -> None:
    """Some rows only look like edges: pandas's header, a mark of the end, and LGL's."""
    text, dialect = table.text, table.dialect
    if not dialect.header and text.options.header is not False and _has_0_1(network, dialect):
        dialect.doubt("took '0, 1' as an edge.", _AS_HEADER)
    if not text.options.format and not dialect.named and _may_be_matrix(dialect):
        fact = "looks like a matrix, but each row was read as an edge."
        dialect.doubt(fact, "Use --format matrix, or if they are edges, --format edges.")
    elif text.options.bipartite is None and (sign := _sign_of_sides(network, dialect)):
        dialect.doubt(f"its two columns were read as one set of vertices, but {sign}.", _AS_SIDES)
    if text.options.format:
        return
    if network.labels[0] == -1 and network.source[-1] == network.target[-1] == 0:
        fact = "took its last row '-1 -1' as a loop, so -1 is a vertex."
        dialect.doubt(fact, "If it only marks the end, remove it.")
    if _LGL.match(text.head):
        fact = "looks like LGL, but its lines with # were read as comments."
        dialect.doubt(fact, "If it is LGL, save it as an edge list or GraphML.")


def _may_be_matrix(dialect: Dialect) -> bool:
    """Rows of numbers, perhaps after a label, that no list of edges is likely to have."""
    sample, width = dialect.sample, dialect.width
    numbers = [row[1:] for row in sample]
    if len(sample) < 2 or any(len(row) != width for row in sample):
        return False
    if not all(is_number(cell) for row in numbers for cell in row):
        return False
    if width > 4 or any(has_fractions(dialect.cells(end)) for end in dialect.columns[:2]):
        return True
    below = [cell for row in sample[1:] for cell in row if is_number(cell)]  # Under any 0,1,2.
    is_binary = all(cell.rstrip(".0") in ("", "1") for cell in below)
    squares = [rows for rows in (sample, numbers) if len(rows) > 2]
    is_symmetric = any(rows == [*map(list, zip(*rows, strict=True))] for rows in squares)
    return width > 2 and len(sample) > 2 and (is_binary or is_symmetric)


def _sign_of_sides(network: Network, dialect: Dialect) -> str | None:
    source, target, names = network.source, network.target, network.labels
    titles = [dialect.title(column) for column in dialect.columns[:2]]
    if all(titles) and sum(bool(_THING.fullmatch(title)) for title in titles) == 1:
        return f"'{titles[0]:.30}' and '{titles[1]:.30}' sound like two kinds of thing"
    if len(source) < _FEW_ROWS:
        return None
    fewer, more = sorted(int(end.max()) + 1 for end in (source, target))
    is_uneven = names[0] in (0, 1) and fewer <= 0.9 * more and source.min() == target.min()
    if not is_uneven and np.isin(source[:100_000], target[:100_000]).any():
        return None  # So a large graph costs little.
    out, into = (np.bincount(end, minlength=more) for end in (source, target))
    if not (out * into).any():
        is_web = min(out.max(), into.max()) > 1 and max(out.max(), into.max()) > 2  # No mere star.
        return "no vertex is in both" if is_web else None
    is_counted = out[:fewer].all() or into[:fewer].all()
    if is_uneven and is_counted and (network.loops or len(source) >= SAMPLE_ROWS):
        return f"both count from {names[0]}, to {names[fewer - 1]} and to {names[more - 1]}"
    return None


def of_last_row(data: bytes, dialect: Dialect) -> list[str]:
    """Point out a last row that sums up the others, in whichever column it says so."""
    line = data[-(2**20) :].rstrip(b" \t\n,;").rpartition(b"\n")[2].decode(errors="ignore")
    for cell in split(line, dialect.separator):
        # A class may be called "average", but is then seen in other rows too.
        is_alone = not any(cell in row for row in dialect.sample[:-1])
        if is_alone and re.fullmatch(r"(?i)(grand )?(totals?|sum|mean|average):?", cell):
            return [f"took its last row, '{cell}', like any other. If it sums them up, remove it."]
    return []


def of_square(rows: Rows, network: Network, text: Text) -> list[str]:
    has_names = rows.columns and not isinstance(rows.labels, range)
    is_unsettled = network.left is None and text.options.bipartite is None
    if has_names and is_unsettled and set(rows.columns).isdisjoint(map(str, rows.labels)):
        return [f"its columns were taken for its rows, though they have other names. {_AS_SIDES}"]
    return []


def _has_0_1(network: Network, dialect: Dialect) -> bool:
    """pandas heads columns that have no names with `0,1` or `0,1,2`, which is also an edge."""
    first, *below = dialect.sample or [[]]
    if dialect.separator == " " or first not in (["0", "1"], ["0", "1", "2"]) or len(below) < 3:
        return False
    is_odd_weight = len(first) == 3 and not any(row[-1].isdecimal() for row in below if row)
    zero_is_lone, one_is_lone = _lone_ends(network)
    # A path or a tree often starts at a leaf, but they have fewer rows than vertices.
    has_cycle = len(network.source) >= len(network.labels)
    return is_odd_weight or (zero_is_lone and (one_is_lone or has_cycle))


def _lone_ends(network: Network) -> list[bool]:
    """Say of each end of the first row whether it appears nowhere else, as a header's names do."""
    ends = network.source, network.target
    return [sum(np.count_nonzero(column == end[0]) for column in ends) == 1 for end in ends]


def oddity(written: Iterable[str], what: str = "vertices") -> str | None:
    """Return a note on a label that looks like a slip of the hand or of an export."""
    alike: dict[str, str] = {}
    for label in written:
        plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        other = alike.setdefault(plain.removesuffix(".0").removesuffix("."), label)
        if "\n" in label:
            fact = f"the label {label[:30]!r} spans lines, as when a quote is left open."
        elif label.startswith("(") and ")" not in label:
            fact = f"the label {label[:30]!r} looks cut in two, as it is not in quotes."
        elif "#" in label and label.partition("#")[0].isdecimal():
            fact = f"{label[:30]!r} is one label, as a comment needs a space before it."
        elif SHEET_ERROR.fullmatch(label):
            fact = f"{label!r} is a spreadsheet's error, but was read as one of the {what}."
        elif re.fullmatch(r"\d\.\d{1,5}E\+[12]\d", label):
            fact = f"{label!r} looks like a long id that a spreadsheet has rounded."
        elif other != label:
            fact = f"{other[:40]!a} and {label[:40]!a} look alike, but are two {what}."
        else:
            continue
        return f"{fact} If that is not meant, mend the file."
    return None
