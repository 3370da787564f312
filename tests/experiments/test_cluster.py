"""A real scheduler and real workers, on the loopback address."""

import json
import os
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from drsub_cli.experiments.workers import cluster
from tests.experiments.sweeps import answers, caught, config, obedient, stored
from tests.helpers import started, wait_for, write

pytestmark = pytest.mark.slow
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


def test_a_cluster_gives_the_local_tables_even_when_a_worker_is_killed(drsub, address):
    with started("sweep", obedient("wait"), "--scheduler", address) as process:
        (worker,) = wait_for(lambda: stored() and caught())
        Path("mine.py").rename("away")  # Workers need no file of ours.
        os.kill(worker, signal.SIGKILL)
        Path("orders").unlink()
        _, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    Path("away").rename("mine.py")
    drsub("sweep c.toml --out local")
    assert len(answers()) == 4 and answers() == answers("local")

    graphs = ["karate", write("g", "a b\nb c\n")]
    drsub(f"sweep --scheduler {address} --out far", config(graphs=graphs, repeats=2, bound=True))
    drsub("sweep c.toml --out near")
    assert len(answers("far")) == 16
    for table in ("objective.csv", "oracle_calls.csv", "table.tex"):
        assert Path("far", table).read_bytes() == Path("near", table).read_bytes()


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
