"""Starting a worker takes seconds, and so do figures. Only the tests that are about them pay."""

import pytest

from drsub_cli.reports.sweep import plots
from drsub_cli.sweeps.runner import Event
from drsub_cli.sweeps.workers import local
from drsub_cli.sweeps.workers.serve import Bench


def in_this_process(jobs, plan, tasks, stop):
    bench = Bench(tell=lambda news: None)
    for task in tasks:
        if not stop.is_set():
            yield Event(task, bench.attempt(plan.parcel(task.problem), plan.order(task)))


@pytest.fixture
def processes():
    """Ask for this to have real workers."""


@pytest.fixture
def files_drawn():
    """Ask for this to have the figures written."""


@pytest.fixture(autouse=True)
def drawn(request, monkeypatch):
    """Otherwise this holds the grid of each figure, by name."""
    grids = {}

    def keep(wanted, traces, options):
        grids.clear()
        grids.update(wanted)
        return plots.Drawn()

    if "processes" not in request.fixturenames:
        monkeypatch.setattr(local, "local", in_this_process)
    if "files_drawn" not in request.fixturenames:
        monkeypatch.setattr(plots, "figures", keep)
    return grids
