"""Every algorithm on every kind of objective, against brute force."""

import itertools
import math
from functools import cache

import networkx as nx
import numpy as np
import pytest

from drsub_cli import ConcaveRevenue, DrsubError, Profit, Revenue, maximize
from drsub_cli.algorithms.bisect_dg import bisect_double_greedy
from drsub_cli.algorithms.game_dg import game_double_greedy
from drsub_cli.catalogue import ALGORITHMS
from tests.helpers import Interpreted, ListLine, dr_function, moved, optimum
from tests.objectives import naive

RATIOS = {
    "dg": 1 / 2,
    "lattice-dg": 1 / 3,
    "fast-dg": 1 / 2.5,
    "bisect-dg": 1 / 2,
    "game-dg": 1 / 2,
    "dr-dg": 1 / 2,
}
SCANNING = ("sg", "dg", "lattice-dg", "game-dg")
WITHOUT_DR = ("lattice-dg", "game-dg")
BUDGETED = ("sg", *(name for name in ALGORITHMS if "greedy" in name), "priced")
CAPS = np.array([4, 2, 0, 3])
GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)])
SIDES = nx.bipartite.random_graph(4, 5, 0.6, seed=1)
ARCS = nx.empty_graph(4, nx.DiGraph)
ARCS.add_weighted_edges_from([(0, 1, 1), (1, 0, 0.2), (1, 3, 0.7), (2, 3, 0.4), (0, 3, 0.5)])
KINDS = [
    *("revenue", "directed revenue", "profit", "bipartite profit", "chances"),
    *("concave", "directed concave", "protocol", "function"),
]


@cache
def kind(name, seed):
    """Return an objective that runs as plain Python, and a naive function with the same values."""
    p, arcs = (0.05, 0.1, 0.15)[seed], {"weights": "file", "directed": True}
    if name == "function":
        return (dr_function(np.random.default_rng(seed), CAPS),) * 2
    if name == "protocol":
        profit, f = kind("profit", seed)
        return Interpreted(profit, 4), f
    objective, f = {
        "revenue": (Revenue(GRAPH, p, self_weight=seed), naive.revenue(GRAPH, p, seed)),
        "directed revenue": (Revenue(ARCS, 4 * p, **arcs), naive.revenue(ARCS, 4 * p)),
        "profit": (Profit(GRAPH, 4 * p, cost=0.3), naive.profit(GRAPH, 4 * p, 0.3)),
        "bipartite profit": (Profit(SIDES, 4 * p, cost=0.3), naive.profit(SIDES, 4 * p, 0.3)),
        "chances": (Profit(ARCS, 1, cost=seed / 9, **arcs), naive.profit(ARCS, 1, seed / 9)),
        "concave": (ConcaveRevenue(GRAPH, 5 * p), naive.concave_revenue(GRAPH, 5 * p)),
        "directed concave": (
            ConcaveRevenue(ARCS, 5 * p, **arcs),
            naive.concave_revenue(ARCS, 5 * p),
        ),
    }[name]
    return naive.plain(objective), f


@cache
def brute_force(name, seed, total=None):
    f = kind(name, seed)[1]
    return optimum(f, CAPS, total), naive.properties(f, CAPS)


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_answers_are_feasible_truly_scored_and_within_their_guarantee(algorithm, name):
    for seed in range(3):
        (objective, f), (best, holds) = kind(name, seed), brute_force(name, seed)
        if algorithm == "anneal" and "revenue" not in name:
            with pytest.raises(DrsubError, match="quadratic form"):
                maximize(objective, CAPS, algorithm)
            continue
        seeds = range(20 if algorithm in RATIOS else 1)
        results = [maximize(objective, CAPS, algorithm, seed=seed) for seed in seeds]
        for result in results:
            assert ((result.x >= 0) & (result.x <= CAPS)).all()
            assert result.value == pytest.approx(f(result.x))
        ratio = RATIOS.get(algorithm) if "dr" in holds or algorithm in WITHOUT_DR else None
        if algorithm in RATIOS:
            assert results[0].guarantee == (None if name == "function" else ratio)
        shift, mean = max(0, -f(CAPS * 0), -f(CAPS)), np.mean([r.value for r in results])
        assert mean + shift >= (ratio or 0) * (best + shift)
        if algorithm == "anneal" or (algorithm == "priced" and "dr" in holds):
            x = results[0].x
            near = [moved(x, e, k) for e, cap in enumerate(CAPS) for k in range(cap + 1)]
            assert max(map(f, near)) <= f(x) + 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("algorithm", BUDGETED)
def test_under_a_total_too(algorithm, name):
    for seed in range(3):
        (objective, f), (best, holds) = kind(name, seed), brute_force(name, seed, 4)
        seeds = range(10 if algorithm in ("random-greedy", "sample-greedy") else 1)
        results = [maximize(objective, CAPS, algorithm, seed=seed, total=4) for seed in seeds]
        for result in results:
            assert ((result.x >= 0) & (result.x <= CAPS)).all() and result.x.sum() <= 4
            assert result.value == pytest.approx(f(result.x))
        if ratio := results[0].guarantee:
            assert {"dr", "non-negative", "monotone" if ratio > 0.5 else "dr"} <= holds
            assert np.mean([result.value for result in results]) >= ratio * best


@pytest.mark.parametrize("algorithm", RATIOS)
@pytest.mark.slow
def test_guarantees_hold_on_generated_functions(algorithm):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        f = dr_function(rng, caps := rng.integers(1, 5, size=3))
        mean = np.mean([maximize(f, caps, algorithm, seed=s).value for s in range(20)])
        assert mean >= RATIOS[algorithm] * optimum(f, caps)


