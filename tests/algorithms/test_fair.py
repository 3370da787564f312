"""Baselines that count as their papers do, the rise of a line, and the two newest methods."""

import itertools
import json
import math
from collections import Counter
from functools import partial
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest
from scipy.special import entr

from drsub_cli import (
    ConcaveRevenue,
    DrsubError,
    FacilityLocation,
    LogDet,
    Profit,
    Revenue,
    maximize,
)
from tests.algorithms.chances import expectation
from tests.algorithms.test_awkward import coverage, cut, linear
from tests.algorithms.test_rules import assert_drawn_from
from tests.helpers import dr_function, moved, optimum
from tests.problems import Declared, random_problem

GREEDY = ["greedy", "twin-greedy", "random-greedy", "sample-greedy"]
GRAPH = nx.gnm_random_graph(6, 12, seed=1, directed=True)
ROWS = np.random.default_rng(0).normal(size=(6, 3))
BY_VERTEX = {"p": np.linspace(0.1, 1, 6), "values": np.arange(6)}
OBJECTIVES = {
    "revenue": lambda: Revenue(GRAPH, 0.2, self_weight=2, directed=True),
    "certain revenue": lambda: Revenue(GRAPH, 1, self_weight=1),
    "slow revenue": lambda: Revenue(GRAPH, 1e-15, self_weight=1),
    "unequal revenue": lambda: Revenue(GRAPH, self_weight=1, **BY_VERTEX),
    "profit": lambda: Profit(GRAPH, 0.2),
    "unequal profit": lambda: Profit(GRAPH, **BY_VERTEX),
    "concave": lambda: ConcaveRevenue(GRAPH, 0.3),
    "facility location": lambda: FacilityLocation(ROWS, diversity=0.5),
    "log-det": lambda: LogDet(ROWS, cost=1e-3),
}


def ties(seed):
    """Whole values, so that gains that tie do so exactly."""
    f = [coverage, cut, linear][seed % 3](np.random.default_rng(seed), 6)
    return lambda x: round(10 * f(x)) if seed % 3 < 2 else f(np.eye(6)[0]) // 1 + x.sum()


@pytest.mark.slow
@pytest.mark.parametrize("name", GREEDY)
def test_asking_afresh_changes_no_answer(name):
    for seed in range(30):
        problem = random_problem(seed, **({} if name == "random-greedy" else {"costs": seed % 2}))
        for f, caps, limits in (
            (problem.objective, problem.caps, problem.limits),
            (ties(seed), [1 + seed % 2] * 6, {"total": 4}),
        ):
            lazy, afresh = (maximize(f, caps, name, seed=seed, lazy=z, **limits) for z in (1, 0))
            assert lazy.x.tolist() == afresh.x.tolist(), seed


def passes(f, size, total, epsilon, sides, allowed):
    """Count threshold greedy's calls on a set function, with a full pass at each threshold."""
    answers, calls = [np.zeros(size, int) for _ in range(sides)], size
    firsts = [f(moved(answers[0], e, 1)) - f(answers[0]) for e in range(size)]
    top = max(firsts[e] for e in allowed)
    for rung in itertools.count():
        level = top / (1 + epsilon) ** rung
        for e in allowed:
            open_sides = [x for x in answers if x.sum() < total and not sum(answers)[e]]
            gains = [f(moved(x, e, 1)) - f(x) for x in open_sides]
            calls += len(gains)
            if gains and max(gains) >= level:
                open_sides[int(np.argmax(gains))][e] = 1
                calls += 2 * (sum(gain >= level for gain in gains) == 2)  # Which side gains more.
        if level <= epsilon * top / total:
            break
    return calls


@pytest.mark.parametrize("seed", range(8))
def test_the_calls_are_those_of_the_naive_versions(seed):
    f, caps = dr_function(np.random.default_rng(seed), np.ones(7, int)), [1] * 7

    def calls(name):
        return maximize(f, caps, name, total=3, lazy=False, finish=False, seed=seed).oracle_calls

    sample = np.flatnonzero(np.random.default_rng(seed).binomial(caps, math.sqrt(2) - 1))
    assert calls("greedy") == passes(f, 7, 3, 0.1, 1, range(7))
    assert calls("twin-greedy") == passes(f, 7, 3, 0.1, 2, range(7)) + 2  # It scores both.
    if any(f(moved([0] * 7, e, 1)) > f(np.zeros(7, int)) for e in sample):
        assert calls("sample-greedy") == passes(f, 7, 3, 0.1, 1, sample) + 2
    rng, x, asked = np.random.default_rng(seed), np.zeros(7, int), 0
    for _ in range(3):
        free = [moved(x, e, 1) for e in np.flatnonzero(x == 0)]
        ranked = sorted((y for y in free if f(y) > f(x)), key=f, reverse=True)
        rank, asked = int(3 * rng.random()), asked + len(free)
        x = ranked[rank] if rank < len(ranked) else x
    assert calls("random-greedy") == asked


def rises(objective, caps, x, spans, **limits):
    """Return each rise, and the calls."""
    found = []

    def method(task):
        found.extend(task.point(x).line(e).rise(a, b) for e, a, b in spans)
        return x

    return found, maximize(objective, caps, method, **limits).oracle_calls


