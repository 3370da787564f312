"""Tables and figures along any axis."""

import math
import statistics
from pathlib import Path

import pytest

from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.charts.styles import styles
from tests.helpers import write
from tests.sweeps.sweeps import answers, config

# With f = scale · Σx on karate's 34 vertices, every cell is known.
MINE = """
def f(graph, *, scale=1.0):
    return lambda x: scale * x.sum()

def flat(task, *, step=1):
    task.value(task.caps)
    return [min(step, cap) for cap in task.caps]

def full(task):
    task.value(task.caps), task.value(task.caps)
    return task.caps
"""


def mine(steps=1, scale=1, **keys):
    write("m.py", MINE)
    algorithms = [{"name": "m.py:flat", "step": steps}, "m.py:full"]
    objective = {"name": "m.py:f", "scale": scale}
    return config(**{"algorithms": algorithms, "objective": objective, "B": 10} | keys)


def table(name="objective"):
    return Path(f"results/c/{name}.csv").read_text().splitlines()


def figures(drawn):
    looks = styles([line for grid in drawn.values() for line in grid.lines])
    return {name: plots.draw(grid, looks) for name, grid in drawn.items()}


def test_an_objectives_parameter_goes_across_and_the_rest_become_rows(drsub):
    out = drsub("sweep", mine(scale=[3, 1, 2], B=[10, 20])).out
    assert table() == [
        "graph,algorithm,B,1.0,2.0,3.0",
        "karate,flat,10,34.0,68.0,102.0",
        "karate,full,10,340.0,680.0,1020.0",
        "karate,flat,20,34.0,68.0,102.0",
        "karate,full,20,680.0,1360.0,2040.0",
    ]
    assert "scale varies" in out and "karate, B = 20 scale = 1 2 3" in " ".join(out.split())


def test_along_a_methods_parameter_the_other_methods_are_level(drsub):
    drsub("sweep", mine(steps=[1, 2, 4]))
    assert table() == [
        "graph,algorithm,B,1,2,4",
        "karate,flat,10,34.0,68.0,136.0",
        "karate,full,10,340.0,340.0,340.0",
    ]
    drsub("sweep", mine(steps=[1, 2, 4], across="B"))
    assert table()[:2] == ["graph,algorithm,10", "karate,flat (step=1),34.0"]


def test_a_groups_budget_is_an_axis(drsub):
    graph = {"path": "karate", "vertices": write("v.csv", "vertex,group\n0,north\n1,south\n")}
    budgets = {"north": [1, 2, 3], "south": 0}
    drsub("sweep", config(graphs=graph, algorithms="sg", B=5, group_total=budgets))
    assert table()[0] == "graph,algorithm,B,1,2,3"
    assert [int(row["spent"]) for row in answers()] == [161, 162, 163]
    assert "Budget of north & SG" in Path("results/c/table.tex").read_text()


def test_a_config_of_the_first_release_keeps_a_column_for_each_cap(drsub, drawn):
    out = drsub("sweep", config(algorithms="sg", B=900, total=[10, 500, 600])).out
    assert table()[0] == "graph,algorithm,total,900" and drawn["objective"].across.name == "total"
    calls = [f"{int(row['oracle_calls']):,}" for row in answers()]
    assert "karate, B = 900 total = 10 500" in " ".join(out.split())
    assert ["SG", *calls] in [line.split() for line in out.splitlines()]
    drsub("sweep", config(algorithms="sg", B=900, total=[10, 500, 600], across="total"))
    assert table()[0] == "graph,algorithm,B,10,500,600"


def test_and_a_row_for_each_epsilon(drsub, drawn):
    write("m.py", "def some(task, *, epsilon=0.5):\n    return [int(10 * epsilon)] * task.size\n")
    drsub("sweep", config(algorithms="m.py:some", B=[10, 20], epsilon=[0.1, 0.2, 0.3]))
    assert table()[0] == "graph,algorithm,10,20" and drawn["objective"].across.name == "epsilon"
    assert "| Algorithm | B = 10 | B = 20 |" in Path("results/c/report.md").read_text()


def test_ratios(drsub, drawn):
    out = drsub("sweep", mine(steps=5, B=[0, 10, 20], relative_to="full")).out
    assert table("objective_ratio")[1:] == ["karate,flat,,0.5,0.25", "karate,full,,1.0,1.0"]
    assert table("oracle_calls_ratio")[1] == "karate,flat,0.5,0.5,0.5"
    assert "Objective value relative to full" in out and "objective_ratio" in drawn
    drsub("sweep", mine(scale=-1, relative_to="m.py:full"))
    assert table("objective_ratio")[1] == "karate,flat,"  # −34 / −340 would look like a loss.
    drsub("sweep", mine())
    assert not list(Path("results/c").glob("*ratio*"))


@pytest.mark.slow
def test_figure_1_is_log_log_with_a_panel_a_graph_and_a_band_for_the_spread(drsub, drawn):
    drsub("sweep", config(graphs=["karate", "les-miserables"], repeats=3))
    shown = figures(drawn)
    assert [
        (a.get_title(), a.get_xscale(), a.get_yscale()) for a in shown["oracle_calls"].axes
    ] == [
        ("karate", "log", "log"),
        ("les-miserables", "log", "log"),
    ]
    cell = "karate", "dg", "9000"
    values = [float(r["value"]) for r in answers() if (r["graph"], r["algorithm"], r["B"]) == cell]
    (band,) = shown["objective"].axes[0].collections  # SG draws no random numbers.
    edges = {y for x, y in band.get_paths()[0].vertices if x == 9000}
    mean, deviation = statistics.mean(values), statistics.stdev(values)
    low, high = max(mean - deviation, min(values)), min(mean + deviation, max(values))
    assert sorted(edges) == pytest.approx([low, high])


@pytest.mark.parametrize(
    "keys",
    [
        {"B": [1, 2, 3], "total": 1000},
        {"total": [1000, 2000]},
        {"steps": [1, 2, 3], "total": [1000, 2000], "relative_to": "full"},
        {"graphs": ["karate", "les-miserables"]},
        {"graphs": ["karate", "les-miserables"], "algorithms": "m.py:full"},
    ],
)
def test_no_panel_holds_a_single_point_and_a_label_keeps_its_look(drsub, drawn, keys):
    assert drsub("sweep", mine(**keys)).status == 0
    looks = {}
    for figure in figures(drawn).values():
        for axes in figure.axes:
            assert len(axes.patches) > 1 or min(len(line.get_xdata()) for line in axes.lines) > 1
        for legend in figure.legends:
            for text, line in zip(legend.get_texts(), legend.get_lines(), strict=True):
                look = line.get_color(), line.get_marker()
                assert looks.setdefault(text.get_text(), look) == look
    assert len(set(looks.values())) == len(looks)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"B": 0},
        {"B": [0, 10, 1000], "scale": [-1, 0]},
        {"scale": [-2, -1], "relative_to": "full"},
        {"steps": -1},  # Its runs fail.
        {"steps": [-1, 1], "B": [1, 2]},
        {"algorithms": "sg", "order": ["given", "degree"], "B": 2},
    ],
)
def test_zeros_losses_failures_and_names_can_all_be_drawn(drsub, drawn, keys):
    drsub("sweep", mine(**keys))
    assert len(drawn) >= 3
    for figure in figures(drawn).values():
        figure.draw_without_rendering()
        for axes in figure.axes:
            assert all(map(math.isfinite, axes.viewLim.extents))
