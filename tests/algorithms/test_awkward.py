"""Every method on flat, tied, shifted, tiny and huge objectives, against brute force."""

import itertools
import math
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Revenue, maximize
from drsub_cli.algorithms.parts.sketch import sketch
from drsub_cli.catalogue import ALGORITHMS
from tests.algorithms.chances import expectation
from tests.helpers import ListLine, box
from tests.objectives.naive import plain
from tests.problems import Declared

RULES = ["sg", "dg", "lattice-dg", "fast-dg", "bisect-dg", "game-dg", "dr-dg"]
ON_ANY_ORACLE = [name for name in ALGORITHMS if name != "anneal"]
DISTORTIONS = {"as is": (0, 1), "shifted": (1e6, 1), "tiny": (0, 1e-9), "huge": (0, 1e9)}


def linear(rng, size):
    slopes = rng.choice([0.1, 0.3, 0.7, rng.random()], size)
    return lambda x: slopes @ x


def capped(rng, size):
    slopes, ceilings = rng.choice([0.1, 0.3], size), rng.choice([0.2, 0.3, 0.6], size)
    return lambda x: min(np.minimum(slopes * x, ceilings).sum(), 0.9)


def constant(rng, size):
    return lambda x: 0.7


def coverage(rng, size):
    covers = rng.integers(2, size=(5, size))
    return lambda x: 0.1 * np.minimum(covers @ x, 2).sum()


def cut(rng, size):
    """Each line is flat, and some lose."""
    arcs = 0.1 * rng.integers(2, size=(size, size)) * (1 - np.eye(size))
    return lambda x: x @ arcs @ (3 - x)


class Scaled(NamedTuple):
    """An objective whose own gains are scaled after they were rounded."""

    inner: object
    scale: float

    def line(self, e):
        return Scaled(self.inner.line(e), self.scale)

    def move(self, e, k):
        self.inner.move(e, k)

    def gain(self, k):
        return self.scale * self.inner.gain(k)


def distorted(f, size, distortion, **claims):
    """Return it as a plain function, and as an objective with gains of its own."""
    shift, scale = DISTORTIONS[distortion]
    shifted = Declared(lambda x: f(x) + shift, size)
    own = Declared(lambda x: scale * shifted.value(x), size, non_negative=True, **claims)
    own.point = lambda x: Scaled(shifted.point(x), scale)
    return own.value, own


@pytest.mark.slow
@pytest.mark.parametrize("distortion", DISTORTIONS)
@pytest.mark.parametrize("algorithm", ON_ANY_ORACLE)
def test_every_ratio_that_is_shown_holds_in_exact_expectation(algorithm, distortion):
    """The ratio is held to f without its shift, which would make any answer look good."""
    for seed, make in enumerate([linear, capped, constant, coverage, cut] * 2):
        rng = np.random.default_rng(seed)
        f, caps = make(rng, 3), rng.permutation([3, 2, seed % 2])
        total = None if algorithm in RULES else 2 + seed % 2
        best = max(f(x) for x in box(caps) if total is None or x.sum() <= total)
        function, own = distorted(f, 3, distortion, monotone=make is not cut)
        ratio = maximize(own, caps, algorithm, total=total).guarantee
        assert ratio or algorithm == "sg" or make is cut
        for objective in (function, own) if ratio else ():
            if algorithm == "priced":  # Its ratio holds for every seed.
                mean = f(maximize(objective, caps, algorithm, total=total, seed=seed, kicks=5).x)
            else:
                mean = expectation(f, objective, caps, algorithm, total=total)
            assert mean >= ratio * best - 1e-9, (make.__name__, seed)


@pytest.mark.slow
@pytest.mark.parametrize("distortion", DISTORTIONS)
@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_finds_the_optimum_of_a_linear_function(algorithm, distortion):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        slopes = rng.choice([-0.3, -0.1, 0.1, 0.3, 0.01 + rng.random()], 5)
        caps = rng.integers(0, 30, 5)
        for objective in distorted(slopes.__matmul__, 5, distortion):
            x = maximize(objective, caps, algorithm, seed=seed).x
            assert x.tolist() == np.where(slopes > 0, caps, 0).tolist()


@pytest.mark.parametrize(
    ("shift", "cap"), [(0, 10), (1e9, 10), (1e11, 1000), (0, 10**6), (1e6, 10**9), (0, 10**12)]
)
def test_fast_dg_takes_the_whole_of_a_flat_line_however_large_f_is(shift, cap):
    for slope in (0.3, 0.1, 0.7, math.pi):
        result = maximize(lambda x, a=slope: shift + a * x.sum(), [cap] * 5, "fast-dg")
        assert result.x.tolist() == [cap] * 5


def test_and_in_single_precision():
    result = maximize(lambda x: np.float32(0.3) * np.float32(x.sum()), [10] * 5, "fast-dg")
    assert result.spent == 50


@pytest.mark.parametrize("gains", [[100, 101], [0.3, 0.3000001], 1.0001 ** np.arange(3)])
def test_a_line_that_rises_only_a_little_still_reads_zero(gains):
    assert sketch(ListLine(gains), len(gains), 0.5, 0.0) == [(len(gains), 0.0)]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_where_no_unit_fits_nothing_is_asked(algorithm):
    revenue = plain(Revenue(nx.path_graph(3), 0.5))
    result = maximize(revenue, 0, algorithm)
    assert (result.x.tolist(), result.value, result.oracle_calls) == ([0, 0, 0], 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [*(a for a in ALGORITHMS if "greedy" in a), "priced"])
def test_scaling_by_a_power_of_two_changes_no_answer(algorithm):
    for seed, make in enumerate([linear, capped, coverage, cut]):
        f, answers = make(np.random.default_rng(seed), 4), set()
        for scale, cost in itertools.product([2.0**-800, 1, 2.0**800], [1e-90, 1]):
            limits = {"costs": cost, "total": 5.5 * cost}
            result = maximize(lambda x, f=f, s=scale: s * f(x), [3] * 4, algorithm, **limits)
            answers.add(tuple(result.x))
        assert len(answers) == 1
