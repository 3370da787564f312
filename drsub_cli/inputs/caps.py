"""Read a table of vertex and cap, or of vertex and units."""

from collections.abc import Hashable, Sequence

from drsub_cli.inputs.guesses import roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import Names, VertexRows


def read_caps(
    path: str,
    elements: Sequence[Hashable],
    vertices: Sequence[Hashable],
    graph_options: ReadOptions,
) -> tuple[dict[int, int], list[str]]:
    """Return the cap at each position in `elements` that the file names, and notes for the user.

    A vertex that is no element, such as a target of `profit`, may only have a cap of 0.
    """
    return _read(path, "cap", roles.CAPS, Names(elements, vertices), graph_options)


def read_plan(
    path: str, elements: Sequence[Hashable], vertices: Sequence[Hashable], options: ReadOptions
) -> tuple[dict[int, int], list[str]]:
    """Return the units at each position in `elements`, and notes. Of several runs, the first."""
    return _read(path, "units", roles.PLAN, Names(elements, vertices), options)


def _read(
    path: str, role: str, schema: Schema, names: Names, options: ReadOptions
) -> tuple[dict[int, int], list[str]]:
    with opened(path, options.for_tables(), schema) as text:
        dialect = roles.detect_pairs(text, names)
        units = VertexRows(text, dialect, ["vertex", role], names).units(role)
    return units, text.named(dialect.notes)