class Fixed:
    def __init__(self, draw):
        self.random = lambda: draw


def expected_value(f, lower, upper, e=0, rule=bisect_double_greedy):
    """Follow both outcomes of each rounding. Its chance is the draw at which they change."""
    if e == len(lower):
        return f(lower)
    cap = upper[e]
    gains = [np.diff([f(moved(x, e, k)) for k in range(cap + 1)]) for x in (lower, upper)]

    def outcome(draw):
        lines = [ListLine(each) for each in gains]
        k = rule(*lines, cap, Fixed(draw))
        most = cap if rule is game_double_greedy else math.ceil(math.log2(cap + 1))
        assert sum(line.calls for line in lines) <= 2 * most
        return k

    low, high = 0.0, 1.0
    for _ in range(45 if outcome(0) != outcome(1) else 0):
        middle = (low + high) / 2
        low, high = (middle, high) if outcome(middle) == outcome(0) else (low, middle)
    return sum(
        chance * expected_value(f, moved(lower, e, k), moved(upper, e, k), e + 1, rule)
        for k, chance in ((outcome(0), low), (outcome(1), 1 - low))
        if chance
    )


def test_the_exact_expectation_of_bisect_dg_is_at_least_half():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        f = dr_function(rng, caps := rng.integers(1, 5, size=rng.integers(2, 4)))
        assert expected_value(f, caps * 0, caps) >= optimum(f, caps) / 2 - 1e-9


def test_that_of_game_dg_is_at_least_half_without_diminishing_returns():
    for seed in range(150):
        rng = np.random.default_rng(seed)
        graph, caps = nx.complete_graph(3), rng.integers(1, 6, size=3)
        for edge in graph.edges.values():
            edge["weight"] = rng.exponential() * rng.integers(2)
        f = naive.revenue(graph, rng.choice([0.3, 0.6, 0.9]), rng.choice([0, 0.3, 3]))
        assert (
            expected_value(f, caps * 0, caps, 0, game_double_greedy) >= optimum(f, caps) / 2 - 1e-9
        )


def test_there_bisect_dg_can_fall_below_half():
    """On a path of rising weights it makes all but the last an advocate. The best cut is 10."""
    path = nx.Graph((v, v + 1, {"weight": v + 1}) for v in range(4))
    f, caps = naive.revenue(path, 1), np.full(5, 12)
    assert expected_value(f, caps * 0, caps) == pytest.approx(4)
    assert expected_value(f, caps * 0, caps, 0, game_double_greedy) >= 5


def test_game_dg_refuses_lines_that_would_not_fit_in_memory():
    with pytest.raises(DrsubError, match=r"24,000\.0 GB"):
        maximize(sum, [1, 10**12], "game-dg")


def test_bisect_dg_gets_half_of_every_directed_cut_of_three_vertices():
    arcs, caps = list(itertools.permutations(range(3), 2)), np.array([2, 1, 3])
    for weights in itertools.product([0, 1], repeat=len(arcs)):

        def cut(x, weights=weights):
            return sum(w * x[i] * (caps[j] - x[j]) for w, (i, j) in zip(weights, arcs, strict=True))

        assert expected_value(cut, caps * 0, caps) >= optimum(cut, caps) / 2 - 1e-9


OWN_DRIVERS = (
    "anneal",
    "priced",
    "exact",
    "dr-dg",
)  # They ask an objective for more than its gains.
BUILDS = {
    "revenue": lambda graph: Revenue(graph, 0.01, weights="random", directed=True),
    "profit": lambda graph: Profit(graph, 0.01),
    "chances": lambda graph: Profit(graph, 0.01, weights="random", directed=True),
    "concave": lambda graph: ConcaveRevenue(graph, 0.3, weights="random"),
}


# Each pair takes seconds to compile, so it is every method on one objective, and the reverse.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "name", "cap"),
    [
        *((algorithm, "revenue", 150) for algorithm in ALGORITHMS if algorithm not in OWN_DRIVERS),
        ("fast-dg", "revenue", 10**15),
        *(("bisect-dg", name, cap) for name in BUILDS for cap in (300, 10**15)),
    ],
)
def test_compiled_and_interpreted_runs_are_the_same(algorithm, name, cap, compiled):
    objective = BUILDS[name](nx.gnm_random_graph(12, 50, seed=1, directed=True))
    caps = np.array([cap] * 3 + [150] * 7 + [0, 1])
    total = 400 if algorithm == "priced" or "greedy" in algorithm else None
    for seed in range(1 if cap > 150 else 3):
        plain = Interpreted(objective, cap if algorithm in SCANNING else 10**15)
        fast, slow = (
            maximize(o, caps, algorithm, seed=seed, total=total) for o in (objective, plain)
        )
        assert fast.x.any() and fast.x.tolist() == slow.x.tolist()
        assert fast.oracle_calls == slow.oracle_calls
        scoring = 1 if slow.guarantee is None else 3  # The answer, and a guarantee's two corners.
        assert slow.oracle_calls == plain.calls - scoring


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_progress_is_reported_and_can_stop_a_run(algorithm):
    def stop(share):
        assert 0 <= share < 1
        raise KeyboardInterrupt

    total = 1000 if algorithm == "priced" else None
    with pytest.raises(KeyboardInterrupt):
        maximize(Revenue(nx.karate_club_graph()), 10**4, algorithm, total=total, progress=stop)