@pytest.mark.parametrize("name", OBJECTIVES)
def test_a_rise_is_a_difference_of_values_in_one_call_at_any_cap(name):
    f, x = OBJECTIVES[name](), np.array([0, 2, 0, 1, 5, 0])
    spans = list(itertools.product(range(6), *[(0, 1, 4, 10**15 - 1)] * 2))
    found, calls = rises(f, 10**15, x, spans)
    expected = [f.value(moved(x, e, b)) - f.value(moved(x, e, a)) for e, a, b in spans]
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-12) and calls == len(spans)


def test_a_line_with_no_rise_sums_its_gains_and_each_is_counted():
    def f(x):
        return (x**2).sum()

    spans = [(0, 1, 4), (0, 4, 1), (0, 2, 2)]
    assert rises(f, [4], [0], spans) == ([15, -15, 0], 3)
    assert rises(Declared(f, 1), [4], [0], spans) == ([15, -15, 0], 6)
    assert rises(Declared(f, 1), [6], [0], spans[:1], minimum=2) == ([36 - 9], 3)
    with pytest.raises(DrsubError, match="outside the caps: b"):
        rises(f, [3], [0], spans)


def test_the_exact_expectation_of_dr_dg_is_at_least_half():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        f = dr_function(rng, caps := rng.integers(1, 5, size=rng.integers(2, 4)))
        assert expectation(f, f, caps, "dr-dg") >= optimum(f, caps) / 2 - 1e-9


def stochastic_ends(f, x, caps, steps, sample):
    """The chance of each answer, by trying every draw of copies."""
    if not steps:
        return Counter({tuple(x): 1.0})
    free = [e for e, cap in enumerate(caps) for _ in range(cap - x[e])]
    draws, ends = list(itertools.combinations(free, min(sample, len(free)))), Counter()
    for draw in draws:
        best = max([x, *(moved(x, e, x[e] + 1) for e in sorted(draw))], key=f)
        for end, chance in stochastic_ends(f, best, caps, steps - 1, sample).items():
            ends[end] += chance / len(draws)
    return ends


@pytest.mark.slow
def test_stochastic_greedy_draws_as_its_paper_does_and_meets_its_ratio():
    for seed in range(25):
        problem, epsilon = random_problem(seed, monotone=True, most=2), 0.5
        f, caps = problem.objective.value, problem.reach()
        if not (steps := min(int(problem.limits["total"]), caps.sum())):
            continue
        sample = math.ceil(caps.sum() / steps * math.log(1 / epsilon))
        ends = stochastic_ends(f, caps * 0, caps, steps, sample)
        published = {"finish": False, **problem.limits}
        run = partial(maximize, problem.objective, caps, "stochastic-greedy", **published)
        ratio = run(epsilon=epsilon).guarantee
        assert ratio == pytest.approx(1 - 1 / math.e - epsilon)
        assert sum(f(np.array(x)) * p for x, p in ends.items()) >= ratio * problem.optimum()
        if seed < 8 and len(ends) > 1:
            drawn = [list(ends).index(tuple(run(epsilon=epsilon, seed=s).x)) for s in range(400)]
            assert_drawn_from(drawn, np.array(list(ends.values())))


@pytest.mark.parametrize(
    ("name", "mean"), [("lattice-dg", 2.07783), ("bisect-dg", 2.77122), ("dr-dg", 3.03473)]
)
@pytest.mark.slow
def test_the_means_that_bian_buhmann_and_krause_stored(shared, name, mean):
    folds = map(json.loads, (shared / "benchmarks" / "elbo-furniture.jsonl").open())
    values = [maximize(MeanField(fold), CAP, name).value for fold in folds]
    assert len(values) == 10 and np.mean(values) == pytest.approx(mean, abs=1e-4)


CAP = 10**5
ENTROPIES = entr(np.arange(CAP + 1) / CAP) + entr(1 - np.arange(CAP + 1) / CAP)


class MeanField:
    """Their evidence lower bound. It is linear in each chance, but for the entropy."""

    size, compiled = 32, True

    def __init__(self, fold):
        self.u, weights = np.array(fold["u"]), np.array(fold["W"]).T
        self.order = np.argsort(-weights, axis=1)
        self.weights = np.take_along_axis(weights, self.order, axis=1)

    def value(self, x):
        return self.point(x).expected() + ENTROPIES[x].sum()

    def point(self, x):
        return MeanFieldPoint(self.u, self.order.copy(), self.weights.copy(), x / CAP, ENTROPIES)


class MeanFieldPoint(NamedTuple):
    u: np.ndarray
    order: np.ndarray
    weights: np.ndarray
    q: np.ndarray
    entropies: np.ndarray

    def expected(self):
        total = (self.u * self.q).sum()
        for d in range(len(self.order)):
            missed = 1.0
            for rank, i in enumerate(self.order[d]):
                total += self.weights[d, rank] * self.q[i] * missed
                missed *= 1 - self.q[i]
        return total

    def line(self, e):
        here, self.q[e] = self.q[e], 1.0
        top, self.q[e] = self.expected(), 0.0
        slope, self.q[e] = top - self.expected(), here
        return MeanFieldLine(slope / CAP, self.entropies)

    def move(self, e, k):
        self.q[e] = k / CAP


class MeanFieldLine(NamedTuple):
    slope: float
    entropies: np.ndarray

    def gain(self, k):
        return self.slope + self.entropies[k + 1] - self.entropies[k]
