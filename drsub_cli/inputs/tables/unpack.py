"""Get at the bytes of a graph inside a folder, an archive or a compressed file."""

import bz2
import gzip
import lzma
import re
import struct
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.inputs.guesses import parts
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables import parquet, sheets
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.refusals import CHUNK, limit_size, spool

_MOST_LAYERS = 6
_COMPRESSIONS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P|$)": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
_CONTAINERS = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x0000|  \0)",
    "parquet": rb"PAR1\x15",
    "npy": rb"\x93NUMPY",
    "mat": rb"(?s).{124}(\0\x01IM|\x01\0MI)",
}
_DAMAGE = (
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError, struct.error, zlib.error),
    *(lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)


@dataclass
class Packed:
    """A file, what is wanted of it, and what is learnt on the way to its content."""

    path: str
    options: ReadOptions
    schema: Schema
    member: str = ""
    """The name of the innermost file, if it is in a folder or an archive."""
    layers: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kind: str | None = None
    """Set for "npy", "npz" and "mat", and for "xlsx" and "parquet", which come out as CSV."""
    nodes: bytes | None = None
    """The nodes.csv that lay beside an edges.csv."""

    @property
    def name(self) -> str:
        return "standard input" if self.path == "-" else self.path

    @property
    def suffix(self) -> str:
        name = (self.member or self.path).lower()
        return PurePosixPath(re.sub(r"(\.(gz|bz2|xz))+$", "", name)).suffix


@contextmanager
def unpacked(file: Packed) -> Iterator[IO[bytes]]:
    """Yield the innermost file, as a seekable stream."""
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(_open(file))
            while not file.kind and (inner := _peel(file, stream, stack)):
                stream = stack.enter_context(inner)
                if len(file.layers) > _MOST_LAYERS:
                    raise DrsubError(f"is packed more than {_MOST_LAYERS} deep. Unpack it first.")
            stream.seek(0)
            yield stream
        except DrsubError:
            raise
        except _DAMAGE as error:
            if file.layers:
                raise DrsubError(
                    f"this {file.layers[-1].split()[0]} file is cut off or damaged "
                    f"({one_line(error):.80}). Get a fresh copy."
                ) from error
            raise DrsubError(f"{getattr(error, 'strerror', None) or error}.") from error


def _open(file: Packed) -> IO[bytes]:
    if file.path == "-":
        return _copy(file, sys.stdin.buffer)
    place = Path(file.path)
    if place.is_dir():
        names = (each.name for each in place.iterdir() if each.is_file())
        return _member(file, names, lambda name: (place / name).open("rb"))
    if place.is_file():
        return place.open("rb")
    with place.open("rb") as pipe:
        return _copy(file, pipe)


def _copy(file: Packed, stream: IO[bytes]) -> IO[bytes]:
    return spool(iter(lambda: stream.read(CHUNK), b""), file.options.max_size)


def _peel(file: Packed, stream: IO[bytes], stack: ExitStack) -> IO[bytes] | None:
    """Open the next layer, if there is one. Members are streamed, and never written by name."""
    head, limit = stream.read(512), file.options.max_size
    stream.seek(0)
    for magic, (name, opener) in _COMPRESSIONS.items():
        if re.match(magic, head):
            file.layers.append(name)
            inner: IO[bytes] = opener(stream)
            return inner
    container = next((name for name, magic in _CONTAINERS.items() if re.match(magic, head)), None)
    if not container:
        return None
    if file.layers or container in ("mat", "npy"):  # It is read out of order, or whole.
        stream = stack.enter_context(_copy(file, stream))
    if container in ("mat", "npy"):
        file.kind = container
        return stream
    file.layers.append(container)
    if container == "parquet":
        file.kind = "parquet"
        return spool(parquet.as_csv(stream, limit, file.schema), limit)
    if container == "tar":
        tar = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
        return _member(file, (entry.name for entry in tar if entry.isfile()), tar.extractfile)
    archive = stack.enter_context(zipfile.ZipFile(stream))
    file.kind = _zip_kind(archive, limit)
    if file.kind == "npz":
        file.layers.pop()
        return stream
    if file.kind == "xlsx":
        title, cells = sheets.as_csv(stream, file.options, file.schema, file.notes)
        file.layers[-1] = f"xlsx ({title})"
        return cells
    return _member(file, (n for n in archive.namelist() if not n.endswith("/")), archive.open)


def _zip_kind(archive: zipfile.ZipFile, max_size: int) -> str | None:
    """Say whether a zip is really one file, and hold such a file to the limits."""
    names = archive.namelist()
    if names and all(name.endswith(".npy") for name in names):
        kind = "npz"
    elif "xl/workbook.xml" in names:
        kind = "xlsx"
    elif {"[Content_Types].xml", "mimetype"} & set(names):
        raise DrsubError("is a document, or a spreadsheet but no .xlsx. Save it as .xlsx or CSV.")
    else:
        return None
    limit_size(sum(entry.file_size for entry in archive.infolist()), max_size)
    for name in (name for name in names if name.endswith((".xml", ".rels"))):
        with archive.open(name) as part:
            if b"<!DOCTYPE" in part.read(CHUNK):
                raise DrsubError("may define XML entities, which Excel never does. Save it again.")
    return kind


def _member(file: Packed, names: Iterable[str], opener: Callable[[str], Any]) -> IO[bytes]:
    """Open the graph among these files, and keep the table of its nodes if there is one."""
    file.member, nodes = parts.member(names)
    if nodes:
        with opener(nodes) as stream, _copy(file, stream) as copy:
            file.nodes = copy.read()
    if file.layers:
        file.layers[-1] += f" ({file.member})"
    member: IO[bytes] = opener(file.member)
    return member
