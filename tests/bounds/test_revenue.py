"""Revenue's bound as a whole."""

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Revenue, maximize
from drsub_cli.bounds.box import Terms
from drsub_cli.bounds.certificate import certify
from drsub_cli.bounds.cycles import Cycles
from drsub_cli.bounds.pricing import Pricing
from drsub_cli.bounds.relaxation import Relaxation
from drsub_cli.bounds.separation import violated_cycles
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import unwatched
from drsub_cli.solving.bounding import best_bound
from tests.bounds.problems import any_prices, revenue_problem


def bound(graph, cap, total=None, effort=1.0, progress=unwatched, **model):
    limits = Limits.checked(np.full(len(graph), cap), total)
    return best_bound(Revenue(graph, **model), limits, effort=effort, progress=progress)


@pytest.mark.slow
def test_the_bound_is_never_below_the_optimum_and_is_mostly_near_it():
    ratios = []
    for seed in range(120):
        problem = revenue_problem(seed)
        ceiling = problem.bound(effort=[1, 1, 0.001][seed % 3])
        assert problem.optimum <= ceiling < np.inf, seed
        ratios.append(problem.optimum / ceiling if ceiling else 1)
    assert np.median(ratios) > 0.99


@pytest.mark.slow
def test_any_multipliers_give_a_true_bound():
    """First at random, and then with the λ that is best for the rest, which leaves no slack."""
    with_cycles = 0
    for seed in range(150):
        problem, rng = revenue_problem(seed), np.random.default_rng(seed)
        problem = problem.with_named_limits(seed) if seed % 2 else problem
        terms = Terms.of(problem.objective.quadratic_form(), problem.limits.reach)
        pricing = Pricing(terms, problem.limits)
        pricing.prices = any_prices(rng, pricing)
        pricing.tangent_points = rng.uniform(-0.2, 1.2, len(terms.caps))
        pricing.rebuild()
        edges, size = pricing.edges, pricing.edges.size
        typical = np.abs(pricing.cube.couplings).mean() * rng.choice([0.01, 0.3, 10])

        cycles, products = Cycles(edges, rng), rng.choice([-0.95, 0.95], len(edges.tails))
        cycles.renew(violated_cycles(edges, products, np.ones(size, bool), np.arange(size), 50, 0))
        cycles.multipliers = rng.exponential(typical, len(cycles))
        with_cycles += len(cycles) > 0
        cube, relaxation = cycles.tightened(pricing.cube), Relaxation(edges, rng)
        for _ in range(50):
            relaxation.sweep(cube)

        best = problem.optimum / terms.scale
        assert pricing.water_filling() >= best, seed
        for multipliers in (
            rng.exponential(typical, size),
            np.zeros(size),
            relaxation.multipliers(cube),
        ):
            assert certify(cube, multipliers, rng, unwatched) >= best, seed
    assert with_cycles > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "cut"),
    [(nx.cycle_graph(5), 4), (nx.cycle_graph(9), 8), (nx.dodecahedral_graph(), 24)],
)
def test_cycles_close_the_gap_on_a_planar_graph(graph, cut):
    """The relaxation alone leaves 4.52 on five vertices."""
    assert cut <= bound(graph, 10**15) <= cut * 1.001


def test_no_cycle_helps_on_five_joined_vertices():
    """The cut is 6. The relaxation gives n²/4, at products of −1/4 that break no triangle."""
    assert bound(nx.complete_graph(5), 1, p=1) == pytest.approx(6.25, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("p", "self_weight", "cap", "total", "released"),
    [
        (1e-4, 0, 10**6, None, (63.489462, 172.510334, 12.5)),
        (1e-4, 1, 10**4, None, (52.517207, 155.010505, 10.728356)),
        (0.5, 20, 3, None, (209, 512, 57.5)),
        (1e-4, 0, 10**6, 100, (0.169161, 0.358224, 0.029987)),
        (1e-4, 1, 10**6, 10**6, (63.496153, 172.607987, 12.5)),
        (0.9, 0, 1, 4, (58.770036, 116.028581, 11.52)),
    ],
)
def test_it_is_no_looser_than_that_of_release_0_1(p, self_weight, cap, total, released):
    graphs = nx.karate_club_graph(), nx.les_miserables_graph(), nx.petersen_graph()
    for graph, theirs in zip(graphs, released, strict=True):
        assert bound(graph, cap, total, p=p, self_weight=self_weight) <= theirs * 1.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weight", "p", "cap", "total", "cost"),
    [
        (1e90, 1e-4, 10**6, 10**4, 1),
        (1e-200, 1e-4, 10**6, None, 1),
        (1, 1e-200, 10**15, 10**15, 1),
        (1, 1e-15, 10**15, 3 * 10**15, 1),
        (1, 1 - 1e-16, 10**15, 3, 1),
        (1, 0.1, 10**15, 10**18, 1e16),
        (1, 0.1, 10**15, 3e-99, 1e-100),
    ],
)
def test_extreme_scales_lose_nothing(weight, p, cap, total, cost):
    graph = nx.florentine_families_graph()
    nx.set_edge_attributes(graph, weight, "weight")
    revenue = Revenue(graph, p, weights="file")
    result = maximize(revenue, cap, "anneal", total=total, costs=cost, sweeps=200, bound=True)
    assert 0 < result.value <= result.upper_bound <= 1.02 * result.value


def test_where_nothing_can_be_earned_the_bound_is_zero():
    assert bound(nx.path_graph(3), 0) == bound(nx.path_graph(3), 5, total=0) == 0
    assert bound(nx.empty_graph(3), 5) == bound(nx.empty_graph(3), 5, p=1, self_weight=1) == 0


@pytest.mark.slow
def test_more_effort_gives_a_lower_bound_and_equal_effort_the_same():
    graph = nx.karate_club_graph()
    hasty, again, usual = (bound(graph, 10**6, effort=effort) for effort in (0.05, 0.05, 1))
    assert hasty == again > 1.001 * usual


def test_it_stops_when_it_stops_improving_however_great_the_effort():
    ticks = []
    assert bound(nx.cycle_graph(5), 10**6, effort=1e30, progress=ticks.append) < 4.001
    assert len(ticks) < 5000
