"""Planes and their maxima, against brute force, and the planes that users write."""

import itertools
import math
import textwrap

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn import datasets

from drsub_cli import ConcaveRevenue, DrsubError, FacilityLocation, LogDet, maximize
from drsub_cli.bounds.planes import Search
from drsub_cli.bounds.submodular import levels_up_to, submodular_planes
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.planes import Plane
from drsub_cli.objectives.planes.coverage import Pairs
from drsub_cli.objectives.planes.facility import FacilityDual
from drsub_cli.objectives.planes.log_det import tangent
from drsub_cli.solving.bounding import best_bound
from tests.bounds import problems
from tests.bounds.problems import nothing
from tests.helpers import read_csv, write
from tests.problems import Declared


def heights(plane, points):
    """Return the plane at each point, by adding up the slope of each unit."""
    height, slopes, widths = plane.by_piece()
    most, tables = points.max() + 1, []
    for row, counts in zip(slopes, np.minimum(widths, most).astype(int), strict=True):
        tables.append(np.cumsum([0, *np.repeat(row, counts), *[0] * most])[:most])
    return height + np.array(tables)[np.arange(len(tables)), points].sum(axis=1)


def assert_above(plane, problem, seed):
    within = (problem.points <= problem.limits.reach).all(axis=1)
    values = problem.values[within]
    assert (heights(plane, problem.points[within]) >= values - 1e-14 * (1 + abs(values))).all(), (
        seed
    )


def test_the_maximum_of_any_plane_is_never_underrated():
    ratios = []
    for seed in range(150):
        problem, rng = problems.users_problem(seed).varied(seed), np.random.default_rng(seed)
        shape = len(problem.caps), rng.integers(1, 4)
        plane = Plane(1.0, rng.normal(1, 2, shape), rng.choice([0, 1, 2, np.inf], shape))
        best = heights(plane, problem.points[problem.feasible]).max()
        bound = Search(problem.limits, start=None).maximise(plane).value
        assert best <= bound, seed
        if not problem.limits.budgets:
            assert bound == pytest.approx(best, abs=1e-6), seed
        ratios.append(best / bound)
    assert np.median(ratios) > 0.999


def test_any_tangent_points_give_a_plane_above_profit():
    for seed in range(100):
        problem, rng = problems.profit_problem(seed), np.random.default_rng(seed)
        form = problem.oracle.coverage_form()
        points = rng.choice([0, 1e-4, 0.1, 1, 5, 100]) * rng.random(form.chances.shape[1])
        pairs = Pairs(form, problem.limits.reach)
        height, slopes, _ = pairs.plane(points)
        assert_above(Plane(height, slopes, pairs.caps), problem, seed)


def test_any_multipliers_give_a_plane_above_facility_location():
    for seed in range(100):
        problem, rng = problems.facility_problem(seed), np.random.default_rng(seed)
        form = problem.oracle.facility_form()
        scale = rng.choice([0, 0.03, 0.3, 3]) * problem.values.max()
        assert_above(FacilityDual(form).plane(scale * rng.random(len(form.floors))), problem, seed)


def test_any_triangle_gives_a_plane_above_log_det():
    for seed in range(100):
        problem, rng = problems.log_det_problem(seed), np.random.default_rng(seed)
        f = problem.oracle
        root = np.triu(rng.standard_normal((f._dimensions,) * 2)) * rng.choice([1e-3, 0.3, 1])
        plane = tangent(f._rows[:, : f._dimensions], f.cost * f._costs, root)
        assert_above(plane, problem, seed)


