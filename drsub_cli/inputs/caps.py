"""Read a table of vertex and cap."""

from collections.abc import Hashable, Sequence

from drsub_cli.inputs.guesses import roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import VertexRows, positions


def read_caps(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[dict[int, int], list[str]]:
    """Return the cap at each position in `elements` that the file names, and notes for the user.

    A vertex that is no element, such as a target of `profit`, may only have a cap of 0.
    """
    position = positions(elements, vertices)
    with opened(path, graph_options.for_tables(), roles.CAPS) as text:
        dialect = roles.detect_pairs(text, position)
        caps = VertexRows(text, dialect, ["vertex", "cap"], position).units("cap")
    return caps, text.named(dialect.notes)
