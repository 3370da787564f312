"""Write the cells of an Excel workbook as CSV, to be read like any table."""

import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.guesses import parts
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Schema, quoted
from drsub_cli.inputs.tables.refusals import on_failure, spool

_EXCEL_ROWS = 2**20


def as_csv(
    stream: IO[bytes], options: ReadOptions, schema: Schema, notes: list[str]
) -> tuple[str, IO[bytes]]:
    """Return the name of the sheet, and a line for each row, so that line numbers are rows."""
    import openpyxl  # Slow to import, and seldom needed.

    with (
        on_failure("this Excel workbook is damaged ({:.80}). Save it again."),
        warnings.catch_warnings(action="ignore"),  # About styles and extensions, which we skip.
    ):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        if options.sheet is None:
            name = parts.sheet(_tops(book.worksheets), schema, notes)
        elif found := [name for name in book.sheetnames if name.lower() == options.sheet.lower()]:
            name = found[0]
        else:
            hint = suggest(options.sheet, book.sheetnames)
            raise DrsubError(f"has no sheet '{options.sheet}'. {hint}")
        return name, spool(map(_line, _rows(book[name])), options.max_size)


def _tops(sheets: list[Any]) -> dict[str, list[list[str]]]:
    """Return the first rows of each sheet that has any. Hidden sheets are a last resort."""
    for some in ([sheet for sheet in sheets if sheet.sheet_state == "visible"], sheets):
        tops = {sheet.title: list(islice(filter(any, _rows(sheet)), TITLE_ROWS)) for sheet in some}
        if filled := {name: top for name, top in tops.items() if top}:
            return filled
    raise DrsubError("is an Excel workbook with no cells.")


def _line(row: list[str]) -> bytes:
    is_comment = row and re.match(r"[#%]+( |$)", row[0]) and "\n" not in "".join(row)
    return (",".join(row if is_comment else map(quoted, row)) + "\n").encode()


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Stop each at its last value, as a style alone can make a row 16,384 cells long."""
    sheet.reset_dimensions()  # Some programs declare too few rows.
    for row in islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS):
        texts, values = [], len(row) - row.count(None)
        for cell in row:
            if not values:
                break
            values -= cell is not None
            texts.append(_text(cell))
        yield texts


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)
