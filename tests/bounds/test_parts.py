"""Each step from revenue to its relaxation, against brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest

from drsub_cli import Revenue
from drsub_cli.bounds.box import Terms
from drsub_cli.bounds.cube import Edges
from drsub_cli.bounds.cycles import Cycles
from drsub_cli.bounds.pricing import Pricing, parabolas
from drsub_cli.bounds.separation import violated_cycles
from tests.bounds.problems import any_prices, revenue_problem


def terms_of(graph, p=0.5):
    return Terms.of(Revenue(graph, p).quadratic_form(), np.ones(len(graph), dtype=np.int64))


def test_the_box_holds_a_maximum_and_the_cube_is_over_the_priced_revenue_there():
    narrower = 0
    for seed in range(200):
        problem, rng = revenue_problem(seed), np.random.default_rng(seed)
        problem = problem.with_named_limits(seed) if seed % 2 else problem
        terms = Terms.of(problem.objective.quadratic_form(), problem.limits.reach)
        pricing = Pricing(terms, problem.limits)
        budgets, pricing.prices = pricing.budgets, any_prices(rng, pricing)
        pricing.tangent_points = rng.random(len(terms.caps))
        pricing.rebuild()
        (low, high), x, cube = pricing.box, problem.points, pricing.cube
        charges = x @ budgets.unit_prices(pricing.prices)
        priced = problem.values / terms.scale - charges + budgets.dual_value(pricing.prices)
        allowed, boxed = (x <= terms.caps).all(axis=1), ((low <= x) & (x <= high)).all(axis=1)
        assert priced[boxed].max() == pytest.approx(priced[allowed].max(), rel=1e-12), seed
        narrower += boxed.sum() < allowed.sum()

        shares = terms.chance(x[boxed] - low) / terms.chance(np.maximum(high - low, 1))
        t = np.column_stack([2 * shares - 1, np.ones(len(shares))])
        matrix = cube.edges.matrix(cube.couplings).toarray() + np.diag(cube.diagonal)
        on_cube = cube.constant - np.einsum("xi,ij,xj->x", t, matrix, t)
        assert (on_cube >= priced[boxed]).all(), seed
        if not budgets.bind:
            assert on_cube == pytest.approx(priced[boxed], abs=1e-6 * terms.p)
    assert narrower > 100


@pytest.mark.parametrize("p", [1e-18, 1e-12, 1e-4, 0.3, 0.999])
@pytest.mark.parametrize("span", [1, 2, 3, 50, 10**6, 10**15])
def test_a_parabola_is_below_the_units_and_touches_them(p, span):
    terms, tangent_points = terms_of(nx.path_graph(2), p), np.linspace(-0.1, 1.1, 25)
    linear, square = parabolas(terms, np.full(25, float(span)), tangent_points)
    shares = np.linspace(0, 0.9999, 5000) * terms.chance(span)
    units = np.minimum(np.append(terms.units(shares).round(), [1, span]), span)[:, None]
    s = terms.chance(units) / terms.chance(span)
    below = linear * s + square * s**2
    assert (below <= units + 1e-12 * (np.abs(linear) + square)).all()
    closest = (below / np.maximum(units, 1)).max(axis=0)
    assert (closest[tangent_points < 0.99] > 0.99).all()


@pytest.mark.parametrize("seed", range(10))
def test_each_cycle_found_is_broken_by_the_products_and_by_no_corner(seed):
    rng = np.random.default_rng(seed)
    edges = Edges.of(terms_of(nx.gnm_random_graph(9, 10 + 2 * seed, seed=seed)))
    corners = np.array(list(itertools.product([-1, 1], repeat=edges.size)))
    cycles = Cycles(edges, rng)
    for _ in range(3):  # Those that are kept must stay true too.
        products = np.tanh(3 * rng.standard_normal(len(edges.tails)))
        kept = len(cycles)
        cycles.renew(violated_cycles(edges, products, np.ones(10, bool), np.arange(10), 50, seed))
        cycles.multipliers[:] = 1
        assert len(cycles) > kept == len(np.unique(cycles.signs[:kept].toarray(), axis=0))
        assert (cycles.signs @ products + cycles.slacks)[kept:].max() < 0
        at_corners = cycles.signs @ (corners[:, edges.tails] * corners[:, edges.heads]).T
        assert (at_corners.min(axis=1) + cycles.slacks).min() == 0


def test_a_search_keeps_to_the_free_vertices():
    edges = Edges.of(terms_of(nx.complete_graph(4)))
    products, free = np.full(len(edges.tails), -1.0), np.array([True, True, True, False, False])
    (walks,) = violated_cycles(edges, products, free, np.arange(1), 50, 0)
    used = walks.steps >> 1
    assert sorted(zip(edges.tails[used], edges.heads[used], strict=True)) == [
        (0, 1),
        (0, 2),
        (1, 2),
    ]
