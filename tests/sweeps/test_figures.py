"""Figures and tables that can go into a paper as they are."""

import re
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

from drsub_cli import DrsubError, sweep
from drsub_cli.catalogue import ALGORITHMS
from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.charts import scales
from drsub_cli.reports.sweep.charts.styles import styles
from drsub_cli.reports.sweep.latex import latex
from drsub_cli.reports.sweep.markdown import markdown
from drsub_cli.reports.sweep.tables import Cell, Grid, Line
from drsub_cli.sweeps.axes import Axis
from drsub_cli.sweeps.figure_options import FigureOptions, options_for
from drsub_cli.sweeps.plan import make_plan
from tests.helpers import read_csv, write
from tests.sweeps.sweeps import answers, config

TEN = [100, 200, 500, 1000, 1500, 2000, 3000, 5000, 7500, 10_000]


def grid(columns, name="total", methods="AB", cell=lambda at: Cell(at**0.5), graphs="g"):
    cells = {at: cell(at) for at in columns}
    lines = {Line(graph, (), label): cells for graph in graphs for label in methods}
    return Grid(
        "value",
        Axis(name, "Budget", list(columns), is_budget=name != "B"),
        lines,
        averaged="3 repeats",
    )


def drawn_axes(table, **options):
    figure = plots.draw(table, styles(list(table.lines)), FigureOptions(**options))
    figure.draw_without_rendering()
    return figure.axes[0]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("total", {}, ("linear", "linear")),
        ("B", {}, ("log", "log")),
        ("total", {"xscale": "log"}, ("log", "log")),
        ("total", {"yscale": "log"}, ("linear", "log")),
        ("B", {"xscale": "linear", "yscale": "linear"}, ("linear", "linear")),
    ],
)
def test_a_budgets_axis_is_linear_unless_the_config_says(name, options, expected):
    axes = drawn_axes(grid([10**k for k in range(7)], name), **options)
    assert (axes.get_xscale(), axes.get_yscale()) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    "columns",
    [TEN, [1, 2], [100, 9000], [0, 10, 100], [1e-5, 1e-4], [10**15 - 10**9, 10**15], [0, 10**12]],
)
@pytest.mark.parametrize("name", ["total", "B"])
def test_every_axis_has_four_ticks_that_differ_and_do_not_touch(columns, name):
    axes = drawn_axes(grid(columns, name))
    for axis in (axes.xaxis, axes.yaxis):
        (low, high), labels = axis.get_view_interval(), axis.get_ticklabels()
        assert all(low <= tick <= high for tick in axis.get_ticklocs())
        assert len({label.get_text() for label in labels}) == len(labels) >= 4
        assert len({"10^" in each.get_text() for each in labels if each.get_text() != "0"}) == 1
        boxes = [label.get_window_extent() for label in labels if not label.get_rotation()]
        assert not any(a.overlaps(b) for a, b in pairwise(boxes))


@settings(max_examples=40)
@given(st.lists(st.floats(-1e18, 1e18), min_size=1, max_size=3), st.booleans())
def test_a_label_says_where_its_tick_is(numbers, is_log):
    numbers = [abs(each) if is_log else each for each in numbers if abs(each) > 1e-30] or [0.0]
    axes = Figure().add_subplot()
    axes.plot(numbers)
    scales.set_scale(axes, "y", numbers, is_log=is_log)
    ticks, read = axes.get_yticks(), []
    for label in axes.get_yticklabels():
        text = re.sub(r"\\mathregular|[${},]", "", label.get_text()).replace("−", "-")
        read.append(float(text.replace("×10^", "e").replace("10^", "1e")))
    assert len(ticks) >= 4
    assert read == pytest.approx(list(ticks), rel=1e-9, abs=1e-6 * (ticks[1] - ticks[0]))


def test_each_of_our_methods_has_a_colour_and_a_marker_of_its_own_in_every_sweep():
    lines = [Line("g", (), name, is_ours=True, method=name) for name in ALGORITHMS]
    mine = Line("g", (), "mine", is_users=True)

    def looks(lines):
        return {label: (each["color"], each["marker"]) for label, each in styles(lines).items()}

    together = looks(lines)
    assert len(set(together.values())) == len(ALGORITHMS)
    for others in (lines[::-1], lines[3:5], [mine, *lines[5:]]):
        assert looks(others).items() - looks([mine]).items() <= together.items()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ([100, 1000, 10**4], ["10^{2}", "10^{3}", "10^{4}"]),
        ([5000, 10**4, 20_000], ["5{,}000", "10{,}000", "20{,}000"]),
        ([1e-5, 1e-4, 0.025], ["10^{-5}", "10^{-4}", r"2.5 \cdot 10^{-2}"]),
        ([0.5, 1500.25], ["0.5", "1{,}500.25"]),
    ],
)
def test_a_row_of_headings_has_one_notation(columns, expected):
    assert re.findall(r"total \$= (.*?)\$", latex([grid(columns)])) == expected


