"""Write files so that each is whole or absent, and so that text stays text."""

import csv
import io
import itertools
import os
import re
import shutil
import threading
import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import platformdirs

from drsub_cli.errors import DrsubError

Table = tuple[Sequence[object], Iterable[Iterable[object]]]
"""A header, and rows."""
Row = Sequence[object]

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_ILLEGAL_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
writing = threading.Lock()
"""Held while a partial file exists, so that a thread that ends the process can wait for it."""


class HeldError(DrsubError):
    """A file cannot be replaced, so its new content was kept under another name."""


def cache_folder() -> Path:
    """Where downloads and compiled code are kept."""
    return Path(os.environ.get("DRSUB_CACHE") or platformdirs.user_cache_dir("drsub"))


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step. After a crash it holds the old content or the new."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
            path.write_bytes(data)
            return
        target = path.resolve()
        partial = target.with_name(f".{uuid.uuid4().hex}.partial")
        with writing:
            try:
                with partial.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, partial)
                _replace(partial, target)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise DrsubError(f"Cannot write {path}: {error.strerror}.") from error


def write_each(files: Iterable[tuple[Path, str | bytes]]) -> None:
    """Write all the files, even if another program holds some of them open."""
    held = []
    for path, content in files:
        try:
            write_whole(path, content)
        except HeldError as error:
            held.append(str(error))
    if held:
        raise HeldError(" ".join(held))


def _replace(partial: Path, target: Path) -> None:
    """Windows refuses while the target is open: briefly in a virus scanner, or long in Excel."""
    for pause in (0.02, 0.1, 0):
        try:
            partial.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
    beside = partial.replace(next(name for name in names if not name.exists()))
    raise HeldError(
        f"Cannot replace {target}, which may be open in another program, such as Excel. "
        f"The new one is beside it, as '{beside.name}'."
    )


def same_file(one: Path, other: Path) -> bool:
    """Tell whether two names are, or would be, one file, also on a disk that ignores case."""
    if one.exists() or other.exists():
        return one.exists() and other.exists() and one.samefile(other)
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()


def csv_text(header: Sequence[object], rows: Iterable[Iterable[object]]) -> str:
    """Format a table as CSV. None becomes an empty cell."""
    # Some versions of Python quote a cell with a carriage return only if lines end in one.
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerow(map(inert, header))
    writer.writerows(map(inert, row) for row in rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def legal_text(text: object) -> str:
    """Return the text with each character that XML forbids spelt out, as \\x1b or \\uffff.

    Those are most control characters, lone surrogates and two noncharacters. A single one makes a
    workbook, an SVG or a GraphML file unreadable.
    """
    return _ILLEGAL_IN_XML.sub(lambda found: ascii(found[0])[1:-1], str(text))


class Heading(list[object]):
    """A row of a workbook that is set in bold."""


class Share(float):
    """A number that a workbook shows as a percentage."""


def workbook(
    header: Sequence[object],
    rows: Iterable[Iterable[object]],
    further_sheets: Mapping[str, Sequence[Row]] | None = None,
) -> bytes:
    """Format a table as .xlsx, in which text is never a formula.

    The table is the first sheet, which has no styles since it is for scripts. The
    `further_sheets` are for people: they get column widths and thousands separators.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("drsub")
    for row in (header, *rows):
        sheet.append([_cell(sheet, content) for content in row])
    for name, lines in (further_sheets or {}).items():
        sheet = book.create_sheet(name)
        tabular = [row for row in lines[:1000] if len(row) > 1]  # A lone sentence may overflow.
        for index, column in enumerate(itertools.zip_longest(*tabular), start=1):
            texts = (f"{each:,.2f}" if isinstance(each, int | float) else each for each in column)
            longest = max(len(str(text)) for text in texts)
            sheet.column_dimensions[get_column_letter(index)].width = min(max(longest + 3, 12), 45)
        sheet.freeze_panes = "B2" if len(lines[0]) > 1 else None
        for line in lines:
            cells = [_cell(sheet, content, is_styled=True) for content in line]
            for index, (content, cell) in enumerate(zip(line, cells, strict=True)):
                if isinstance(line, Heading):
                    cell.font = Font(name="Calibri", size=11, bold=True)
                if index and isinstance(content, str):  # It lines up with the numbers.
                    cell.alignment = Alignment(horizontal="right")
            sheet.append(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def _cell(sheet: Any, content: object, *, is_styled: bool = False) -> Any:
    """Return what openpyxl should write: a number if Excel can hold it exactly, and else text."""
    from openpyxl.cell import WriteOnlyCell

    if content is None:
        return None
    if not (isinstance(content, float) or (isinstance(content, int) and abs(content) < 10**15)):
        cell = WriteOnlyCell(sheet, legal_text(content))
        cell.data_type = "s"
        return cell
    if not is_styled or isinstance(content, bool):
        return content
    cell = WriteOnlyCell(sheet, content)
    if isinstance(content, Share):
        cell.number_format = "0.0%"
    elif isinstance(content, int):
        cell.number_format = "#,##0"
    elif abs(content) >= 0.01:
        cell.number_format = "#,##0.00" if abs(content) >= 10 else "0.00##"
    return cell
