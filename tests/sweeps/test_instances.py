"""Sweeps over matrices, over no input, and over many instances."""

import statistics
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from drsub_cli import DrsubError, sweep
from tests.helpers import read_csv, write

MINE = """
import numpy as np

def slopes(n=2, seed=0):
    weights = np.arange(1, n + 1) * (seed + 1)
    return lambda x: weights[: len(x)] @ x + 10

def zeros(task):
    return task.caps * 0

def each(task, *, size=0):
    return task.caps * 0 + size

def full(task):
    return task.caps
"""
FAMILY = {"generator": "gnp_random", "vary": {"n": [6, 9], "seed": [0, 1, 2], "p": 0.6}}
METHODS = ["mine.py:full", "mine.py:zeros"]


@pytest.fixture(autouse=True)
def _file(_isolated):
    write("mine.py", MINE)


def test_matrices_come_from_files_or_from_memory():
    np.save("m.npy", np.eye(3))
    big = np.zeros((2000, 2))
    other = big.copy()
    other[1000] = 1, 0
    matrices = ["m.npy", {"matrix": pd.DataFrame(2 * np.eye(2)), "name": "Two"}, big, other]
    runs = sweep({"matrices": matrices, "objective": "log-det", "B": 1, "algorithms": METHODS[0]})
    assert runs.value.tolist() == pytest.approx([3 * np.log(2), 2 * np.log(5), 0, np.log(2)])
    assert runs.graph.tolist()[:2] == ["m", "Two"] and runs.edges.isna().all()


def test_each_varied_argument_is_a_field_and_an_averaged_one_is_no_column():
    config = {"graphs": FAMILY, "B": 50, "algorithms": METHODS[0], "across": "n"}
    runs = sweep(config | {"average": "graph_seed"})
    assert list(runs)[-4:-1] == ["n", "graph_seed", "graph_p"] and (runs.vertices == runs.n).all()
    (row,) = read_csv("results/sweep/objective.csv")
    assert row["graph"] == "gnp_random"
    for n in (6, 9):
        assert float(row[str(n)]) == pytest.approx(runs.value[runs.n == n].mean())
    one = {"generator": "gnp_random", "n": 6, "seed": 0, "p": 0.6}
    assert sweep(config | {"graphs": one, "across": None}).key[0] == runs.key[0]


def test_a_ratio_is_taken_on_each_instance_and_then_averaged():
    objective = {"name": "mine.py:slopes", "seed": [0, 1, 5]}
    config = {"size": [1, 2], "B": 1, "algorithms": METHODS, "objective": objective}
    assert len(sweep(config | {"average": ["seed"], "relative_to": "full"})) == 12
    _, zeros = read_csv("results/sweep/objective_ratio.csv")
    assert float(zeros["2"]) == pytest.approx(statistics.mean(10 / (10 + 3 * k) for k in (1, 2, 6)))


def test_a_users_parameter_keeps_the_name_of_a_newer_key():
    with pytest.warns(UserWarning, match="size goes to your own code"):
        runs = sweep({"graphs": "karate", "algorithms": "mine.py:each", "size": [1, 2]})
    assert runs.spent.tolist() == [34, 68] and runs["size"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"graphs": {"generator": "gnp_random", "n": 5, "p": 1e-1, "seed": [0, 1]}},
            "vary = { seed",
        ),
        ({"graphs": {"generator": "barabasi_albert", "n": [50, 100], "m": 2}}, "vary = { n = "),
        ({"graphs": FAMILY | {"n": 4}}, "both given and varied"),
        ({"graphs": {"path": "karate", "vary": {"n": [1]}}}, "generator's arguments"),
        ({"graphs": FAMILY, "average": "seed"}, "is not varied.* graph_seed"),
        ({"graphs": FAMILY, "average": "n", "across": "n"}, "cannot be averaged"),
        ({"graphs": FAMILY, "objective": "log-det"}, "does not take a graph"),
        ({"graphs": "karate", "size": 3}, "no input"),
        ({"objective": "mine.py:slopes"}, "size"),
    ],
)
def test_what_is_wrong_is_named(keys, words):
    with pytest.raises(DrsubError, match=words):
        sweep(keys)


def test_ratios_to_exact_are_marked_where_it_proved_nothing():
    write("m.py", "def f():\n    return lambda x: (x * (3 - x)).sum() + 1")
    config = {"size": 3, "B": 3, "objective": "m.py:f", "relative_to": "exact"}
    for seconds, mark in ((60, ""), (0, "†")):
        runs = sweep(
            config | {"algorithms": [METHODS[0], {"name": "exact", "time_limit": seconds}]}
        )
        report, tex = (Path("results/sweep", f).read_text() for f in ("report.md", "table.tex"))
        assert f"| full | 0.1429{mark} |" in report
        assert ("did not prove" in report) == ("dagger" in tex) == bool(mark)
        assert mark or runs.gap.tolist() == pytest.approx([6 / 7, 0], abs=1e-8)


def test_a_users_parameter_keeps_the_name_of_a_newer_one_of_ours():
    write("m.py", "def f(task, *, kicks=1):\n    return task.caps * 0 + kicks")
    with pytest.warns(UserWarning, match="kicks goes to your own code"):
        runs = sweep(
            {"graphs": "karate", "B": 9, "algorithms": ["m.py:f", "priced"], "kicks": [2, 3]}
        )
    assert runs.label.tolist() == ["f (kicks=2)", "f (kicks=3)", "Priced"]
