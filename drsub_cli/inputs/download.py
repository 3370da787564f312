"""Download a KONECT archive into the cache."""

import os
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.files import write_whole
from drsub_cli.inputs.datasets import Dataset
from drsub_cli.inputs.options import ReadOptions

BASES = ("http://konect.cc/files", "https://downloads.skewed.de/mirror/konect.cc/files")
TIMEOUT_SECONDS = 10
RETRY_SECONDS = (0.5, 2.0, 5.0)
"""The waits before asking a busy server again."""
_TOO_LARGE = "it is larger than --max-size, so raise that"
_BUSY = (429, 500, 502, 503, 504)
Downloading = Callable[[str, int, int], None]
"""Told the name of a file, the bytes that have come, and the bytes in all (0 if unknown)."""


class UnavailableError(DrsubError):
    """A named network is not at hand, and could not be downloaded."""


def download(dataset: Dataset, options: ReadOptions, progress: Downloading | None = None) -> Path:
    """Try each address. Only an archive that reads, and is the right one, reaches the cache."""
    failures = []
    if offline():
        failures.append("DRSUB_OFFLINE forbids downloads")
    for base in () if offline() else os.environ.get("DRSUB_MIRROR", "").split() or BASES:
        url = f"{base.rstrip('/')}/{dataset.archive}"
        try:
            _fetch(url, dataset, options, progress)
        except (OSError, ValueError) as error:  # The errors of requests are OSErrors.
            failures.append(f"{base}: {_cause(error)}")
        else:
            return dataset.cached
    raise UnavailableError(
        f"{dataset.name} is not at hand ({'; '.join(failures)}). {dataset.remedy}"
    )


def offline() -> bool:
    return os.environ.get("DRSUB_OFFLINE", "").lower() not in ("", "0", "false", "no")


def _fetch(url: str, dataset: Dataset, options: ReadOptions, progress: Downloading | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, dataset.archive)
        _save(url, path, options.max_size, progress)
        try:
            dataset.read(path, options)
        except DrsubError as error:
            cause = str(error).removeprefix(str(path)).lstrip(":, ")
            if "--max-size" in cause:
                raise DrsubError(_TOO_LARGE) from error
            raise DrsubError(f"wrong content: {re.split(r'[.] [A-Z]', cause)[0]}") from error
        dataset.cached.parent.mkdir(parents=True, exist_ok=True)
        write_whole(dataset.cached, path.read_bytes())


def _save(url: str, path: Path, limit: int, progress: Downloading | None) -> None:
    import requests  # Slow to import, and seldom needed.

    waits = list(RETRY_SECONDS)
    while not (response := requests.get(url, stream=True, timeout=TIMEOUT_SECONDS)).ok:
        response.close()
        if response.status_code not in _BUSY or not waits:
            response.raise_for_status()
        wait, asked = waits.pop(0), response.headers.get("Retry-After", "")
        time.sleep(min(float(asked), TIMEOUT_SECONDS) if asked.isdecimal() else wait)
    length = response.headers.get("Content-Length", "")
    total = int(length) if length.isdecimal() else 0
    with response, path.open("wb") as file:
        for chunk in response.iter_content(2**14):
            file.write(chunk)
            if max(file.tell(), total) > limit:
                raise DrsubError(_TOO_LARGE)
            if progress:
                progress(path.name, min(file.tell(), total or file.tell()), total)


def _cause(error: Exception) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"HTTP {response.status_code}"
    if "timed out" in str(error):
        return f"no answer for {TIMEOUT_SECONDS} s"
    known = {"ChunkedEncodingError": "the download was cut off", "ConnectionError": "no connection"}
    return known.get(type(error).__name__) or f"{one_line(error):.120}"
