"""Turn any input into UTF-8 with LF line ends, or say why it is not text that we can use."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.graphs.tables.unpack import CHUNK, limit_size, spool, unpacked

MAX_LINE = 2**20
_MARKS = {  # UTF-32's mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])
_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|graphml|gexf)")
_CONVERT = "Save it as an edge list or GraphML."
_FOREIGN = {
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|title|h1)\b": (
        "is a web page, perhaps the error page of a failed download. Download the file itself."
    ),
    r"[45]\d\d:? (not found|forbidden|bad gateway)": "is left by a failed download. Try again.",
    r"version https://git-lfs": "is a Git LFS pointer. Run `git lfs pull` to get the file.",
    r'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\[': f"is JSON. {_CONVERT}",
    r"(%.*\n|\s)*\*(vertices|network)\s": f"is a Pajek file. {_CONVERT}",
    r"\s*(strict\s+)?(di)?graph\b[^\n{,;]*\s*\{(?!['}])": f"is DOT. {_CONVERT}",
    r"(c\b.*\n|\n)*p (edge|col|sp|max|tw) +\d+ +\d+": f"is DIMACS. {_CONVERT}",
    r"%PDF-\d": "is a PDF. Save the edges as CSV.",
}


class LineError(DrsubError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Text:
    data: bytes
    name: str
    encoding: str
    layers: list[str]
    notes: list[str]

    @property
    def head(self) -> str:
        return self.data[: 2**16].decode(errors="ignore")


@contextmanager
def opened(path: str, options: ReadOptions) -> Iterator[Text]:
    """Yield the text of a file. Any error raised meanwhile gets the file's name."""
    name = "standard input" if path == "-" else path
    try:
        with unpacked(path, options.max_size) as (stream, layers):
            text = Text(b"", name, "", layers, [])
            _decode(stream, text, options)
        yield text
    except DrsubError as error:
        where = f"{name}, line {error.line}" if isinstance(error, LineError) else name
        kind = UsageError if isinstance(error, UsageError) else DrsubError
        raise kind(f"{where}: {error}") from error


def _decode(stream: IO[bytes], text: Text, options: ReadOptions) -> None:
    stated = options.encoding or _stated_encoding(stream.read(4096))
    if not text.layers:  # Its size is known, so it can be refused unread, or else held in memory.
        limit_size(stream.seek(0, io.SEEK_END), options.max_size)
    for encoding in [stated] if stated else ["utf-8", "cp1252"]:
        stream.seek(0)
        try:
            with spool(
                _chunks(stream, encoding, options), options.max_size, on_disk=bool(text.layers)
            ) as file:
                text.data = file.getvalue() if isinstance(file, io.BytesIO) else file.read()
            text.encoding = encoding
            break
        except UnicodeError:
            continue
    else:
        tried = stated or "UTF-8 or Windows-1252"
        raise DrsubError(f"is not {tried} text. If it is text, name its --encoding.")
    if not stated and text.encoding == "cp1252":
        text.notes.append(
            "not UTF-8, so read as Windows-1252. If labels look wrong, use --encoding."
        )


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


def _chunks(stream: IO[bytes], encoding: str, options: ReadOptions) -> Iterator[bytes]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line, length, is_xml = 1, 0, None
    while True:
        raw = stream.read(CHUNK // 4)  # So that a line within one chunk is never too long.
        # Joined files have byte-order marks in the middle, and old ones end with Ctrl-Z.
        text = decoder.decode(raw, final=not raw).replace("\ufeff", "").replace("\x1a", "")
        chunk = text.encode()
        if len(chunk.translate(None, _CONTROLS)) < len(chunk):
            raise DrsubError("is a binary file. Save the graph as an edge list, CSV or GraphML.")
        if is_xml is None:
            is_xml = bool(_XML.match(text))
            for pattern, complaint in () if options.format else _FOREIGN.items():
                if re.match(pattern, text[:4096], re.IGNORECASE):
                    raise DrsubError(complaint)
        first, last = chunk.find(b"\n"), chunk.rfind(b"\n")
        if length + (len(chunk) if first < 0 else first) > MAX_LINE and not is_xml:
            raise LineError(line, "is over 1 MB long. Put each edge on a line of its own.")
        length = length + len(chunk) if last < 0 else len(chunk) - last - 1
        line += chunk.count(b"\n")
        yield chunk
        if not raw:
            return
