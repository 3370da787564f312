import numpy as np
import pytest

from drsub_cli import DrsubError, maximize
from drsub_cli.objectives import user


def hill(x):
    return -float(((x - np.array([3, 70, 5])) ** 2).sum())


@pytest.mark.parametrize("name", ["sg", "dg", "lattice-dg", "fast-dg", "bisect-dg", "priced"])
def test_no_point_is_evaluated_twice_and_negative_values_are_fine(name):
    seen = []
    result = maximize(lambda x: seen.append(tuple(x)) or hill(x), [50, 200, 10], name)
    assert result.evaluations == len(seen) == len(set(seen))
    assert result.x.tolist() == [3, 70, 5]
    assert result.x.dtype == np.int64
    assert result.guarantee is None


def test_neighbouring_gains_share_their_values():
    assert maximize(lambda x: x[0], [100], "sg").evaluations == 101


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(user, "REMEMBERED_VALUES", 8)
    objective = user.Remembered(hill, 3)
    assert maximize(objective, [50, 200, 10], "dg").x.tolist() == [3, 70, 5]
    assert len(objective._values) == 8


def test_a_function_may_keep_and_change_its_argument():
    kept = []

    def vandal(x):
        value = hill(x)
        kept.append(x)
        for each in kept[-5:]:
            each[:] = -1
        return value

    caps = np.array([50, 200, 10])
    assert maximize(vandal, caps, "dg").x.tolist() == [3, 70, 5]
    assert caps.tolist() == [50, 200, 10]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: float("nan"), "returned NaN"),
        (lambda: float("inf"), "returned inf"),
        (lambda: None, "returned None"),
        (lambda: "3", "returned '3'"),
        (lambda: np.ones(2), "returned array"),
    ],
)
def test_a_failure_gives_the_point(answer, words):
    with pytest.raises(DrsubError, match=rf"{words}.* at x = \[4, 2\]") as caught:
        maximize(lambda x: answer() if x[1] == 2 else x.sum(), [4, 4], "sg")
    assert caught.value.x.tolist() == [4, 2]


@pytest.mark.parametrize(
    ("caps", "words"),
    [
        (5, "needs a list"),
        ([1, -1], r"caps\[1\]"),
        ([1.5], "whole"),
        ([10**15 + 1], r"10\^15"),
        ([[1]], "flat"),
    ],
)
def test_bad_caps_are_named(caps, words):
    with pytest.raises(DrsubError, match=words):
        maximize(sum, caps)


def test_the_default_is_bisect_dg():
    assert maximize(sum, [10**15, 0]).algorithm == "bisect-dg"


def test_half_an_objective_is_told_what_it_lacks():
    with pytest.raises(DrsubError, match="lacks value, point"):
        maximize(np.zeros(2), 3)
