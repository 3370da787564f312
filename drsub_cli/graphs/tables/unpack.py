"""Get at the bytes of a graph inside a folder, an archive or a compressed file."""

import bz2
import gzip
import io
import lzma
import re
import struct
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from drsub_cli.errors import DrsubError, one_line

CHUNK = 2**20
_MOST_LAYERS = 6
_MOST_MEMBERS = 10_000
_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P|$)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_DAMAGE = (
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError, struct.error, zlib.error),
    *(lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile),
)
_BESIDE_THE_GRAPH = re.compile(
    r"(^|/)(\.[^./]|__MACOSX/)|(^|/)(readme|licen[cs]e|meta\.|ent\.|rel\.)[^/]*$|\.(html?|md|pdf)$",
    re.IGNORECASE,
)


@contextmanager
def unpacked(path: str, max_size: int) -> Iterator[tuple[IO[bytes], list[str]]]:
    """Yield a seekable stream of the innermost file, and the layers that were around it."""
    layers: list[str] = []
    with ExitStack() as stack:
        try:
            stream = stack.enter_context(_open(path, max_size))
            while inner := _peel(stream, layers, stack, max_size):
                stream = stack.enter_context(inner)
                if len(layers) > _MOST_LAYERS:
                    raise DrsubError(f"is packed more than {_MOST_LAYERS} deep. Unpack it first.")
            yield stream, layers
        except DrsubError:
            raise
        except _DAMAGE as error:
            if layers:
                raise DrsubError(
                    f"this {layers[-1].split()[0]} file is cut off or damaged "
                    f"({one_line(error):.80}). Get a fresh copy."
                ) from error
            raise DrsubError(f"{getattr(error, 'strerror', None) or error}.") from error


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


def _open(path: str, max_size: int) -> IO[bytes]:
    if path == "-":
        return _copy(sys.stdin.buffer, max_size)
    file = Path(path)
    if file.is_dir():
        file /= _choose(each.name for each in file.iterdir() if each.is_file())
    if file.is_file():
        return file.open("rb")
    with file.open("rb") as pipe:
        return _copy(pipe, max_size)


def _copy(stream: IO[bytes], max_size: int) -> IO[bytes]:
    return spool(iter(lambda: stream.read(CHUNK), b""), max_size)


def _peel(stream: IO[bytes], layers: list[str], stack: ExitStack, limit: int) -> IO[bytes] | None:
    """Open the next layer, if there is one. Members are streamed, and never written by name."""
    head = stream.read(512)
    stream.seek(0)
    for name, (magic, opener) in _COMPRESSIONS.items():
        if re.match(magic, head):
            layers.append(name)
            inner: IO[bytes] = opener(stream)
            return inner
    is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not is_zip and head[257:265] not in (b"ustar\x0000", b"ustar  \0"):
        return None
    if layers:  # An archive is read out of order.
        stream = stack.enter_context(_copy(stream, limit))
    layers.append("zip" if is_zip else "tar")
    if is_zip:
        archive = stack.enter_context(zipfile.ZipFile(stream))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise DrsubError("is a spreadsheet or a document. Save the edges as CSV.")
        member = _choose(name for name in archive.namelist() if not name.endswith("/"))
        layers[-1] += f" ({member})"
        return archive.open(member)
    tar = stack.enter_context(tarfile.open(fileobj=stream, mode="r:"))  # noqa: SIM115
    member = _choose(entry.name for entry in tar if entry.isfile())
    layers[-1] += f" ({member})"
    return tar.extractfile(member)


def _choose(names: Iterable[str]) -> str:
    found = []
    for seen, name in enumerate(names):
        if seen > _MOST_MEMBERS:
            raise DrsubError(f"holds over {_MOST_MEMBERS:,} files. Name the graph file itself.")
        if not _BESIDE_THE_GRAPH.search(name):
            found.append(name)
    found = [name for name in found if PurePosixPath(name).name.startswith("out.")] or found
    if not found:
        raise DrsubError("holds no graph file, such as out.NAME.")
    if len(found) > 1:
        some = ", ".join(sorted(found)[:4])
        raise DrsubError(
            f"holds {len(found)} files that may be the graph ({some:.200}). "
            "Unpack it if need be, and name one of them."
        )
    return found[0]
