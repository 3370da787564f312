"""Every algorithm on every kind of objective, against brute force."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

from drsub_cli import DrsubError, Profit, Revenue, maximize
from drsub_cli.algorithms.bisect_dg import bisect_double_greedy
from drsub_cli.algorithms.game_dg import game_double_greedy
from drsub_cli.catalogue import ALGORITHMS
from tests.helpers import (
    Interpreted,
    ListLine,
    dr_function,
    moved,
    naive_profit,
    naive_revenue,
    optimum,
)

RATIOS = {
    "dg": 1 / 2,
    "lattice-dg": 1 / 3,
    "fast-dg": 1 / 2.5,
    "bisect-dg": 1 / 2,
    "game-dg": 1 / 2,
}
SCANNING = ("sg", "dg", "lattice-dg", "game-dg")
CAPS = np.array([4, 2, 0, 3])
GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)])
SIDES = nx.bipartite.random_graph(4, 5, 0.6, seed=1)


def kind(name, seed):
    """Return a DR-submodular objective, and a plain function with the same values."""
    p = (0.05, 0.1, 0.15)[seed]
    if name == "function":
        return (dr_function(np.random.default_rng(seed), CAPS),) * 2
    if name == "revenue":
        return Revenue(GRAPH, p, self_weight=seed), naive_revenue(GRAPH, p, seed)
    graph = SIDES if name == "bipartite profit" else GRAPH
    profit = Profit(graph, 4 * p, cost=0.3)
    return Interpreted(profit, 4) if name == "protocol" else profit, naive_profit(graph, 4 * p, 0.3)


@pytest.mark.parametrize("name", ["revenue", "profit", "bipartite profit", "protocol", "function"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_answers_are_feasible_truly_scored_and_within_their_guarantee(algorithm, name):
    for objective, f in (kind(name, seed) for seed in range(3)):
        if algorithm == "anneal" and name != "revenue":
            with pytest.raises(DrsubError, match="quadratic form"):
                maximize(objective, CAPS, algorithm)
            continue
        seeds = range(30 if algorithm in RATIOS else 1)
        results = [maximize(objective, CAPS, algorithm, seed=seed) for seed in seeds]
        for result in results:
            assert ((result.x >= 0) & (result.x <= CAPS)).all()
            assert result.value == pytest.approx(f(result.x))
            if algorithm in RATIOS:
                assert result.guarantee == (None if name == "function" else RATIOS[algorithm])
        shift, mean = max(0, -f(CAPS * 0), -f(CAPS)), np.mean([r.value for r in results])
        assert mean + shift >= RATIOS.get(algorithm, 0) * (optimum(f, CAPS) + shift)
        if algorithm in ("anneal", "priced"):
            x = results[0].x
            near = [moved(x, e, k) for e, cap in enumerate(CAPS) for k in range(cap + 1)]
            assert max(map(f, near)) <= f(x) + 1e-12


@pytest.mark.parametrize("algorithm", RATIOS)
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
    worst = {game_double_greedy: 1, bisect_double_greedy: 1}
    for seed in range(150):
        rng = np.random.default_rng(seed)
        graph, caps = nx.complete_graph(3), rng.integers(1, 6, size=3)
        for edge in graph.edges.values():
            edge["weight"] = rng.exponential() * rng.integers(2)
        f = naive_revenue(graph, rng.choice([0.3, 0.6, 0.9]), rng.choice([0, 0.3, 3]))
        for rule in worst if (best := optimum(f, caps)) else ():
            worst[rule] = min(worst[rule], expected_value(f, caps * 0, caps, 0, rule) / best)
    assert worst[bisect_double_greedy] < 1 / 2 <= worst[game_double_greedy] + 1e-9


def test_game_dg_refuses_lines_that_would_not_fit_in_memory():
    with pytest.raises(DrsubError, match=r"24,000\.0 GB"):
        maximize(sum, [1, 10**12], "game-dg")


def test_bisect_dg_gets_half_of_every_directed_cut_of_three_vertices():
    arcs, caps = list(itertools.permutations(range(3), 2)), np.array([2, 1, 3])
    for weights in itertools.product([0, 1], repeat=len(arcs)):

        def cut(x, weights=weights):
            return sum(w * x[i] * (caps[j] - x[j]) for w, (i, j) in zip(weights, arcs, strict=True))

        assert expected_value(cut, caps * 0, caps) >= optimum(cut, caps) / 2 - 1e-9


@pytest.mark.parametrize(
    ("algorithm", "build", "cap"),
    [
        *itertools.product(sorted(set(ALGORITHMS) - {"anneal"}), (Revenue, Profit), [150]),
        ("fast-dg", Revenue, 10**15),
        ("bisect-dg", Revenue, 10**15),
        ("bisect-dg", Profit, 10**15),
    ],
)
def test_compiled_and_interpreted_runs_are_the_same(algorithm, build, cap):
    objective = build(nx.gnm_random_graph(12, 25, seed=1), 0.01)
    caps = np.append(np.full(10, cap), [0, 1])
    total = 400 if algorithm == "priced" or "greedy" in algorithm else None
    for seed in range(1 if cap > 150 else 3):
        plain = Interpreted(objective, cap if algorithm in SCANNING else 10**15)
        fast, slow = (
            maximize(o, caps, algorithm, seed=seed, total=total) for o in (objective, plain)
        )
        assert fast.x.tolist() == slow.x.tolist()
        assert fast.oracle_calls == slow.oracle_calls
        scoring = 1 if slow.guarantee is None else 3  # The answer, and a guarantee's two corners.
        assert slow.oracle_calls == plain.calls - scoring


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_progress_is_reported_and_can_stop_a_run(algorithm):
    def stop(share):
        assert 0 <= share < 1
        raise KeyboardInterrupt

    total = 1000 if algorithm == "priced" else None
    with pytest.raises(KeyboardInterrupt):
        maximize(Revenue(nx.karate_club_graph()), 10**4, algorithm, total=total, progress=stop)
