"""Methods as commands name them: parameters, labels, and a user's file."""

import re

import pytest

from drsub_cli import DrsubError, maximize
from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from tests.helpers import write

MINE = """
from drsub_cli import rule

@rule
def share(lower, upper, cap, rng, *, part=0.5, least=0, odd=False, word="a"):
    assert [type(each) for each in (part, least, odd, word)] == [float, int, bool, str]
    lower.gain(0)
    return max(least, int(cap * part)) + odd
"""


@pytest.fixture
def race(drsub):
    write("mine.py", MINE)
    return lambda words: drsub(f"run karate -B 10 -a mine.py:share {words}")


def test_each_value_makes_a_run_that_is_labelled_by_what_differs(race):
    records = race("--set part=0.1 --set part=1 --set least=2 --set word=7 --json").records
    assert [r["label"] for r in records] == ["share (part=0.1)", "share (part=1)"]
    assert [(r["spent"], r["oracle_calls"]) for r in records] == [(68, 34), (340, 34)]
    assert [(r["part"], r["least"], r["order"]) for r in records] == [
        (0.1, 2, "given"),
        (1, 2, "given"),
    ]


def test_a_value_goes_to_the_objective_or_to_the_methods_that_read_it(race):
    (record,) = race("--set p=0.5 --set odd=true --json").records
    kept = 0.5**6
    assert record["value"] == pytest.approx(78 * 2 * kept * (1 - kept))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--set prat=1", "Did you mean 'part'?"),
        ("--set least=0.5", "least must be a whole number"),
        ("--set part=much", "part must be"),
        ("--set order=best", "given, random"),
        ("--set part", "NAME=VALUE"),
        ("-a mine.py:shar", "Did you mean 'share'?"),
        ("-a yours.py:share", "Cannot read the algorithm yours.py"),
    ],
)
def test_a_mistake_is_named_before_any_work(race, words, said):
    status, out, err = race(words)
    assert status and said in err and "Value" not in out


def test_a_file_that_does_not_run_gives_its_line(drsub):
    write("mine.py", "\n\ndef broken(:\n")
    assert "mine.py:broken, line 3: SyntaxError" in drsub("run karate -a mine.py:broken").err


def test_python_refuses_a_parameter_that_the_method_lacks():
    with pytest.raises(DrsubError, match=r"sg has no parameter 'flor'. Did you mean 'floor'"):
        maximize(sum, [1], "sg", flor=1)


@pytest.mark.parametrize("name", ["sg", "fast-dg"])
def test_a_gain_at_the_floor_counts_as_nothing(name):
    def halving(x):
        return 1 - 0.5 ** x[0]  # The gains are 1/2, 1/4, 1/8 and so on.

    assert maximize(halving, [40], name).x.tolist() == [40]
    assert maximize(halving, [40], name, floor=1 / 16).x.tolist() == [3]


def test_the_list_has_every_name_and_parameter(drsub):
    status, out, _ = drsub("list")
    expected = {*ALGORITHMS, *OBJECTIVES, "floor", "order", "sweeps", "self_weight"}
    assert status == 0 and expected <= set(re.findall(r"[\w-]+", out))
