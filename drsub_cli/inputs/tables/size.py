"""Hold what a file unpacks to within --max-size."""

import io
import tempfile
from collections.abc import Iterable
from typing import IO

from drsub_cli.errors import DrsubError

CHUNK = 2**20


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
