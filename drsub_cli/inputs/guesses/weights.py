"""Read the column of weights, or find why `--weights file` must refuse it."""

import re

import numpy as np

from drsub_cli.inputs.guesses.header import TIME
from drsub_cli.inputs.guesses.remarks import SIGNS_IGNORED
from drsub_cli.inputs.guesses.times import are_unix_times
from drsub_cli.inputs.tables.dialect import is_number
from drsub_cli.inputs.tables.numbers import differ
from drsub_cli.inputs.tables.refusals import NEVER_COMPUTED, UNCOMPUTED
from drsub_cli.inputs.tables.table import Table
from drsub_cli.labelled.network import Network

_ROW_NUMBER = re.compile(r"(?i)|(edge[ _]?)?id|index|unnamed: 0")
_SIGNED = re.compile(r"(?i).*(sign|rating|trust|vote|score|sentiment|polarity|corr(elation)?)s?")


def read_weights(network: Network, table: Table, *, may_be_times: bool = False) -> None:
    dialect, name = table.dialect, table.text.name
    if dialect.weight_fault:
        network.weight_fault = f"{name}: {dialect.weight_fault}"
    if len(table.columns) > 2:
        _read_column(network, table)
    elif not table.text.options.columns:
        _doubt_unused(network, table)
    if not may_be_times or dialect.named or network.weight is None or network.weight_fault:
        return
    if TIME.fullmatch(dialect.title(dialect.columns[2])) or are_unix_times(network.weight):
        network.weight_fault = f"{name}: {_are_times(dialect.columns)}"


def _read_column(network: Network, table: Table) -> None:
    dialect, name, column = table.dialect, table.text.name, table.columns[2]
    absent = column == "" if column.dtype == object else np.isnan(column)
    if absent.all() and not dialect.header:
        return
    weight, *others = table.numbers(2, table.text.options.decimal or ".,")
    if others:
        row = int(np.argmax(differ(weight, others[0])))
        if "," in column[row] or dialect.separator == ";":
            network.weight_fault = (
                f"{name}, line {table.line(row)}: '{column[row]}' may be {weight[row]:g} or "
                f"{others[0][row]:g}. Use --decimal point or --decimal comma."
            )
    if not dialect.header:
        weight[absent] = 1
    bad = network.weigh(
        weight, lambda row: (f"{name}, line {table.line(row)}", "" if absent[row] else column[row])
    )
    if bad is not None and column[bad] == UNCOMPUTED:
        network.weight_fault = f"{name}, line {table.line(bad)}: {NEVER_COMPUTED}"
    if bad is None or dialect.separator != " " or dialect.header or dialect.named:
        return
    if (word := str(column[bad])).isalpha() and isinstance(network.labels[0], str):
        fact = f"line {table.line(bad)} has a third word, '{word:.40}', which was ignored."
        dialect.doubt(fact, "Put a label that holds a space in quotes.")


def _doubt_unused(network: Network, table: Table) -> None:
    """A column that has a name and numbers, but is not read, may hold weights or signs."""
    dialect, unused = table.dialect, {}
    for i, title in enumerate(dialect.header):
        is_spare = i not in dialect.columns and not _ROW_NUMBER.fullmatch(title)
        if is_spare and (cells := dialect.cells(i)) and all(map(is_number, cells)):
            unused[i] = title
    if not unused:
        return
    best = min(unused, key=lambda i: bool(TIME.fullmatch(unused[i])))
    fault = _are_times([*dialect.columns, best])
    if not TIME.fullmatch(title := unused[best]):
        columns = ",".join(str(each + 1) for each in [*dialect.columns, best])
        fault = f"no column is named weight. To use '{title:.40}', add --columns {columns}."
    network.weight_fault = f"{table.text.name}: {fault}"
    for i, title in unused.items():
        # A column of signs may have its first negative far down, as SNAP's do.
        if (named := _SIGNED.fullmatch(title)) and (
            any(cell.startswith("-") for cell in dialect.cells(i))
            or (named[1].lower() == "sign" and b"-1" in table.text.data)
        ):
            dialect.doubt(f"is a signed graph, going by its column '{title:.40}'.", SIGNS_IGNORED)
            return


def _are_times(columns: list[int]) -> str:
    numbers = ",".join(str(column + 1) for column in columns)
    return (
        f"column {columns[2] + 1} looks like times, and not weights. To count the rows, use "
        f"--weights rows. If they are weights, use --columns {numbers}."
    )
