"""Do the runs that a store lacks, on any kind of workers."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from drsub_cli import __version__
from drsub_cli.engine.task import Progress
from drsub_cli.problems.problem import Record
from drsub_cli.sweeps.plan import Plan, Task
from drsub_cli.sweeps.store import Store, Stored
from drsub_cli.sweeps.workers.messages import Done, Failed, News

POLL_SECONDS = 0.1


class Event(NamedTuple):
    """News of a task. With no task, a note or nothing."""

    task: Task | None = None
    news: News | None = None


Workers = Callable[[Plan, Sequence[Task], threading.Event], Generator[Event, None, None]]
"""Runs tasks in about the order given, and yields at least every POLL_SECONDS.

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
    voided: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each stored run that must be redone, the files that have changed."""

    def recall(self) -> None:
        self.plan.tasks = self.store.as_filed(self.plan.tasks)
        for task in self.plan.tasks:
            stored = self.store.result(task, with_solution=self.plan.config.solutions)
            if stored and stored.changed:
                self.voided[task.key] = stored.changed
            elif stored:
                self.results[task.key] = stored

    def measured(self, task: Task) -> Record:
        """Empty if it has not finished."""
        return self.results[task.key].measured if task.key in self.results else {}

    @property
    def missing(self) -> int:
        return len({task.key for task in self.plan.tasks} - self.results.keys())

    def is_due(self, task: Task) -> bool:
        stored = self.results.get(task.key)
        return stored is None or (self.refresh and bool(stored.outdated))

    @property
    def outdated(self) -> str | None:
        """Say which stored runs this version would not repeat, if there are any."""
        names, keys = set(), set()
        for task in (task for task in self.plan.tasks if task.key in self.results):
            model = self.plan.problems[task.problem].facts.model
            parts = {
                "algorithm": getattr(task.run.method, "name", "bound"),
                "objective": model.name,
            }
            for part in self.results[task.key].outdated:
                names.add(parts[part])
                keys.add(task.key)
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
        kept = (task for task in self.plan.tasks if not (task.is_bound or self.is_due(task)))
        bare = {task.key for task in kept if self.results[task.key].is_format_1}
        if bare and self.plan.config.solutions:
            notes.append(
                f"drsub 0.1.0 kept no x, so solutions/ lacks {len(bare):,} of the stored runs. "
                "A sweep into a new folder gives them all."
            )
        return notes

    @property
    def due(self) -> list[Task]:
        """The distinct tasks to do, in order.

        The longest go first. But a problem's tasks stay together, so that a worker loads it once.
        """
        tasks = {task.key: task for task in self.plan.tasks if self.is_due(task)}
        by_problem: dict[int, list[Task]] = {}
        for task in sorted(tasks.values(), key=lambda task: -task.seconds):
            by_problem.setdefault(task.problem, []).append(task)
        return [task for together in by_problem.values() for task in together]

    def run(
        self,
        workers: Workers,
        progress: Progress,
        tell: Callable[[str], None],
        stop: threading.Event,
    ) -> None:
        tasks = self.due
        if not tasks:
            return
        work, done = sum(task.seconds for task in tasks), 0.0
        shares: dict[str, float] = {}
        with closing(workers(self.plan, tasks, stop)) as events:
            for task, news in events:
                if isinstance(news, str):
                    tell(news)
                elif task and news is not None:
                    if not isinstance(news, float):
                        self._keep(task, news, tell)
                    share = news if isinstance(news, float) else 1.0
                    done += (share - shares.get(task.key, 0)) * task.seconds
                    shares[task.key] = share
                progress(min(done / work, 1.0))

    def _keep(self, task: Task, outcome: Done | Failed, tell: Callable[[str], None]) -> None:
        if isinstance(outcome, Failed):
            self.store.save_failure(task, outcome.reason)
            self.failures[task.key] = outcome.reason
            tell(f"Failed: {self.plan.describe(task)}: {outcome.reason}")
        else:
            self.store.save(task, outcome)
            self.results[task.key] = Stored(outcome.measured)
