"""Read a table of vertex and cap, or of vertex and units."""

from drsub_cli.inputs.columns import Masked
from drsub_cli.inputs.guesses import roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import Names, VertexRows


def read_caps(path: str, names: Names, options: ReadOptions) -> tuple[Masked, list[str]]:
    """Return the cap of each element that the file names, and notes for the user."""
    return _read(path, "cap", roles.CAPS, names, options)


def read_plan(path: str, names: Names, options: ReadOptions) -> tuple[Masked, list[str]]:
    """Return the units of each element that the file names, and notes. Take the first run's."""
    return _read(path, "units", roles.PLAN, names, options)


def _read(
    path: str, role: str, schema: Schema, names: Names, options: ReadOptions
) -> tuple[Masked, list[str]]:
    with opened(path, options.for_tables(), schema) as text:
        dialect = roles.detect_pairs(text, names)
        rows = VertexRows(text, dialect, names, role)
    return rows.column(role, dialect.columns[1]), text.named(dialect.notes)
