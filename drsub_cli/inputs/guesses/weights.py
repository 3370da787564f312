"""Read the column of weights."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.inputs.guesses import times
from drsub_cli.inputs.guesses.header import TIME
from drsub_cli.inputs.network import Network, unusable, weight_complaint
from drsub_cli.inputs.tables.body import Column
from drsub_cli.inputs.tables.dialect import Dialect, is_number
from drsub_cli.inputs.tables.numbers import differ, readings
from drsub_cli.inputs.tables.table import Table
from drsub_cli.inputs.tables.text import Text

SIGNS_IGNORED = "Signs are ignored: a negative edge counts like any other."
_ROW_NUMBER = re.compile(r"(?i)|(edge[ _]?)?id|index|unnamed: 0")
_SIGNED = re.compile(r"(?i).*(sign|rating|trust|vote|score|sentiment|polarity|corr(elation)?)s?")


def read_weights(network: Network, table: Table, text: Text) -> None:
    """Set the network's weights, or the reason why `--weights file` must refuse them."""
    if table.dialect.weight_fault:
        network.weight_fault = f"{text.name}: {table.dialect.weight_fault}"
    if len(table.columns) > 2:
        _read_column(network, table, text)
    elif not text.options.columns and (unused := _unused_numbers(table.dialect)):
        network.weight_fault = f"{text.name}: {_no_weights(table.dialect, list(unused))}"
        _doubt_signs(table.dialect, unused, text)


def _unused_numbers(dialect: Dialect) -> dict[int, list[str]]:
    """Return the first cells of each column that has a name and numbers, but is not read."""
    unused = {
        i: [row[i] for row in dialect.sample if i < len(row)]
        for i, title in enumerate(dialect.header)
        if i not in dialect.columns and not _ROW_NUMBER.fullmatch(title)
    }
    return {i: cells for i, cells in unused.items() if cells and all(map(is_number, cells))}


def _no_weights(dialect: Dialect, unused: list[int]) -> str:
    for i in unused:
        if not TIME.fullmatch(title := dialect.header[i]):
            columns = ",".join(str(each + 1) for each in [*dialect.columns, i])
            return f"no column is named weight. To use '{title:.40}', add --columns {columns}."
    return times.complaint([*dialect.columns, unused[0]])


def _doubt_signs(dialect: Dialect, unused: dict[int, list[str]], text: Text) -> None:
    """A column of signs may have its first negative far down, as SNAP's do."""
    for i, cells in unused.items():
        if named := _SIGNED.fullmatch(title := dialect.header[i]):
            has_negative = any(cell.startswith("-") for cell in cells)
            if has_negative or (named[1].lower() == "sign" and b"-1" in text.data):
                fact = f"is a signed graph, going by its column '{title:.40}'."
                dialect.notes.append(f"{fact} {SIGNS_IGNORED}")
                return


def _read_column(network: Network, table: Table, text: Text) -> None:
    dialect, name, options = table.dialect, text.name, text.options
    column = table.columns[2]
    absent = column == "" if column.dtype == object else np.isnan(column)
    if absent.all() and not dialect.header:
        return
    weight, *others = numbers(column, options.decimal or ".,")
    if others:
        row = int(np.argmax(differ(weight, others[0])))
        if "," in column[row] or dialect.separator == ";":
            network.weight_fault = (
                f"{name}, line {table.line(row)}: '{column[row]}' may be {weight[row]:g} or "
                f"{others[0][row]:g}. Use --decimal point or --decimal comma."
            )
    if not dialect.header:
        weight[absent] = 1
    network.weight = weight
    for row in np.flatnonzero(unusable(weight) & (network.source != network.target))[:1]:
        complaint = weight_complaint("" if absent[row] else str(column[row]))
        line = table.line(row)
        network.weight_fault = f"{name}, line {line}: {complaint}"
        is_word = str(column[row]).isalpha() and isinstance(network.labels[0], str)
        if is_word and dialect.separator == " " and not dialect.header and not dialect.named:
            fact = f"line {line} has a third word, '{column[row]:.40}', which was ignored."
            dialect.doubt(fact, "Put a label that holds a space in quotes.")


def numbers(column: Column, marks: str) -> list[NDArray[np.float64]]:
    if column.dtype != object:
        return [column.astype(float)]
    codes, cells = pd.factorize(column)
    return [reading[codes] for reading in readings(cells.tolist(), marks, np.isfinite)]
