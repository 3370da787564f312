"""Chances, values and minimums from a table, today's plan, and what more would earn."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest

from drsub_cli import sweep
from tests.helpers import read_csv, write

TABLE = "vertex,rate,worth,least\na,50%,10,\nb,0.2,1,1\nc,0.1,$3,\n"
ROLES = {"p": "rate", "value": "worth", "min": "least"}
RUN = "run g.csv --vertices v.csv --vertex-columns p=rate,value=worth,min=least -B 2"


@pytest.fixture(autouse=True)
def _files(_isolated):
    write("g.csv", "from,to\na,b\nb,c\n")
    write("v.csv", TABLE)


def revenue(a, b, c):
    a, b, c = 0.5**a, 0.8**b, 0.9**c
    return (1 - a) * b + (1 - b) * (10 * a + 3 * c) + (1 - c) * b


@pytest.mark.slow
def test_a_command_and_a_config_read_the_same_three_roles(drsub):
    (record,) = drsub(f"{RUN} --total 1 --json").records
    assert (record["value"], record["p"]) == (pytest.approx(revenue(0, 1, 0)), None)
    graph = {"path": "g.csv", "vertices": "v.csv", "vertex_columns": ROLES}
    config, keys = {"B": 2, "total": 1, "algorithms": "greedy"}, set()
    for role in ("p", "value", "min", None):
        columns = {key: name for key, name in ROLES.items() if key != role}
        with pytest.warns(UserWarning) if role else nullcontext():
            runs = sweep(config | {"graphs": graph | {"vertex_columns": columns}})
        keys.add(runs.key[0])
    assert len(keys) == 4 and runs.value[0] == record["value"]


def test_profits_values_go_by_target_and_its_cost_is_the_mean_chance(drsub):
    write("g.csv", "source,target\ntv,x\ntv,y\nweb,y\n")
    write("v.csv", "vertex,rate,worth,least\ntv,0.5,,1\nweb,0.1,,\nx,,4,\ny,,2,\n")
    outcome = drsub(f"{RUN} --bipartite --objective profit --total 1 --json")
    (record,) = outcome.records
    assert (record["cost"], record["value"]) == (0.3, pytest.approx(0.5 * 6 - 0.3))
    assert outcome.err.count("Note") == 1 and "default cost of 0.3" in outcome.err


def test_an_empty_chance_or_value_gets_its_default_aloud(drsub):
    write("v.csv", TABLE.replace("0.1,$3", ","))
    said = drsub(f"{RUN} -p 0.3 --total 2").err
    assert "no chance for c, so p = 0.3" in said and "no value for c" in said


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--total 0.5", "The minimums cost 1, which is over the total of 0.5, by 0.5"),
        ("--objective concave-revenue", "takes no chance or value"),
        ("--what-if 5", "there is none"),
    ],
)
def test_what_cannot_be_done_is_refused(drsub, more, words):
    assert words in drsub(f"{RUN} {more}").err


@pytest.mark.slow
def test_a_plan_is_one_more_record_and_is_compared_with_the_answer(drsub):
    words = f"{RUN} --total 2 --bound --plan " + write("p.csv", "b,1\nc,1\n")
    answer, plan = drsub(words, "--json").records
    assert (plan["label"], plan["value"]) == ("Plan", pytest.approx(revenue(0, 1, 1)))
    assert list(plan) == list(answer) and plan["gap"] == 1 - plan["value"] / plan["upper_bound"]
    out = drsub(words, "--plot", "a.svg").out
    lead = f"earns {revenue(0, 2, 0) - revenue(0, 1, 1):.3f} more than the plan"
    assert lead in out and "The plan is at least" in out and "Largest changes" in out
    assert lead in (picture := Path("a.svg").read_text()) and "1 → 2" in picture


def test_a_solution_will_do_as_a_plan(drsub):
    drsub(f"{RUN} --total 3 --solution x.xlsx")
    assert "earns as much as the plan" in drsub(f"{RUN} --total 3 --plan x.xlsx").out


def test_a_plan_that_breaks_a_limit_is_scored_but_is_never_the_best(drsub):
    outcome = drsub(f"{RUN} --total 2 --csv r.csv --plan", write("p.csv", "vertex,units\nb,9\n"))
    assert "b with 9 is over its cap of 2" in outcome.err and "over the total of 2" in outcome.err
    assert float(read_csv("r.csv")[1]["value"]) == pytest.approx(revenue(0, 9, 0))
    assert "Priced gives 2 units" in outcome.out and "The plan breaks a limit" in outcome.out


def test_what_if_is_a_table_and_a_last_field_that_gives_way_to_a_users(drsub):
    (record,) = drsub(f"{RUN} --total 1 --what-if 1 --json").records
    more = revenue(0, 2, 0) - revenue(0, 1, 0)
    assert json.loads(record["what_if"]) == {"total": pytest.approx(more)}
    row = drsub(f"{RUN} --total 1 --what-if 1").out.splitlines()[-1]
    assert row.split() == ["(total)", "1", "1", f"{more:.3f}"]
    write("m.py", "def f(task, *, what_if=7):\n    return task.caps * 0\n")
    (record,) = drsub(f"{RUN} --total 1 --what-if 1 --json -a m.py:f").records
    assert record["what_if"] == 7 and "total" in record["drsub_what_if"]
