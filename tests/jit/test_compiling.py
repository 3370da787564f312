"""Machine code gives Python's answers, is made once, and is never stale."""

import re
import runpy
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, maximize
from drsub_cli.jit.frozen import frozen
from tests.conftest import ROOT
from tests.helpers import write

SOURCE = """
import math, types
from typing import NamedTuple
import numpy as np

settings = types.ModuleType("settings")
settings.step = 3
TABLE = np.array([1.0, 2.0])

class Pair(NamedTuple):
    a: float
    def twice(self):
        return 2 * self.a

def helper(k, scale=5):
    return math.sqrt(k) * scale

def make(offset):
    return lambda k: helper(k) + TABLE[1] + settings.step + Pair(1.0).twice() + offset

kernel = make(7)
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("step = 3", "step = 4"),
        ("1.0, 2.0", "1.0, 2.5"),
        ("2 * self", "3 * self"),
        ("scale=5", "scale=6"),
        ("sqrt", "log"),
        ("make(7)", "make(8)"),
    ],
)
def test_an_edit_to_anything_in_reach_makes_other_code(old, new):
    def kernel(text):
        exec(text, scope := {"__name__": "mine"})
        return frozen(scope["kernel"])

    assert kernel(SOURCE) is kernel(SOURCE)
    assert kernel(SOURCE.replace(old, new))(4) != kernel(SOURCE)(4) == 10 + 2 + 3 + 2 + 7


@pytest.mark.slow
def test_compiling_an_objective_changes_no_answer_and_no_count():
    fast = runpy.run_path(str(ROOT / "examples" / "pooled.py"))["Pooled"](nx.path_graph(5))
    slow = type("Slow", (type(fast),), {"compiled": False})(nx.path_graph(5))
    for seed in range(3):
        ours, plain = (maximize(each, 900, "dg", seed=seed) for each in (fast, slow))
        assert ours.x.tolist() == plain.x.tolist()
        assert (ours.oracle_calls, ours.value) == (plain.oracle_calls, plain.value)


class Listed:
    """Its gains are those of a list, which may be too short or hold no number."""

    size, compiled = 1, True

    def __init__(self, gains):
        self.gains = gains

    def value(self, x):
        return 0.0

    def point(self, x):
        return ListedPoint(self.gains)


class ListedPoint(NamedTuple):
    gains: np.ndarray

    def line(self, e):
        return self

    def move(self, e, k):
        pass

    def gain(self, k):
        return self.gains[k]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gains", "function", "words"),
    [
        (np.ones(2), ListedPoint.gain, "IndexError"),
        (np.full(3, np.nan), Listed.point, "not a finite number"),
        ([1, 1, 1], Listed.point, "`gains` is a list"),
    ],
)
def test_a_compiled_objectives_failure_names_its_line(gains, function, words):
    line = function.__code__.co_firstlineno + (function is ListedPoint.gain)
    with pytest.raises(DrsubError, match=f"test_compiling.py, line {line}: .*{words}"):
        maximize(Listed(gains), 3, "sg")


SCRIPT = """
from beside import units
from drsub_cli.jit import Kernel, when_compiling

with when_compiling(lambda: print("compiled")):
    print(Kernel(lambda k: units() * k)(10))
"""


@pytest.mark.slow
def test_code_is_made_once_and_again_after_an_edit_or_damage(monkeypatch):
    def run():
        command = [sys.executable, "-B", "script.py"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    monkeypatch.delenv("NUMBA_CACHE_DIR")
    write("script.py", SCRIPT)
    write("beside.py", "def units():\n    return 1\n")
    assert run() == ["compiled", "10"]
    assert not list((ROOT / "drsub_cli").rglob("*.nb?"))

    for suffix in ("nbc", "nbi"):
        (file,) = Path("cache").rglob(f"*.{suffix}")
        content = bytearray(file.read_bytes())
        content[300:1000] = bytes(700)  # In the code, this is within the machine's instructions.
        file.write_bytes(content)
        assert run() == ["compiled", "10"]
    assert run() == ["10"]

    write("beside.py", "def units():\n    return 2\n")
    assert run() == ["compiled", "20"]

    monkeypatch.setenv("DRSUB_CACHE", write("file", "") + "/cache")  # It cannot be written.
    assert run() == ["compiled", "20"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("rng.choice(items, 2, replace=False)", r"no rng.choice. .*rng.permutation\(items\)\[:k\]"),
        ("rng.integers(len(items))", r"rng.integers with these .*rng.integers\(0, n\)"),
        ("rng.normal(items)", "rng.normal with these .*single numbers"),
        ("rng.dirichlet(items)", "no rng.dirichlet. .*before the kernel"),
        ("np.random.default_rng(0)", "no np.random.default_rng. Pass in"),
    ],
)
def test_a_draw_that_cannot_be_compiled_is_named_with_its_remedy(drsub, call, words):
    write(
        "mine.py",
        f"import numpy as np\ndef kernel(rng, items):\n    return {call}\n"
        "def f(task):\n    task.call(kernel, task.rng, np.arange(5))\n",
    )
    said = drsub("run karate -a mine.py:f --compile always").err
    assert re.search(f"mine.py, line 3: compiled code .*{words}", said)
