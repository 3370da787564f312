"""Point out a feature that may be none, or that drowns the others."""

import re

import numpy as np

from drsub_cli.arrays import Reals
from drsub_cli.labelled.raw_table import RawTable
from drsub_cli.labelled.rows import Origin, Rows

_NO_FEATURE = re.compile(
    r"(?i)labels?|targets?|class(es)?|(.*[ _])?id|index|unnamed: 0|(?-i:.*[a-z]I[dD])"
)
_FEW = 20


def suspect_columns(table: RawTable, columns: list[int], values: Reals, first: int) -> list[int]:
    """Return those of the features that look like classes or ids.

    `values` has their numbers. `first` is the table's first column that does not label the rows.
    """
    titles = {column: str(table.titles[column]) for column in columns}
    has_x = "x" in map(str.lower, titles.values())  # Beside an x, a y is a coordinate.
    suspects = {
        column
        for column, title in titles.items()
        if _NO_FEATURE.fullmatch(title) or (title.lower() == "y" and not has_x)
    }
    if columns[0] == first and len(values) > _FEW and (np.diff(values[:, 0]) == 1).all():
        suspects.add(first)
    for at, end in ((0, first), (len(columns) - 1, len(table.titles) - 1)):
        if columns[at] == end and _may_be_classes(values[:, at]):
            others = (values[:, other] for other in range(len(columns)) if other != at)
            if not any(map(_may_be_classes, others)):
                suspects.add(end)
    return sorted(suspects) if len(suspects) < len(columns) else []


def _may_be_classes(numbers: Reals) -> bool:
    """Say whether these are a few whole numbers, repeated."""
    numbers = numbers[~np.isnan(numbers)]
    is_whole = (numbers == numbers.round()).all()
    return bool(is_whole and 1 < len(np.unique(numbers)) <= min(_FEW, len(numbers) / 2))


def feature_doubts(rows: Rows) -> list[str]:
    """Return notes for an objective that takes these columns as features."""
    if rows.origin is None or not isinstance(rows.values, np.ndarray):
        return []
    notes = [*_on_suspects(rows.origin), *_on_scale(rows.origin, rows.values)]
    file = rows.origin.table.file
    return [f"{file}: {note}" if file else note for note in notes]


def _on_suspects(origin: Origin) -> list[str]:
    table, suspects = origin.table, origin.suspects
    if not suspects:
        return []
    keys = [table.key(column) for column in suspects]
    ignore = table.option("ignore", keys if keys[1:] else keys[0])
    if suspects[1:]:
        fact = "as features, though they look like classes or ids. To leave them out"
    else:
        fact = "as a feature, though it looks like a class or an id. To leave it out"
    return [f"took {table.describe(suspects)} {fact}, use {ignore}."]


def _on_scale(origin: Origin, values: Reals) -> list[str]:
    largest = max(values.max(), -values.min())
    if not largest or values.shape[1] < 2:
        return []
    step = 1 + 2**20 // values.shape[1]  # In blocks, so as not to copy a large matrix.
    blocks = [values[start : start + step] for start in range(0, len(values), step)]
    mean = sum((block / largest).sum(axis=0) for block in blocks) / len(values)
    spread = np.sum([((block / largest - mean) ** 2).sum(axis=0) for block in blocks], axis=0)
    if spread.max() <= 0.9 * spread.sum() or not np.ptp(values[:, spread.argmax()] / largest):
        return []
    table, share = origin.table, np.floor(1000 * spread.max() / spread.sum()) / 10
    column = origin.columns[spread.argmax()]
    return [
        f"{table.describe([column])} has {share:g}% of the variance, so it all but decides the "
        f"similarities. To give each column an equal say, use {table.option('scale', 'standard')}."
    ]
