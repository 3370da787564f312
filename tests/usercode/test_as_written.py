"""Users' code runs as written, or they are told that it may not."""

import gc
import json
import os
import pickle
import runpy
import shutil
import subprocess
import sys
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numba
import numpy as np
import pytest
from numba.extending import overload

from drsub_cli import Revenue, maximize, rule
from drsub_cli.jit import Kernel, machine
from drsub_cli.jit.frozen import frozen, origin
from drsub_cli.usercode.source import Source
from tests.conftest import ROOT
from tests.helpers import COMMAND, read_csv, write


@pytest.fixture(autouse=True)
def _faults(_isolated):
    for kind in ("answers", "code"):
        shutil.copytree(ROOT / "tests" / "faults" / kind, ".", dirs_exist_ok=True)


def spent(drsub, words):
    return [each["spent"] for each in drsub(f"run karate -B 100 --json {words}").records]


def test_fast_dg_fills_a_users_capped_line(drsub):
    (record,) = drsub("run karate --objective capped.py:Capped -B 3 -a fast-dg --json").records
    assert (record["value"], record["guarantee"]) == (pytest.approx(10.2), 0.4)


def test_each_file_gets_the_helper_beside_it(drsub):
    assert spent(drsub, "-a v1/mine.py:method -a v2/mine.py:method") == [34, 1700]


@pytest.mark.parametrize(
    "body",
    [
        "def f():\n    from helper import units\n    return units(0)",
        "import helper\ndef f():\n    return helper.late()",
        "from parts.inner import units\ndef f():\n    return units(0)",
        "import importlib\nm = importlib.import_module('helper')\nf = lambda: m.units(0)",
        "import os, sys\nsys.path.insert(0, os.path.dirname(__file__) + '/parts')\n"
        "from inner import units\nf = lambda: units(0)",
    ],
)
def test_however_it_imports_it(body):
    for folder in (Path("v1"), Path("v2")):
        (folder / "parts").mkdir()
        shutil.copy(folder / "helper.py", folder / "parts" / "inner.py")
        with (folder / "helper.py").open("a") as file:
            file.write("\ndef late():\n    import parts.inner\n    return parts.inner.units(0)\n")
        write(folder / "lazy.py", body)
    one, two = (Source.find(f"{v}/lazy.py:f", "algorithm").load() for v in ("v1", "v2"))
    assert [one(), two(), one()] == [1, 50, 1]


def test_and_whatever_the_calling_program_has_imported(monkeypatch):
    monkeypatch.syspath_prepend("v1")
    monkeypatch.delitem(sys.modules, "helper", raising=False)
    theirs = __import__("helper")
    try:
        assert Source.find("v2/mine.py:units", "algorithm").load()(0) == 50
        assert sys.modules["helper"] is theirs
    finally:
        del sys.modules["helper"]


def test_a_helper_is_run_once_until_it_is_edited_and_its_classes_pickle():
    write("thing.py", "class Thing:\n    size = 1\n")
    source = Source.find(write("mine.py", "from thing import Thing") + ":Thing", "algorithm")
    first = source.load()
    assert source.load() is first and type(pickle.loads(pickle.dumps(first()))) is first
    write("thing.py", "class Thing:\n    size = 2\n")
    assert source.load().size == 2


def views(work, n):
    work[:] = 5
    return work[1:n], [work[:n]]


@pytest.mark.slow
def test_what_a_kernel_returns_stays_alive(drsub):
    assert spent(drsub, "-a view.py:method -a view.py:plain") == [170, 170]
    first, (second,) = Kernel(views)(np.zeros(40, np.int64), 30)
    first, second = first[2:], second[::2]
    gc.collect()
    others = [np.full(40, 9) for _ in range(50)]
    assert set(first) == set(second) == {5} and len(others) == 50


@pytest.mark.slow
def test_an_edited_enum_makes_other_code(drsub):
    assert spent(drsub, "-a uses_enum.py:method") == [34]
    write("levels.py", Path("levels.py").read_text().replace("1", "2"))
    assert spent(drsub, "-a uses_enum.py:method") == [68]


SCALE, TABLE = 1, np.ones(2)


