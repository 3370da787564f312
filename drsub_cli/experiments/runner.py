"""Do the runs that a store lacks, on any kind of workers."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from drsub_cli.engine.task import Progress
from drsub_cli.errors import one_line
from drsub_cli.experiments.plan import Plan, Task
from drsub_cli.experiments.problem import Problem, Record, Run
from drsub_cli.experiments.store import Store

POLL_SECONDS = 0.1


class Event(NamedTuple):
    """A task's share done, result or reason for failing. With no task, a note or nothing."""

    task: Task | None = None
    news: float | Record | str | None = None


Workers = Callable[[Sequence[Problem], Sequence[Task]], Generator[Event, None, None]]
"""Runs tasks in about the order given, and yields every POLL_SECONDS. Closing it stops them."""


@dataclass
class Sweep:
    plan: Plan
    store: Store
    results: dict[str, Record] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def recall(self) -> None:
        stored = ((task.key, self.store.result(task)) for task in self.plan.tasks)
        self.results = {key: result for key, result in stored if result is not None}

    @property
    def missing(self) -> list[Task]:
        """The distinct tasks with no result, the longest first."""
        tasks = {task.key: task for task in self.plan.tasks if task.key not in self.results}
        return sorted(tasks.values(), key=lambda task: -task.seconds)

    def run(
        self,
        workers: Workers,
        progress: Progress,
        tell: Callable[[str], None],
        stop: threading.Event,
    ) -> None:
        tasks = self.missing
        if not tasks:
            return
        work, done = sum(task.seconds for task in tasks), 0.0
        shares: dict[str, float] = {}
        with closing(workers(self.plan.problems, tasks)) as events:
            for task, news in events:
                if task and isinstance(news, dict | str):
                    self.store.save(task, news)
                    if isinstance(news, str):
                        self.failures[task.key] = news
                        tell(f"Failed: {self.plan.describe(task)}: {news}")
                    else:
                        self.results[task.key] = news
                elif isinstance(news, str):
                    tell(news)
                if task:
                    share = news if isinstance(news, float) else 1.0
                    done += (share - shares.get(task.key, 0)) * task.seconds
                    shares[task.key] = share
                progress(done / work)
                if stop.is_set():
                    break


def attempt(problem: Problem, run: Run, progress: Progress) -> Record | str:
    """What a worker does: return what a run measured, or why it failed."""
    try:
        return problem.perform(run, progress)[0]
    except Exception as error:
        return one_line(error)
