"""--limit, and the limits of a config and of an objective, as a user gives them."""

import json
import shutil
from fractions import Fraction

import networkx as nx
import pytest

from drsub_cli import sweep
from tests.conftest import ROOT
from tests.helpers import box, read_csv, write
from tests.objectives import naive

RUN = "run g --vertices v.csv -p 0.3 -B 2"
TABLE = """vertex,cost,group,hours,channel
a,2,north,0.1,tv
b,0.5,north,0.2,web
c,1,south,0,tv
d,0.1,south,0.3,tv
e,1,south,0.1,web
"""
HOURS, ON_TV = ("0.1", "0.2", "0", "0.3", "0.1"), ("2", "0", "1", "0.1", "0")
OWN = """
def f():
    def value(x):
        return 3 * x[0] + 2 * x[1]

    value.limits = {"both": ([1, 1], 4), "first": ([1, 0], 1)}
    return value
"""
f = naive.revenue(nx.Graph(["ab", "ac", "ad", "de"]), 0.3)


@pytest.fixture(autouse=True)
def _files(plainly):
    write("g", "a b\na c\na d\nd e\n")
    write("v.csv", TABLE)


def load(weights, x):
    return sum(Fraction(weight) * int(units) for weight, units in zip(weights, x, strict=True))


def optimum(hours, on_tv):
    fitting = (x for x in box([2] * 5) if load(HOURS, x) <= Fraction(hours))
    return max(f(x) for x in fitting if load(ON_TV, x) <= Fraction(on_tv))


@pytest.mark.slow
def test_a_second_cost_and_a_second_grouping_are_kept_recorded_and_raised(drsub):
    words = "--limit hours=0.3 --limit channel:tv=3 --what-if 1 --bound --solution s.csv --json"
    outcome = drsub(f"{RUN} {words}")
    (record,), x = outcome.records, [row["Priced"] for row in read_csv("s.csv")]
    assert load(HOURS, x) <= Fraction("0.3") and load(ON_TV, x) <= 3
    assert record["value"] == pytest.approx(optimum("0.3", 3))
    assert record["upper_bound"] >= optimum("0.3", 3)
    assert record["limits"] == '{"hours": 0.3, "channel:tv": 3}' and list(record)[-1] == "limits"
    assert json.loads(record["what_if"]) == pytest.approx(
        {
            "limit.hours": optimum("1.3", 3) - record["value"],
            "limit.channel:tv": optimum("0.3", 4) - record["value"],
        }
    )
    assert outcome.err == ""


def test_the_model_line_and_a_plan_speak_of_the_limits(drsub):
    write("plan.csv", "vertex,units\nd,2\n")
    budgets = "--limit hours=0.3 --limit channel:tv=3 --group-total north=1 --group-total 2"
    _, out, err = drsub(f"{RUN} {budgets} --plan plan.csv")
    assert "north ≤ 1, each other group ≤ 2, hours ≤ 0.3, channel:tv ≤ 3" in out
    assert "the plan spends 0.6, which is over the limit on hours of 0.3" in err


@pytest.mark.parametrize(
    ("table", "words", "said"),
    [
        ("hours\na,1\nb,\nc,NA\nd,1", "--limit hours=2", "'hours' is empty for b, c, e, so"),
        ("k\na,x\nb,\nc,x\nd,y\ne,y", "--limit k:x=2 --limit k:y=1", "'k' is empty for b, so"),
        ("cost,h\na,2,1\nb,1,1\nc,1,1\nd,1,1\ne,1,1", "--limit h=2", "costs do not change"),
        ("h\na,1\nb,1\nc,1\nd,1\ne,1", "--limit h=2 --total 9", "the limit on h has run out"),
        ("h\na,1\nb,1\nc,1\nd,1\ne,1", "--limit h=99", "of the limit on h unspent"),
    ],
)
def test_a_note_says_what_an_empty_cell_or_a_limit_does(drsub, table, words, said):
    write("v.csv", f"vertex,{table}\n")
    notes = drsub(f"{RUN} {words} -a greedy").err
    assert notes.count(said) == 1


