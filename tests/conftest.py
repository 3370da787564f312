import gc
import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from drsub_cli.reports.sweep import plots
from drsub_cli.sweeps.runner import Event
from drsub_cli.sweeps.workers import local
from drsub_cli.sweeps.workers.serve import Bench

ROOT = Path(__file__).parents[1]
# Set before numba is imported. Machine code is filed by a digest of its source.
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / "build" / "compiled")

settings.register_profile(
    "drsub",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("drsub")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")
    parser.addoption(
        "--all-pairs", action="store_true", help="compile every method for every objective"
    )


def pytest_collection_modifyitems(items):
    """The tests that must compile go first, so that the slow ones find their machine code made."""
    items.sort(key=lambda item: "compiled" not in item.fixturenames)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("no_skips") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch, request):
    """Each test works in a folder of its own, with no data and no downloads.

    Quick tests run as plain Python. Slow ones compile a kernel when that pays, and share its code.
    A test that is about one route asks for `compiled` or `plainly`.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DRSUB_OFFLINE", "1")
    monkeypatch.setenv("DRSUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv(
        "DRSUB_COMPILE", "auto" if request.node.get_closest_marker("slow") else "never"
    )
    for name in ("DRSUB_DATA", "DRSUB_MIRROR", "FORCE_COLOR", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def _quick_collections():
    """As in a worker, collecting garbage after a user's code then skips the libraries' objects."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture(scope="session")
def shared():
    """The real graphs, which are other people's work and so are not in the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "konect").is_dir():
        pytest.skip("the real graphs are not in a folder named shared beside the checkout")
    return folder


@pytest.fixture
def networks(shared, monkeypatch):
    """Make the paper's networks available by name."""
    monkeypatch.setenv("DRSUB_DATA", str(shared / "konect"))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def drsub(capsys):
    """Run a command in this process."""
    from drsub_cli.cli.main import execute

    def run(words, *more):
        capsys.readouterr()
        status = execute([*words.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def plainly(monkeypatch):
    """Spare a test on small problems the compiling of code that no other test needs."""
    monkeypatch.setenv("DRSUB_COMPILE", "never")


@pytest.fixture
def compiled(monkeypatch):
    """Run every kernel as machine code."""
    monkeypatch.setenv("DRSUB_COMPILE", "always")


def in_this_process(jobs, plan, tasks, stop):
    bench = Bench(tell=lambda news: None)
    for task in tasks:
        if not stop.is_set():
            yield Event(task, bench.attempt(plan.parcel(task.problem), plan.order(task)))


@pytest.fixture
def processes():
    """Ask for this to have real workers in a sweep. Starting one takes seconds."""


@pytest.fixture
def files_drawn():
    """Ask for this to have a sweep's figures written. That takes seconds too."""


@pytest.fixture(autouse=True)
def drawn(request, monkeypatch):
    """Otherwise this holds the grid of each figure, by name."""
    grids = {}

    draw = plots.figures

    def keep(wanted, traces, options, **more):
        if not wanted:  # It is the picture of `drsub run --trace`, and no sweep's.
            return draw(wanted, traces, options, **more)
        grids.clear()
        grids.update(wanted)
        return plots.Drawn()

    if "processes" not in request.fixturenames:
        monkeypatch.setattr(local, "local", in_this_process)
    if "files_drawn" not in request.fixturenames:
        monkeypatch.setattr(plots, "figures", keep)
    return grids
