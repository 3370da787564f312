"""Refuse a file that is damaged, too large or of a foreign kind, and say what to do."""

import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from drsub_cli.errors import DrsubError, UsageError, one_line

CHUNK = 2**20
UNCOMPUTED = "#FORMULA!"
"""What a workbook's cell reads as if its formula has no value."""
NEVER_COMPUTED = (
    "has a formula that was never computed. Recalculate the workbook in Excel or LibreOffice, "
    "and save it."
)
_CONVERT = "Save it as an edge list or GraphML."
_PICKLE = f"is a Python pickle, which could run code. {_CONVERT}"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "is an old (.xls) or encrypted Excel workbook. Save it as .xlsx or CSV.",
    rb"\x80[\x02-\x05][\x95c}\]\(]": _PICKLE,
    rb"\x93NUMPY": "is a NumPy array, and not a table. Save it as CSV.",
    rb"MATLAB 7\.3": "is a MATLAB 7.3 file. Save it with -v7.",
    rb"\x89HDF": f"is an HDF5 file. {_CONVERT}",
    rb"ARROW1": "is an Arrow or Feather file. Save it as Parquet or CSV.",
    rb"SQLite format 3": "is an SQLite database. Save the edges as CSV.",
    rb"\xe2\x9b\xbe gt": f"is a graph-tool file. {_CONVERT}",
    rb"RD[AX]\d\n|X\n\0\0\0": f"is an R data file. {_CONVERT}",
    rb"\x28\xb5\x2f\xfd": "is compressed with Zstandard. Unpack it first.",
    rb"7z\xbc\xaf|Rar!\x1a": "is a 7z or RAR archive. Unpack it first.",
    rb"%PDF-\d": "is a PDF. Save the edges as CSV.",
}
_TEXT = {
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|title|h1)\b": (
        "is a web page, perhaps the error page of a failed download. Download the file itself."
    ),
    r"[45]\d\d:? (not found|forbidden|bad gateway)": "is left by a failed download. Try again.",
    r"version https://git-lfs": "is a Git LFS pointer. Run `git lfs pull` to get the file.",
    r"\s*((//.*\n|/\*[^/]*/)\s*)*(strict\s+)?(di)?graph\b[^\n{,;]*\s*\{(?!['}])": (
        f"is DOT. {_CONVERT}"
    ),
    r"\s*dl[\s,]+n[rm]?\s*=": f"is UCINET's DL. {_CONVERT}",
    r"(#.*\n)*LEDA\.GRAPH": f"is a LEDA graph. {_CONVERT}",
    r"nodedef>": f"is GDF. {_CONVERT}",
    r">>(di)?(graph|sparse)6<<|:[?-~]+(\n|$)": f"is graph6 or sparse6. {_CONVERT}",
    r"(Weighted)?AdjacencyGraph\s": f"is a Ligra graph. {_CONVERT}",
    r"ccopy_reg\n|\([dl]p[01]\n": _PICKLE,
    r"(.*\n){2}[rpc][surhz][ae]( +\d+){3,4} *\n *\(\d+I": f"is a Harwell-Boeing matrix. {_CONVERT}",
    r"t (# )?\d[\d ]*\nv 0 .*\nv 1 ": f"is a graph-mining file of t, v and e lines. {_CONVERT}",
    r"33D32945 STP": f"is a SteinLib file. {_CONVERT}",
    r"NAME ?:.*\n(COMMENT ?:.*\n)*TYPE ?:": f"is a TSPLIB file. {_CONVERT}",
    r"(c.*\n|\n)*p w?cnf +\d+ +\d+": "is a DIMACS formula, and not a graph.",
}
_SUFFIXES = {".tgf": "TGF", ".lgl": "LGL", ".g6": "graph6", ".s6": "sparse6", ".hgr": "hMETIS"}


class LineError(DrsubError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@contextmanager
def naming(file: str | None) -> Iterator[None]:
    """Put the name of the file, and the line if it is known, before an error's message."""
    try:
        yield
    except DrsubError as error:
        if file is None:
            raise
        where = f"{file}, line {error.line}" if isinstance(error, LineError) else file
        kind = UsageError if isinstance(error, UsageError) else DrsubError
        raise kind(f"{where}: {error}") from error


@contextmanager
def on_failure(complaint: str) -> Iterator[None]:
    """A library can fail in any way on a damaged file. Its words go in the complaint's {}."""
    try:
        yield
    except DrsubError:
        raise
    except MemoryError as error:
        raise DrsubError("is too large for the memory, or damaged.") from error
    except Exception as error:
        raise DrsubError(complaint.format(one_line(error))) from error


def refuse_binary(head: bytes) -> None:
    for pattern, complaint in _BINARY.items():
        if re.match(pattern, head):
            raise DrsubError(complaint)


def refuse_text(head: str, suffix: str) -> None:
    for pattern, complaint in _TEXT.items():
        if re.match(pattern, head, re.IGNORECASE):
            raise DrsubError(complaint)
    if suffix in _SUFFIXES:  # Their rows look like edges, but are not.
        raise DrsubError(f"is {_SUFFIXES[suffix]}, going by its name. {_CONVERT}")


def limit_size(size: int, max_size: int) -> None:
    if size > max_size:
        limit = f"{max_size / 2**20:,.0f} MB" if max_size >= 2**20 else f"{max_size} bytes"
        raise DrsubError(f"holds over {limit} of data. Raise --max-size to read it.")


def spool(chunks: Iterable[bytes], max_size: int, *, on_disk: bool = True) -> IO[bytes]:
    """Collect bytes. On disk, refusing too many of them takes little memory."""
    file: IO[bytes] = tempfile.SpooledTemporaryFile(16 * CHUNK) if on_disk else io.BytesIO()  # noqa: SIM115
    try:
        for chunk in chunks:
            limit_size(file.tell() + len(chunk), max_size)
            try:
                file.write(chunk)
            except OSError as error:
                raise DrsubError(f"cannot be unpacked: {error.strerror}. Set TMPDIR.") from error
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return file
