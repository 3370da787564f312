"""Download a KONECT archive into the cache."""

import logging
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.files import write_whole
from drsub_cli.graphs.datasets import Dataset
from drsub_cli.graphs.options import ReadOptions

BASES = ("http://konect.cc/files", "https://downloads.skewed.de/mirror/konect.cc/files")
TIMEOUT_SECONDS = 10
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
    import pooch  # Slow to import, and seldom needed.

    pooch.get_logger().setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        meter = _Meter(dataset.archive, options.max_size, progress)
        downloader = pooch.HTTPDownloader(meter, chunk_size=2**14, timeout=TIMEOUT_SECONDS)
        path = Path(pooch.retrieve(url, None, dataset.archive, scratch, downloader=downloader))
        try:
            dataset.read(path, options)
        except DrsubError as error:
            cause = str(error).removeprefix(str(path)).lstrip(":, ")
            raise DrsubError(f"wrong content: {re.split(r'[.] [A-Z]', cause)[0]}") from error
        dataset.cached.parent.mkdir(parents=True, exist_ok=True)
        write_whole(dataset.cached, path.read_bytes())


def _cause(error: Any) -> str:
    if (response := getattr(error, "response", None)) is not None:
        return f"HTTP {response.status_code}"
    if "timed out" in str(error):
        return f"no answer for {TIMEOUT_SECONDS} s"
    known = {"ChunkedEncodingError": "the download was cut off", "ConnectionError": "no connection"}
    return known.get(type(error).__name__) or f"{one_line(error):.120}"


class _Meter:
    """What pooch expects of a progress bar."""

    def __init__(self, name: str, limit: int, progress: Downloading | None) -> None:
        self.name, self.limit, self.progress = name, limit, progress
        self.total = self.done = 0

    def update(self, count: int) -> None:
        self.done += count
        if self.done > self.limit + 2**14:  # pooch counts whole chunks.
            raise DrsubError("it is larger than --max-size")
        if self.progress:
            self.progress(self.name, min(self.done, self.total or self.done), self.total)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        """Nothing is held open."""
