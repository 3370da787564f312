"""Take a matrix of features from a table: choose its columns, deal with its gaps, and scale it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import compress

import numpy as np

from drsub_cli.arrays import Mask, Matrix, Reals
from drsub_cli.errors import DrsubError
from drsub_cli.labelled.doubts import suspect_columns
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.labelled.raw_table import Cells, RawTable
from drsub_cli.labelled.rows import Origin, Rows


def _as_labels(cells: Cells) -> list[Hashable]:
    """In an array of floats, the id 7.0 is 7."""
    return [int(x) if isinstance(x, float) and x.is_integer() else x for x in cells.tolist()]


def take_features(
    table: RawTable,
    options: FeatureOptions,
    *,
    labels: Sequence[Hashable] | None = None,
    label_column: int | None = None,
    read_labels: Callable[[Cells], list[Hashable]] = _as_labels,
    roles: Mapping[str, str] | None = None,
    is_graph: bool = False,
) -> Rows:
    """Return the features of a table, with notes on what was left out.

    Args:
        labels: The rows' labels, if they stand outside the table, as a DataFrame's index does.
        label_column: The column that looks like labels. `options.id` overrules both.
        read_labels: Turns the cells of that column into labels.
        roles: The name of the column that has each role, such as group. Those are no features.
        is_graph: Every column is a vertex, so none may be left out unasked.
    """
    role_columns = {role: table.find_one(name) for role, name in (roles or {}).items()}
    asked = role_columns.pop("vertex", None)
    if options.id is not None:
        asked = table.find_one(options.id)
    if asked is not None or label_column in role_columns.values():
        label_column = asked
    if label_column is not None:
        labels = read_labels(table.cells([label_column])[0])
        blank = next((row for row, label in enumerate(labels) if label in ("", None)), None)
        if asked is not None and blank is not None:
            raise table.fault(blank, asked, "is empty. Give the row a label.")
    everyone = range(table.height)
    is_numbered = labels is None or list(labels) == list(everyone)
    origin = Origin(table, everyone if is_numbered else labels or (), everyone, [], label_column)
    origin.roles = role_columns
    if asked is None and _has_classes_for_labels(origin):
        origin.labels, origin.label_column = everyone, None
    origin.columns = _wanted_columns(origin, options)

    values: Reals | Matrix | None = _sparse_values(origin, options)
    if values is None:
        values = _dense_values(origin, options, is_graph)

    names = origin.labels
    if not isinstance(names, range) and len(set(map(str, names)) - {""}) < len(names):
        fact = "a row has no label" if "" in names else "some rows share a label"
        table.notes.append(f"{fact}, so all go by their numbers from 0.")
        names = everyone
    dropped = []
    if len(origin.rows) < table.height:
        dropped = [names[row] for row in np.setdiff1d(everyone, origin.rows).tolist()]
        names = [names[row] for row in origin.rows]
    titles = [table.titles[column] for column in origin.columns]
    return Rows(
        values,
        names,
        notes=list(dict.fromkeys(table.notes)),
        columns=titles if any(title != "" for title in titles) else (),
        dropped=dropped,
        origin=origin,
    )


def _has_classes_for_labels(origin: Origin) -> bool:
    """Words that repeat much are not meant to tell the rows apart. An untitled index still is."""
    labels, titles = origin.labels, origin.table.titles
    if origin.label_column is None or (titles[origin.label_column] == "" and any(titles)):
        return False
    return isinstance(labels[0], str) and 2 * len(set(labels)) <= len(labels)


def _wanted_columns(origin: Origin, options: FeatureOptions) -> list[int]:
    """Return those named in `features`, or else all that have no other use, less `ignore`."""
    table = origin.table
    wanted = set(range(len(table.titles))) - {origin.label_column, *origin.roles.values()}
    wanted.difference_update(*map(table.named, options.other_columns))
    if options.features is not None:
        wanted = set(table.find(options.features))
    if not (columns := sorted(wanted.difference(table.find(options.ignore or ())))):
        raise DrsubError("No column is left to be a feature.")
    return columns


def _sparse_values(origin: Origin, options: FeatureOptions) -> "Matrix | None":
    """Return None unless the table is sparse, and can stay so."""
    matrix = origin.table.sparse_numbers(origin.columns)
    if matrix is None or options.scale in ("standard", "range"):
        return None
    if (is_finite := np.isfinite(matrix.data)).all():
        return matrix
    if options.missing not in (None, "refuse"):
        return None
    entry = int(is_finite.argmin())
    row, column = int(matrix.tocoo().coords[0][entry]), origin.columns[matrix.indices[entry]]
    complaint = f"holds '{matrix.data[entry]}', which is not a finite number. Mend it."
    raise origin.table.fault(row, column, complaint)


def _dense_values(origin: Origin, options: FeatureOptions, is_graph: bool) -> Reals:
    """Return the features, and take the columns of text and the dropped rows out of `origin`."""
    table = origin.table
    values, is_gap = table.numbers(origin.columns)
    may_choose = options.features is None and not is_graph
    has_titles = any(title != "" for title in table.titles)
    is_text = _is_text(values, is_gap, empty_is_text=has_titles and options.missing != "zero")
    if may_choose and is_text.any() and not is_text.all():
        text = table.describe(list(compress(origin.columns, is_text)))
        holds = "hold text" if is_text.sum() > 1 else "holds text"
        if (is_gap.all(axis=0) & is_text).any():
            holds += " or nothing"
        table.notes.append(f"left out {text}, which {holds}.")
        origin.columns = list(compress(origin.columns, ~is_text))
        values, is_gap = values.compress(~is_text, axis=1), is_gap[:, ~is_text]
    _refuse_bad_cells(table, origin.columns, values, is_gap, options, is_graph)
    if may_choose:
        first = 1 if origin.label_column == 0 else 0
        origin.suspects = suspect_columns(table, origin.columns, values, first)

    if options.missing == "drop" and (has_gap := is_gap.any(axis=1)).any():
        if has_gap.all():
            raise DrsubError(f"Every row has a gap. Use {table.option('missing', 'mean')}.")
        origin.rows, values = np.flatnonzero(~has_gap).tolist(), values[~has_gap]
        table.notes.append(f"dropped {has_gap.sum():,} of {table.height:,} rows, for their gaps.")
    elif is_gap.any():
        values = _filled(values, is_gap, with_mean=options.missing == "mean")
    return _scaled(values, options.scale)


def _is_text(values: Reals, is_gap: Mask, *, empty_is_text: bool) -> Mask:
    """A column of text has more words than numbers. Fewer are slips in a column of numbers."""
    numbers = len(values) - np.isnan(values).sum(axis=0)
    words = len(values) - numbers - is_gap.sum(axis=0)
    is_text: Mask = (words > numbers) | ((numbers == 0) & empty_is_text)
    return is_text


def _refuse_bad_cells(
    table: RawTable,
    columns: list[int],
    values: Reals,
    is_gap: Mask,
    options: FeatureOptions,
    is_graph: bool,
) -> None:
    is_bad = ~np.isfinite(values)
    if options.missing == "zero":
        is_bad &= ~is_gap
    elif options.missing in ("drop", "mean"):
        is_bad &= ~is_gap | is_gap.all(axis=0)
    if not is_bad.any():
        return
    row, at = divmod(int(is_bad.argmax()), len(columns))
    column = columns[at]
    cell = table.cells([column])[0][row]
    fact = "is empty" if cell is None or str(cell) == "" else f"holds '{cell!s:.40}'"
    ignore = table.option("ignore", table.key(column))
    drop, mean, zero = (table.option("missing", way) for way in ("drop", "mean", "zero"))
    if not is_gap[row, at]:
        remedy = f", which is not a finite number. Mend it, or leave out the column with {ignore}."
        if np.isnan(values).all():
            remedy = ", and no column holds numbers."
        remedy += table.hint(row, column, str(cell))
    elif is_graph:
        remedy = f". To take such a cell as no edge, use {zero}."
    elif is_gap[:, at].all():
        remedy = f", and its column has no number. Leave that out with {ignore}."
    else:
        remedy = (
            f". Use {drop} to leave out the rows with gaps, {mean} to fill each gap with its "
            f"column's mean, or {zero}."
        )
    raise table.fault(row, column, fact + remedy)


def _filled(values: Reals, is_gap: Mask, *, with_mean: bool) -> Reals:
    zeroed = np.where(is_gap, 0.0, values)
    if not with_mean:
        return zeroed
    unit = _unit(zeroed)
    return np.where(is_gap, (zeroed / unit).sum(axis=0) / (~is_gap).sum(axis=0) * unit, values)


def _scaled(values: Reals, scale: str | None) -> Reals:
    """Give each column mean 0 and deviation 1, or the range 0 to 1. A constant one becomes 0."""
    if scale in (None, "none"):
        return values
    values = values / _unit(values)
    least, most = values.min(axis=0), values.max(axis=0)
    if scale == "standard":
        centre, spread = values.mean(axis=0), values.std(axis=0)
    else:
        centre, spread = least, most - least
    values -= np.where(most > least, centre, least)
    values /= np.where(most > least, spread, 1)
    return values


def _unit(values: Reals) -> Reals:
    """Return a power of 2 for each column. Dividing by it is exact, and then no sum overflows."""
    _, exponents = np.frexp(np.maximum(values.max(axis=0), -values.min(axis=0)))
    return np.asarray(np.ldexp(1.0, exponents - 1))
