"""Turn any input into UTF-8 with LF line ends, or say why it is not text that we can use."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import IO

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables import refusals
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.refusals import CHUNK, LineError, limit_size, naming, spool
from drsub_cli.inputs.tables.unpack import Packed, unpacked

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


@dataclass
class Text(Packed):
    data: bytes = b""
    encoding: str | None = None
    lines: int = 0

    @property
    def is_binary(self) -> bool:
        return self.kind in ("npy", "npz", "mat")

    @property
    def head(self) -> str:
        return self.data[: 2**16].decode(errors="ignore")

    @property
    def top(self) -> str:
        """The comments that open the file, and any title above them."""
        top = re.match(r"(?:[^\d\s%#].*\n){0,3}(?:[ \t]*(?:[%#].*)?\n)*", self.head + "\n")
        return top[0] if top else ""

    def named(self, notes: list[str]) -> list[str]:
        """Return the notes on opening the file and then these, each under the file's name."""
        return [f"{self.name}: {note}" for note in self.notes + notes]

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

    `schema` picks among a workbook's sheets. With `matrices`, a binary matrix is left as it is.
    """
    text = Text(path, options, schema or Schema())
    with naming(text.name):
        with unpacked(text) as stream:
            if options.sheet and text.kind not in ("xlsx", "mat", "npz"):
                raise UsageError("--sheet applies only to a workbook, .mat or .npz. Leave it out.")
            if text.is_binary and matrices:
                text.data = stream.read()
            elif text.kind in ("xlsx", "parquet"):
                _decode_cells(stream, text)
            else:
                text.encoding = _decode(stream, text, options.encoding)
        yield text


def _decode_cells(stream: IO[bytes], text: Text) -> None:
    options = text.options
    if options.separator or options.encoding:
        raise UsageError(f"--separator and --encoding do not apply to {text.kind}. Leave them out.")
    _decode(stream, text, "utf-8")
    text.options = replace(options, separator=",", header=text.kind == "parquet" or options.header)


def _decode(stream: IO[bytes], text: Text, stated: str | None) -> str:
    """Set the data, and return its encoding."""
    refusals.refuse_binary(head := stream.read(4096))
    stated, limit = stated or _stated_encoding(head), text.options.max_size
    if not text.layers:  # Its size is known, so it can be refused unread, or else held in memory.
        limit_size(stream.seek(0, io.SEEK_END), limit)
    for encoding in [stated] if stated else ["utf-8", "cp1252"]:
        stream.seek(0)
        chunks = _chunks(stream, encoding, text)
        with suppress(UnicodeError), spool(chunks, limit, on_disk=bool(text.layers)) as file:
            text.data = file.getvalue() if isinstance(file, io.BytesIO) else file.read()
            return encoding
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
        with suppress(LookupError, UnicodeError):
            if b"<?xml".decode(encoding := declared[1].decode()) == "<?xml":
                return encoding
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
            raise LineError(line, "is over 1 MB long. Put each row on a line of its own.")
        length = length + len(chunk) if last < 0 else len(chunk) - last - 1
        line += chunk.count(b"\n")
        yield chunk
        if not raw:
            text.lines = line if length else line - 1
            return
