"""Do the runs that a store lacks, on any kind of workers."""

import re
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from drsub_cli import __version__
from drsub_cli.engine.task import Progress
from drsub_cli.problems.runs import Record
from drsub_cli.sweeps.plan import Job, Plan
from drsub_cli.sweeps.store import Store, Stored
from drsub_cli.sweeps.workers.messages import Done, Failed, News

POLL_SECONDS = 0.1


class Event(NamedTuple):
    """News of a job. With no job, a note or nothing."""

    job: Job | None = None
    news: News | None = None


Workers = Callable[[Plan, Sequence[Job], threading.Event], Generator[Event, None, None]]
"""Runs jobs in about the order given, and yields at least every POLL_SECONDS.

Once the event is set, it yields those that have finished, and ends. Closing it stops the rest.
"""


@dataclass
class Sweep:
    plan: Plan
    store: Store
    refresh: bool = False
    """Whether to redo the outdated runs. Until each is redone, its old result stands."""
    results: dict[str, Stored] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    timed_out: dict[str, float] = field(default_factory=dict)
    """The seconds after which each such run was stopped. That is no failure."""
    voided: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each stored run that must be redone, the files that have changed."""
    _noted: set[tuple[str, str]] = field(default_factory=set)

    def recall(self) -> None:
        config, self.plan.jobs = self.plan.config, self.store.as_filed(self.plan.jobs)
        for job in self.plan.jobs:
            stored = self.store.result(job, with_solution=config.solutions, with_trace=config.trace)
            if stored and stored.changed:
                self.voided[job.key] = stored.changed
            elif stored:
                self.results[job.key] = stored
            elif config.timeout and config.timeout <= (seconds := self.store.timeout(job) or 0):
                self.timed_out[job.key] = seconds

    def measured(self, job: Job) -> Record:
        """Empty if it has not finished."""
        return self.results[job.key].measured if job.key in self.results else {}

    @property
    def missing(self) -> int:
        return len(
            {job.key for job in self.plan.jobs} - self.results.keys() - self.timed_out.keys()
        )

    def is_due(self, job: Job) -> bool:
        stored = self.results.get(job.key)
        if stored is None:
            return job.key not in self.timed_out
        return self.refresh and bool(stored.outdated)

    @property
    def outdated(self) -> str | None:
        """Say which stored runs this version would not repeat, if there are any."""
        names, keys = set(), set()
        for job in self.plan.jobs:
            model = self.plan.problems[job.problem].facts.model
            parts = {
                "algorithm": job.run.method.name,
                "objective": model.name,
            }
            for part in self.results[job.key].outdated if job.key in self.results else ():
                names.add(parts[part])
                keys.add(job.key)
        if not keys:
            return None
        return (
            f"{len(keys):,} stored {'run is' if len(keys) == 1 else 'runs are'} outdated, as drsub "
            f"{__version__} has another revision of: {', '.join(sorted(names))}. "
            "--refresh redoes such runs, and keeps the old records."
        )

    @property
    def notes(self) -> list[str]:
        """On the stored runs that will be used."""
        notes = [] if self.refresh or not self.outdated else [self.outdated]
        if self.voided:
            files = sorted({Path(path).name for each in self.voided.values() for path in each})
            notes.append(
                f"{len(self.voided):,} of the stored runs will be redone, as their code read files "
                f"that have changed: {', '.join(files):.300}. The old ones go to store/superseded/."
            )
        kept = (job for job in self.plan.jobs if job.key in self.results and not self.is_due(job))
        bare = {job.key for job in kept if self.results[job.key].is_format_1 and not job.is_bound}
        if bare and self.plan.config.solutions:
            notes.append(
                f"drsub 0.1.0 kept no x, so solutions/ lacks {len(bare):,} of the stored runs. "
                "A sweep into a new folder gives them all."
            )
        return notes

    @property
    def due(self) -> list[Job]:
        """The distinct jobs to do, in order.

        The longest go first. But a problem's jobs stay together, so that a worker loads it once.
        """
        jobs = {job.key: job for job in self.plan.jobs if self.is_due(job)}
        by_problem: dict[int, list[Job]] = {}
        for job in sorted(jobs.values(), key=lambda job: -job.forecast.work):
            by_problem.setdefault(job.problem, []).append(job)
        return [job for together in by_problem.values() for job in together]

    def run(
        self,
        workers: Workers,
        progress: Progress,
        tell: Callable[[str], None],
        stop: threading.Event,
    ) -> None:
        jobs = self.due
        if not jobs:
            return
        work, done = sum(job.forecast.work for job in jobs), 0.0
        shares: dict[str, float] = {}
        with closing(workers(self.plan, jobs, stop)) as events:
            for job, news in events:
                if isinstance(news, str):
                    self._pass_on(news, job, tell)
                elif job and news is not None:
                    if not isinstance(news, float):
                        self._keep(job, news, tell)
                    share = news if isinstance(news, float) else 1.0
                    done += (share - shares.get(job.key, 0)) * job.forecast.work
                    shares[job.key] = share
                progress(min(done / work, 1.0))

    def _pass_on(self, text: str, job: Job | None, tell: Callable[[str], None]) -> None:
        """Tell a worker's note. One about an answer names its run, and is told once for a method.

        Otherwise every budget and every repeat would give it again, with other numbers.
        """
        opening = f"Note: {job.run.method.label} " if job else None
        if not (job and opening and text.startswith(opening)):
            tell(text)
            return
        kind = opening, re.sub(r"\d[\d,.e+]*", "", text)
        if kind not in self._noted:
            self._noted.add(kind)
            tell(f"Note: {self.plan.describe(job)} {text.removeprefix(opening)}")

    def _keep(self, job: Job, outcome: Done | Failed, tell: Callable[[str], None]) -> None:
        if isinstance(outcome, Failed):
            self.store.save_failure(job, outcome)
            if outcome.timeout:
                self.timed_out[job.key] = outcome.timeout
            else:
                self.failures[job.key] = outcome.reason
            word = "Stopped" if outcome.timeout else "Failed"
            tell(f"{word}: {self.plan.describe(job)}: {outcome.reason}")
        else:
            self.store.save(job, outcome)
            self.results[job.key] = Stored(outcome.measured)
