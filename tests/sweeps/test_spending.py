"""What a sweep's tables say of its budgets and its targets."""

from pathlib import Path

import pytest

from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.charts.styles import styles
from tests.helpers import read_csv, write
from tests.sweeps.sweeps import config

LINEAR = """
def f(graph):
    value = lambda x: 3.0 * x[0] + x[1]
    return value
"""


@pytest.fixture(autouse=True)
def _files(_isolated):
    write("m.py", LINEAR)
    write("g.csv", "from,to\na,b\n")
    write("v.csv", "vertex,cost,group,hours\na,2,north,1.5\nb,1,south,0.25\n")


def small(**keys):
    graph = {"path": "g.csv", "vertices": "v.csv"}
    return config(**{"graphs": graph, "objective": "m.py:f", "algorithms": "greedy", "B": 4} | keys)


def test_each_budget_is_shown_with_what_it_spent(drsub):
    """a earns most for its cost, and north's 5 buys two units of it. b gets the rest."""
    drsub("sweep", small(total=[6, 7], group_total={"north": 5}, limits={"hours": 40}))
    rows = read_csv("results/c/budgets.csv")
    assert {(r["budget"], r["algorithm"]): (float(r["6"]), float(r["7"])) for r in rows} == {
        ("total", "Greedy_0.1"): (6, 7),
        ("total", "(allowed)"): (6, 7),
        ("group_total.north", "Greedy_0.1"): (4, 4),
        ("group_total.north", "(allowed)"): (5, 5),
        ("limit.hours", "Greedy_0.1"): (3.5, 3.75),
        ("limit.hours", "(allowed)"): (40, 40),
    }
    assert "| Greedy_0.1 | 3.50 | 3.75 |" in Path("results/c/report.md").read_text()


def test_without_a_budget_there_is_no_such_table(drsub):
    drsub("sweep", small())
    assert not Path("results/c/budgets.csv").exists()


def test_under_a_target_the_methods_compete_on_what_they_spend(drsub, drawn):
    write("all.py", "def dear(task):\n    return [0, min(task.caps[1], int(task.total))]\n")
    out = drsub("sweep", small(target=[3, 4], algorithms=["greedy", "all.py:dear"])).out
    assert out.index("Amount spent") < out.index("Objective value")
    greedy, dear = read_csv("results/c/spent.csv")
    assert [float(row[at]) for row in (greedy, dear) for at in ("3.0", "4.0")] == [2, 3, 3, 4]
    spent, value = Path("results/c/report.md").read_text().split("\n## ")[1:3]
    assert "| Greedy_0.1 | **2.00** | **3.00** |" in spent and "**" not in value
    (axes,) = plots.draw(drawn["spent"], styles(list(drawn["spent"].lines))).axes
    assert (axes.get_xscale(), axes.get_ylabel()) == ("linear", "Amount spent")


@pytest.mark.slow
def test_a_bound_under_a_target_is_a_line_below_the_others(drsub, drawn):
    keys = {"algorithms": ["sg", "greedy"], "B": 3, "objective": {"p": 0.1}, "bound": True}
    drsub("sweep", config(target=[3, 6], relative_to="bound", **keys))
    lines = {line.label: cells for line, cells in drawn["spent"].lines.items()}
    bound = lines.pop("Lower bound")
    assert all(0 < bound[at].mean <= cells[at].mean for cells in lines.values() for at in (3, 6))
    assert len(lines) == 2 and drawn["spent_ratio"].baseline == "Lower bound"
