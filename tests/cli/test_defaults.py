"""A default that decides the answer is said aloud, and amounts are read as people type them."""

import networkx as nx
import numpy as np
import openpyxl
import pytest

from drsub_cli import DrsubError, Revenue, maximize, sweep, values
from drsub_cli.parameters import declared
from tests.helpers import write
from tests.objectives.naive import plain

FRIENDS = "from,to\nAl,Bo\nBo,Cy\nCy,Di\nDi,Ed\n"
CHANNELS = "from,to,weight\ntv,a,4\nweb,b,5\n"


@pytest.fixture(autouse=True)
def _graph(_isolated):
    write("g.csv", FRIENDS)


def notes(outcome):
    assert outcome.status == 0, outcome.err
    return [line for line in outcome.err.splitlines() if line.startswith("Note:")]


@pytest.mark.slow
@pytest.mark.parametrize("last", ["Ed,\n", ""])
def test_a_vertex_with_no_cost_among_others_is_named(drsub, last):
    table = write("v.csv", "vertex,cost\nAl,11\nBo,12\nCy,13\nDi,15\n" + last)
    (note,) = notes(drsub("run g.csv -p 0.1 --total 40 --vertices", table))
    assert "no cost for Ed, so the default of 1 holds" in note
    with pytest.warns(UserWarning, match="no cost for Ed"):
        sweep({"graphs": {"path": "g.csv", "vertices": table}, "total": 40, "algorithms": "sg"})
    write(table, "vertex,cost\nAl,11\nBo,12\nCy,13\nDi,15\nEd,14\n")
    assert not notes(drsub("run g.csv -p 0.1 --total 40 --vertices", table))


def test_and_one_with_no_group_where_groups_have_budgets(drsub):
    words = "run g.csv -B 50 --total 9 --vertices " + write("v.csv", "vertex,group\nAl,n\n")
    assert not notes(drsub(words))
    assert "no group for Bo, Cy, Di and 1 more" in notes(drsub(words, "--group-total=2"))[0]


@pytest.mark.slow
def test_the_default_cap_is_named_where_it_holds_a_budget_back(drsub):
    words = f"run {write('c.csv', CHANNELS)} --weights file --total 1e6"
    assert "default cap of 10,000 units each binds" in notes(drsub(words))[0]
    assert "-B" in notes(drsub(words, "--json"))[0]
    for enough in ("-B 1e4", "-B 1e6"):
        assert "default" not in drsub(f"{words} {enough}").err
    assert not notes(drsub("run g.csv --total 10000")) + notes(drsub("run g.csv -a bisect-dg"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("-p 1 -B 5 --total 9", "leaves 7 of the total unspent, as no further unit would earn"),
        ("-B 5 --total 99", "leaves 74 of the total unspent, as each vertex is at its cap"),
        ("-B 50 --total 9 --vertices v.csv --group-total 2", "the groups' budgets have run out"),
        ("-B 1 --vertices v.csv --group-total 9", "leaves 4 of the groups' budgets unspent"),
        (
            "--objective profit --cost 0 -p 0.5 -B 9 --total 20 -a greedy -e .9 --set finish=no",
            "if finish is false",
        ),
    ],
)
def test_a_budget_that_is_left_unspent_is_explained(drsub, words, said):
    write("v.csv", "vertex,group\n" + "".join(f"{v},n\n" for v in ("Al", "Bo", "Cy", "Di", "Ed")))
    (note,) = notes(drsub(f"run g.csv {words}"))
    assert said in note


def test_profit_says_how_many_sources_and_targets_it_has(drsub):
    graph = write("out.g", "% bip unweighted\n1 1\n1 2\n2 3\n")
    assert "; 2 sources, 3 targets" in drsub("run --objective profit -a bisect-dg", graph).out


@pytest.mark.parametrize("algorithm", ["priced", pytest.param("anneal", marks=pytest.mark.slow)])
def test_units_that_earn_nothing_are_not_bought(algorithm):
    """The k-th unit on the hub earns 4 / 2^k, so those past the fortieth are worth 4e-12."""
    revenue = plain(Revenue(nx.star_graph(4), 0.5))
    result = maximize(revenue, 10**4, algorithm, total=10**6, sweeps=20)
    assert result.value == pytest.approx(4, rel=1e-9) and result.x.max() <= 40
    capped = maximize(lambda x: 1e6 + np.minimum(0.1 * x, 0.3).sum(), [99] * 3, total=200)
    assert capped.x.tolist() == [3, 3, 3]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "amount"),
    [
        *(("10,000", 10**4), ("$1,234,567.89", 1234567.89), ("10 000 €", 10**4), ("2.5k", 2500)),
        *(("1.500,50", 1500.5), ("1.000.000", 10**6), ("1'000", 1000), ("1,00,000", 10**5)),
        *(("£3M", 3 * 10**6), ("0.500", 0.5), ("1.5", 1.5), ("1e3", 1000), ("10^4", 10**4)),
    ],
)
def test_amounts_as_people_type_them(text, amount):
    assert values.total(text) == amount


@pytest.mark.parametrize("text", ["1,5", "0,500", "10,00", "1,0000", "$", "k", "5m"])
def test_what_could_be_another_amount_is_refused(text):
    with pytest.raises(DrsubError, match="must be a number"):
        values.total(text)


def test_a_point_stays_a_point_with_a_note(drsub):
    outcome = drsub("run g.csv --total 1.500 -B 1,000 -p 2% --json")
    assert [outcome.records[0][key] for key in ("total", "B", "p")] == [1.5, 1000, 0.02]
    assert "'1.500' is read as 1.5. If you mean thousands, write 1500" in notes(outcome)[0]


def test_a_users_parameter_of_no_type_keeps_such_text():
    (parameter,) = declared(lambda anything=None: 0, skip=0).values()
    assert [parameter.read(text) for text in ("1,000", "5k", "2%", "7")] == ["1,000", "5k", "2%", 7]


def test_a_workbook_is_real_and_its_text_stays_text(drsub):
    write("g.csv", "from,to\n=A1,#N/A\n007,=A1\n")
    assert drsub(f"run g.csv -B 3 -a sg --seed {10**20} --solution x.xlsx --csv r.xlsx").status == 0
    cells = list(openpyxl.load_workbook("x.xlsx").active.iter_rows())
    assert {(a.value, a.data_type, b.value) for a, b in cells[1:]} == {
        (label, "s", 3) for label in ("=A1", "#N/A", "007")
    }
    record = dict(zip(*openpyxl.load_workbook("r.xlsx").active.values, strict=True))
    assert (record["B"], record["seed"], record["total"]) == (3, str(10**20), None)
