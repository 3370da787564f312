"""Problems on a matrix, and on no input at all."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.objectives import facility_location
from drsub_cli.reports.answer.rows_panel import principal_components
from tests.conftest import ROOT
from tests.helpers import read_csv, write

# Two rows point one way, and one another. So a and c, or b and c, stand for all three.
FEATURES = "name,u,v\na,1,0\nb,2,0\nc,0,3\n"
MINE = """
import numpy as np

def by_rows(matrix, price=1.0):
    assert type(matrix) is np.ndarray and matrix.dtype == float
    return lambda x: (matrix.sum(axis=1) - price) @ x

def declared(matrix):
    return by_rows(matrix)

declared.takes, declared.default_cap = "matrix", 7

def roots(price=0.3):
    return lambda x: np.sqrt(x).sum() - price * x.sum()
"""


@pytest.fixture(autouse=True)
def _files(_isolated):
    write("f.csv", FEATURES)
    write("mine.py", MINE)
    np.save("f.npy", [[1, 0], [2, 0], [0, 3]])


def test_a_matrixs_record_solution_and_tables_go_by_its_rows(drsub):
    words = "run f.csv --objective facility-location --total 2 --solution x.csv --json --vertices"
    (record,) = drsub(words, write("v.csv", "vertex,cap\na,0\n")).records
    facts = {"graph": "f", "vertices": 3, "edges": None, "B": 1, "similarity": "cosine"}
    assert record.items() >= facts.items() and record["value"] == pytest.approx(3)
    assert [tuple(row.values()) for row in read_csv("x.csv")] == [
        ("a", "0"),
        ("b", "1"),
        ("c", "1"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["facility-location", "log-det"])
def test_every_method_on_the_oracle_works_under_its_limits(drsub, objective):
    write("v.csv", "vertex,cost,group\n0,1,g\n1,2,g\n2,1,h\n")
    worked = 0
    for limits in ("", "--total 2", "--vertices v.csv --total 3 --group-total g=1"):
        for name in ALGORITHMS:
            outcome = drsub(f"run f.npy --objective {objective} -B 2 --json -a {name} {limits}")
            if outcome.status:
                assert "cannot honour" in outcome.err or "needs a quadratic form" in outcome.err
            else:
                worked += outcome.records[0]["value"] > 0
    assert worked >= 20


@pytest.mark.parametrize(
    ("words", "spent"),
    [
        ("f.npy --objective mine.py:by_rows -B 5", 10),
        ("f.csv --format matrix --objective mine.py:by_rows -B 5 --set price=2.5", 5),
        ("f.csv --objective mine.py:declared", 14),
        ("--objective mine.py:roots --size 4 -B 9", 12),
        ("--objective mine.py:roots --size 4 -B 9 --set price=0.5", 4),
    ],
)
def test_a_users_objective_gets_a_matrix_or_its_parameters_alone(drsub, words, spent):
    outcome = drsub(f"run {words} -a sg --json")
    assert (outcome.records[0]["spent"], outcome.err) == (spent, "")


def test_with_no_input_the_record_names_the_objective(drsub):
    name = f"{ROOT}/examples/quadratic.py:Quadratic"
    (record,) = drsub(f"run --objective {name} --set n=9 -B 0 -a bisect-dg --json").records
    assert (record["graph"], record["vertices"], record["edges"]) == (name, 9, None)
    found = json.loads(drsub(f"check --objective {name} --set n=5 --samples 200 --json").out)
    assert (found["dr_submodular"], found["monotone"], found["B"]) == (True, False, 1000)


def test_one_of_ours_can_be_a_users_file(drsub):
    shutil.copy(facility_location.__file__, "copy.py")
    ours, theirs = (
        drsub(f"run f.csv --objective {name} --set similarity=gaussian --total 2 -a greedy --json")
        for name in ("facility-location", "copy.py:FacilityLocation")
    )
    unnamed = {"objective": None, "seconds": None}
    assert ours.records[0] | unnamed == theirs.records[0] | unnamed
    assert ours.records[0]["guarantee"] and ours.records[0]["width"] == pytest.approx(8**0.5)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "revenue needs a graph"),
        ("--objective log-det", "log-det needs a matrix"),
        ("--objective mine.py:roots", "--size N"),
        ("--objective mine.py:by_rows", "is given no input, and is missing"),
        ("karate --size 3", "--size is for"),
        (f"karate --objective {ROOT}/examples/quadratic.py:Quadratic", "takes no input"),
        (f"--objective {ROOT}/examples/quadratic.py:Quadratic --size 3", "has 50 elements"),
        ("f.npy --objective log-det --export a.gexf", "has none"),
        ("f.npy --objective log-det --directed", "does not apply"),
    ],
)
def test_what_does_not_fit_together_is_named(drsub, words, said):
    outcome = drsub(f"run {words}")
    assert outcome.status == 2 and said in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("f.csv --objective log-det", "of the variance"),
        ("--objective mine.py:roots --size 4", "Element"),
    ],
)
def test_each_has_a_picture(drsub, words, said):
    assert drsub(f"run {words} -B 3 -a sg --plot a.svg").status == 0
    assert said in Path("a.svg").read_text()


@pytest.mark.parametrize("shape", [(30, 5), (510, 505), (4, 1)])
def test_the_components_are_those_of_the_covariance(shape):
    rows = np.random.default_rng(0).normal(size=shape) * 0.9 ** np.arange(shape[1])
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(rows.T, ddof=0)))[::-1]
    scores, shares = principal_components(rows)
    assert scores.var(axis=0) == pytest.approx(np.append(variances, 0)[:2])
    assert shares[0] == pytest.approx(variances[0] / variances.sum())
