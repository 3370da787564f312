"""Today's plan: from a column of a table, in units or in spend."""

import pytest

from drsub_cli import DrsubError, maximize
from drsub_cli.errors import Note
from tests.helpers import write

RUN = "run reach.csv --bipartite --objective profit --cost 0 -p 0.1 -a greedy --vertices v.csv"
TABLE = (
    'vertex,cost,group,budget,spots\ntv,1000,north,"$2,500",2\nweb,0.7,south,2.0999999999999996,3\n'
)
VALUE = 2 - 0.9**2 - 0.9**3  # Of two units on tv and three on web, each with a segment of its own.


@pytest.fixture(autouse=True)
def _files(_isolated, plainly):
    write("reach.csv", "source,target\ntv,a\nweb,b\n")
    write("v.csv", "vertex,cost\ntv,1000\nweb,0.7\n")


@pytest.mark.parametrize("file", ["--plan v.csv", "--plan ./v.csv", ""])
def test_spend_is_read_from_the_table_of_vertices_and_rounded_aloud(drsub, file):
    write("v.csv", TABLE)
    outcome = drsub(f"{RUN} --total 3000 {file} --plan-column budget --plan-in spend --json")
    plan = outcome.records[-1]
    assert (plan["spent"], plan["spent_cost"], plan["value"]) == (5, 2002.1, pytest.approx(VALUE))
    assert "in 1 of its rows. That leaves out 500 of its 2,502.1." in outcome.err
    assert "'budget'" not in outcome.err  # It is neither ignored nor taken for the cap.


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("note,old,placement,new\nx,9,tv,2\ny,9,web,3\n", "--plan-column new"),
        ("note,old,placement,new\nx,9,tv,2\ny,9,web,3\n", "--plan-column 4"),
        ("vertex,units,spend\ntv,7,2000\nweb,7,2.1\n", "--plan-in spend"),
    ],
)
def test_a_plan_may_be_any_column_of_another_file(drsub, table, words):
    outcome = drsub(f"{RUN} --total 3000 {words} --json --plan", write("p.csv", table))
    assert outcome.records[-1]["value"] == pytest.approx(VALUE)
    assert "rounded" not in outcome.err


def test_a_plan_may_be_a_column_of_a_table_of_features(drsub):
    write("f.csv", "a,b,today\n1,0,0\n0,1,1\n1,0.1,0\n")
    outcome = drsub("run f.csv --objective facility-location --total 1 --plan-column today --json")
    assert outcome.records[-1]["value"] == pytest.approx(1 + 0.1 / 1.01**0.5)


def test_a_column_that_sounds_like_money_is_not_silently_taken_for_units(drsub):
    words = f"{RUN} --total 3000 --plan " + write("p.csv", "vertex,spend\nweb,7\n")
    assert "'spend' is read as units" in drsub(words).err
    assert "read as units" not in drsub(f"{words} --plan-in units").err


@pytest.mark.parametrize(
    ("table", "words", "said"),
    [
        ("vertex,today\ntv,1\n", "--plan-column toady", "Did you mean 'today'?"),
        (
            "vertex,today\ntv,-5\n",
            "--plan-in spend",
            "line 2: the spend '-5' is not a number from 0",
        ),
        ("place,price,today\ntv,9,1\nweb,8,1\n", "--plan-in spend", "spend with --plan-column"),
        ("vertex,today\ntv,2.5\n", "", "If that is money, add --plan-in spend."),
        ("vertex,today\na,5\n", "--plan-in spend", "'a' takes no units"),
        ("vertex,today\nweb,1e30\n", "--plan-in spend", "buys over 10^15 units"),
        ("vertex,today\ntv,1\n", "--plan-in money", "Unknown plan-in 'money'"),
    ],
)
def test_a_bad_plan_is_refused_with_its_cause(drsub, table, words, said):
    outcome = drsub(f"{RUN} --total 3000 {words} --plan", write("p.csv", table))
    assert outcome.status and said in outcome.err and not outcome.out


def test_plan_in_needs_a_plan(drsub):
    assert "Give --plan or --plan-column" in drsub(f"{RUN} --plan-in spend").err


def test_python_takes_a_plan_in_spend():
    problem = {"caps": [9, 9], "costs": [1000, 0.7], "total": 3000, "plan_in": "spend"}
    with pytest.warns(Note, match="leaves out 500 of its 2,502.1"):
        result = maximize(lambda x: 10.0 * x[0] + x[1], plan=[2500, 3 * 0.7], **problem)
    assert result.plan_value == 23
    with pytest.raises(DrsubError, match="spend on element 1 must be 0 or more, not -1"):
        maximize(lambda x: 1.0 * x[0], plan={1: -1}, **problem)
