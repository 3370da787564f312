"""Matrix Market's coordinate format."""

import re

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses.weights import SIGNS_IGNORED, read_weights
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.text import LineError, Text

_BANNER = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket\b(.*)")
_COMMENTED_SIZES = re.compile(r"(?m)^[ \t]*%+[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+(\d{1,30}) *$")
_SKEW = "is skew-symmetric, so half of its weights are negative."


def matches(text: Text) -> bool:
    return bool(_BANNER.search(tabular.top_comments(text)))


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Read a file that has lost its banner, if its first row can only be the sizes."""
    first, *below = dialect.sample
    sizes = tabular.whole_numbers(first)
    if len(sizes) != 3 or dialect.named or not 1 < sizes[2] < text.lines:
        return None
    ends = tabular.whole_numbers([cell for row in below for cell in row[:2]])
    if not ends or min(ends) < 1 or max(ends) > max(sizes[:2]):
        return None
    stands_out = sizes[0] == sizes[1] or all(len(row) == 2 for row in below)
    if not (stands_out or text.suffix == ".mtx"):
        return None
    if tabular.count_rows(text.data, dialect.start) != sizes[2] + 1:
        return None
    network = read(text)
    fact = f"took '{' '.join(first)}' as the sizes of a Matrix Market file."
    network.notes.append(f"{fact} If it is an edge, use --format edges.")
    return network


def read(text: Text) -> Network:
    banner = _BANNER.search(tabular.top_comments(text))
    words = banner[1].lower() if banner else ""
    if "array" in words or "complex" in words:
        raise DrsubError(
            "is a dense or complex Matrix Market file. Save it as real, in coordinate format."
        )
    dialect, (height, width, entries) = _sizes(text, tabular.numbered_dialect(text, "mtx"))
    is_half = bool(re.search("symmetric|hermitian", words))
    if is_half and height != width:
        raise DrsubError(
            f"is a symmetric Matrix Market file, so '{height} {width} {entries}' cannot be its "
            "sizes. Put the line 'n n entries' above its entries."
        )
    table = tabular.read_table(text, dialect, "numbers")
    tabular.doubt_count(entries, table)
    source, target = tabular.positions(table, tabular.ids(table), (height, width))
    network = tabular.of_matrix(source, target, height, width)
    network.has_direction &= not is_half
    tabular.describe(network, table, "mtx")
    read_weights(network, table, text)
    if "skew" in words:
        network.weight_fault = f"{text.name}: {_SKEW} Use --weights unit to ignore the weights."
        network.notes.append(f"{_SKEW} {SIGNS_IGNORED}")
    if network.weight is not None and not network.weight.all():
        network = network.keeping(network.weight != 0)
    return network.folded()


def _sizes(text: Text, dialect: Dialect) -> tuple[Dialect, list[int]]:
    """Return the dialect of the entries, and the sizes. Network Repository comments these out."""
    first = tabular.whole_numbers(dialect.sample[0]) if dialect.sample else []
    comments = _COMMENTED_SIZES.findall(tabular.top_comments(text))
    commented = tabular.whole_numbers(comments[-1]) if comments else []
    if len(first) == 3 and commented and first != commented:
        count = tabular.count_rows(text.data, dialect.start)
        if count == commented[2] or (count != first[2] + 1 and first[0] != first[1]):
            return dialect, commented
    if len(first) == 3:
        return dialect.skipping(text.data, 1), first
    if commented:
        return dialect, commented
    raise LineError(
        text.line_at(dialect.start),
        "should be Matrix Market's sizes, 'rows columns entries'. Add them, or if it is an edge, "
        "use --format edges.",
    )
