"""Get at the bytes of a graph inside a folder, an archive or a compressed file."""

import bz2
import gzip
import io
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
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables import parquet, sheets
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.size import CHUNK, limit_size, spool

_MOST_LAYERS = 6
_MOST_MEMBERS = 10_000
_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P|$)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_CONTAINERS = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x0000|  \0)",
    "parquet": rb"PAR1\x15",
    "mat": rb"(?s).{124}(\0\x01IM|\x01\0MI)",
}
_DAMAGE = (
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError, struct.error, zlib.error),
    *(lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)
_BESIDE_THE_GRAPH = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/)|(^|/)(readme|licen[cs]e|meta\.|ent\.|rel\.)[^/]*$|\.(html?|md|pdf)$",
    re.IGNORECASE,
)
_BESIDE_THE_EDGES = re.compile(r"(?i)(nodes|gprops)\.csv$")


@dataclass
class Unpacked:
    """The innermost file, and what was learnt on the way to it."""

    stream: IO[bytes]
    name: str
    layers: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kind: str | None = None
    """Set for "npz" and "mat", and for "xlsx" and "parquet", whose cells the stream has as CSV."""
    nodes: bytes | None = None
    """The nodes.csv that lay beside an edges.csv."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(re.sub(r"(\.(gz|bz2|xz))+$", "", self.name.lower())).suffix


@contextmanager
def unpacked(path: str, options: ReadOptions, schema: Schema | None) -> Iterator[Unpacked]:
    """Yield the innermost file, as a seekable stream. `schema` picks among a workbook's sheets."""
    layers: list[str] = []
    with ExitStack() as stack:
        try:
            file = _open(path, stack, options.max_size)
            layers = file.layers
            while not file.kind and (inner := _peel(file, stack, options, schema)):
                file.stream = stack.enter_context(inner)
                if len(layers) > _MOST_LAYERS:
                    raise DrsubError(f"is packed more than {_MOST_LAYERS} deep. Unpack it first.")
            yield file
        except DrsubError:
            raise
        except _DAMAGE as error:
            if layers:
                raise DrsubError(
                    f"this {layers[-1].split()[0]} file is cut off or damaged "
                    f"({one_line(error):.80}). Get a fresh copy."
                ) from error
            raise DrsubError(f"{getattr(error, 'strerror', None) or error}.") from error


def _open(path: str, stack: ExitStack, max_size: int) -> Unpacked:
    if path == "-":
        return Unpacked(stack.enter_context(_copy(sys.stdin.buffer, max_size)), path)
    place = Path(path)
    if place.is_dir():
        file = Unpacked(io.BytesIO(), path)
        names = (each.name for each in place.iterdir() if each.is_file())
        member = _member(file, names, lambda name: (place / name).open("rb"), max_size)
        file.stream = stack.enter_context(member)
        return file
    stream = stack.enter_context(place.open("rb"))
    return Unpacked(
        stream if place.is_file() else stack.enter_context(_copy(stream, max_size)), path
    )


def _copy(stream: IO[bytes], max_size: int) -> IO[bytes]:
    return spool(iter(lambda: stream.read(CHUNK), b""), max_size)


def _peel(
    file: Unpacked, stack: ExitStack, options: ReadOptions, schema: Schema | None
) -> IO[bytes] | None:
    """Open the next layer, if there is one. Members are streamed, and never written by name."""
    stream, layers, limit = file.stream, file.layers, options.max_size
    head = stream.read(512)
    stream.seek(0)
    for name, (magic, opener) in _COMPRESSIONS.items():
        if re.match(magic, head):
            layers.append(name)
            inner: IO[bytes] = opener(stream)
            return inner
    container = next((name for name, magic in _CONTAINERS.items() if re.match(magic, head)), None)
    if not container:
        return None
    if layers or container == "mat":  # It is read out of order, or whole.
        stream = file.stream = stack.enter_context(_copy(stream, limit))
    if container == "mat":
        file.kind = "mat"
        return None
    layers.append(container)
    if container == "parquet":
        file.kind = "parquet"
        return spool(parquet.as_csv(stream, limit), limit)
    if container == "zip":
        return _peel_zip(file, stack.enter_context(zipfile.ZipFile(stream)), options, schema)
    tar = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
    member = _member(file, (entry.name for entry in tar if entry.isfile()), tar.extractfile, limit)
    layers[-1] += f" ({file.name})"
    return member


def _peel_zip(
    file: Unpacked, archive: zipfile.ZipFile, options: ReadOptions, schema: Schema | None
) -> IO[bytes] | None:
    """A .npz file and a workbook are zips too."""
    file.kind = _zip_kind(archive, options.max_size)
    if file.kind == "npz":
        file.layers.pop()
        return None
    if file.kind == "xlsx":
        sheet = sheets.Sheet(file.stream, options.sheet, schema)
        file.layers[-1], file.notes = f"xlsx ({sheet.name})", sheet.notes
        return spool(sheet.as_csv(), options.max_size)
    names = (name for name in archive.namelist() if not name.endswith("/"))
    member = _member(file, names, archive.open, options.max_size)
    file.layers[-1] += f" ({file.name})"
    return member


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


def _member(
    file: Unpacked, names: Iterable[str], opener: Callable[[str], Any], max_size: int
) -> IO[bytes]:
    """Open the graph among these files, and keep the table of its nodes if there is one."""
    found = _candidates(names)
    tables = [name for name in found if not _BESIDE_THE_EDGES.search(name)]
    if len(tables) == 1 and tables[0].lower().endswith("edges.csv"):
        for name in found:
            if name.lower() == tables[0].lower().removesuffix("edges.csv") + "nodes.csv":
                with opener(name) as nodes, _copy(nodes, max_size) as copy:
                    file.nodes = copy.read()
        found = tables
    if not found:
        raise DrsubError("holds no graph file, such as out.NAME.")
    if len(found) > 1:
        some = ", ".join(sorted(found)[:4])
        raise DrsubError(
            f"holds {len(found)} files that may be the graph ({some:.200}). "
            "Unpack it if need be, and name one of them."
        )
    file.name = found[0]
    member: IO[bytes] = opener(file.name)
    return member


def _candidates(names: Iterable[str]) -> list[str]:
    found = []
    for seen, name in enumerate(names):
        if seen > _MOST_MEMBERS:
            raise DrsubError(f"holds over {_MOST_MEMBERS:,} files. Name the graph file itself.")
        if not _BESIDE_THE_GRAPH.search(name):
            found.append(name)
    return [name for name in found if PurePosixPath(name).name.startswith("out.")] or found
