"""Small work runs as plain Python, large work is compiled, and the answers are the same."""

import json
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import drsub_cli
from drsub_cli import DrsubError, Revenue, maximize, read_graph
from drsub_cli.algorithms.parts.search import halved
from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.jit import Kernel, cache, route
from drsub_cli.objectives.powers import fall
from drsub_cli.solving.method import built_in
from tests.conftest import ROOT
from tests.helpers import COMMAND, read_csv, write

GRAPH = nx.gnm_random_graph(12, 30, seed=1)
ROWS = np.random.default_rng(1).random((12, 3))
ARGUMENTS = {
    "revenue": (GRAPH, 0.2),
    "profit": (GRAPH, 0.2),
    "concave-revenue": (GRAPH, 0.3),
    "facility-location": (ROWS,),
    "log-det": (ROWS,),
}
PAIRS = [(a, o) for o in OBJECTIVES for a in ALGORITHMS if a != "anneal" or o == "revenue"]


def by_both(monkeypatch, *arguments, **keywords):
    for choice in ("always", "never"):
        monkeypatch.setenv("DRSUB_COMPILE", choice)
        yield maximize(*arguments, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "name"), PAIRS)
def test_both_routes_give_one_answer_and_count(algorithm, name, monkeypatch):
    objective = getattr(drsub_cli, name.title().replace("-", ""))(*ARGUMENTS[name])
    caps = [2, 1] * 6 if algorithm == "exact" else [40, 3, 1, 0] * 3
    keywords = {"priced": {"kicks": 30}, "anneal": {"sweeps": 40}}.get(algorithm, {})
    if built_in(algorithm).honours:
        keywords["total"] = 3 if algorithm == "exact" else 25
    for seed in range(1 if algorithm == "exact" else 2):
        fast, slow = by_both(monkeypatch, objective, caps, algorithm, seed=seed, **keywords)
        assert (fast.compiled, slow.compiled) == (True, False)
        assert fast.x.any() and fast.x.tolist() == slow.x.tolist()
        assert (fast.oracle_calls, fast.value) == (slow.oracle_calls, slow.value)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Revenue, drsub_cli.Profit])
def test_also_with_chances_values_and_minimums(kind, monkeypatch):
    objective = kind(GRAPH, ROWS[:, 0], values=ROWS[:, 1])
    fast, slow = by_both(monkeypatch, objective, 9, "dr-dg", minimum=[0, 1, 2] * 4)
    assert (fast.x.tolist(), fast.oracle_calls) == (slow.x.tolist(), slow.oracle_calls)


@pytest.mark.slow
def test_and_one_bound(monkeypatch):
    clique = Revenue(nx.complete_graph(5), 1)  # Its bound needs cycles.
    fast, slow = by_both(monkeypatch, clique, 1, "sg", bound=True, bound_effort=0.1)
    assert 6 <= fast.upper_bound == slow.upper_bound < 7


@pytest.fixture
def empty_cache(monkeypatch):
    """For new processes."""
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.delenv("DRSUB_COMPILE")


def run(words):
    """Return the records of a new process, and the modules that it imported."""
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "run", *words.split(), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()], set(done.stderr.split())


@pytest.mark.slow
def test_code_is_used_once_it_is_on_disk_and_a_commands_runs_take_one_route(empty_cache):
    def routes(words):
        return [record["compiled"] for record in run(f"karate -B 9 {words}")[0]]

    (record,), imported = run("karate")
    assert (record["compiled"], record["oracle_calls"]) == (False, 1994)
    assert not {"numba", "pandas", "pydantic", "matplotlib", "Compiling."} & imported
    assert routes("-a sg --compile always") == routes("-a sg") == [True]
    assert routes("-a sg -a dg") == routes("-a dg -a sg") == [False, False]
    assert routes("-a sg --compile never") == [False]


@pytest.fixture
def impatient(monkeypatch):
    """All code seems to be missing, and to take a tenth of a second to compile."""
    monkeypatch.setenv("DRSUB_COMPILE", "auto")
    monkeypatch.setattr(cache, "has", lambda *_: False)
    monkeypatch.setattr(route, "_spent", type(route._spent)(float))
    monkeypatch.setattr(route, "_START_SECONDS", 0.1)
    monkeypatch.setattr(route, "_SECONDS_A_KILOBYTE", 0)
    monkeypatch.setattr(route, "_SECONDS_A_METHOD", 0)


@pytest.mark.slow
def test_work_that_proves_large_starts_again_compiled(drsub, impatient):
    # As plain Python, the first element alone would take Fast-DG minutes.
    write("pair.txt", "1 2\n")
    words = "run pair.txt -B 1e6 -e 1e-4 -a bisect-dg -a fast-dg --json"
    first, second = (drsub(words + more).records for more in ("", " --compile always"))
    assert [record["compiled"] for record in first] == [True, True]
    assert [each | {"seconds": 0} for each in first] == [each | {"seconds": 0} for each in second]


@pytest.mark.slow
def test_a_users_plain_method_is_not_run_again(drsub, impatient):
    write("mine.py", "def once(task):\n    print('called')\n    return task.caps * 0\n")
    outcome = drsub("run karate -B 1e6 -e 1e-3 -a mine.py:once -a fast-dg --json")
    assert [record["compiled"] for record in outcome.records] == [False, True]
    assert outcome.err.count("called") == 1


@pytest.mark.slow
def test_many_small_runs_come_to_be_compiled(impatient):
    revenue = Revenue(read_graph("karate"))
    routes = [maximize(revenue, 5, "sg").compiled for _ in range(1000)]
    assert not routes[0] and routes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["auto", "never"])
def test_arithmetic_that_python_refuses_is_compiled(choice, impatient):
    with route.choosing(choice):
        assert route.either_way(lambda: Kernel(fall)(1000.0, 1, 2)) == -math.inf


def test_a_users_own_error_is_not_taken_for_that(plainly):
    class Broken:
        def gain(self, k):
            return 1 / k

    with pytest.raises(ZeroDivisionError):
        route.either_way(lambda: Kernel(halved)(Broken(), 0, 1, 0.0))


@pytest.mark.slow
def test_users_compiled_code_and_sweeps_always_compile(drsub, impatient, monkeypatch):
    words = f"run karate -B 9 -a sg -a {ROOT}/examples/mine.py:halves --json"
    assert [record["compiled"] for record in drsub(words).records] == [True, True]
    monkeypatch.setenv("DRSUB_COMPILE", "never")
    assert [record["compiled"] for record in drsub(words).records] == [False, False]
    drsub("sweep", write("c.toml", 'graphs = "karate"\nB = 9\nalgorithms = "sg"'))
    assert [row["compiled"] for row in read_csv("results/c/runs.csv")] == ["True"]


def test_plain_seconds_are_marked(drsub):
    out = drsub("run karate -B 9 -a sg --compile never").out
    assert out.count("*") == 2 and "--compile always" in out
    assert "*" not in drsub("run karate -B 9 -a sg").out


def test_a_wrong_choice_is_refused(drsub, monkeypatch):
    assert "Did you mean 'always'" in drsub("run karate --compile allways").err
    monkeypatch.setenv("DRSUB_COMPILE", "yes")
    with pytest.raises(DrsubError, match="DRSUB_COMPILE 'yes'"):
        maximize(Revenue(GRAPH), 1)
