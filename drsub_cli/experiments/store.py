"""A sweep's folder: one small file for each run, named by a digest of what the run is."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from drsub_cli import __version__
from drsub_cli.errors import DrsubError
from drsub_cli.experiments.plan import Task
from drsub_cli.experiments.problem import MEASURES, Record
from drsub_cli.files import write_whole

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_GRIDS = ("objective", "oracle_calls", "objective_ratio", "oracle_calls_ratio")
OUTPUTS = (
    *(f"{name}.csv" for name in ("runs", *_GRIDS, "comparison", "failures")),
    *(f"{name}.{kind}" for name in (*_GRIDS, "seconds", "budget") for kind in ("png", "pdf")),
    *("report.md", "table.tex", MANIFEST),
)
"""The files that are made afresh from the store by each sweep."""


class Store:
    def __init__(self, folder: Path) -> None:
        """Look at a folder, and change nothing."""
        self.folder, self._runs = folder, folder / "store"
        if folder.exists() and not folder.is_dir():
            raise DrsubError(f"{folder}: is a file. Give --out a folder.")
        ours = {"format_version", "graphs"} <= self._read(folder / MANIFEST).keys()
        ours = ours or any(self._runs.glob("[0-9a-f]" * 32 + ".json"))
        for name in () if ours else OUTPUTS:
            if (folder / name).exists():
                raise DrsubError(
                    f"{folder}: is not a sweep's folder, and its {name} would be overwritten. "
                    "Give another --out."
                )

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Claim the folder. The system lets go of the lock however the process ends."""
        lock = filelock.FileLock(self._runs / ".lock", timeout=0)
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise DrsubError(
                f"{self.folder}: another sweep is using this folder. Wait, or give another --out."
            ) from None
        except OSError as error:
            raise DrsubError(f"Cannot write to {self.folder}: {error.strerror}.") from error
        try:
            for litter in (*self.folder.glob(".*.partial"), *self._runs.glob(".*.partial")):
                litter.unlink()
            yield
        finally:
            lock.release()

    def result(self, task: Task) -> Record | None:
        """Return what a finished run measured. One that failed or is damaged counts as missing."""
        stored = self._read(self._runs / f"{task.key}.json")
        result = stored.get("result")
        needed = {"upper_bound"} if task.is_bound else set(MEASURES)
        whole = isinstance(result, dict) and needed <= result.keys()
        return result if whole and stored.get("run") == task.identity else None

    def save(self, task: Task, outcome: Record | str) -> None:
        """Keep a result, or the reason for a failure."""
        stored = {"format_version": FORMAT_VERSION, "drsub": __version__, "run": task.identity}
        stored["error" if isinstance(outcome, str) else "result"] = outcome
        write_whole(self._runs / f"{task.key}.json", json.dumps(stored, indent=1) + "\n")

    def _read(self, path: Path) -> dict[str, Any]:
        try:
            content = json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            return {}
        if not isinstance(content, dict):
            return {}
        version = content.get("format_version", FORMAT_VERSION)
        if not isinstance(version, int) or version > FORMAT_VERSION:
            raise DrsubError(
                f"{path}: has format version {version}, and this drsub reads up to "
                f"{FORMAT_VERSION}. Upgrade drsub to a newer release, or give another --out."
            )
        return content
