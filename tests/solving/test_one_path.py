"""The command, `maximize` and a sweep give the same answers and the same notes."""

import json
import subprocess
from pathlib import Path

import pytest

from drsub_cli import Revenue, maximize, read_graph
from tests.helpers import COMMAND, read_csv, write
from tests.sweeps.sweeps import config

pytestmark = pytest.mark.usefixtures("plainly")
HALF = "def half(task):\n    return [task.total // 2] + [0] * (task.size - 1)\n"
NOISY = """
import atexit, os

def noisy(task):
    os.write(1, b"now\\n")
    atexit.register(os.write, 1, b"at exit\\n")
    return task.caps
"""


@pytest.mark.slow
def test_all_three_say_that_a_budget_is_left_unspent(drsub, processes):
    method = write("mine.py", HALF) + ":half"
    words = "leaves 5 of the total unspent, as it stopped while units would still earn"
    assert f"Note: half {words}" in drsub(f"run karate -B 10 --total 10 -a {method}").err
    with pytest.warns(UserWarning, match=f"half {words}") as caught:
        maximize(Revenue(read_graph("karate")), 10, method, total=10)
    assert caught[0].filename == __file__
    err = drsub("sweep", config(algorithms=method, B=10, total=[10, 12, 14], repeats=2)).err
    assert err.count("unspent") == 1 and "Note: half on karate at B = 10, total = 1" in err


@pytest.mark.slow
def test_all_three_find_what_more_budget_would_earn(drsub):
    write("f.py", "def f():\n    return lambda x: 3 * min(x[0], 5) + x[1]\n")
    expected = {"total": 3 + 1 + 1}  # From (4, 0) to (5, 2).
    (record,) = drsub("run --objective f.py:f --size 2 -B 9 --total 4 --what-if 3 --json").records
    assert json.loads(record["what_if"]) == expected
    result = maximize(lambda x: 3 * min(x[0], 5) + x[1], [9, 9], total=4, what_if=3)
    assert result.what_if == expected
    keys = 'objective = "f.py:f"\nsize = 2\nB = 9\ntotal = 4\n'
    drsub("sweep --out plain", write("c.toml", keys))
    drsub("sweep --out asked", write("c.toml", keys + "what_if = 3"))
    (plain,), (asked,) = read_csv("plain/runs.csv"), read_csv("asked/runs.csv")
    assert json.loads(asked["what_if"]) == expected
    assert asked["seed"] == plain["seed"] and asked["key"] != plain["key"]


def test_a_note_costs_no_counted_evaluation_and_cannot_fail_a_run():
    def only_at_zero(x):
        assert not x.any()
        return 0.0

    result = maximize(only_at_zero, [3, 3], lambda task: [0, 0], total=4)
    assert (result.value, result.evaluations) == (0, 1)


@pytest.mark.slow
def test_only_results_reach_standard_output_whatever_is_written_to_its_descriptor():
    command = [*COMMAND, "run", "karate", "-B", "2", "-a", write("mine.py", NOISY) + ":noisy"]
    done = subprocess.run([*command, "--json"], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["spent"] == 68 and "now\nat exit\n" in done.stderr
    if Path("/dev/stdout").exists():
        done = subprocess.run([*command, "--solution", "/dev/stdout"], capture_output=True)
        assert b"vertex,noisy" in done.stdout and b"vertex,noisy" not in done.stderr


def test_the_command_and_python_say_when_no_unit_fits(drsub):
    words = "Priced gives no units, as each takes more than a budget allows"
    write("v.csv", "vertex,cost\na,2\nb,3\n")
    run = f"run {write('g.csv', 'a,b')} --vertices v.csv --total"
    assert words in drsub(f"{run} 1").err
    assert words not in drsub(f"{run} 0").err + drsub(f"{run} 2").err
    with pytest.warns(UserWarning, match=words):
        maximize(sum, [3, 3], limits={"hours": ([2, 3], 1)})
