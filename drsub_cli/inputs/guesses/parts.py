"""Pick the part that is meant: a file of an archive, a sheet, or one of several matrices."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.dialect import Schema, is_number

_MOST_MEMBERS = 10_000
_BESIDE_THE_GRAPH = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/)|(^|/)(readme|licen[cs]e|meta\.|ent\.|rel\.)[^/]*$|\.(html?|md|pdf)$",
    re.IGNORECASE,
)


def member(names: Iterable[str]) -> tuple[str, str | None]:
    """Return the graph among these files, and any nodes.csv that goes with it."""
    found = []
    for seen, name in enumerate(names):
        if seen > _MOST_MEMBERS:
            raise DrsubError(f"holds over {_MOST_MEMBERS:,} files. Name the graph file itself.")
        if not _BESIDE_THE_GRAPH.search(name):
            found.append(name)
    found = [name for name in found if PurePosixPath(name).name.startswith("out.")] or found
    tables = [name for name in found if not name.lower().endswith(("nodes.csv", "gprops.csv"))]
    if len(tables) == 1 and tables[0].lower().endswith("edges.csv"):
        nodes = tables[0].lower().removesuffix("edges.csv") + "nodes.csv"
        return tables[0], next((name for name in found if name.lower() == nodes), None)
    if not found:
        raise DrsubError("holds no graph file, such as out.NAME.")
    if len(found) > 1:
        raise DrsubError(
            f"holds {len(found)} files that may be the graph ({', '.join(sorted(found)[:4]):.200})."
            " Unpack it if need be, and name one of them."
        )
    return found[0], None


def sheet(tops: Mapping[str, list[list[str]]], schema: Schema, notes: list[str]) -> str:
    """Given the first rows of each, take the first sheet whose header names the columns."""
    headed = [name for name, top in tops.items() if any(map(schema.find, top))]
    if not schema.names:  # A matrix's columns may have any names, but a cover sheet has no table.
        headed = [
            name for name, top in tops.items() if any(sum(map(is_number, row)) > 1 for row in top)
        ]
    titled = [name for name in tops if re.search("(?i)edge|link", name)]
    taken, *others = headed or dict.fromkeys([*titled, *tops])
    if others and taken != "drsub":  # That is the sheet of units in our own workbook.
        advice = schema.advice or "For another, use --sheet."
        notes.append(f"took the sheet '{taken}', and not '{others[0]}'. {advice}")
    return taken


def matrix(
    shapes: Mapping[str, tuple[int, int]], unasked: set[str], notes: list[str], is_graph: bool
) -> str:
    """Take the only matrix, or for a graph the only square one. `unasked` are dense."""
    names = [name for name in shapes if name not in unasked]
    if not names:
        raise DrsubError("holds a dense matrix. To read it as a graph, use --format matrix.")
    square = [name for name, (height, width) in shapes.items() if height == width > 1]
    wide = [name for name in names if min(shapes[name]) > 1]  # A vector is rarely what is meant.
    name, *others = [each for each in square if is_graph and each in names] or wide or names
    if others:
        raise DrsubError(
            f"holds several matrices, such as '{name}' and '{others[0]}'. Name one with --sheet."
        )
    if is_graph and name in square and len(names) > 1:
        notes.append(f"took '{name}', its only square matrix. For another, use --sheet.")
    elif is_graph and square and name not in square:
        notes.append(f"took '{name}'. For the square matrix, use --sheet {square[0]}.")
    return name
