"""A sweep's folder: one small file for each run, named by a digest of what the run is.

A new part of a run's identity must be left out while it has its default, so that stored runs keep
their keys. Any other change to it, or to a graph's digest, needs a new format and a migration.
`tests/sweeps/format-N` are stored folders that must always open whole.
"""

import csv
import gzip
import hashlib
import io
import itertools
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from drsub_cli import __version__
from drsub_cli.engine.trace import Moment
from drsub_cli.errors import DrsubError
from drsub_cli.files import write_whole
from drsub_cli.problems import identity
from drsub_cli.problems.runs import MEASURES, Record
from drsub_cli.sweeps import lock
from drsub_cli.sweeps.plan import Job
from drsub_cli.sweeps.workers.messages import Done, Failed, Read

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
_PARTS = ("solution", "trace")
"""What a run may leave beside its record, each in a folder of its own."""
_GRIDS = (
    *("objective", "spent", "oracle_calls", "seconds"),
    *("objective_ratio", "spent_ratio", "oracle_calls_ratio"),
)
OUTPUTS = (
    *(f"{name}.csv" for name in ("runs", *_GRIDS, "budgets", "plan", "comparison", "failures")),
    *(f"{name}.{kind}" for name in (*_GRIDS, "budget", "trace") for kind in ("png", "pdf")),
    *("report.md", "table.tex", MANIFEST),
)
"""The files that are made afresh from the store by each sweep."""


class Stored(NamedTuple):
    """A finished run."""

    measured: Record
    version: str = __version__
    outdated: tuple[str, ...] = ()
    """Which of its "algorithm" and its "objective" have changed since."""
    is_format_1: bool = False
    changed: tuple[str, ...] = ()
    """The files that its code read and that have changed since. With any, it is void."""


