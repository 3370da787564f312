"""Today's plan in a config."""

from pathlib import Path

import pytest

from drsub_cli import DrsubError, sweep
from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.charts.styles import styles
from tests.helpers import read_csv, write

VALUE = 2 - 0.9**2 - 0.9**3  # Of two units on tv and three on web, each with a segment of its own.
CONFIG = {
    "graphs": {"path": "reach.csv", "bipartite": True, "vertices": "v.csv"},
    "objective": {"name": "profit", "cost": 0, "p": 0.1},
    "algorithms": "greedy",
    "B": 9,
}


@pytest.fixture(autouse=True)
def _files(_isolated):
    write("reach.csv", "source,target\ntv,a\nweb,b\n")
    write("v.csv", "vertex,cost,group,today\ntv,1000,north,2500\nweb,0.7,south,2.1\n")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("limits", "x"),
    [
        ({"total": [1000, 3000]}, 2002.1),
        ({"group_total": {"south": [1, 3]}}, 2.1),
        ({"limits": {"group:south": [1, 3]}}, 2.1),
        ({"B": [2, 3]}, None),
    ],
)
def test_a_sweep_scores_the_plan_and_marks_it_but_keeps_its_runs(drawn, limits, x):
    before = sweep(CONFIG | limits)
    after = sweep(CONFIG | limits | {"plan": "v.csv", "plan_column": "today", "plan_in": "spend"})
    assert before.equals(after)
    (row,) = read_csv("results/sweep/plan.csv")
    assert (float(row["value"]), row["spent_cost"]) == (pytest.approx(VALUE), "2002.1")
    assert "plan spends 2,002.10 and earns 0.4610" in Path("results/sweep/report.md").read_text()
    figure = plots.draw(drawn["objective"], styles(list(drawn["objective"].lines)))
    xs, ys = figure.axes[0].lines[-1].get_data()
    assert ys[0] == pytest.approx(VALUE) and (x is None or list(xs) == [x])
    assert figure.legends[0].get_texts()[-1].get_text() == "Today's plan"


def test_a_graphs_own_plan_is_found_beside_the_config(drsub):
    Path("in").mkdir()
    write("in/g.csv", "from,to\na,b\n")
    write("in/p.csv", "vertex,units\na,1\n")
    text = 'algorithms = "sg"\nB = 1\ngraphs = [{ path = "g.csv", plan = "p.csv" }]\n'
    assert "spends 1 and earns 0.0001000" in drsub("sweep", write("in/c.toml", text)).out


def test_a_column_that_is_not_there_is_refused_before_any_run():
    with pytest.raises(DrsubError, match=r"plan: .*no column 'toady'.*Did you mean 'today'"):
        sweep(CONFIG | {"plan_column": "toady"})
    assert not Path("results").exists()
