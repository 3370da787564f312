"""Small work runs as plain Python, large work is compiled, and the answers are the same."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import drsub_cli
from drsub_cli import DrsubError, Revenue, maximize
from drsub_cli.algorithms.parts.search import halved
from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.jit import COMPILING, Kernel, checkpoint, notice, plain, route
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


def pytest_generate_tests(metafunc):
    """Each pair takes seconds to compile, so by default every method meets revenue alone.

    The other objectives meet a rule, and `priced`, which uses all that a point and a line offer.
    """
    if "algorithm" in metafunc.fixturenames:
        is_all = metafunc.config.getoption("all_pairs")
        others = [each for each in ALGORITHMS if each != "anneal"] if is_all else ["dg", "priced"]
        pairs = [(a, o) for o in OBJECTIVES for a in (ALGORITHMS if o == "revenue" else others)]
        metafunc.parametrize(("algorithm", "name"), pairs)


def by_both(monkeypatch, *arguments, **keywords):
    for choice in ("always", "never"):
        monkeypatch.setenv("DRSUB_COMPILE", choice)
        yield maximize(*arguments, **keywords)


@pytest.mark.slow
def test_both_routes_give_one_answer_and_count(algorithm, name, monkeypatch, compiled):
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
def test_also_with_chances_values_and_minimums(kind, monkeypatch, compiled):
    objective = kind(GRAPH, ROWS[:, 0], values=ROWS[:, 1])
    fast, slow = by_both(monkeypatch, objective, 9, "dr-dg", minimum=[0, 1, 2] * 4)
    assert (fast.x.tolist(), fast.oracle_calls) == (slow.x.tolist(), slow.oracle_calls)


@pytest.mark.slow
def test_and_one_bound(monkeypatch, compiled):
    clique = Revenue(nx.complete_graph(5), 1)  # Its bound needs cycles.
    fast, slow = by_both(monkeypatch, clique, 1, "sg", bound=True, bound_effort=0.1)
    assert 6 <= fast.upper_bound == slow.upper_bound < 7


@pytest.fixture
def empty_cache(monkeypatch):
    """For new processes."""
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.delenv("DRSUB_COMPILE")


def run(words):
    """Return the records of a new process, and the words of its notices and its imports."""
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "run", *words.split(), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()], set(done.stderr.split())


@pytest.mark.slow
def test_small_work_is_plain_until_it_is_on_disk_or_is_repeated_beside_machine_code(empty_cache):
    def routes(words):
        records, said = run(f"karate -B 9 {words}")
        return [record["compiled"] for record in records], "Compiling" in said

    for _ in range(3):
        (record,), said = run("karate")
        assert (record["compiled"], record["oracle_calls"]) == (False, 1994)
        assert not {"numba", "pandas", "matplotlib", "Compiling"} & said
    mine = f"-a {ROOT}/examples/mine.py:halves"
    assert routes(f"-a sg {mine}") == ([False, True], True)  # It asks to be compiled.
    assert routes(f"{mine} -a sg") == ([True, False], False)
    assert routes("-a sg") == ([True], True)
    assert routes("-a sg") == ([True], False)
    assert routes(f"-a sg {mine} --compile never") == ([False, False], False)
    assert run("karate -B 1e4 -a dg")[0][0]["compiled"]  # Its calls are known to be many.


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "pair.txt -B 3e7 -p 1e-9 -a sg",  # As plain Python, its first call would take minutes.
        "karate -B 5000 -a priced --set kicks=20000",  # Only the kicks need compiling.
    ],
)
def test_work_that_proves_long_goes_on_compiled_with_the_same_answer(words, drsub, monkeypatch):
    write("pair.txt", "1 2\n")
    (compiled,) = drsub(f"run {words} --json --compile always").records
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    (mixed,), said = run(f"{words} --compile auto")
    assert "Compiling" in said and len(list(Path("cache").rglob("*.nbc"))) == 1
    assert mixed | {"seconds": 0} == compiled | {"seconds": 0, "compiled": False}


MANY_RUNS = """
from drsub_cli import Revenue, maximize, read_graph

revenue = Revenue(read_graph("karate"))
assert not maximize(revenue, 500, "sg").compiled
assert any(maximize(revenue, 500, "sg").compiled for _ in range(1000))
"""


@pytest.mark.slow
def test_many_small_runs_come_to_be_compiled_and_a_terminal_is_told_once(empty_cache):
    screen, terminal = os.openpty()
    subprocess.run([sys.executable, "-c", MANY_RUNS], stderr=terminal, check=True)
    said = os.read(screen, 10_000).decode()
    os.close(screen), os.close(terminal)
    assert said.strip() == f"drsub: {COMPILING}"


def test_a_notebook_is_told_too_and_a_log_is_not(capsys, monkeypatch):
    notice.show()
    assert not capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    notice.show()
    assert "Compiling" in capsys.readouterr().err


def test_a_call_that_is_given_up_leaves_its_arguments_as_they_were():
    def endless(pair, rng):
        while True:
            pair[0][:] += rng.random()
            checkpoint()

    arguments = (np.zeros(3), 1), np.random.default_rng(5)
    with pytest.raises(plain.UndoneError):
        plain.call(endless, arguments, plain.Snapshot.of(arguments), seconds=0.001)
    assert not arguments[0][0].any() and arguments[1].random() == np.random.default_rng(5).random()
    checkpoint()  # Outside a call, there is no deadline.


def test_large_or_unknown_arguments_are_not_copied_unless_they_cannot_change():
    large = np.zeros(2_000_000)
    assert plain.Snapshot.of(((1, large),)) is plain.Snapshot.of(([1],)) is None
    large.flags.writeable = False
    assert plain.Snapshot.of(((1, large), None, "text"))


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["auto", "never"])
def test_arithmetic_that_python_refuses_is_compiled(choice):
    with route.choosing(choice):
        assert Kernel(fall)(1000.0, 1, 2) == -math.inf


def test_or_is_named_where_numba_is_switched_off(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    with pytest.raises(DrsubError, match="Plain Python refuses this arithmetic"):
        Kernel(fall)(1000.0, 1, 2)


def test_a_users_own_error_is_not_taken_for_that(plainly):
    class Broken:
        def gain(self, k):
            return 1 / k

    with pytest.raises(ZeroDivisionError):
        Kernel(halved)(Broken(), 0, 1, 0.0)


@pytest.mark.slow
def test_sweeps_always_compile(drsub, plainly, processes):
    drsub("sweep", write("c.toml", 'graphs = "karate"\nB = 9\nalgorithms = "sg"'))
    assert [row["compiled"] for row in read_csv("results/c/runs.csv")] == ["True"]


@pytest.mark.slow
def test_plain_seconds_are_marked(drsub):
    out = drsub("run karate -B 9 -a sg --compile never").out
    assert out.count("*") == 2 and "--compile always" in out
    assert "*" not in drsub("run karate -B 9 -a sg --compile always").out


def test_a_wrong_choice_is_refused(drsub, monkeypatch):
    assert "Did you mean 'always'" in drsub("run karate --compile allways").err
    monkeypatch.setenv("DRSUB_COMPILE", "yes")
    with pytest.raises(DrsubError, match="DRSUB_COMPILE 'yes'"):
        maximize(Revenue(GRAPH), 1)
