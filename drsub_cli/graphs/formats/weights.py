"""Read the column of weights."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.graphs.network import Network, unusable, weight_complaint
from drsub_cli.graphs.tables.body import Column
from drsub_cli.graphs.tables.dialect import is_number
from drsub_cli.graphs.tables.numbers import differ, readings
from drsub_cli.graphs.tables.table import Table
from drsub_cli.graphs.tables.text import Text


def read_weights(network: Network, table: Table, text: Text) -> None:
    """Set the network's weights, or the reason why `--weights file` must refuse them."""
    dialect, name, options = table.dialect, text.name, text.options
    if dialect.weight_fault:
        network.weight_fault = f"{name}: {dialect.weight_fault}"
    if len(table.columns) < 3:
        for i, title in enumerate(() if options.columns else dialect.header):
            cells = [row[i] for row in dialect.sample if i < len(row)]
            unused = i not in dialect.columns and title.lower() not in ("", "id", "unnamed: 0")
            if unused and cells and all(map(is_number, cells)):
                ends = ",".join(str(end + 1) for end in dialect.columns)
                network.weight_fault = (
                    f"{name}: no column is named weight. To use '{title:.40}', add "
                    f"--columns {ends},{i + 1}."
                )
                break
        return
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
