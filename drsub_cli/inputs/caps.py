"""Read a table of vertex and cap."""

from collections.abc import Container, Hashable, Sequence
from dataclasses import replace

from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Dialect, Schema
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import CAP, VERTEX, VertexRows, positions

_CAPS = Schema(
    (VERTEX, CAP),
    advice="To be safe, save it as UTF-8 CSV with the header vertex,cap and labels in quotes.",
)


def read_caps(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[dict[int, int], list[str]]:
    """Return the cap at each position in `elements` that the file names, and notes for the user.

    A vertex that is no element, such as a target of `profit`, may only have a cap of 0.
    """
    options = ReadOptions(comments=graph_options.comments, max_size=graph_options.max_size)
    position = positions(elements, vertices)
    with opened(path, options, _CAPS) as text:
        dialect = _dialect(text.data, text.options, position)
        caps = VertexRows(Table(text.data, dialect, options), ["vertex", "cap"], position).caps()
    return caps, [f"{text.name}: {note}" for note in text.notes + dialect.notes]


def _dialect(data: bytes, options: ReadOptions, known: Container[str]) -> Dialect:
    """A caps file has no options, but the graph's labels settle what they would."""
    dialect = detect(data, _CAPS, options)
    if dialect.header and not dialect.named and dialect.header[0] in known:
        return detect(data, _CAPS, replace(options, header=False))
    first = dialect.sample[0][0] if dialect.sample and dialect.sample[0] else ""
    if not dialect.header and first not in known and first.partition(" ")[0] in known:
        return detect(data, _CAPS, replace(options, separator=" "))
    return dialect
