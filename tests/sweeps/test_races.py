"""Traces, timeouts, sweeps that are too large, and figures that can be published."""

import gzip
import time
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.colors import to_rgb

from drsub_cli import DrsubError, Revenue, maximize
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.charts.styles import styles
from drsub_cli.sweeps.plan import make_plan
from tests.conftest import ROOT
from tests.helpers import read_csv, wait_for, write
from tests.sweeps.sweeps import answers, config, is_gone

MINE = """
import os, pathlib, subprocess, sys, time
import numpy as np
from drsub_cli import rule

def roots(graph):
    return lambda x: np.sqrt(x).sum() - 0.2 * x.sum()

def slow(graph):
    return lambda x: time.sleep(0.002) or 0.0

def steps(task):
    x = np.zeros(task.size, int)
    for e in range(3):
        x[e] = 4
        task.value(x)
        task.log(x)
    return x

def endless(task):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    pathlib.Path("pids").write_text(f"{os.getpid()} {child.pid}")
    while True:
        pass

@rule(compiled=True)
def unseen(lower, upper, cap, rng):
    return min(cap, NUMBER)
"""


@pytest.fixture(autouse=True)
def _file(_isolated):
    write("mine.py", MINE)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALGORITHMS if name not in ("anneal", "exact")])
def test_a_trace_changes_nothing_and_ends_at_the_record(drsub, name):
    total = "" if name.endswith("-dg") or name == "dg" else "--total 60"
    words = f"run karate --objective mine.py:roots -B 9 {total} -a {name} --json"
    (bare,), (traced,) = drsub(words).records, drsub(words, "--trace", "t.csv").records
    assert bare | {"seconds": 0} == traced | {"seconds": 0}
    rows = [
        {key: row[key] if key == "label" else float(row[key]) for key in row}
        for row in read_csv("t.csv")
    ]
    assert rows[-1] == {key: traced[key] for key in ("label", "oracle_calls", "seconds", "value")}
    assert 3 <= len(rows) <= 100 and all(0 <= row["value"] <= 34 * 1.25 for row in rows)
    for before, after in pairwise(rows):
        assert (
            before["oracle_calls"] < after["oracle_calls"] and before["seconds"] <= after["seconds"]
        )


def test_a_users_log_is_in_x_and_is_not_counted(drsub):
    table = write("v.csv", "vertex,least\n33,1\n")
    words = (
        f"run karate --objective mine.py:roots -a mine.py:steps --vertices {table} --trace t.csv"
    )
    assert drsub(words, "--vertex-columns", "min=least").status == 0
    found = [(int(row["oracle_calls"]), float(row["value"])) for row in read_csv("t.csv")]
    assert found == [(k, pytest.approx(0.8 + 1.2 * k)) for k in (1, 2, 3, 3)]


@pytest.mark.slow
def test_a_sweep_keeps_a_trace_under_the_same_key(drsub, files_drawn):
    keys = {"algorithms": ["sg", "mine.py:steps"], "B": 9, "objective": "mine.py:roots"}
    drsub("sweep", config(**keys))
    before = answers()
    assert "2 runs to do" in drsub("sweep", config(trace=True, **keys)).err
    assert answers() == before and Path("results/c/trace.pdf").exists()
    for row in before:
        last = gzip.decompress(Path(f"results/c/traces/{row['key']}.csv.gz").read_bytes()).split()[
            -1
        ]
        assert last.decode().split(",")[1::2] == [row["oracle_calls"], row["value"]]


@pytest.mark.slow
def test_a_method_that_never_ends_is_stopped_and_compiling_is_not_timed(drsub, processes):
    write("mine.py", f"NUMBER = {time.time_ns() % 10**9}\n{MINE}")  # So it must be compiled.
    keys = {"algorithms": ["mine.py:unseen", "mine.py:endless"], "B": 5}
    outcome = drsub("sweep", config(timeout=0.7, **keys))
    assert outcome.status == 0 and "Compiling" in outcome.err and "timed out" in outcome.out
    assert [row["label"] for row in answers()] == ["unseen"]
    wait_for(lambda: all(map(is_gone, map(int, Path("pids").read_text().split()))))
    for timeout, due in ((0.7, 0), (0.1, 0), (0.8, 1)):
        assert f"{due} runs to do" in drsub("sweep --dry-run", config(timeout=timeout, **keys)).err
    drsub("sweep", config(timeout=0.5, **keys))
    assert [row["error"] for row in read_csv("results/c/failures.csv")] == [
        "timed out after 0.7 s."
    ]
    assert "‡" in Path("results/c/report.md").read_text()


def test_a_sweep_of_over_a_million_runs_is_refused_and_a_large_one_shows_progress():
    keys = {"graphs": ["no such file", "karate"], "B": [1, 2, 3], "epsilon": [0.1, 0.2]}
    with pytest.raises(DrsubError, match=r"1,200,000 runs .2 graphs × 3 B × 2 algorithms × 100,0"):
        make_plan(keys | {"repeats": 10**5})
    shares = []
    make_plan(keys | {"graphs": "karate", "repeats": 50, "bound": True}, planning=shares.append)
    assert shares == pytest.approx(np.arange(1, 304) / 303)


def test_a_time_is_guessed_from_a_timed_gain_or_not_at_all(drsub):
    keys = {"objective": "mine.py:slow", "algorithms": ["dg", "sg", "mine.py:steps"], "B": 10**9}
    dg, *others = drsub("sweep --dry-run", config(**keys)).out.splitlines()[2:5]
    assert "6.8e+10" in dg and "years" in dg and all(each.endswith("to do") for each in others)
    assert "Warning" not in drsub("run karate -B 1e15 -a sg --objective mine.py:roots").err


def takes_the_task(task):
    return task.call(lambda task: task.caps, task)


@pytest.mark.slow
def test_a_kernel_that_cannot_be_compiled_gets_advice_that_fits():
    with pytest.raises(DrsubError, match=r"test_races.py.*given a Task.*in place of task\.call"):
        maximize(Revenue(nx.path_graph(2)), 1, takes_the_task)


@pytest.mark.slow
@pytest.mark.parametrize(
    "totals",
    [
        [100, 1000, 1100, 1200, 9000],
        [10, 100, 1000],
        [100, 101, 102, 200],
        list(range(10**6, 10**6 + 6)),
    ],
)
def test_ticks_stay_apart_and_a_users_line_is_the_strongest(drsub, drawn, totals):
    algorithms = ["sg", "greedy", "twin-greedy", f"{ROOT}/examples/mine.py:best_first"]
    drsub("sweep", config(algorithms=algorithms, total=totals, B=3, objective="mine.py:roots"))
    grid = drawn["objective"]
    figure = plots.draw(grid, looks := styles(list(grid.lines)))
    figure.draw_without_rendering()
    (axes,), (low, high) = figure.axes, figure.axes[0].get_xlim()
    ticks = [tick for tick in axes.get_xticklabels() if low <= tick.get_position()[0] <= high]
    assert len(ticks) > 1 and not any("10^{2}" in tick.get_text() for tick in ticks)
    assert all(a.get_window_extent().x1 < b.get_window_extent().x0 for a, b in pairwise(ticks))
    assert max(looks, key=lambda label: looks[label]["linewidth"]) == "best_first"
    assert min(looks, key=lambda label: sum(to_rgb(looks[label]["color"]))) == "best_first"
