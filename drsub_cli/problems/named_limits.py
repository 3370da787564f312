"""The weights that `--limit COLUMN=K` and `--limit COLUMN:NAME=K` take from a table's columns."""

from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from drsub_cli.arrays import Mask, Reals
from drsub_cli.errors import UsageError, suggest
from drsub_cli.inputs.columns import MatchedTable

_MOST_LISTED = 20


class ColumnWeights(NamedTuple):
    column: str
    weights: Reals
    is_empty: Mask
    """The elements that have no cell in the column, or an empty one. They weigh 0."""


def column_weights(name: str, tables: Sequence[MatchedTable], costs: Reals) -> ColumnWeights:
    """Return the weights of the limit COLUMN, or of the limit COLUMN:NAME.

    The first are the column's numbers. The second are the costs of the rows that have NAME there.
    """
    column, colon, wanted = name.partition(":")
    if not colon or any(each.table.named(name) for each in tables):
        matched, index = find_column(name, tables)
        _refuse_text(name, matched.text(index).compressed().tolist())
        numbers = matched.numbers(index)
        return ColumnWeights(name, numbers.filled(0.0), np.ma.getmaskarray(numbers))
    column, wanted = column.strip(), normalize("NFC", wanted.strip())
    matched, index = find_column(column, tables)
    cells = matched.text(index)
    texts = [normalize("NFC", str(cell)) for cell in cells.filled("").tolist()]
    if not wanted or wanted not in texts:
        known = list(dict.fromkeys(filter(None, texts)))
        hint = suggest(wanted, known, listed=0 < len(known) <= _MOST_LISTED)
        raise UsageError(f"No row has '{wanted}' in the column '{column}'. {hint}".strip())
    is_member = np.array([text == wanted for text in texts])
    return ColumnWeights(column, costs * is_member, np.ma.getmaskarray(cells))


def find_column(name: str, tables: Sequence[MatchedTable]) -> tuple[MatchedTable, int]:
    """Return the first table with a column of this title or number, and the column's index."""
    for matched in tables:
        if found := matched.table.named(name):
            return matched, found[0]
    titles = [str(title) for each in tables for title in each.table.titles if title]
    hint = suggest(name, titles) if titles else "Give --vertices a table that has it."
    raise UsageError(f"There is no column '{name}'. {hint}")


def _refuse_text(column: str, cells: list[str]) -> None:
    """A column of names needs the other form of the limit. A stray word is the reader's to find."""
    if cells and not any(mark.isdigit() for cell in cells for mark in cell):
        raise UsageError(
            f"The column '{column}' holds names, and not numbers. To limit what is spent on the "
            f"rows of one name, write {column}:{cells[0]:.40}=K."
        )
