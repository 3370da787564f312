"""Costs, groups and budgets, as an analyst gives them and reads of them."""

import json
import re
from fractions import Fraction

import networkx as nx
import pytest

from tests.helpers import read_csv, write
from tests.objectives import naive

RUN = "run g --vertices v.csv -p 0.1"
GRAPH = nx.Graph(["ab", "ac", "ad", "de"])
COSTS = {"a": "2", "b": "0.5", "c": "1", "d": "0.1", "e": "1"}
f = naive.revenue(GRAPH, 0.1)


@pytest.fixture(autouse=True)
def _files():
    write("g", "a b\na c\na d\nd e\n")
    write("v.csv", "vertex,cost,group,cap\na,2,north,\nb,0.5,north,\nc,,south,1\nd,0.1,south,\n")


def rows(out, title):
    """The words of each row of the table whose heading starts with `title`."""
    table = re.search(rf"(?m)^{title}.*\n─+\n((?:.+\n)+)", out)[1]
    return [line.split() for line in table.splitlines()]


def units(column="Priced"):
    return {row["vertex"]: int(row[column]) for row in read_csv("s.csv")}


def cost(x, vertices="abcde"):
    return sum(Fraction(COSTS[v]) * x[v] for v in vertices)


@pytest.mark.parametrize("algorithm", ["priced", "greedy", "twin-greedy", "sample-greedy", "sg"])
def test_an_answer_keeps_every_limit_and_is_recorded_with_them(drsub, algorithm):
    limits = "-B 4 --total 7.3 --group-total north=4.5 --group-total south=0.3"
    (record,) = drsub(f"{RUN} {limits} --json --solution s.csv -a {algorithm}").records
    x = units(record["label"])
    assert max(x.values()) <= 4 and x["c"] <= 1
    assert cost(x, "ab") <= 4.5 and cost(x, "cd") <= Fraction("0.3") and cost(x) <= Fraction("7.3")
    assert record["value"] == pytest.approx(f(x.values())) and record["value"] > 0
    assert (record["spent"], record["spent_cost"]) == (sum(x.values()), float(cost(x)))
    assert (record["total"], record["vertices_file"]) == (7.3, "v.csv")
    assert record["group_total"] == '{"north": 4.5, "south": 0.3}'


def test_a_bare_budget_is_for_each_group_that_is_not_named(drsub):
    limits = "-B 9 --group-total 0.3 --group-total north=4.5"
    (record,) = drsub(f"{RUN} {limits} -a sg --json --solution s.csv").records
    assert (cost(units("SG"), "ab"), cost(units("SG"), "cd")) == (4.5, Fraction("0.3"))
    assert json.loads(record["group_total"]) == {"*": 0.3, "north": 4.5}


def test_the_tables_say_what_each_vertex_and_each_group_spent(drsub):
    """Every unit gains, so d and e fill their caps. North can pay for b's cap and one a."""
    out = drsub(f"{RUN} -B 3 --group-total north=3.75 --group-total south=0.3").out
    assert "north ≤ 3.75, south ≤ 0.3, costs from v.csv" in out
    assert "Priced spends 6.80 on 4 of 5 vertices (10 units)." in out
    assert rows(out, "Top vertices") == [
        ["e", "3.00", "44.12%", "3", "1.00"],
        ["a", "north", "2.00", "29.41%", "1", "2.00"],
        ["b", "north", "1.50", "22.06%", "3", "0.50"],
        ["d", "south", "0.30", "4.41%", "3", "0.10"],
    ]
    assert rows(out, "Group") == [
        ["north", "4", "3.50", "3.75", "93.3%", "51.5%"],
        ["south", "3", "0.30", "0.30", "100.0%", "4.4%"],
        ["(no", "group)", "3", "3.00", "44.1%"],
        ["(all)", "10", "6.80", "100.0%"],
    ]


def test_one_budget_is_for_every_group(drsub):
    out = drsub(f"{RUN} -B 3 --total 100 --group-total 2").out
    assert "total = 100, each group ≤ 2" in out
    budgets = {row[0]: row[3] for row in rows(out, "Group")}
    assert (budgets["north"], budgets["south"], budgets["(all)"]) == ("2", "2", "100")


@pytest.mark.parametrize(("saved", "typed"), [("su\u0308d", "süd"), ("süd", "su\u0308d")])
def test_a_group_is_found_however_its_accents_are_encoded(drsub, saved, typed):
    write("v.csv", f"vertex,group\na,{saved}\n")
    drsub(f"{RUN} -B 3 --group-total {typed}=1 --solution s.csv")
    assert list(units().values()) == [1, 3, 3, 3, 3]