@pytest.mark.parametrize(
    ("change", "words", "said"),
    [
        ("", "--limit hour=1", "There is no column 'hour'. Did you mean 'hours'?"),
        ("", "--limit chanel:tv=1", "There is no column 'chanel'. Did you mean 'channel'?"),
        ("", "--limit channel:mail=1", "No row has 'mail' in the column 'channel'. Choose from tv"),
        ("", "--limit channel=1", "write channel:tv=K"),
        ("", "--limit 40", "A limit needs a column and an amount"),
        ("", "--limit hours=-1", "the limit on hours must be a number from 0"),
        ("", "--limit hours=1 --limit hours=2", "hours has two budgets"),
        ("", "--limit hours=1 -a random-greedy", "cannot honour named limits"),
        ("-0.2", "--limit hours=1", "line 3: the hours '-0.2' is not"),
        ("soon", "--limit hours=1", "line 3: the hours 'soon' is not"),
        (
            "",
            "--limit hours=0.1 --vertex-columns min=least",
            "over the limit on hours of 0.1, by 0.6",
        ),
    ],
)
def test_a_bad_limit_is_refused_with_the_cause(drsub, change, words, said):
    rows = TABLE.replace("0.2", change or "0.2").splitlines()
    write("v.csv", f"{rows[0]},least\n" + "".join(f"{row},1\n" for row in rows[1:]))
    status, out, err = drsub(f"{RUN} {words}")
    assert status != 0 and out == "" and said in err


def test_a_column_of_a_table_of_features_is_then_no_feature(drsub):
    write("t.csv", "x,y,price,kind\n1,0,900,a\n1,0.1,1,a\n0,1,1,b\n0.1,1,1,b\n")
    write("bare.csv", "x,y\n1,0\n1,0.1\n0,1\n0.1,1\n")
    write("caps.csv", "vertex,cap\n0,0\n2,0\n3,0\n")
    limits = "--objective facility-location --limit price=5 --limit kind:b=0 --json"
    (limited,) = drsub(f"run t.csv {limits}").records
    (alone,) = drsub("run bare.csv --objective facility-location --caps caps.csv --json").records
    assert limited["spent"] == 1 and limited["value"] == pytest.approx(alone["value"])


def test_an_objectives_own_limits_hold_choose_the_method_and_can_be_changed(drsub):
    write("own.py", OWN)
    (record,) = drsub("run --objective own.py:f --size 2 -B 9 --json").records
    assert (record["algorithm"], record["value"]) == ("priced", 9)
    (record,) = drsub("run --objective own.py:f --size 2 -B 9 --limit first=3 --json").records
    assert (record["value"], record["limits"]) == (11, '{"both": 4, "first": 3}')
    config = {"objective": {"name": "own.py:f"}, "size": 2, "B": 9}
    runs = sweep(config, "plain", jobs=1)
    assert runs[["algorithm", "value"]].values.tolist() == [["priced", 9]]
    assert runs["limits"].tolist() == ['{"both": 4, "first": 1}']
    assert sweep(config | {"limits": {"first": [0, 4]}}, "axis", jobs=1).value.tolist() == [8, 12]


def test_a_list_in_a_config_is_an_axis_and_an_edited_column_redoes_its_runs(drsub):
    write(
        "s.toml",
        'graphs = [{ path = "g", vertices = "v.csv" }]\nB = 2\nobjective = { p = 0.3 }\n'
        'limits = { hours = [0.1, 0.5], "channel:tv" = 3 }\nacross = "limits.hours"\n',
    )
    status, _, err = drsub("sweep s.toml --jobs 1 --out out")
    assert status == 0 and "Note" not in err
    rows = read_csv("out/runs.csv")
    assert [json.loads(row["limits"])["hours"] for row in rows] == [0.1, 0.5]
    expected = [optimum(hours, 3) for hours in ("0.1", "0.5")]
    assert [float(row["value"]) for row in rows] == pytest.approx(expected)
    assert drsub("sweep s.toml --dry-run --out out").out.count(" stored\n") == 2
    write("v.csv", TABLE.replace("0.3", "0.4"))
    assert "2 runs to do" in drsub("sweep s.toml --dry-run --out out").err


@pytest.mark.slow
def test_frank_wolfe_keeps_the_limits_and_comes_near_priced(drsub):
    shutil.copytree(ROOT / "examples", "examples")
    file = "examples/frank_wolfe.py"
    words = f"--objective {file}:LimitedQuadratic --set n=12 --set m=3 --set steps=20"
    priced, theirs = drsub(f"run {words} -a priced -a {file}:frank_wolfe --json").records
    assert list(json.loads(theirs["limits"])) == ["row 0", "row 1", "row 2"]
    assert 0.9 * priced["value"] < theirs["value"] <= priced["value"]
