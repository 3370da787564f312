"""Runs on this machine: failures, signals and memory."""

import gc
import os
import pickle
import pickletools
import signal
import subprocess
import sys
import threading
from io import BytesIO
from pathlib import Path

import pytest

from drsub_cli.labelled.network import Network
from drsub_cli.sweeps.plan import make_plan
from drsub_cli.sweeps.workers import local, process
from drsub_cli.sweeps.workers.messages import Done
from drsub_cli.sweeps.workers.serve import Bench
from tests.helpers import started, wait_for, write
from tests.sweeps.sweeps import (
    answers,
    caught,
    check_that_only_that_run_fails,
    config,
    is_gone,
    obedient,
    solutions,
    stored,
)

# Each load makes a table, and `tests.sweeps.test_workers.TABLES` can tell which are alive.
HOARDER = """
import weakref
import numpy as np
from tests.sweeps.test_workers import TABLES

TABLE = np.zeros(1000)
TABLES.append(weakref.ref(TABLE))

def f(graph):
    return lambda x: x.sum() + TABLE[0]

def zeros(task):
    return [TABLE[0]] * task.size
"""
TABLES = []


@pytest.fixture
def no_collector():
    """Python's own may run or not, as it counts objects and not bytes."""
    gc.disable()
    yield
    gc.enable()


@pytest.mark.slow
def test_an_answer_depends_on_nothing_but_what_the_run_is(drsub):
    drsub("sweep", config(repeats=2))
    keys = {"B": [9000, 50, 100], "algorithms": ["dg", "sg"]}
    drsub("sweep", config("d", repeats=3, graphs=["les-miserables", "karate"], **keys))
    assert len(answers()) == 8 and all(row in answers("results/d") for row in answers())
    first, second = (r for r in answers() if (r["algorithm"], r["B"]) == ("dg", "9000"))
    assert first["value"] != second["value"]
    (again,) = drsub("run karate -a dg -B 9000 --json --seed", second["seed"]).records
    assert again["value"] == float(second["value"])


def test_a_failure_is_recorded_the_rest_go_on_and_it_is_tried_again(drsub):
    check_that_only_that_run_fails(drsub("sweep", obedient("raise")), "as ordered")
    Path("orders").unlink()
    status, _, err = drsub("sweep c.toml")
    assert status == 0 and "1 runs to do" in err and len(answers()) == 4
    assert not Path("results/c/failures.csv").exists()
    write("mine.py", Path("mine.py").read_text() + "# edited")
    assert "4 runs to do" in drsub("sweep c.toml --dry-run").err


@pytest.mark.slow
def test_a_worker_that_dies_is_replaced(drsub, processes):
    check_that_only_that_run_fails(drsub("sweep --jobs 1", obedient("die")), "exit status 3")


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_a_killed_sweep_resumes_to_the_answers_of_an_unbroken_one(drsub, blow):
    with started("sweep", obedient("wait"), "--jobs", 2) as sweep:
        (worker,) = wait_for(lambda: len(stored()) == 3 and caught())
        assert "another sweep" in drsub("sweep c.toml").err
        (os.killpg if blow == signal.SIGINT else os.kill)(sweep.pid, blow)
        _, err = sweep.communicate(timeout=60)
        wait_for(lambda: is_gone(worker))
    assert "Traceback" not in err and len(solutions()) == 3
    if blow == signal.SIGINT:
        assert sweep.returncode == 130 and len(answers()) == 3
    Path("orders").unlink()
    assert "1 runs to do, 3 already" in drsub("sweep c.toml").err
    drsub("sweep c.toml --out unbroken")
    assert answers() == answers("unbroken") and solutions() == solutions("unbroken")


@pytest.mark.slow
def test_more_workers_than_windows_can_wait_for_at_once(processes, monkeypatch):
    """Seventy real ones would need 10 GB, so each of these only gives a fixed answer."""
    answer = repr(pickle.dumps(Done({"value": 1})))
    program = f"import os; os.write(1, b'noise' + {process.GREETING!r} + {answer}); os.read(0, 1)"
    monkeypatch.setattr(process, "_PROGRAM", program + "; os.read(0, 10**6); os.read(0, 1)")
    started_so_far, popen = [], subprocess.Popen

    def bare(command, **options):
        started_so_far.append(popen([sys.executable, "-S", *command[1:]], **options))
        return started_so_far[-1]

    monkeypatch.setattr(subprocess, "Popen", bare)
    plan = make_plan({"graphs": "karate", "B": range(70)})
    events = [each for each in local.local(70, plan, plan.jobs, threading.Event()) if each.job]
    assert sorted(event.job.run.limit_options.cap for event in events) == list(range(70))
    assert all(event.news == Done({"value": 1}) for event in events)
    assert len(started_so_far) == 70 and all(each.poll() is not None for each in started_so_far)


@pytest.mark.parametrize("keys", [{"objective": "h.py:f"}, {"algorithms": "h.py:zeros"}])
def test_copies_of_a_users_file_do_not_pile_up(no_collector, keys):
    write("h.py", HOARDER)
    TABLES.clear()
    graphs = [{"generator": "path", "n": n} for n in range(2, 8)]
    plan, bench = make_plan({"graphs": graphs, "B": 1, "repeats": 6} | keys), Bench(print)
    assert sum(table() is not None for table in TABLES) == 1
    for task in plan.jobs:
        parcel = None if task.repeat else plan.parcel(task.problem)
        assert isinstance(bench.attempt(parcel, plan.order(task)), Done)
        assert sum(table() is not None for table in TABLES) <= 3
    assert len(TABLES) > 36


def test_a_plan_holds_no_graph_and_a_worker_holds_one(no_collector):
    def alive():
        return sum(isinstance(each, Network) for each in gc.get_objects())

    graphs = [{"generator": "path", "n": n} for n in range(2, 8)]
    plan, bench = make_plan({"graphs": graphs, "algorithms": "sg", "B": 1}), Bench(print)
    assert alive() == 0
    for task in plan.jobs:
        assert isinstance(bench.attempt(plan.parcel(task.problem), plan.order(task)), Done)
        assert alive() == 1


def test_what_a_worker_is_sent_has_no_path_in_it():
    """A pickled Path loads neither on another system nor in an older Python."""
    write("h.py", HOARDER)
    graph = {"path": Path(write("g.csv", "a,b\n")), "caps": Path(write("caps.csv", "a,5\n"))}
    plan = make_plan({"graphs": graph, "objective": "h.py:f", "algorithms": "h.py:zeros"})
    stream = BytesIO(plan.parcel(0) + plan.order(plan.jobs[0]).run)
    words = [word for _ in range(3) for _, word, _ in pickletools.genops(stream)]
    assert "h.py:zeros" in words and not [word for word in words if "pathlib" in str(word)]
