"""Write the cells of an Excel workbook as CSV, to be read like any table."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

from drsub_cli.errors import DrsubError, one_line, suggest
from drsub_cli.inputs.tables.dialect import TITLE_ROWS, Schema

_EXCEL_ROWS = 2**20


class Sheet:
    """The sheet that is `wanted`, or else the first whose header names the columns."""

    def __init__(self, stream: IO[bytes], wanted: str | None, schema: Schema | None) -> None:
        import openpyxl  # Slow to import, and seldom needed.

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which we skip.
                book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        except Exception as error:  # openpyxl lets many kinds through for a damaged file.
            raise _damaged(error) from error
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.notes: list[str] = []
        if wanted is None:
            self.name = self._guess(sheets, schema)
        elif found := [name for name in sheets if name.lower() == wanted.lower()]:
            self.name = found[0]
        else:
            raise DrsubError(f"has no sheet '{wanted}'. {suggest(wanted, sheets)}")
        self._sheet = sheets[self.name]

    def _guess(self, sheets: dict[str, Any], schema: Schema | None) -> str:
        tops = {
            name: list(islice(filter(any, _cells(s)), TITLE_ROWS)) for name, s in sheets.items()
        }
        filled = [name for name, top in tops.items() if top]
        if not filled:
            raise DrsubError("is an Excel workbook with no cells.")
        shown = [name for name in filled if sheets[name].sheet_state == "visible"] or filled
        headed = [name for name in shown if schema and any(map(schema.find, tops[name]))]
        titled = [name for name in shown if re.search("(?i)edge|link", name)]
        taken, *others = headed or dict.fromkeys(titled + shown)
        if others:
            advice = (schema and schema.advice) or "For another, use --sheet."
            self.notes.append(f"took the sheet '{taken}', and not '{others[0]}'. {advice}")
        return taken

    def as_csv(self) -> Iterator[bytes]:
        """Yield a line for each row, so that a message about a line is about that row."""
        for row in _cells(self._sheet):
            is_comment = row and re.match(r"[#%]+( |$)", row[0]) and "\n" not in "".join(row)
            yield (",".join(row if is_comment else map(quoted, row)) + "\n").encode()


def _cells(sheet: Any) -> Iterator[list[str]]:
    try:
        sheet.reset_dimensions()  # Some programs declare too few rows.
        rows = islice(sheet.iter_rows(values_only=True), _EXCEL_ROWS)
        while batch := _quietly(islice(rows, TITLE_ROWS * 10)):
            yield from map(_texts, batch)
    except Exception as error:
        raise _damaged(error) from error


def _quietly(rows: Iterable[Any]) -> list[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(rows)


def _texts(row: tuple[object, ...]) -> list[str]:
    """Stop at the last value, as a style alone can make a row 16,384 cells long."""
    texts, values = [], len(row) - row.count(None)
    for cell in row:
        if not values:
            break
        values -= cell is not None
        texts.append(_text(cell))
    return texts


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def quoted(cell: str) -> str:
    return cell if re.fullmatch(r"[\w.+-]*", cell) else '"' + cell.replace('"', '""') + '"'


def _damaged(error: Exception) -> DrsubError:
    return DrsubError(f"this Excel workbook is damaged ({one_line(error):.80}). Save it again.")
