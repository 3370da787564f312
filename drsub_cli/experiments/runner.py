"""Do the runs that a store lacks, on any kind of workers."""

import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from drsub_cli.engine.task import Progress
from drsub_cli.experiments.plan import Plan, Task
from drsub_cli.experiments.problem import Record
from drsub_cli.experiments.store import Store
from drsub_cli.experiments.workers.messages import Done, Failed, News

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
    results: dict[str, Record] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def recall(self) -> None:
        stored = ((task.key, self.store.result(task)) for task in self.plan.tasks)
        self.results = {key: result for key, result in stored if result is not None}

    @property
    def missing(self) -> list[Task]:
        """The distinct tasks with no result, in the order to do them.

        The longest go first. But a problem's tasks stay together, so that a worker loads it once.
        """
        tasks = {task.key: task for task in self.plan.tasks if task.key not in self.results}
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
        tasks = self.missing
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
            self.store.save(task, outcome.reason)
            self.failures[task.key] = outcome.reason
            tell(f"Failed: {self.plan.describe(task)}: {outcome.reason}")
        else:
            self.store.save(task, outcome.measured)
            self.results[task.key] = outcome.measured
