"""A real scheduler and real workers, on the loopback address."""

import json
import socket
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from distributed import LocalCluster

from drsub_cli.sweeps.plan import make_plan
from drsub_cli.sweeps.workers import cluster, shipment
from drsub_cli.sweeps.workers.messages import Done
from tests.helpers import started, wait_for, write
from tests.sweeps.sweeps import (
    answers,
    caught,
    check_that_only_that_run_fails,
    config,
    is_gone,
    obedient,
    solutions,
)

DASK = [sys.executable, "-m", "dask"]
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def address():
    def announced():
        try:
            return json.loads(Path("scheduler.json").read_text())["address"]
        except (OSError, ValueError):
            return None

    with ExitStack() as stack:
        words = ["scheduler", "--port", 0, "--scheduler-file", "scheduler.json", *LOCAL]
        stack.enter_context(started(*words, command=DASK))
        found = wait_for(announced)
        for _ in range(2):
            stack.enter_context(
                started("worker", found, "--nthreads", 1, "--no-nanny", *LOCAL, command=DASK)
            )
        yield found


@pytest.fixture
def near_cluster():
    """Cheaper than `address`, as the scheduler and its one worker are in this process."""
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "n_workers": 1}
    with LocalCluster(threads_per_worker=1, dashboard_address="127.0.0.1:0", **options) as near:
        yield near


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(drsub, address):
    obedient("wait")
    write("method.py", "def full(task, *, less=0):\n    return task.caps - less\n")
    algorithms = ["dg", {"name": "method.py:full", "less": [1, 2]}]
    graphs = [{"generator": "cycle", "n": 5}, {"generator": "path", "n": 4}]
    config(graphs=graphs, algorithms=algorithms, B=[3, 7], objective="mine.py:f")
    with started("sweep", "c.toml", "--scheduler", address) as process:
        run = wait_for(caught)[0]
        for name in ("mine.py", "method.py"):  # Workers need no file of ours.
            Path(name).rename(f"{name}.away")
        psutil.Process(run).parent().kill()
        wait_for(lambda: is_gone(run))
        Path("orders").unlink()
        _, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    for name in ("mine.py", "method.py"):
        Path(f"{name}.away").rename(name)
    drsub("sweep c.toml --out local")
    assert len(answers()) == 12 and answers() == answers("local")
    assert solutions() == solutions("local")


@pytest.mark.slow
def test_a_run_that_kills_its_process_fails_alone(drsub, near_cluster, monkeypatch):
    monkeypatch.setattr(cluster, "_RETRIES", 1)
    outcome = drsub("sweep", obedient("die"), "--scheduler", near_cluster.scheduler_address)
    check_that_only_that_run_fails(outcome, "exit status 3")
    assert len(caught()) == 2


@pytest.mark.slow
def test_a_stop_fetches_what_has_finished_and_ends_the_rest(near_cluster):
    plan, stop = make_plan(Path(obedient("wait"))), threading.Event()
    with cluster.connected(near_cluster.scheduler_address) as workers:
        events = workers(plan, plan.jobs, stop)  # B = 7 is the last, and it waits for ever.
        assert next(events).job is None
        (run,) = wait_for(caught)
        states = events.gi_frame.f_locals["flight"].jobs
        wait_for(lambda: sum(future.done() for future in states) == 3)
        stop.set()
        assert [(task.run.limit_options.cap, type(news)) for task, news in events] == [
            (B, Done) for B in (3, 4, 5)
        ]
    wait_for(lambda: is_gone(run))


def test_an_unreachable_scheduler(drsub, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        status, _, err = drsub(
            "sweep", config(), "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}"
        )
    assert status == 1 and "Cannot reach a Dask scheduler" in err


def test_a_missing_extra(drsub, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = drsub("sweep --scheduler 127.0.0.1:1", config())
    assert status == 1 and "'.[cluster]'" in err


LATE = """
from pathlib import Path
import early

def f(task):
    import late
    assert "drsub-" in __file__, "This worker should have only copies."
    beside = int(Path(__file__).with_name("beside.txt").read_text())
    return task.caps * 0 + early.N + late.N + beside + int(Path("here.txt").read_text())
"""


@pytest.mark.slow
def test_a_worker_without_our_disk_gets_the_files_that_a_run_reads(
    drsub, near_cluster, monkeypatch
):
    finds_nothing = vars(shipment.reads) | {"digest": lambda path: None}
    monkeypatch.setattr(shipment, "reads", SimpleNamespace(**finds_nothing))
    Path("code").mkdir()
    files = {"mine.py": LATE, "early.py": "N = 1", "late.py": "N = 2", "beside.txt": "4"}
    for name, text in files.items():
        write(f"code/{name}", text)
    config(algorithms="code/mine.py:f", B=100)
    for here, due in (("8", 1), ("8", 0), ("16", 1)):
        write("here.txt", here)
        outcome = drsub("sweep c.toml --scheduler", near_cluster.scheduler_address)
        assert outcome.status == 0 and f"{due} runs to do" in outcome.err, outcome.err
        assert [row["spent"] for row in answers()] == [str(34 * (7 + int(here)))]


@pytest.mark.slow
def test_a_timeout_stops_a_run_there_too(drsub, near_cluster):
    obedient("wait")
    write("c.toml", "timeout = 0.5\n" + Path("c.toml").read_text())
    outcome = drsub("sweep c.toml --scheduler", near_cluster.scheduler_address)
    assert outcome.status == 0 and [row["B"] for row in answers()] == ["3", "4", "5"]
    (run,) = caught()
    assert "timed out after 0.5 s" in outcome.err and is_gone(run)
