"""Tables too large for every similarity: the command, a sweep and Python."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from drsub_cli import FacilityLocation, baselines, maximize, sweep
from drsub_cli.engine.limits import Limits
from drsub_cli.objectives import sparsity
from drsub_cli.problems.sparsity import most_chosen
from tests.helpers import write

RUN = "run rows.npy --objective facility-location --set similarity=gaussian --set width=1"
ROWS = np.random.default_rng(0).normal(size=(400, 2))
pytestmark = pytest.mark.usefixtures("plainly")


@pytest.fixture
def too_many(monkeypatch):
    """Make 400 rows too many, and keep 20 neighbours, which asks for 4 candidates a choice."""
    monkeypatch.setattr(sparsity, "MOST_ROWS", 399)
    monkeypatch.setattr(sparsity, "_NEIGHBOURS", 20)
    np.save("rows.npy", ROWS)


def full_value(x):
    return np.exp(-cdist(ROWS, ROWS[np.asarray(x) > 0], "sqeuclidean")).max(axis=1).sum()


def test_the_command_thins_a_large_table_as_python_can_and_scores_it_in_full(drsub, too_many):
    outcome = drsub(f"{RUN} --total 10 --set kicks=0 --json --solution x.csv")
    (record,), x = outcome.records, pd.read_csv("x.csv").iloc[:, 1]
    assert "40 rows are candidates, for up to 10 to be chosen" in outcome.err
    assert (record["neighbours"], record["candidates"], record["spent"]) == (20, 40, 10)
    assert record["value"] <= record["full_value"] == pytest.approx(full_value(x))
    objective = FacilityLocation(ROWS, "gaussian", width=1, neighbours=20, candidates=40)
    result = maximize(objective, total=10, kicks=0)
    assert result.x.tolist() == x.tolist() and result.full_value == record["full_value"]
    assert "sparse objective" in repr(result)


@pytest.mark.slow
def test_the_terminal_says_what_a_bound_and_a_proof_are_of(drsub, too_many):
    out = " ".join(drsub(f"{RUN} --total 5 -a greedy --bound --bound-effort 0.05").out.split())
    assert "Full value" in out and "on the sparse objective: Greedy" in out
    assert "nothing about rows that were no candidates" in out
    out = drsub(f"{RUN} --set neighbours=2 --set candidates=4 --total 2 -a exact").out
    assert "The optimum on the sparse objective is" in out


def test_a_table_that_fits_is_not_called_sparse(drsub):
    np.save("rows.npy", ROWS[:30])
    outcome = drsub(f"{RUN} --total 2 -a greedy --set neighbours=30")
    assert outcome.status == 0
    assert not {"sparse", "Full", "candidate-seed"} & set(outcome.out.split())


@pytest.mark.parametrize("words", ["", "--total 400", "--target 100"])
def test_with_nothing_to_limit_the_rows_the_error_names_both_settings(drsub, too_many, words):
    outcome = drsub(f"{RUN} {words}")
    assert outcome.status and "neighbours=20, and candidates to 4 times" in outcome.err
    assert "Or give --total" in outcome.err


def test_a_sweep_thins_once_from_its_largest_budget(too_many):
    config = {
        "matrices": ["rows.npy"],
        "objective": {"name": "facility-location"},
        "algorithms": ["greedy"],
        "total": [5, 12],
    }
    with pytest.warns(UserWarning, match="48 rows are candidates"):
        runs = sweep(config, "out")
    assert runs["candidates"].tolist() == [48, 48] and runs["spent"].tolist() == [5, 12]
    assert (runs["full_value"] >= runs["value"] - 1e-9).all()


def test_candidates_include_every_minimum_and_no_row_that_is_capped_at_zero(drsub, too_many):
    cells = (f"{row},{int(row in (7, 9))},{int(row < 60)}\n" for row in range(400))
    write("v.csv", "vertex,min,cap\n" + "".join(cells))
    words = f"{RUN} --vertices v.csv --vertex-columns min=min --set candidates=20 -a sg"
    (record,) = drsub(f"{words} --json --solution x.csv").records
    x = pd.read_csv("x.csv").iloc[:, 1].to_numpy()
    assert x[7] == x[9] == 1 and x[:60].sum() == x.sum() == 20
    assert record["value"] == pytest.approx(full_value(x))
    objective = FacilityLocation(ROWS, "gaussian", width=1, candidates=20)
    limits = {"caps": (np.arange(400) < 60) * 1, "minimum": {7: 1, 9: 1}}
    assert maximize(objective, algorithm="sg", **limits).x.tolist() == x.tolist()
    assert baselines(objective, total=20, **limits)["even"] == pytest.approx(full_value(x))


@pytest.mark.parametrize("seed", range(3))
def test_a_rare_class_has_candidates_to_fill_its_quota(drsub, too_many, seed):
    kinds = ["rare" if row % 100 == 7 else "ab"[row % 2] for row in range(400)]
    write("v.csv", "vertex,group\n" + "".join(f"{row},{kind}\n" for row, kind in enumerate(kinds)))
    words = f"{RUN} --vertices v.csv --group-total 3 -a greedy --set candidate_seed={seed}"
    assert "unspent" not in drsub(f"{words} --solution x.csv").err
    x = pd.read_csv("x.csv").iloc[:, 1]
    assert x.groupby(kinds).sum().to_dict() == {"a": 3, "b": 3, "rare": 3}
    settings = {"width": 1, "neighbours": 20, "candidates": 36, "candidate_seed": seed}
    objective = FacilityLocation(ROWS, "gaussian", **settings)
    ours = maximize(objective, algorithm="greedy", groups=kinds, group_total=3)
    assert ours.x.tolist() == x.tolist()


def test_half_of_the_candidates_go_to_groups_by_size_and_half_equally():
    nobody, groups = np.zeros(10_000, bool), [0] * 9000 + [1] * 1000
    assert sparsity.drawn_candidates(100, 0, nobody, ~nobody, groups)[:9000].sum() in (69, 70, 71)
    # The large group has 9/10 of the rows, and is one group of 1,001: about 45% of the draws.
    groups = [0] * 9000 + list(range(1, 1001))
    assert 35 <= sparsity.drawn_candidates(100, 0, nobody, ~nobody, groups)[:9000].sum() <= 55


def test_a_note_says_when_the_candidates_run_out_before_the_budget():
    with pytest.warns(UserWarning, match="leaves 6 of the total unspent.*Raise candidates"):
        maximize(FacilityLocation(ROWS, "gaussian", candidates=4), algorithm="greedy", total=10)


def test_no_method_gives_a_unit_to_a_row_that_is_no_candidate():
    chosen = []
    for seed in (0, 1):
        objective = FacilityLocation(ROWS, candidates=9, candidate_seed=seed)
        chosen.append(set(maximize(objective, algorithm=lambda task: task.caps).chosen.index))
    assert len(chosen[0]) == len(chosen[1]) == 9 and chosen[0] != chosen[1]


@pytest.mark.parametrize(
    ("limits", "most"),
    [
        ({"total": 4.5, "costs": [1, 1, 2, 9, 9, 0.5]}, 4),
        ({"groups": list("aaabbc"), "group_total": {"a": 1, "b": 1}}, 3),
        ({"total": 5, "minimum": [3, 0, 0, 0, 0, 0]}, 3),
        ({"limits": {"hours": ([5, 5, 5, 5, 0, 0], 6)}}, 3),
        ({"limits": {"a": ([1, 1, 1, 0, 0, 0], 1), "b": ([0, 0, 0, 1, 1, 1], 1)}}, 2),
        ({"total": 0}, 0),
        ({}, 6),
    ],
)
def test_the_most_rows_that_the_budgets_allow(limits, most):
    assert most_chosen(Limits.checked(np.full(6, 3), **limits)) == most


def test_the_columns_of_a_rectangular_table_are_chosen_by_name(drsub):
    write("d.csv", "customer,north,south\nann,1,9\nbob,2,8\ncy,9,1\n")
    words = "run d.csv --objective facility-location --set similarity=distance --total 1"
    assert drsub(f"{words} --solution -").out.split()[1:] == ["north,1", "south,0"]
    frame = pd.read_csv("d.csv", index_col=0)
    assert maximize(FacilityLocation(frame, "distance"), total=1).chosen.index.tolist() == ["north"]
    with pytest.warns(UserWarning, match="columns' labels"):
        assert FacilityLocation(frame[:2], "distance").vertices == ["north", "south"]


def test_a_sparse_file_that_would_not_fit_as_an_array_is_solved(drsub):
    entries = [3.0, 2.0, 2.0], ([0, 1, 99_999], [5, 70_000, 70_000])
    sparse.save_npz("s.npz", sparse.csr_array(entries, shape=(100_000, 80_000)))
    words = "run s.npz --objective facility-location --set similarity=given --total 1 -a greedy"
    assert drsub(f"{words} --json").records[0]["value"] == 4
