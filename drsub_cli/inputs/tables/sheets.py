"""Write the cells of an Excel workbook as CSV, to be read like any table."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any, cast

from drsub_cli.errors import DrsubError, suggest
from drsub_cli.inputs.guesses import parts
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Schema, quoted
from drsub_cli.inputs.tables.refusals import UNCOMPUTED, on_failure, spool

_EXCEL_ROWS = 2**20
_MERGED = re.compile(rb'[<:]mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(
    rb"""
    <(?:\w+:)?c(?=[^<>]*\sr="([A-Z]+\d+)")([^<>]*)>\s*          # <c r="B2" t="str">
    <(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*                     # <f>2*5</f>
    (?:<(?:\w+:)?v>([^<]*))?                                    # <v>10
    """,
    re.VERBOSE,
)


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
        with zipfile.ZipFile(stream) as archive:  # openpyxl's fast reader shows none of this.
            is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            markup = archive.read(book[name]._worksheet_path)  # type: ignore[attr-defined]
        rows = _as_shown(_rows(book[name]), markup, bool(is_stale))
        return name, spool(map(_line, rows), options.max_size)


def _as_shown(rows: Iterator[list[str]], markup: bytes, is_stale: bool) -> Iterator[list[str]]:
    """Mark each formula that has no value, and repeat a merged cell over its range."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries

    formulas = _FORMULA.findall(markup) if re.search(rb"[<:]f[ >/]", markup) else []
    # XlsxWriter gives every formula the value 0, and asks for them to be computed.
    are_stubs = is_stale and all(value in (b"", b"0") for *_, value in formulas)
    uncomputed, merged = defaultdict(list), defaultdict(list)
    for place, attributes, value in formulas:
        if are_stubs or not (value or b't="str"' in attributes):
            line, column = coordinate_to_tuple(place.decode())
            uncomputed[line].append(column)
    for place in _MERGED.findall(markup):
        left, top, right, bottom = cast(tuple[int, ...], range_boundaries(place.decode()))
        merged[top].append((left, right, bottom))
    spans: list[tuple[range, int, str]] = []
    for line, row in enumerate(rows, 1):
        for column in uncomputed.get(line, ()):
            _fill(row, range(column - 1, column), UNCOMPUTED)
        is_title = sum(map(bool, row)) == 1  # It is merged only to look good.
        spans = [span for span in spans if span[1] >= line]
        for left, right, bottom in merged.get(line, ()):
            cell = row[left - 1] if left <= len(row) else ""
            spans.append((range(left - 1, left if is_title else right), bottom, cell))
        for columns, _, cell in spans:
            _fill(row, columns, cell)
        yield row


def _fill(row: list[str], columns: range, cell: str) -> None:
    row.extend([""] * (columns.stop - len(row)))
    row[columns.start : columns.stop] = [cell] * len(columns)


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
