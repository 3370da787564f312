"""METIS: a line of sizes, and then the neighbours of each vertex on a line of their own."""

import re
from array import array
from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network, limit_vertices

SUFFIXES = (".graph", ".metis")
_SIZES = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?", re.ASCII)


class Sizes(NamedTuple):
    vertices: int
    edges: int
    skipped: int
    """The fields that give a vertex's own size and weights."""
    weighted: bool


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a METIS file")
    number, first = next(_lines(text), (1, ""))
    if not (sizes := read_sizes(first)):
        raise LineError(number, "should be the sizes of a METIS file, such as '34 78'.")
    limit_vertices(sizes.vertices)
    network = _neighbours(text, sizes)
    if first.split()[2:] == ["100"] and network.folded() is network:  # DIMACS10's multigraph.
        network = _neighbours(text, sizes._replace(skipped=0))
    if (folded := network.folded()) is network:
        raise DrsubError(
            "seems to be METIS, but does not list each edge from both ends with one weight. "
            "It may be cut short."
        )
    if sizes.edges not in (folded.edges, len(folded.source), len(network.source)):
        folded.notes.append(f"declares {sizes.edges:,} edges but has {folded.edges:,}.")
    folded.understood = {"format": "metis", "rows": len(folded.source)}
    return folded


def read_sizes(line: str) -> Sizes | None:
    if not (match := _SIZES.fullmatch(line)):
        return None
    has_size, has_own_weights, weighted = (digit == "1" for digit in (match[3] or "").zfill(3))
    own_weights = (int(match[4] or 1) or 1) if has_own_weights else 0
    return Sizes(int(match[1]), int(match[2]), has_size + own_weights, weighted)


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """Yield them from the line of sizes on, less any comments."""
    lines = ((i, line.partition("%")[0].strip()) for i, line in text.numbered_lines("%#"))
    return dropwhile(lambda each: not each[1], lines)


def _neighbours(text: Text, sizes: Sizes) -> Network:
    """A blank line is a vertex with no neighbours, and those at the end may be missing."""
    degrees, line_numbers, neighbours, weights = array("i"), array("q"), array("i"), array("d")
    for number, line in islice(_lines(text), 1, None):
        if len(degrees) == sizes.vertices and line:
            raise LineError(number, f"is past the {sizes.vertices:,} vertices of this METIS file.")
        if len(degrees) == sizes.vertices:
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
    network = Network.numbered(source, target - np.int32(first), sizes.vertices, first=first)
    if sizes.weighted:
        name, at = text.name, np.array(line_numbers)[source]
        network.weigh(np.array(weights), lambda i: (f"{name}, line {at[i]}", f"{weights[i]:g}"))
    return network
