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
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import SimpleNamespace

import platformdirs

from drsub_cli.errors import DrsubError

Table = tuple[Sequence[object], Iterable[Iterable[object]]]
"""A header, and rows."""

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


def workbook(header: Sequence[object], rows: Iterable[Iterable[object]]) -> bytes:
    """Format a table as .xlsx, in which text is never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("drsub")

    def cell(content: object) -> object:
        is_exact = not isinstance(content, int) or abs(content) < 10**15  # Excel keeps 15 digits.
        if content is None or (isinstance(content, int | float) and is_exact):
            return content
        made = WriteOnlyCell(sheet, legal_text(content))
        made.data_type = "s"
        return made

    for row in (header, *rows):
        sheet.append([cell(content) for content in row])
    book.save(file := io.BytesIO())
    return file.getvalue()