@pytest.mark.slow
@pytest.mark.parametrize("make", problems.EVERY_KIND)
def test_the_oracles_planes_at_any_points_and_their_means_are_above_f(make):
    for seed in range(20):
        problem, rng = make(seed), np.random.default_rng(seed)
        limits, f = problem.limits, problem.oracle
        cap = int(limits.reach.max())
        levels = levels_up_to(cap, 5 if f.submodularity(limits.reach) == "dr" else cap)
        points, search = (
            list(rng.integers(limits.reach + 1, size=(3, f.size))),
            Search(limits, None),
        )
        for plane in submodular_planes(Task(f, limits, rng), points, levels, search):
            assert_above(plane, problem, seed)
            search.maximise(plane)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        problems.facility_problem,
        problems.log_det_problem,
        problems.concave_problem,
        problems.users_problem,
    ],
)
def test_the_bound_is_never_below_the_optimum_under_any_limits(make):
    shares = []
    for seed in range(40):
        problem = make(seed).varied(seed)
        bound = best_bound(problem.oracle, problem.limits, [1, 0.1, 0.001][seed % 3])
        assert problem.optimum - problem.noise <= bound < np.inf, seed
        shares.append(problem.optimum / bound if bound > 0 else 1)
    assert np.median(shares) > 0.98


def test_with_few_neighbours_and_candidates_it_bounds_the_sparse_objective():
    rows = np.random.default_rng(0).standard_normal((14, 2))
    f = FacilityLocation(rows, "gaussian", neighbours=2, candidates=9)
    triples = itertools.combinations(np.eye(14, dtype=int), 3)
    best = max(f.value(sum(triple)) for triple in triples)
    assert best <= maximize(f, 1, nothing, total=3, bound=True).upper_bound <= 1.02 * best


def test_the_oracles_bound_is_exact_for_a_sum_of_one_term_an_element():
    """√x + 2√y is highest at y = 4x."""
    f = Declared(lambda x: math.sqrt(x[0]) + 2 * math.sqrt(x[1]), 2)
    assert maximize(f, 500, total=500, bound=True).upper_bound == pytest.approx(10 + 2 * 20)
    huge = maximize(f, 10**12, nothing, total=5 * 10**10, bound=True).upper_bound
    assert 5e5 <= huge <= 1.002 * 5e5


def test_gains_that_rounding_has_swallowed_are_allowed_for():
    """Each gain is far below the last digit of f, but 10^15 of them add up."""
    f = Declared(lambda x: 1e6 + 1e-15 * x[0], 1)
    assert maximize(f, 10**15, nothing, bound=True).upper_bound >= 1e6 + 1


def test_without_diminishing_returns_the_error_says_how_small_the_caps_must_be():
    f = ConcaveRevenue(nx.cycle_graph(1000))
    with pytest.raises(DrsubError, match=r"caps of at most 2,000, and here one can take 2,001"):
        maximize(f, 2001, nothing, bound=True)
    # One vertex with one unit earns from two neighbours. Only what the budget allows counts.
    assert maximize(f, 10**9, nothing, total=1, bound=True).upper_bound == pytest.approx(2)


def test_a_false_claim_that_an_answer_refutes_gives_no_bound():
    convex = Declared(lambda x: float(x.sum()) ** 2, 3)
    with pytest.warns(UserWarning, match="there is no bound.*not as submodular as it declares"):
        assert maximize(convex, 1, total=3, bound=True).upper_bound is None
    hidden = Declared(lambda x: float(x.all()), 3)  # Greedy finds nothing to refute it with.
    with pytest.warns(UserWarning, match="there is no bound"):
        assert maximize(hidden, 1, lambda task: task.caps, bound=True).upper_bound is None


def standardised(data):
    return (data - data.mean(axis=0)) / data.std(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "total", "share"),
    [(FacilityLocation, 10, 0.988), (LogDet, 10, 0.896), (LogDet, 30, 0.996)],
)
def test_on_the_wines_it_proves_as_much_as_an_independent_prototype(objective, total, share):
    f = objective(standardised(datasets.load_wine().data))
    result = maximize(f, 1, "greedy", epsilon=0.001, total=total, bound=True)
    assert share <= result.value / result.upper_bound <= 1


def test_a_price_on_units_bounds_log_det_at_any_cap():
    """log(1 + x) − x / 100 is highest at x = 99."""
    best = 2 * (math.log(100) - 0.99)
    bound = maximize(LogDet(np.eye(2), cost=0.01), 10**15, nothing, bound=True).upper_bound
    assert bound == pytest.approx(best, rel=1e-6) and bound >= best


