"""Facility location on rectangular, sparse and thinned similarities, against plain NumPy."""

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info

from drsub_cli import DrsubError, FacilityLocation, LogDet
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives import neighbours
from drsub_cli.objectives.offers import FACILITY
from drsub_cli.objectives.shifted import above
from tests.helpers import moved
from tests.objectives.test_on_matrix import kernel_of

pytestmark = pytest.mark.usefixtures("plainly")


def formula(s, diversity=0.0):
    def f(x):
        chosen = np.flatnonzero(x)
        alike = s[np.ix_(chosen, chosen)].sum() if diversity else 0
        return s[:, chosen].max(axis=1, initial=0).sum() - diversity / len(s) * alike

    return f


def thinned(s, is_candidate, count):
    s = s if is_candidate is None else s * is_candidate
    return np.where(s >= np.sort(s, axis=1)[:, -count, None], s, 0)


def assert_follows(objective, f, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.integers(2, size=objective.size)
    point = objective.point(x.copy())
    for e, k in rng.integers([objective.size, 2], size=(40, 2)):
        assert objective.value(x) == pytest.approx(f(x), abs=1e-9)
        gain = f(moved(x, e, 1)) - f(moved(x, e, 0))
        assert point.line(e).gain(0) == pytest.approx(gain, abs=1e-9)
        point.move(e, k)
        x[e] = k


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array, sparse.coo_matrix])
@pytest.mark.parametrize(("shape", "diversity"), [((20, 4), 0), ((3, 19), 0), ((9, 9), 0.7)])
def test_a_given_matrix_of_any_shape_and_storage_follows_the_formula(store, shape, diversity):
    s = np.maximum(np.random.default_rng(1).integers(-3, 4, shape), 0.0)
    objective = FacilityLocation(store(s), "given", diversity=diversity)
    assert objective.size == shape[1]
    assert_follows(objective, formula(s, diversity))


@pytest.mark.parametrize("similarity", ["cosine", "dot", "gaussian", "given", "sparse"])
@pytest.mark.parametrize(("count", "candidates"), [(3, None), (None, 7), (2, 25), (99, 7)])
@pytest.mark.parametrize("diversity", [0, 0.5])
def test_only_the_most_similar_candidates_count(similarity, count, candidates, diversity):
    rng = np.random.default_rng(2)
    if similarity in ("given", "sparse"):
        rows = s = rng.random((30, 30)) * (rng.random((30, 30)) < 0.7)
        rows, similarity = sparse.csr_array(s) if similarity == "sparse" else s, "given"
    else:
        rows = rng.normal(size=(30, 3))
        s = np.maximum(kernel_of(rows, similarity), 0)
    objective = FacilityLocation(
        rows, similarity, diversity=diversity, neighbours=count, candidates=candidates
    )
    is_candidate = objective.is_eligible
    assert (is_candidate is None) if candidates is None else is_candidate.sum() == candidates
    assert_follows(objective, formula(thinned(s, is_candidate, min(count or 30, 30)), diversity))
    x = rng.integers(2, size=30)
    assert objective.full_value(x) == pytest.approx(formula(s, diversity)(x))


@pytest.mark.parametrize("similarity", ["cosine", "gaussian"])
@pytest.mark.parametrize("columns", [3, 20])
@pytest.mark.parametrize("count", [1, 4, 37])
def test_the_tree_and_the_blocks_both_find_the_true_neighbours(
    monkeypatch, similarity, columns, count
):
    monkeypatch.setattr(neighbours, "_BLOCK", 1)
    rows = np.random.default_rng(3).normal(size=(1003, columns))
    form = FacilityLocation(rows, similarity, neighbours=count).facility_form()
    found = form.similarities.columns(np.arange(1003)).toarray()
    expected = thinned(np.maximum(kernel_of(rows, similarity), 0), None, count)
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_an_interrupted_search_leaves_blas_its_threads_and_can_be_made_again(monkeypatch):
    def interrupt(share):
        raise KeyboardInterrupt

    monkeypatch.setattr(neighbours, "_BLOCK", 1)
    rows, pools = np.random.default_rng(3).normal(size=(300, 20)), threadpool_info()
    objective = FacilityLocation(rows, neighbours=1)
    with pytest.raises(KeyboardInterrupt):
        objective.prepare(interrupt)
    assert threadpool_info() == pools
    assert objective.value(np.ones(300, int)) == pytest.approx(300)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("diversity", [0, 1])
def test_the_form_is_the_objective_or_above_it_whatever_the_minimum(store, diversity):
    rng = np.random.default_rng(4)
    s, minimum = np.maximum(rng.normal(size=(8, 8)), 0), np.array([1, 0, 0, 0, 2, 0, 0, 0])
    shifted = above(FacilityLocation(store(s), "given", diversity=diversity), minimum)
    form, f = FACILITY.of(shifted), formula(s, diversity)
    floors = form.floors[:8]
    assert form.similarities.excesses(form.floors) == pytest.approx(
        np.maximum(s - floors[:, None], 0).sum(axis=0)
    )
    for y in rng.integers(2, size=(30, 8)):
        served = np.maximum(s[:, y > 0].max(axis=1, initial=0) - floors, 0).sum()
        slack = served - form.charges @ y - (f(minimum + y) - f(minimum))
        assert abs(slack) < 1e-12 if form.is_exact else slack > -1e-12


@pytest.mark.parametrize(
    "make",
    [
        lambda rows: FacilityLocation(rows),
        lambda rows: FacilityLocation(rows, diversity=0.5),
        lambda rows: FacilityLocation(rows, "gaussian", neighbours=5, diversity=0.5),
        lambda rows: LogDet(rows, cost=0.1),
    ],
)
def test_a_restriction_is_the_same_function_of_fewer_elements(make):
    whole, elements = make(np.random.default_rng(5).normal(size=(40, 6))), np.array([31, 2, 17, 8])

    def f(y):
        x = np.zeros(40, int)
        x[elements] = y
        return whole.value(x)

    assert_follows(whole.restricted_to(elements), f)


def test_a_sparse_matrix_of_distances_keeps_its_stored_zeros():
    distances = sparse.csr_array(([0.0, 3, 1, 4], ([0, 0, 1, 2], [0, 1, 1, 0])), shape=(3, 2))
    objective = FacilityLocation(Rows(distances, range(3)), "distance")
    assert [objective.value(x) for x in ([1, 0], [0, 1])] == [4 + 0, 1 + 3]


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (25_001, {}, "25,000 rows. Set neighbours=100, and candidates to 20 times"),
        (10**5, {"candidates": 5000}, "12.0 GB.* 2,000 neighbours here. Set neighbours=100"),
        (3 * 10**6, {"neighbours": 100}, "Set neighbours=66, and candidates to 13 times"),
    ],
)
def test_a_size_past_the_limits_is_refused_with_the_options_that_fit(rows, settings, words):
    with pytest.raises(DrsubError, match=words):
        FacilityLocation(np.ones((rows, 1)), **settings)


def test_diversity_needs_a_square():
    with pytest.raises(DrsubError, match="square, not 1 × 2"):
        FacilityLocation([[1, 0]], "given", diversity=0.5)
