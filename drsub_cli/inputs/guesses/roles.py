"""Tell which column of a table of vertices holds what."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.tables.dialect import Dialect, Schema
from drsub_cli.inputs.tables.numbers import differ
from drsub_cli.inputs.tables.table import Column, Table
from drsub_cli.inputs.tables.text import Text

_VERTEX = "(vertex|node)(?:id|name)?|(id)|(label|name|user)"
_CAP = "(caps?)|(b|capacity|limit|max|budget|units)"
_ROLES = {"vertex": _VERTEX, "cap": _CAP, "cost": "(costs?)", "group": "(groups?)"}
_SAVE = "To be safe, save it as UTF-8 CSV with the header"
VERTEX_TABLE = Schema(
    (_VERTEX, f"{_CAP}|(costs?)|(groups?)"), f"{_SAVE} vertex,cap,cost,group.", gaps=True
)
CAPS = Schema((_VERTEX, _CAP), f"{_SAVE} vertex,cap and labels in quotes.")


def pick(dialect: Dialect) -> list[str]:
    """Set the columns that the header names, and return their roles."""
    header = dialect.header
    if not dialect.named:
        first = header or next(iter(dialect.sample), [])
        hints = (suggest(name, _ROLES, listed=False) for name in first if name not in _ROLES)
        raise DrsubError(
            "needs a header that names 'vertex' and any of 'cap', 'cost' and 'group'. "
            + next(filter(None, hints), "Add one, such as vertex,cost.")
        )
    ranked = Schema(tuple(_ROLES.values())).candidates(header)
    columns = {role: names[0][1] for role, names in zip(_ROLES, ranked, strict=True) if names}
    dialect.columns = list(columns.values())
    for index, name in enumerate(header):
        if index == columns.get("cap") and not name.lower().startswith("cap"):
            dialect.notes.append(f"took the column '{name}' as the cap. If it is not, rename it.")
        elif index not in dialect.columns and name not in ("", "Unnamed: 0"):
            hint = suggest(name, [role for role in _ROLES if role not in columns], listed=False)
            dialect.notes.append(f"ignored the column '{name:.40}'. {hint}".strip())
    return list(columns)


def detect_pairs(text: Text, known: Container[str]) -> Dialect:
    """A table of vertex and units has no options, but the labels settle what they would."""
    dialect = detect(text)
    if dialect.header and not dialect.named and dialect.header[0] in known:
        return detect(replace(text, options=replace(text.options, header=False)))
    first = dialect.sample[0][0] if dialect.sample and dialect.sample[0] else ""
    if not dialect.header and first not in known and first.partition(" ")[0] in known:
        return detect(replace(text, options=replace(text.options, separator=" ")))
    return dialect


def refuse_two_readings(table: Table, role: str, cells: Column, one: Reals, other: Reals) -> None:
    """A cost of 1.250 is 1.25, unless semicolons suggest that the point may mark thousands."""
    fault, is_unsure = f"the {role} '{{}}' can be read two ways. Write it", differ(one, other)
    if role == "cap":
        table.refuse(is_unsure, f"{fault} with digits only.", cells)
    if table.dialect.separator != ";":
        is_unsure &= np.array(["," in cell for cell in cells])
    whole, fraction = np.maximum(one, other), np.minimum(one, other)
    table.refuse(is_unsure, f"{fault} as {{:.0f}} or as {{:.4f}}.", cells, whole, fraction)
