"""Matrices of very unequal entries, rounded kernels, and distances."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from drsub_cli import DrsubError, FacilityLocation, LogDet
from drsub_cli.errors import Note
from tests.helpers import moved

FAULTS = Path(__file__).parents[1] / "faults"
pytestmark = [
    pytest.mark.usefixtures("plainly"),
    pytest.mark.filterwarnings("error", "ignore:.* of the variance"),
]
as_fractions = np.vectorize(Fraction, [object])


def log_det_in_fractions(kernel, x):
    """log det(I + diag(x) K), by elimination without rounding."""
    matrix = np.diag([Fraction(1)] * len(x)) + x.astype(object)[:, None] * kernel
    for k in range(len(x)):
        matrix[k + 1 :] -= np.outer(matrix[k + 1 :, k] / matrix[k, k], matrix[k])
    return sum(math.log(pivot) for pivot in matrix.diagonal())


def test_a_large_entry_does_not_hide_the_small_ones_from_exact(drsub):
    words = "--objective log-det --set similarity=given -B 1 --total 3 -a exact --json"
    (record,) = drsub(f"run {words}", FAULTS / "answers" / "wide.csv").records
    assert record["value"] == pytest.approx(math.log(1e16 * 6 * 4))


@pytest.mark.parametrize("shape", ["kernel", "rows", "columns", "many columns"])
def test_values_and_gains_are_right_over_forty_orders_of_magnitude(shape):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        rows = rng.normal(size=(5, 4 if shape in ("rows", "columns") else 8))
        sizes = (1, rows.shape[1]) if "columns" in shape else (5, 1)
        rows *= 10.0 ** rng.choice([0, 0, 9, 20], sizes)
        if shape == "kernel":
            objective, kernel = LogDet(rows @ rows.T, "given"), as_fractions(rows @ rows.T)
        else:
            objective, kernel = LogDet(rows), as_fractions(rows) @ as_fractions(rows).T
        x = rng.integers(3, size=5)
        assert objective.value(x) == pytest.approx(log_det_in_fractions(kernel, x), abs=1e-8)
        for e in range(5):
            one, none = (log_det_in_fractions(kernel, moved(x, e, k)) for k in (1, 0))
            assert objective.point(x.copy()).line(e).gain(0) == pytest.approx(one - none, abs=1e-6)


@pytest.mark.parametrize(
    ("block", "words"), [([[1, 2], [2, 1]], "semi-definite"), ([[1, 0.5], [0, 1]], "symmetric")]
)
def test_a_large_entry_does_not_hide_a_fault_in_the_kernel(block, words):
    kernel = np.diag([1e16, 0, 0])
    kernel[1:, 1:] = block
    with pytest.raises(DrsubError, match=words):
        LogDet(kernel, "given")


def test_a_difference_that_is_lost_to_rounding_is_named():
    with pytest.warns(Note, match="rounding decides.*Raise noise"):
        LogDet([[1e16, 1e16], [1e16, 1e16 + 4]], "given")
    LogDet(np.ones((50, 50)), "given")


def test_a_kernel_of_four_decimals_runs_with_a_note(drsub):
    file = FAULTS / "tables" / "rounded-kernel.csv"
    outcome = drsub("run --objective log-det --set similarity=given -B 1 --total 2 --json", file)
    least_alike = np.abs(np.loadtxt(file, delimiter=",")).min()
    assert outcome.records[0]["value"] == pytest.approx(math.log(4 - least_alike**2), abs=1e-3)
    assert "4 decimals" in outcome.err


@pytest.mark.parametrize("style", [".2f", ".3f", ".6f", ".3g", ".5g"])
@pytest.mark.parametrize("size", [8, 120])
def test_a_kernel_of_low_rank_survives_any_usual_rounding(style, size):
    rows = (
        np.random.default_rng(size).normal(size=(size, 3)) * np.geomspace(0.01, 99, size)[:, None]
    )
    saved = np.vectorize(lambda entry: float(format(entry, style)))(rows @ rows.T)
    with pytest.warns(Note, match="rounded 0"):
        objective = LogDet(saved, "given")
    x = (np.arange(size) % (size // 2) == size // 2 - 1).astype(int)
    assert objective.value(x) == pytest.approx(LogDet(rows).value(x), rel=0.01)


def test_rounding_does_not_excuse_a_kernel_that_is_far_from_semi_definite():
    with pytest.raises(DrsubError, match="semi-definite"):
        LogDet([[1, 0.91, -0.91], [0.91, 1, 0.91], [-0.91, 0.91, 1]], "given")


@pytest.mark.parametrize(
    ("similarity", "town", "is_named"), [("distance", "C", False), ("given", "E", True)]
)
def test_distances_give_the_middle_town_and_are_named_if_misread(drsub, similarity, town, is_named):
    words = f"--objective facility-location --set similarity={similarity} --total 1 --solution -"
    outcome = drsub(f"run {words}", FAULTS / "tables" / "distances.csv")
    assert f"{town},1" in outcome.out.splitlines()
    assert ("similarity=distance" in outcome.err) == is_named


def test_each_way_to_misread_a_square_matrix_is_named():
    points = np.random.default_rng(0).normal(size=(6, 2))[[0, 0, 1, 2, 3, 4, 5]]
    distances = cdist(points, points)
    for similarity in ("given", "cosine", "gaussian"):
        with pytest.warns(Note, match="set similarity=distance"):
            FacilityLocation(distances, similarity)
    with pytest.warns(Note, match="set similarity=given"):
        FacilityLocation(np.exp(-distances), "distance")
    with pytest.raises(DrsubError, match="distance in row 1, column 2 is negative"):
        FacilityLocation([[0, -1], [1, 0]], "distance")
    FacilityLocation(np.eye(7, k=1) + np.eye(7, k=-1), "given")  # A path is no distance.
    x = np.array([0, 0, 1, 0, 0, 1, 0])
    nearest = distances[:, x > 0].min(axis=1).sum()
    value = FacilityLocation(distances, "distance").value(x)
    assert value == pytest.approx(7 * distances.max() - nearest)
