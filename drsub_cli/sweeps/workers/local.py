"""Workers on this machine."""

import os
import queue
import threading
from collections import deque
from collections.abc import Generator, Sequence
from functools import partial

from drsub_cli.sweeps.plan import Job, Plan
from drsub_cli.sweeps.runner import POLL_SECONDS, Event
from drsub_cli.sweeps.workers.messages import Done, Failed, News
from drsub_cli.sweeps.workers.process import Worker


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def local(
    parallel: int, plan: Plan, jobs: Sequence[Job], stop: threading.Event
) -> Generator[Event, None, None]:
    waiting, busy = deque(jobs), dict[Worker, Job]()
    inbox: queue.SimpleQueue[tuple[Worker, News]] = queue.SimpleQueue()

    def employ(worker: Worker) -> None:
        job = busy[worker] = waiting.popleft()
        parcel = partial(plan.parcel, job.problem)
        worker.start(job.problem, parcel, plan.order(job), lambda news: inbox.put((worker, news)))

    try:
        while (waiting or busy) and not stop.is_set():
            while waiting and len(busy) < parallel and not stop.is_set():
                employ(Worker(is_timed=bool(plan.config.timeout)))
            try:
                worker, news = inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield Event()
                continue
            yield Event(busy[worker], news)
            if isinstance(news, Done | Failed):
                if waiting and not stop.is_set() and not (isinstance(news, Failed) and news.died):
                    employ(worker)
                else:
                    del busy[worker]
                    worker.end()
        for worker, news in [inbox.get() for _ in range(inbox.qsize())]:
            if isinstance(news, Done):
                yield Event(busy[worker], news)
    finally:
        for worker in busy:
            worker.end()
