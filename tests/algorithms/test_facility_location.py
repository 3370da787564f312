"""Swap search and Benders' cuts, against brute force and published optima."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from benchmarks.medians import OPTIMA, read_problem, total_distance
from drsub_cli import DrsubError, FacilityLocation, maximize
from drsub_cli.algorithms import exact
from drsub_cli.algorithms.parts import benders
from drsub_cli.algorithms.parts.benders import solve_by_cuts
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Task
from drsub_cli.objectives.offers import FACILITY
from drsub_cli.objectives.shifted import above

SIZE = 8
POINTS = np.array(list(product([0, 1], repeat=SIZE)))
KINDS = ["total", "groups", "costs", "minimum", "limits", "none"]


def awkward(seed, kind):
    """Return similarities with ties and zeros, limits, and which of POINTS are feasible."""
    rng = np.random.default_rng(seed)
    s = rng.integers(-4, 6, (rng.choice([3, 14]), SIZE)).clip(0) * rng.choice([1, 0.37, 1e-9, 1e30])
    s[:, 1] = s[:, 0]
    caps = np.where(rng.random(SIZE) < 0.15, 0, 1)
    caps[5] = 1
    limits, fits = {"caps": caps}, (caps >= POINTS).all(axis=1)
    costs = rng.integers(1, 4, SIZE) if kind == "costs" else np.ones(SIZE, int)
    if kind != "none":
        limits |= {"total": 2 + seed % 3, "costs": costs}
        fits &= POINTS @ costs <= limits["total"]
    if kind == "groups":
        limits |= {"groups": list("aaabbbcc"), "group_total": {"a": 1, "b": 1}}
        fits &= (POINTS[:, :3].sum(axis=1) <= 1) & (POINTS[:, 3:6].sum(axis=1) <= 1)
    if kind == "minimum":
        limits["minimum"] = np.eye(SIZE, dtype=int)[5]
        fits &= POINTS[:, 5] == 1
    if kind == "limits":
        hours = rng.integers(0, 4, SIZE)
        limits["limits"] = {"hours": (hours, 3)}
        fits &= POINTS @ hours <= 3
    return s.astype(float), limits, fits


def values_of(s, points):
    return (s[None] * points[:, None]).max(axis=2).sum(axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_the_cuts_prove_the_optimum_from_an_empty_start(monkeypatch, kind, store):
    for seed in range(5):
        if seed == 4 and kind != "limits":  # Start from the Lagrangian bound, as large ones do.
            monkeypatch.setattr(benders, "_MANY_ENTRIES", 0)
        s, given, fits = awkward(seed, kind)
        limits = Limits.checked(**given)
        shifted = above(FacilityLocation(store(s), "given"), limits.minimum)
        task = Task(shifted, limits.above_minimum, np.random.default_rng(0))
        y, gain, is_optimal = solve_by_cuts(task, FACILITY.of(shifted), limits.caps * 0, 20)
        found, start = values_of(s, np.array([limits.minimum + y, limits.minimum]))
        best = pytest.approx(values_of(s, POINTS[fits]).max(), rel=1e-6, abs=0)
        assert is_optimal and not limits.fault(limits.minimum + y)
        assert found == best and start + gain == best


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_priced_leaves_no_swap_that_gains_and_no_idle_choice(plainly, kind):
    for seed in range(6):
        s, limits, fits = awkward(seed, kind)
        objective = FacilityLocation(s, "given")
        result = maximize(objective, algorithm="priced", kicks=seed % 2 * 30, **limits)
        change = POINTS - result.x
        is_near = fits & ((change > 0).sum(axis=1) <= 1) & ((change < 0).sum(axis=1) <= 1)
        assert result.value >= values_of(s, POINTS[is_near]).max() * (1 - 1e-12)
        is_fewer = fits & (change <= 0).all(axis=1) & change.any(axis=1)
        assert (values_of(s, POINTS[is_fewer]) < result.value).all()


def test_a_huge_distance_does_not_widen_the_tolerance_of_the_proof(plainly):
    points = np.random.default_rng(0).random((SIZE + 12, 2))
    distances = cdist(points[SIZE:], points[:SIZE])
    distances[0, 0] = 1e7
    objective = FacilityLocation(distances, "distance")
    task = Task(objective, Limits.checked(np.ones(SIZE, int), 3), np.random.default_rng(0))
    x, _, is_optimal = solve_by_cuts(task, objective.facility_form(), POINTS[7], 20)
    least = min(total_distance(distances, each > 0) for each in POINTS if each.sum() == 3)
    assert is_optimal and total_distance(distances, x > 0) == pytest.approx(least)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pmed1", "pmed5", "pmed10"])  # `make bench` has the larger ones.
def test_the_p_median_problems_are_nearly_solved_by_priced_and_proven_by_exact(shared, name):
    distances, p = read_problem(shared / "benchmarks" / "p-median" / f"{name}.txt")
    objective = FacilityLocation(distances, "distance")
    assert total_distance(distances, maximize(objective, 1, total=p).x > 0) <= 1.005 * OPTIMA[name]
    proof = maximize(objective, 1, "exact", total=p)
    assert proof.guarantee == 1 and total_distance(distances, proof.x > 0) == OPTIMA[name]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["priced", "exact"])
def test_four_stores_in_san_francisco_are_those_that_spopt_finds(shared, algorithm):
    pairs = pd.read_csv(shared / "benchmarks" / "p-median" / "san-francisco.csv")
    demand = pairs.groupby("DestinationName")["demand"].first()
    distances = pairs.pivot_table("distance", "DestinationName", "name")
    weighted = distances.mul(demand / demand.sum(), axis=0)
    x = maximize(FacilityLocation(weighted, "distance"), 1, algorithm, total=4).x
    assert set(distances.columns[x > 0]) == {f"Store_{number}" for number in (2, 11, 12, 15)}
    assert total_distance(weighted.to_numpy(), x > 0) == pytest.approx(2982.1268579890657)


@pytest.mark.slow
def test_when_time_runs_out_exact_keeps_its_answer_and_a_true_bound():
    objective = FacilityLocation(np.random.default_rng(0).normal(size=(300, 20)))
    result = maximize(objective, 1, "exact", total=12, time_limit=0.3)
    assert result.guarantee is None
    assert maximize(objective, 1, total=12).value <= result.value < result.upper_bound <= 300.001


def test_a_model_that_is_too_large_or_has_diversity_is_refused(monkeypatch):
    rows = np.random.default_rng(0).normal(size=(exact.MOST_VARIABLES + 1, 2))
    large = FacilityLocation(rows, neighbours=5)
    monkeypatch.setattr("drsub_cli.objectives.facility_location.nearest", None)  # No search runs.
    for objective in (large, FacilityLocation(rows[:100], diversity=0.5)):
        with pytest.raises(DrsubError, match=r"too large for exact.*diversity 0"):
            maximize(objective, 1, "exact", total=10)


@pytest.mark.slow
def test_priced_has_the_ratio_of_greedy_just_where_greedy_has_one(plainly):
    rows = np.random.default_rng(0).random((SIZE, 3))
    ratios = set()
    for diversity, kind in product([0, 0.5], ["total", "groups", "costs"]):
        objective, limits = FacilityLocation(rows, diversity=diversity), awkward(0, kind)[1]
        priced, greedy = (maximize(objective, algorithm=a, **limits) for a in ("priced", "greedy"))
        assert priced.guarantee == greedy.guarantee and priced.value >= greedy.value - 1e-12
        ratios.add(priced.guarantee and round(priced.guarantee, 3))
    assert ratios == {0.532, 0.4, None}
