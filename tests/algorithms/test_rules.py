"""Each rule on two lines, with no objective behind them."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from drsub_cli import Revenue, maximize
from drsub_cli.algorithms.dg import double_greedy
from drsub_cli.algorithms.fast_dg import fast_double_greedy, walk
from drsub_cli.algorithms.lattice_dg import lattice_double_greedy
from drsub_cli.algorithms.parts.sketch import sketch
from drsub_cli.algorithms.parts.stream import uniform
from drsub_cli.algorithms.sg import single_greedy
from drsub_cli.jit import Kernel
from tests.helpers import Interpreted, ListLine

pairs_of_gains = st.lists(st.tuples(st.integers(-5, 5), st.integers(-5, 5)), max_size=30)


def apply(rule, lower, upper, seed=0, **parameters):
    """Return the units, and the calls."""
    lines = ListLine(lower), ListLine(upper)
    units = rule(*lines, len(lower), np.random.default_rng(seed), **parameters)
    return units, sum(line.calls for line in lines)


def level_at(steps, b):
    return min((end, level) for end, level in steps if end > b)[1]


def stepwise_distribution(up, down, cap):
    """Where the unit-by-unit walk ends, by dynamic programming."""
    ends, states = np.zeros(cap + 1), {0: 1.0}
    for taken in range(cap):
        following = dict.fromkeys(range(taken + 2), 0.0)
        for x, chance in states.items():
            a, b = up(x), down(taken - x)
            rise = a / (a + b) if a else 0
            following[x + 1] += chance * rise
            following[x] += chance * (1 - rise)
        states = following
    ends[list(states)] = list(states.values())
    return ends


def assert_drawn_from(draws, chances):
    counts = np.bincount(draws, minlength=len(chances))
    assert not counts[chances == 0].any()
    common = chances * len(draws) >= 5
    observed, expected = counts[common], chances[common] * len(draws)
    assert abs(counts[~common].sum() - chances[~common].sum() * len(draws)) < 25
    assert stats.chisquare(observed, expected * observed.sum() / expected.sum()).pvalue > 1e-3


@given(pairs_of_gains)
def test_lattice_dg_takes_the_longest_best_move_of_the_better_side(gains):
    lower, upper = [a for a, _ in gains], [b for _, b in gains]
    raised = [(sum(lower[:k]), k) for k in range(len(gains) + 1)]
    lowered = [(-sum(upper[k:]), -k) for k in range(len(gains) + 1)]
    expected = max(raised)[1] if max(raised)[0] >= max(lowered)[0] else -max(lowered)[1]
    assert apply(lattice_double_greedy, lower, upper) == (expected, 2 * len(gains))


def test_sg_stops_at_the_first_unit_that_gains_nothing():
    assert apply(single_greedy, [2, 1, 0, 9], [0] * 4) == (2, 3)


@pytest.mark.parametrize("rule", [single_greedy, fast_double_greedy])
def test_a_gain_at_the_floor_counts_as_zero(rule):
    lower, upper = [8, 4, 2, 1, 0.5], [0] * 5
    assert [apply(rule, lower, upper, floor=floor)[0] for floor in (0, 1, 1.9, 8)] == [5, 3, 3, 0]


def test_on_flat_lines_dg_raises_and_fast_dg_lowers():
    assert [apply(rule, [0] * 9, [0] * 9)[0] for rule in (double_greedy, fast_double_greedy)] == [
        9,
        0,
    ]


@pytest.mark.slow
@given(
    st.lists(st.floats(-1, 1e6) | st.floats(0, 1e-305), max_size=40),
    st.sampled_from([0.05, 0.5, 7]),
)
def test_the_sketch_obeys_lemma_2(gains, epsilon):
    gains.sort(reverse=True)
    steps = sketch(ListLine(gains), len(gains), epsilon, 0.0)
    for b, gain in enumerate(gains):
        level = level_at(steps, b)
        assert level <= gain <= level * (1 + epsilon) if gain > 0 else level == 0


def test_the_sketch_of_a_rising_line_reads_zero():
    assert sketch(ListLine([1, 2, 3]), 3, 0.5, 0.0) == [(3, 0.0)]


def _walks(ups, downs, cap, rng, count):
    ends = np.zeros(count, np.int64)
    for index in range(count):
        ends[index] = walk(list(ups), list(downs), cap, rng)
    return ends


def walks(ups, downs, cap):
    return Kernel(_walks)(tuple(ups), tuple(downs), cap, np.random.default_rng(1), 40_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cap", "ups", "downs"),
    [
        (12, [(12, 0.0), (9, 1.0), (3, 4.0)], [(12, 0.0), (10, 0.5), (4, 3.0)]),
        (7, [(7, 1.0), (2, 2.0), (1, 9.0)], [(7, 0.0), (3, 2.0), (1, 2.5)]),
        (400, [(400, 1.0), (190, 2.0), (30, 5.0)], [(400, 0.1), (350, 1.5), (80, 3.0)]),
        (30, [(30, 5e-324), (9, 1e-323), (2, 1.0)], [(30, 1e-323), (8, 2e-323), (1, 1e300)]),
    ],
)
def test_the_batched_walk_has_the_distribution_of_the_stepwise_walk(cap, ups, downs):
    exact = stepwise_distribution(lambda b: level_at(ups, b), lambda b: level_at(downs, b), cap)
    assert_drawn_from(walks(ups, downs, cap), exact)


@pytest.mark.slow
@pytest.mark.parametrize("cap", [10**6, 10**15])
def test_a_long_walk_at_constant_rates_is_binomial(cap):
    ups, downs = ([(cap, rate), (2, rate), (1, rate)] for rate in (1.0, 3.0))
    scores = (walks(ups, downs, cap) - cap / 4) / np.sqrt(cap * 3 / 16)
    assert stats.kstest(scores, "norm").pvalue > 1e-3


def test_dg_has_the_distribution_of_algorithm_1():
    lower, upper = [5, 4, 2, 1, 1, 0.5], [-0.5, -1, -1, -2, -3, -6]
    exact = stepwise_distribution(lambda b: lower[b], lambda b: -upper[5 - b], 6)
    assert_drawn_from([apply(double_greedy, lower, upper, seed)[0] for seed in range(4000)], exact)


def test_the_inlined_generator_is_numpys_sfc64():
    theirs = np.random.SFC64(5)
    stream, draws = tuple(map(int, theirs.state["state"]["state"])), []
    for _ in range(100):
        draw, stream = uniform(stream)
        draws.append(draw)
    assert draws == np.random.Generator(theirs).random(100).tolist()


def test_game_dg_does_not_let_rounding_choose_among_points_on_a_line():
    """With no self-weight, both lines of a vertex are multiples of one, so only the ends count."""
    revenue = Interpreted(Revenue(nx.karate_club_graph(), p=0.03), 300)
    assert set(maximize(revenue, 300, "game-dg").x.tolist()) == {0, 300}
