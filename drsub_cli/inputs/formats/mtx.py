"""Matrix Market's coordinate format."""

import re

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses.remarks import SIGNS_IGNORED
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.tables.dialect import Dialect, whole_numbers
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

BANNER = re.compile(r"(?im)^[ \t]*%+[ \t]*MatrixMarket\b(.*)")
_COMMENTED_SIZES = re.compile(r"(?m)^[ \t]*%+[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+(\d{1,30}) *$")
_SKEW = "is skew-symmetric, so half of its weights are negative."


def read(text: Text) -> Network:
    banner = BANNER.search(text.top)
    words = banner[1].lower() if banner else ""
    if "complex" in words:
        raise DrsubError("is a complex Matrix Market file. Save it as real.")
    if "array" in words:
        raise DrsubError("is a dense Matrix Market file. Use --format matrix.")
    dialect, (height, width, entries) = _sizes(text, tabular.numbered_dialect(text, "mtx"))
    is_half = bool(re.search("symmetric|hermitian", words))
    if is_half and height != width:
        raise DrsubError(
            f"is a symmetric Matrix Market file, so '{height} {width} {entries}' cannot be its "
            "sizes. Put the line 'n n entries' above its entries."
        )
    if is_half and text.options.bipartite:
        raise DrsubError("is symmetric, so --bipartite does not apply. Leave it out.")
    table = tabular.read_table(text, dialect, "numbers")
    tabular.check_count(entries, table)
    ends = tabular.positions(table, (height, width))
    is_square = height == width and not text.options.bipartite
    network = Network.numbered(*ends, height, None if is_square else width)
    network.has_direction = is_square and not is_half
    tabular.describe(network, table, "mtx")
    read_weights(network, table)
    if "skew" in words:
        network.weight_fault = f"{text.name}: {_SKEW} Use --weights unit to ignore the weights."
        network.notes.append(f"{_SKEW} {SIGNS_IGNORED}")
    if network.weight is not None and not network.weight.all():
        network = network.keeping(network.weight != 0)
    return network.folded()


def _sizes(text: Text, dialect: Dialect) -> tuple[Dialect, list[int]]:
    """Return the dialect of the entries, and the sizes. Network Repository comments these out."""
    first = whole_numbers(dialect.sample[0]) if dialect.sample else []
    comments = _COMMENTED_SIZES.findall(text.top)
    commented = whole_numbers(comments[-1]) if comments else []
    if len(first) == 3 and commented and first != commented:
        count = count_rows(text.data, dialect.start)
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


def count_rows(data: bytes, start: int) -> int:
    """Count the lines that start with a number, without parsing them."""
    return sum(1 for _ in re.compile(rb'(?m)^[ \t"]*\d').finditer(data, start))