class Store:
    def __init__(self, folder: Path) -> None:
        """Look at a folder, and change nothing."""
        self.folder, self._runs = folder, folder / "store"
        if folder.exists() and not folder.is_dir():
            raise DrsubError(f"{folder}: is a file. Give --out a folder.")
        manifest = self._read(folder / MANIFEST)
        self.format_1_names = _format_1_names(manifest)
        """For a graph's digest, the name that its runs of format 1 saw. None if that is unknown."""
        ours = {"format_version", "graphs"} <= manifest.keys()
        ours = ours or any(self._runs.glob("[0-9a-f]" * 32 + ".json"))
        for name in () if ours else OUTPUTS:
            if (folder / name).exists():
                raise DrsubError(
                    f"{folder}: is not a sweep's folder, and its {name} would be overwritten. "
                    "Give another --out."
                )

    @contextmanager
    def locked(self) -> Iterator[None]:
        with ExitStack() as stack:
            try:
                self._runs.mkdir(parents=True, exist_ok=True)
                stack.enter_context(lock.claimed(self._runs))
            except lock.BusyError as error:
                raise DrsubError(
                    f"{self.folder}: another sweep is using this folder. {error}, or give "
                    "another --out."
                ) from None
            except OSError as error:
                raise DrsubError(f"Cannot write to {self.folder}: {error.strerror}.") from error
            for folder in (self.folder, self._runs, *(self.folder / f"{part}s" for part in _PARTS)):
                for litter in folder.glob(".*.partial"):
                    litter.unlink()
            yield

    def as_filed(self, jobs: Sequence[Job]) -> list[Job]:
        """Give a job its key of format 1, if this folder has its run under that.

        Such a key lacks the graph's name, which a user's objective can read. So it serves only the
        name that the run saw.
        """
        filed = list(jobs)
        for index, job in enumerate(jobs):
            if (
                identity.NAME not in job.identity
                or identity.TWIN in job.identity
                or self._record(job).exists()
            ):
                continue
            former, name = identity.nameless(job.identity), job.identity[identity.NAME]
            old = replace(job, identity=former, key=identity.key_of(former))
            is_there = self._record(old).exists()
            if is_there and self.format_1_names.setdefault(former["graph"], name) == name:
                filed[index] = old
        return filed

    def result(self, job: Job, *, with_solution: bool, with_trace: bool) -> Stored | None:
        """Return a finished run. One that failed or is damaged counts as missing."""
        stored = self._read(self._record(job))
        result, revisions = stored.get("result"), stored.get("revisions", {})
        needed = {"upper_bound"} if job.is_bound else set(MEASURES)
        is_whole = isinstance(result, dict) and needed <= result.keys()
        is_whole = (
            is_whole and _is_table(revisions, int) and _is_table(stored.get("files", {}), dict)
        )
        if not (is_whole and stored.get("run") == job.identity):
            return None
        is_format_1 = stored.get("format_version") == 1  # It kept no x.
        wanted = {"solution": with_solution and not is_format_1, "trace": with_trace}
        lacking = (wanted[part] and not self._has(job, part, stored.get(part)) for part in _PARTS)
        if not job.is_bound and any(lacking):
            return None
        outdated = (
            part for part, now in job.forecast.revisions.items() if revisions.get(part, 1) != now
        )
        version, changed = str(stored.get("drsub")), _changed(job, stored.get("files", {}))
        return Stored(stored["result"], version, tuple(outdated), is_format_1, changed)

    def timeout(self, job: Job) -> float | None:
        """Return the seconds after which this very run was stopped, if it was."""
        stored = self._read(self._record(job))
        seconds = stored.get("timeout")
        is_same = stored.get("revisions") == job.forecast.revisions
        is_same = is_same and not _changed(job, stored.get("files", {}))
        return seconds if is_same and isinstance(seconds, float) else None

    def trace(self, job: Job) -> list[Moment]:
        rows = list(
            csv.reader(io.StringIO(gzip.decompress(self._part(job, "trace").read_bytes()).decode()))
        )
        return [Moment(int(calls), float(time), float(value)) for _, calls, time, value in rows[1:]]

    def save(self, job: Job, done: Done) -> None:
        """The record is written last, so a run that has one is whole."""
        self._supersede(job)
        parts: Record = {"result": done.measured, "solution": None}
        for part in _PARTS:
            if (content := getattr(done, part)) is not None:
                self._part(job, part).parent.mkdir(exist_ok=True)
                write_whole(self._part(job, part), content)
                parts[part] = hashlib.sha256(content).hexdigest()
        parts |= {"files": done.files} if done.files else {}
        self._write(job, revisions=job.forecast.revisions, **parts)

    def save_failure(self, job: Job, failed: Failed) -> None:
        """An earlier result stays where it is, unless its files have changed."""
        stored, parts = self._read(self._record(job)), Record(error=failed.reason)
        if "result" in stored and not (failed.timeout and _changed(job, stored.get("files", {}))):
            return
        if failed.timeout:  # Its worker could not say what it read, but the plan knows some.
            files = {source.kind: source.files() for source in job.sources}
            parts |= {
                "timeout": failed.timeout,
                "revisions": job.forecast.revisions,
                "files": files,
            }
        self._supersede(job)
        self._write(job, **parts)

    def _record(self, job: Job) -> Path:
        return self._runs / f"{job.key}.json"

    def _part(self, job: Job, part: str) -> Path:
        return self.folder / f"{part}s" / f"{job.key}.csv.gz"

    def _has(self, job: Job, part: str, digest: object) -> bool:
        try:
            return hashlib.sha256(self._part(job, part).read_bytes()).hexdigest() == digest
        except FileNotFoundError:
            return False

    def _supersede(self, job: Job) -> None:
        """Move aside what an earlier attempt left, unless that is only the reason why it failed."""
        record, folder = self._record(job), self._runs / "superseded"
        if not record.exists() or "error" in self._read(record):
            return
        folder.mkdir(exist_ok=True)
        stems = (f"{job.key}.{number}" for number in itertools.count(1))
        stem = next(stem for stem in stems if not (folder / f"{stem}.json").exists())
        for part, suffix in zip(_PARTS, (".csv.gz", ".trace.csv.gz"), strict=True):
            with suppress(FileNotFoundError):
                self._part(job, part).replace(folder / (stem + suffix))
        record.replace(folder / f"{stem}.json")

    def _write(self, job: Job, **parts: object) -> None:
        head = {"format_version": FORMAT_VERSION, "drsub": __version__, "run": job.identity}
        write_whole(self._record(job), json.dumps(head | parts, indent=1) + "\n")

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


def _is_table(thing: object, of: type) -> bool:
    return isinstance(thing, dict) and all(isinstance(each, of) for each in thing.values())


def _changed(job: Job, files: Read) -> tuple[str, ...]:
    return tuple(path for each in job.sources for path in each.changed(files.get(each.kind, {})))


def _format_1_names(manifest: dict[str, Any]) -> dict[str, str | None]:
    """Read them from a manifest of format 1, or from a later one that has passed them on."""
    try:
        if manifest.get("format_version") != 1:
            return dict(manifest.get("format_1_names", {}))
        names = {graph["digest"]: graph["name"] for graph in manifest["graphs"]}
        copies = Counter(graph["digest"] for graph in manifest["graphs"])
        return {digest: name if copies[digest] == 1 else None for digest, name in names.items()}
    except (KeyError, TypeError, ValueError):
        return {}