def test_the_simple_splits_obey_the_same_limits(drsub):
    """North pays 2.5 a unit when even, and 6.5 for 3 and 1 by degree. c stops at its cap."""
    for north, name, split in (("5", "Even", [2, 2]), ("6.5", "Split", [3, 1])):
        out = drsub(f"{RUN} -B 5 --group-total south=1.4 --group-total north={north}").out
        (_, best), *others = rows(out, "Within the same limits")
        (*_, value, difference), expected = (
            next(row for row in others if row[0] == name),
            f([*split, 1, 4, 5]),
        )
        assert value == f"{expected:#.4g}"
        assert float(difference[:-1]) == pytest.approx(100 * (expected / float(best) - 1), abs=0.1)


def test_many_groups_and_many_vertices_are_summed_up(drsub):
    write("g", "".join(f"{v} {v + 1}\n" for v in range(69)))
    write("v.csv", "vertex,group\n" + "".join(f"{v},g{v}\n" for v in range(70)))
    out = drsub(f"{RUN} -B 2 --group-total 2 -a greedy").out
    assert "60 more vertices get 2 each." in out
    assert rows(out, "Group")[-2:] == [
        ["(11", "other", "groups)", "22", "22"],
        ["(all)", "140", "140"],
    ]


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("--total 5 -a anneal", "Anneal: none is proven for this method"),
        ("--vertices v.csv --total 5 -a priced", "Priced: the proof needs equal costs"),
        ("--vertices v.csv --total 5 -a greedy", "Greedy_0.1: the proof needs equal costs"),
        ("--vertices v.csv --group-total 5 -a sample-greedy", "does not cover groups' budgets"),
        ("-p 0.5 --total 5 -a twin-greedy", "at this B, returns need not diminish"),
        ("-p 1 -B 1 --total 2 -a greedy", "a unit can lose value"),
        ("--objective profit --total 5 -a twin-greedy", "f can be negative"),
        ("--total 5 -a twin-greedy -e 0.3", "this epsilon leaves no ratio"),
        ("--objective concave-revenue -B 2 -a dg -a fast-dg", "DG, Fast-DG_0.5: at this B"),
        ("--directed -B 2 -a dg", "returns need not diminish"),
    ],
)
def test_one_line_says_why_there_is_no_guarantee(drsub, words, why):
    out = drsub(f"run g {words}").out
    (line,) = [line for line in out.splitlines() if line.startswith("No guarantee for")]
    assert why in line and {row[-1] for row in rows(out, "Algorithm")} == {"none"}


def test_a_guarantee_is_for_the_caps_that_the_budget_leaves(drsub):
    out = drsub("run g -p 0.1 -B 1e6 --total 6 -a greedy -a twin-greedy").out
    assert [row[-1] for row in rows(out, "Algorithm")] == ["0.532", "0.15"]
    assert "No guarantee" not in out
    assert "No guarantee" in drsub("run g -p 0.1 -B 1e6 --total 7 -a greedy").out


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("--vertices v.csv --group-total nort=1", 2, "Did you mean 'north'?"),
        ("--vertices v.csv --group-total north=-1", 2, "north's budget"),
        ("--vertices v.csv --group-total north=1 --group-total north=2", 2, "two budgets"),
        ("--vertices v.csv --group-total 1 --group-total 2", 2, "two amounts with no name"),
        ("--vertices v.csv --group-total 1 -a random-greedy", 2, "cannot honour groups"),
        ("--vertices v.csv --total 1 --solution v.csv", 2, "also an input"),
        ("--vertices v.csv --caps v.csv", 1, "give caps"),
        ("--vertices free.csv --total 1", 1, "line 2: the cost '0' is not a positive number"),
        ("--vertices other.csv --total 1", 1, "line 2: there is no vertex 'z'"),
        ("--group-total 1", 2, "needs groups"),
    ],
)
def test_bad_limits_are_refused_before_any_work(drsub, words, status, said):
    write("free.csv", "vertex,cost\na,0\n")
    write("other.csv", "vertex,cost\nz,1\n")
    outcome = drsub(f"run g {words}")
    assert (outcome.status, outcome.out) == (status, "") and said in outcome.err


def test_costs_that_nothing_charges_are_pointed_out(drsub):
    assert "costs do not change the answer" in drsub(f"{RUN} -B 2").err
    for charged in ("-B 2 --objective profit", "--total 2 --json"):
        assert "do not change" not in drsub(f"{RUN} {charged}").err


def test_an_answer_with_no_guarantee_points_to_the_bound_if_there_is_one(drsub):
    assert "--bound" in drsub("run g --total 5").err
    assert "--bound" in drsub("run g --total 5 --objective concave-revenue").err
    write("m.py", "f = lambda graph: lambda x: float(x.sum())\n")
    for words in ("-a greedy", "--objective m.py:f"):
        assert not drsub(f"run g --total 5 {words}").err


def test_a_loss_is_no_share_of_the_optimum(drsub):
    write("mine.py", "everything = lambda task: task.caps\n")
    out = drsub("run g --objective profit --cost 1 -B 2 -a mine.py:everything --bound").out
    assert rows(out, "Algorithm")[0][-2:] == ["a", "loss"] and "%" not in out
