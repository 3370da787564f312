"""Read a table of vertex and cap, or of vertex and what a plan gives it."""

from dataclasses import replace

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.columns import Masked
from drsub_cli.inputs.guesses import roles
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import Names, VertexRows


def read_caps(path: str, names: Names, options: ReadOptions) -> tuple[Masked, list[str]]:
    """Return the cap of each element that the file names, and notes for the user."""
    with opened(path, options.for_tables(), roles.CAPS) as text:
        dialect = roles.detect_pairs(text, names)
        rows = VertexRows(text, dialect, names, "cap")
    return rows.column("cap", dialect.columns[1]), text.named(dialect.notes)


def read_plan(
    path: str, names: Names, options: ReadOptions, role: str = "units", column: str | None = None
) -> tuple[Masked, str, list[str]]:
    """Return the "units" or the "spend" of each element that the file names, with the title of
    the column that they came from, and notes. With no `column`, that is guessed.
    """
    schema = roles.PLAN_IN_SPEND if role == "spend" else roles.PLAN
    if column is not None:
        schema = roles.vertex_table(replace(options, other_columns=(column,)))
    with opened(path, options.for_tables(), schema) as text:
        if column is None:
            dialect = roles.detect_pairs(text, names)
            if role == "spend" and len(dialect.header) > 2 and not dialect.named:
                raise DrsubError(
                    f"has the columns {', '.join(dialect.header):.300}. Name the one that holds "
                    "the spend with --plan-column."
                )
        else:
            dialect = roles.detect_column(text, names, column)
        rows = VertexRows(text, dialect, names, role)
    at = dialect.columns[1]
    return rows.column(role, at), dialect.title(at), text.named(dialect.notes)