def test_a_caption_explains_the_spread_and_one_that_rounds_to_0_is_left_out():
    table = grid([1, 2], methods="A", cell=lambda at: Cell(20.0, 0.004 if at == 1 else 0.25))
    assert "| A | **20.00** | **20.00** ± 0.25 |" in markdown([table], [], [])
    (caption,) = re.findall(r"(?m)^\\caption.*", latex([table]))
    assert r"3 repeats, $\pm$ the sample standard deviation" in caption
    assert "pm" not in latex([grid([1, 2], cell=lambda at: Cell(20.0, 1e-9))])


def test_ten_budgets_become_rows_so_that_the_table_fits_a_page():
    text = latex([grid(TEN)])
    assert r"Budget & A & B \\" in text and r"$2{,}000$ & \textbf{44.72} & " in text


def test_a_table_that_is_large_both_ways_is_split_and_loses_no_cell():
    methods = [f"Method {number}" for number in range(14)]
    text = latex([grid(range(1000, 1060), methods=methods, graphs="gh", cell=lambda at: Cell(at))])
    assert all(text.count(f"{{{at:,}.00}}") == 2 * 14 for at in range(1000, 1060))
    for page in text.split(r"\begin{table}")[1:]:
        rows = [row for row in page.splitlines() if row.endswith(r"\\")]
        assert len(rows) < 48 and max(row.count("&") for row in rows) < 10
    assert text.count(r"\label{tab:") == 1


def test_a_label_goes_only_to_the_axes_that_it_describes():
    table = {"xlabel": "Spend", "ylabel": "Sales", "width": 3.0, "seconds": {"yscale": "log"}}
    found = {
        name: options_for(name, table, main="objective", is_along_across=name != "trace")
        for name in ("objective", "seconds", "trace")
    }
    assert found == {
        "objective": FigureOptions(xlabel="Spend", ylabel="Sales", width=3.0),
        "seconds": FigureOptions(xlabel="Spend", yscale="log", width=3.0),
        "trace": FigureOptions(ylabel="Sales", width=3.0),
    }


def test_titles_and_labels_are_drawn_as_text():
    axes = drawn_axes(grid(TEN), title="From $5 to $9", xlabel="Spend", ylabel="")
    assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == (
        r"From \$5 to \$9",
        "Spend",
        "",
    )


def small(**keys):
    write("m.py", "f = lambda graph: lambda x: float((x**0.5).sum())\n")
    return config(**{"algorithms": "sg", "B": 2, "total": [1, 2], "objective": "m.py:f"} | keys)


@pytest.mark.slow
def test_figure_options_change_no_run_and_set_the_size(drsub, files_drawn):
    drsub("sweep", small())
    before = answers()
    outcome = drsub("sweep", small(figure={"title": "Sales", "width": 4, "height": 3}))
    assert "0 runs to do" in outcome.err and answers() == before
    assert Image.open("results/c/objective.png").size == (1000, 750)


def test_there_is_a_table_of_seconds(drsub):
    drsub("sweep", small())
    seconds = [row["seconds"] for row in read_csv("results/c/runs.csv")]
    assert [row["2"] for row in read_csv("results/c/seconds.csv")] == seconds
    assert "## Seconds" in Path("results/c/report.md").read_text()
    assert r"\caption{Seconds, by" in Path("results/c/table.tex").read_text()


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"total": [0, 1], "figure": {"xscale": "log"}}, "above 0, and total has the value 0"),
        ({"figure": {"xscale": "logarithmic"}}, "Unknown xscale 'logarithmic'"),
        ({"figure": {"x_label": "K"}}, "Did you mean 'xlabel'?"),
        ({"figure": {"seconds": {"width": 900}}}, "width is in inches"),
        ({"figure": {"title": 3}}, "title must be text"),
        ({"figure": "log"}, "expected a table"),
    ],
)
def test_a_bad_figure_option_is_refused_before_any_run(drsub, keys, said):
    outcome = drsub("sweep", small(**keys))
    assert outcome.status == 1 and said in outcome.err and not Path("results").exists()


@pytest.mark.slow
def test_a_log_axis_over_a_value_of_0_is_named_and_costs_no_other_file(files_drawn):
    with pytest.raises(DrsubError, match=r"objective.*SG on karate, B = 2 at total = 0 has 0"):
        sweep(small(total=[0, 1], figure={"yscale": "log"}))
    assert len(answers()) == 2 and Path("results/c/seconds.pdf").exists()
    assert not Path("results/c/objective.png").exists()


def test_the_total_and_a_groups_budget_are_budgets_and_the_cap_is_not():
    graph = {"path": "karate", "vertices": write("v.csv", "vertex,group\n0,north\n")}
    plan = make_plan({"graphs": graph, "total": [1, 2], "group_total": {"north": [1, 2]}})
    assert [axis.name for axis in plan.axes if axis.is_budget] == ["total", "group_total.north"]
