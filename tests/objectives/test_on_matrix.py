"""Facility location and log-det, against plain NumPy and brute force."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from drsub_cli import DrsubError, FacilityLocation, LogDet, maximize
from drsub_cli.jit import Kernel
from tests.helpers import moved
from tests.objectives.naive import plain, properties

SIMILARITIES = ["cosine", "dot", "gaussian", "given"]


def kernel_of(rows, similarity):
    if similarity == "gaussian":
        squares = pdist(rows, "sqeuclidean")
        return np.exp(-squareform(squares) / squares.mean())
    if similarity == "cosine":
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        rows = np.divide(rows, lengths, out=np.zeros_like(rows), where=lengths > 0)
    return rows if similarity == "given" else rows @ rows.T


def facility_location(rows, similarity, diversity):
    s = np.maximum(kernel_of(rows, similarity), 0)

    def f(x):
        chosen = np.flatnonzero(x)
        served = s[:, chosen].max(axis=1, initial=0).sum()
        return served - diversity / len(s) * s[np.ix_(chosen, chosen)].sum()

    return FacilityLocation(rows, similarity, diversity=diversity), f


def log_det(rows, similarity, cost):
    """By Sylvester's identity, on the kernel, which the objective never uses."""
    rows = rows @ rows.T if similarity == "given" else rows
    kernel = kernel_of(rows, similarity)

    def f(x):
        return np.linalg.slogdet(np.eye(len(x)) + x[:, None] * kernel / 0.5)[1] - cost * x.sum()

    return LogDet(rows, similarity, noise=0.5, cost=cost), f


def awkward_rows(seed, size, similarity):
    """With ties, a repeated row and a row of zeros."""
    rng = np.random.default_rng(seed)
    shape = size, size if similarity == "given" else rng.choice([1, 3, size + 15])
    rows = rng.integers(0 if similarity == "given" else -2, 3, shape) * rng.choice([1, 0.37])
    rows[0], rows[1] = rows[2], 0
    rows[3, 0] = 5
    return rows.astype(float)


@pytest.mark.parametrize("similarity", SIMILARITIES)
@pytest.mark.parametrize("make", [facility_location, log_det])
def test_values_and_gains_are_those_of_the_formula(make, similarity):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        objective, f = make(awkward_rows(seed, 7, similarity), similarity, seed % 3 / 2)
        x = rng.integers(3, size=7) * (seed > 0)
        point = objective.point(x.copy())
        for e, k in rng.integers([7, 4], size=(25, 2)):
            assert objective.value(x) == pytest.approx(f(x), abs=1e-9)
            gain = f(moved(x, e, k + 1)) - f(moved(x, e, k))
            assert point.line(e).gain(k) == pytest.approx(gain, abs=1e-9)
            point.move(e, k // 2)
            x[e] = k // 2


@pytest.mark.parametrize("similarity", SIMILARITIES)
@pytest.mark.parametrize("make", [facility_location, log_det])
def test_each_declares_just_what_brute_force_finds(make, similarity):
    for penalty in (0, 1):
        for caps in (np.array([1, 1, 1, 1]), np.array([2, 1, 2, 2])):
            pairs = [make(awkward_rows(n, 4, similarity), similarity, penalty) for n in range(8)]
            holds = set.intersection(*(properties(f, caps) for _, f in pairs))
            objective = pairs[0][0]
            claims = {
                "lattice": True,
                "dr": objective.submodularity(caps) == "dr",
                "monotone": objective.monotone_within(caps),
                "non-negative": objective.non_negative,
            }
            assert {name for name in claims if claims[name]} == holds


def wander(point, moves):
    for e, k in moves:
        point.move(e, k)
    return [point.line(e).gain(0) for e in range(40)]


@pytest.mark.slow
@pytest.mark.parametrize("most", [2, 10**3, 10**6, 10**12])
@pytest.mark.parametrize("make", [facility_location, log_det])
def test_gains_do_not_drift_over_many_moves_up_and_down(make, most):
    rng = np.random.default_rng(0)
    objective, f = make(rng.normal(size=(40, 8)), "dot", 0.5)
    x = rng.integers(3, size=40) * (rng.random(40) < 0.2)
    moves = rng.integers([40, most], size=(100_000, 2))
    moves[:, 1] *= rng.random(100_000) < 0.3
    moves[-40:] = np.column_stack([np.arange(40), x])
    gains = Kernel(wander)(objective.point(np.full(40, most)), moves)
    expected = [f(moved(x, e, 1)) - f(moved(x, e, 0)) for e in range(40)]
    assert gains == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("units", [10**4, 10**9, 10**15])
def test_a_row_that_alone_spans_a_direction_keeps_its_first_gain(units):
    point = LogDet([[3, 0], [0, 2], [0, 1]]).point(np.array([units, 1, 0]))
    assert [point.line(e).gain(0) for e in range(3)] == pytest.approx(np.log([10, 5, 1.2]))


@pytest.mark.slow
def test_the_published_values_on_the_digits():
    from sklearn.datasets import load_digits

    pixels = load_digits().data
    for objective, value in (
        (FacilityLocation(pixels), 1703.3275651107),
        (LogDet(pixels / 16), 97.8613778993),
    ):
        exact = maximize(objective, 1, "greedy", total=100, epsilon=1e-6)
        assert exact.value == pytest.approx(value, rel=1e-10)
        default = maximize(objective, 1, total=100)
        assert default.spent == 100 and default.value >= exact.value


@pytest.mark.parametrize("scale", [1e-200, 1e90])
@pytest.mark.parametrize("similarity", ["cosine", "gaussian"])
def test_a_scale_changes_no_cosine_and_no_default_gaussian(scale, similarity):
    rows, x = awkward_rows(1, 6, similarity), np.array([1, 0, 0, 1, 0, 1])
    expected = FacilityLocation(rows, similarity).value(x)
    assert FacilityLocation(rows * scale, similarity).value(x) == pytest.approx(expected)


def test_a_data_frames_rows_go_by_label_and_log_det_charges_their_costs():
    design = plain(LogDet(pd.DataFrame(np.eye(2), ["a", "b"]), cost=0.1))
    result = maximize(design, {"b": 50, "a": 50}, "sg", costs={"b": 3})
    assert result.x.tolist() == [9, 2]  # log(1 + 1/(1 + k)) falls below 0.1, and below 0.3.
    assert result.value == pytest.approx(np.log(10 * 3) - 0.1 * (9 + 3 * 2))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: FacilityLocation(np.ones((25_001, 1))), "5.0 GB. The limit is 25,000 rows"),
        (lambda: LogDet(np.ones((5001, 1)), "gaussian"), "The limit is 5,000 rows"),
        (lambda: FacilityLocation([[1, 0], [-1, 1]], "given"), "row 2, column 1 is negative"),
        (lambda: LogDet([[1, 0]], "given"), "square, not 1 × 2"),
        (lambda: FacilityLocation([[1]], diversity=2), "from 0 to 1"),
        (lambda: FacilityLocation([[1]], width=2), "width does not apply"),
        (lambda: LogDet([[1, -2], [-2, 1]], "given"), "positive semi-definite.* -1"),
        (lambda: LogDet([[1, 0.5], [0, 1]], "given"), "symmetric"),
        (lambda: LogDet([[1]], noise=0), "noise"),
        (lambda: LogDet(np.array([[1, np.nan]])), "column"),
    ],
)
def test_what_cannot_be_done_is_named(make, words):
    with pytest.raises(DrsubError, match=words):
        make()