def test_a_tiny_log_det_has_a_bound_of_its_own_size():
    result = maximize(LogDet(1e-60 * np.eye(2)), 1000, nothing, total=100, bound=True)
    assert 1e-118 <= result.upper_bound <= 1.001e-118


def test_where_nothing_is_alike_the_bound_is_zero():
    f = FacilityLocation(sparse.csr_array((3, 2)), "given")
    assert maximize(f, 1, total=1, bound=True).upper_bound == 0


def square_root(planes):
    """√(x₀ + 3x₁), which declares no submodularity."""
    return Declared(lambda x: math.sqrt(x[0] + 3 * x[1]), 2, None, planes=planes)


def test_a_users_planes_can_follow_the_search_without_end():
    def tangents(search):
        z = 1.0
        while True:
            yield math.sqrt(z) / 2, np.array([1, 3]) / (2 * math.sqrt(z))
            z = search.x @ [1, 3]

    result = maximize(square_root(tangents), [99, 4], total=8, minimum=[1, 0], bound=True)
    assert result.upper_bound == pytest.approx(math.sqrt(4 + 3 * 4))


def test_a_users_planes_can_be_a_list_and_have_widths():
    f = square_root(lambda search: [(9, [9, 9]), (0, [[1, 0.5], [2, 1]], [[1, math.inf]] * 2)])
    assert maximize(f, 5, total=4, bound=True).upper_bound == pytest.approx(2 + 1 + 1 + 1)


@pytest.mark.parametrize(
    ("planes", "words"),
    [
        (lambda search: [5.0], r"a plane is \(height, slopes\)"),
        (lambda search: [(1, [1, 1], [1, 1, 1])], "as many widths as slopes"),
        (lambda search: [(1, [1, 1, 1])], "each of the 2 elements"),
        (lambda search: [(1, [1, math.nan])], "must be finite"),
        (lambda search: [(1, [1, 1], -1)], "widths 0 or more"),
        (lambda search: [(0, [0.1, 0.1])], r"must lie above f, but one is 0.3 where f is 3, at x"),
        (lambda search: 1 / 0, r"test_planes.py.*division by zero"),
        (["Concorde"], "declares none"),
        (lambda origin, destination: [], "declares none"),
    ],
)
def test_what_is_no_plane_above_f_is_named(planes, words):
    with pytest.raises(DrsubError, match=words):
        maximize(square_root(planes), 5, total=3, bound=True)


def test_planes_are_not_inherited_by_a_subclass_with_other_values():
    class Base:
        size, point = 1, Declared(sum, 1).point

        def value(self, x):
            return float(x[0])

        def planes(self, search):
            yield 0, [1]

    class Bonus(Base):
        def value(self, x):
            return x[0] + 9.0 * (x[0] == 2)

    assert maximize(Base(), 5, bound=True).upper_bound == pytest.approx(5)
    with pytest.raises(DrsubError, match="declares none"):
        maximize(Bonus(), 5, bound=True)


def test_a_search_has_no_budget_to_price_without_one():
    search = Search(Limits.checked(np.array([2, 3])), start=None)
    assert search.maximise(Plane(1.0, np.array([1.0, -1.0]))).value == pytest.approx(3)
    assert search.x.tolist() == [2, 0]


@pytest.mark.slow
def test_a_sweep_shows_a_users_bound_unless_one_of_its_runs_refutes_it(drsub):
    source = """
        from tests.problems import Declared

        def f(hidden=0.0):
            return Declared(lambda x: float(x[0] + hidden * x[1:].all()), 3)

        def everything(task):
            return task.caps
        """
    write("mine.py", textwrap.dedent(source))
    keys = 'B = 1\nbound = true\nalgorithms = ["mine.py:everything"]\n'
    write("c.toml", keys + '[objective]\nname = "mine.py:f"\nhidden = [0.0, 7.0]\n')
    done = drsub("sweep c.toml --jobs 1 --out out")
    assert done.status == 0 and done.err.count("there is no bound") == 1
    true, refuted = read_csv("out/runs.csv")
    assert float(true["upper_bound"]) == pytest.approx(1) and refuted["upper_bound"] == ""
