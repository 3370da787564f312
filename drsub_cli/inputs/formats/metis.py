"""METIS: a line of sizes, and then the neighbours of each vertex on a line of their own."""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.network import Network, unusable, weight_complaint
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.text import LineError, Text

SUFFIXES = (".graph", ".metis")
_SPARE_LINES = 1000
_SIZES = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?", re.ASCII)


class _Sizes(NamedTuple):
    vertices: int
    edges: int
    skipped: int
    """The fields that give a vertex's own size and weights."""
    weighted: bool


def guess(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if it is METIS. Little else lists every edge from both ends, m in all."""
    first, *below = dialect.sample
    sizes = _sizes(" ".join(first))
    if not sizes or not below or dialect.named or dialect.separator not in " \t":
        return None
    is_named, is_even = text.suffix in SUFFIXES, len(set(map(len, below))) == 1
    spare = text.lines - sizes.vertices  # The line of sizes, and any comments.
    if is_even and spare > _SPARE_LINES:  # Far too long, so a large edge list is not read twice.
        return None
    is_triangle = sizes.vertices <= 3 and len(below[0]) == 2  # Its lists are also its edges.
    if is_even and not is_named and (spare < 1 or is_triangle):
        return None
    # If it is sure to be METIS, a fault is reported. If not, only a flawless file is taken.
    is_sure = not is_even if is_named else _is_unlike_other_formats(below, sizes, spare)
    try:
        network = read(text)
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


def _is_unlike_other_formats(below: list[list[str]], sizes: _Sizes, spare: int) -> bool:
    if not tabular.has_many_lengths(below) or len(below) > sizes.vertices or spare > _SPARE_LINES:
        return False
    if len({row[0] for row in below}) == len(below):  # As in an adjacency list.
        return False
    fields = tabular.whole_numbers([cell for row in below for cell in row])
    return bool(sizes.weighted or sizes.skipped or (fields and max(fields) <= sizes.vertices))


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a METIS file")
    lines = ((i, line.partition("%")[0].strip()) for i, line in text.numbered_lines("%#"))
    number, first = next((each for each in lines if each[1]), (1, ""))
    if not (sizes := _sizes(first)):
        raise LineError(number, "should be the sizes of a METIS file, such as '34 78'.")
    tabular.limit_vertices(sizes.vertices)
    network = _neighbours(lines, sizes, text.name)
    if (folded := network.folded()) is network:
        raise DrsubError(
            "seems to be METIS, but does not list each edge from both ends with one weight. "
            "It may be cut short."
        )
    if sizes.edges not in (folded.edges, len(folded.source), len(network.source)):
        folded.notes.append(f"declares {sizes.edges:,} edges but has {folded.edges:,}.")
    folded.understood = {"format": "metis", "rows": len(folded.source)}
    return folded


def _sizes(line: str) -> _Sizes | None:
    if not (match := _SIZES.fullmatch(line)):
        return None
    has_size, has_own_weights, weighted = (digit == "1" for digit in (match[3] or "").zfill(3))
    own_weights = (int(match[4] or 1) or 1) if has_own_weights else 0
    return _Sizes(int(match[1]), int(match[2]), has_size + own_weights, weighted)


def _neighbours(lines: Iterator[tuple[int, str]], sizes: _Sizes, name: str) -> Network:
    """A blank line is a vertex with no neighbours, and those at the end may be missing."""
    degrees, line_numbers, neighbours, weights = array("i"), array("q"), array("i"), array("d")
    for number, line in lines:
        if len(degrees) == sizes.vertices:
            if line:
                raise LineError(
                    number, f"is past the {sizes.vertices:,} vertices of this METIS file."
                )
            continue
        fields = line.split()[sizes.skipped :]
        try:
            ends = [*map(int, fields[::2] if sizes.weighted else fields)]
            weights.extend(map(float, fields[1::2] if sizes.weighted else ()))
            is_right = all(0 <= end <= sizes.vertices for end in ends)
        except ValueError:
            is_right = False
        if not is_right or (sizes.weighted and len(fields) % 2):
            each = ", each with a weight" if sizes.weighted else ""
            message = f"should list neighbours from 1 to {sizes.vertices:,}{each}, as METIS does."
            raise LineError(number, message)
        neighbours.extend(ends)
        degrees.append(len(ends))
        line_numbers.append(number)
    source = np.repeat(np.arange(len(degrees), dtype=np.int32), np.array(degrees, dtype=np.int32))
    target = np.array(neighbours, dtype=np.int32)
    first = 0 if (target == 0).any() and (target < sizes.vertices).all() else 1
    network = tabular.numbered(source, target - np.int32(first), sizes.vertices, first)
    if sizes.weighted:
        network.weight = np.array(weights)
        for row in np.flatnonzero(unusable(network.weight))[:1]:
            complaint = weight_complaint(f"{weights[row]:g}")
            network.weight_fault = f"{name}, line {line_numbers[source[row]]}: {complaint}"
    return network