@pytest.mark.slow
def test_code_holds_the_constants_that_it_is_filed_under(monkeypatch):
    def by_array(k):
        return TABLE[0]

    assert Kernel(by_array)(1) == 1
    TABLE[:] = 7
    monkeypatch.setitem(globals(), "TABLE", np.ones(2))
    assert Kernel(by_array)(1.0) == 1

    helper = numba.njit(lambda: SCALE)
    for scale in (1, 7):
        monkeypatch.setitem(globals(), "SCALE", scale)
        assert Kernel(lambda: helper())() == helper() == 1


def test_what_cannot_be_read_is_not_kept_on_disk():
    class Level(IntEnum):
        HIGH = 1

    fresh, fixed = numba.njit(lambda k: k), numba.njit("int64(int64)")(lambda k: k)
    doubled = numba.vectorize(lambda k: 2 * k)
    assert origin(frozen(lambda k: np.sqrt(fresh(k)) + np.pi + Level.HIGH.value)).is_lasting
    assert not origin(frozen(lambda k: fixed(k))).is_lasting
    assert not origin(frozen(lambda k: doubled(k))).is_lasting


@pytest.mark.slow
def test_nor_is_what_a_users_overload_reaches(monkeypatch):
    monkeypatch.setattr(machine, "_undigested", [])
    monkeypatch.setattr(numba.config, "CACHE_DIR", "kept")
    overload(os.getpid)(lambda: lambda: 7)
    assert Kernel(lambda: os.getpid())() == 7
    assert not list(Path("kept").rglob("*.nb?"))


def overflowing(lower, upper, cap, rng):
    return cap if cap**4 > cap else 0


@pytest.mark.slow
def test_a_rule_whose_arithmetic_differs_when_compiled_is_told_so(drsub):
    outcome = drsub("run karate -B 100 -a power.py:compiled")
    assert "gives 0 units in 0 calls when compiled, and 10 units" in outcome.err
    assert "trial" not in drsub(f"run karate -a {ROOT}/examples/mine.py:halves").err
    with pytest.warns(UserWarning, match="0 units .* compiled, and 65,536 units"):
        maximize(Revenue(nx.path_graph(2)), 2**16, rule(overflowing, compiled=True))


def test_and_so_is_a_named_tuple_whose_method_would_be_lost():
    class Pair(NamedTuple):
        a: int

        def index(self, k):
            return k

    with pytest.warns(UserWarning, match="a tuple's `index`, and not that of Pair"):
        frozen(Pair)


@pytest.mark.slow
def test_numbas_switch_for_debugging_gives_the_same_answers(drsub, monkeypatch):
    words = "run karate -B 200 --json -a dg -a fast-dg -a view.py:method"
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    done = subprocess.run([*COMMAND, *words.split()], capture_output=True, text=True, check=True)
    monkeypatch.delenv("NUMBA_DISABLE_JIT")
    plain = [json.loads(line) for line in done.stdout.splitlines()]
    for ours, theirs in zip(drsub(words).records, plain, strict=True):
        assert (ours["value"], ours["oracle_calls"]) == (theirs["value"], theirs["oracle_calls"])


def test_the_scripts_that_once_gave_wrong_answers(capsys):
    runpy.run_path("series.py")
    with pytest.warns(UserWarning, match="no bound"):
        runpy.run_path("subclass.py")
    by_label, bonus = capsys.readouterr().out.splitlines()
    assert "'web': 0" in by_label and bonus.endswith(" None")


def test_elements_that_are_not_the_vertices_go_by_number(drsub):
    write("edges.csv", "from,to\n1,2\n2,3\n3,4\n")
    write("few.py", "from capped import Capped\ndef f(graph):\n    return Capped(range(3))\n")
    words = "run edges.csv --objective few.py:f -B 2 -a sg"
    outcome = drsub(f"{words} --solution x.csv --caps", write("caps.csv", "0,1\n"))
    assert "has 3 elements, and edges has 4 vertices" in outcome.err
    assert [tuple(row.values()) for row in read_csv("x.csv")] == [
        ("0", "1"),
        ("1", "2"),
        ("2", "2"),
    ]
    assert "no vertex '4'" in drsub(f"{words} --caps", write("caps.csv", "4,0\n")).err
    assert "not the graph's vertices" in drsub(f"{words} --plot x.png").err
