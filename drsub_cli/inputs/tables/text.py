"""Turn any input into UTF-8 with LF line ends, or say why it is not text that we can use."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import IO

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables import refusals
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.size import CHUNK, limit_size, spool
from drsub_cli.inputs.tables.unpack import Unpacked, unpacked

MAX_LINE = 2**20
_MARKS = {  # UTF-32's mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)\b)")
JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[')


class LineError(DrsubError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Text:
    """The content of a file, and all else that a reader needs."""

    data: bytes
    name: str
    options: ReadOptions
    suffix: str = ""
    """That of the innermost file, in lower case."""
    encoding: str | None = None
    lines: int = 0
    layers: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    matrix: str | None = None
    """Set to "npz" or "mat" if the data is the bytes of such a file, and no text."""
    nodes: bytes | None = None
    """The nodes.csv that lay beside an edges.csv."""

    @property
    def head(self) -> str:
        return self.data[: 2**16].decode(errors="ignore")

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def numbered_lines(self, comments: str) -> Iterator[tuple[int, str]]:
        """Yield each line, stripped, unless it starts with one of the marks in `comments`."""
        marks = tuple(comments)
        for number, raw in enumerate(io.BytesIO(self.data), 1):
            if not (line := raw.decode().strip(" \t\n")).startswith(marks):
                yield number, line


@contextmanager
def opened(
    path: str, options: ReadOptions, schema: Schema | None = None, *, matrices: bool = False
) -> Iterator[Text]:
    """Yield the text of a file. Any error raised meanwhile gets the file's name.

    Args:
        schema: The columns that are wanted, by which a workbook's sheet is picked.
        matrices: Whether a binary file of a sparse matrix will do.
    """
    name = "standard input" if path == "-" else path
    try:
        with unpacked(path, options, schema) as file:
            text = Text(b"", name, options, file.suffix, layers=file.layers, notes=file.notes)
            text.nodes = file.nodes
            if options.sheet and file.kind not in ("xlsx", "mat"):
                raise UsageError("--sheet applies only to a workbook or a .mat file. Leave it out.")
            if file.kind in ("npz", "mat") and matrices:
                file.stream.seek(0)
                text.data, text.matrix = file.stream.read(), file.kind
            elif file.kind in ("xlsx", "parquet"):
                _decode_cells(file, text)
            else:
                _decode(file.stream, text)
        yield text
    except DrsubError as error:
        where = f"{name}, line {error.line}" if isinstance(error, LineError) else name
        kind = UsageError if isinstance(error, UsageError) else DrsubError
        raise kind(f"{where}: {error}") from error


def _decode_cells(file: Unpacked, text: Text) -> None:
    options = text.options
    if options.separator or options.encoding:
        raise UsageError(f"--separator and --encoding do not apply to {file.kind}. Leave them out.")
    header = True if file.kind == "parquet" else options.header
    text.options = replace(options, encoding="utf-8")
    _decode(file.stream, text)
    text.options, text.encoding = replace(options, separator=",", header=header), None


def _decode(stream: IO[bytes], text: Text) -> None:
    options = text.options
    stream.seek(0)
    refusals.refuse_binary(head := stream.read(4096))
    stated = options.encoding or _stated_encoding(head)
    if not text.layers:  # Its size is known, so it can be refused unread, or else held in memory.
        limit_size(stream.seek(0, io.SEEK_END), options.max_size)
    for encoding in [stated] if stated else ["utf-8", "cp1252"]:
        stream.seek(0)
        try:
            with spool(
                _chunks(stream, encoding, text), options.max_size, on_disk=bool(text.layers)
            ) as file:
                text.data = file.getvalue() if isinstance(file, io.BytesIO) else file.read()
            text.encoding = encoding
            break
        except UnicodeError:
            continue
    else:
        tried = stated or "UTF-8 or Windows-1252"
        raise DrsubError(f"is not {tried} text. If it is text, name its --encoding.")


def _stated_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 16, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head):
        try:
            if b"<?xml".decode(encoding := declared[1].decode()) == "<?xml":
                return encoding
        except (LookupError, UnicodeError):
            pass
    return None


def _chunks(stream: IO[bytes], encoding: str, text: Text) -> Iterator[bytes]:
    """Yield the text as UTF-8, and count its lines."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, length, is_markup = 1, 0, None
    while True:
        raw = stream.read(CHUNK // 4)  # So that a line within one chunk is never too long.
        # Joined files have byte-order marks in the middle, and old ones end with Ctrl-Z.
        piece = decoder.decode(raw, final=not raw).replace("\ufeff", "").replace("\x1a", "")
        chunk = piece.encode()
        if len(chunk.translate(None, _CONTROLS)) < len(chunk):
            raise DrsubError("is a binary file. Save it as an edge list, CSV or GraphML.")
        if is_markup is None:
            is_markup = bool(XML.match(piece) or JSON.match(piece[:4096]))
            if not text.options.format:
                refusals.refuse_text(piece[:4096], text.suffix)
        first, last = chunk.find(b"\n"), chunk.rfind(b"\n")
        if length + (len(chunk) if first < 0 else first) > MAX_LINE and not is_markup:
            raise LineError(line, "is over 1 MB long. Put each edge on a line of its own.")
        length = length + len(chunk) if last < 0 else len(chunk) - last - 1
        line += chunk.count(b"\n")
        yield chunk
        if not raw:
            text.lines = line if length else line - 1
            return
