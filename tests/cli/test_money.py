"""With costs, what is shown goes by spend: in the terminal, the picture and the workbook."""

import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from drsub_cli.engine.limits import Limits
from drsub_cli.reports.answer.allocation import Allocation
from drsub_cli.reports.answer.spending import budgets
from tests.helpers import write

# Each placement reaches one segment of its own, so every unit that the caps allow is worth buying.
RUN = "run reach.csv --bipartite --objective profit --cost 0 -p 0.1 --vertices v.csv -a greedy"
TABLE = "vertex,cost,group,cap\ntv,1000,north,3\nweb,0.1,south,30\nradio,50,north,10\nfax,7,,0\n"


@pytest.fixture(autouse=True)
def _files(_isolated, plainly):
    write("reach.csv", "source,target\ntv,a\nweb,b\nradio,c\nfax,d\n")
    write("v.csv", TABLE)
    write("plan.csv", "vertex,units\ntv,1\nweb,5\nradio,10\nfax,2\n")


def table_under(title, text):
    (block,) = (block for block in text.split("\n\n") if block.startswith(title))
    return [re.split(r" {2,}", line) for line in block.splitlines() if "─" not in line]


def test_shares_and_the_top_rows_go_by_spend(drsub):
    out = drsub(f"{RUN} --total 5000").out
    assert "spends 3,503 on 3 of 4 vertices (43 units)" in out
    assert table_under("Top vertices", out) == [
        ["Top vertices", "Group", "Spent", "Share", "Units", "Unit cost"],
        ["tv", "north", "3,000", f"{3000 / 3503:.2%}", "3", "1,000.00"],
        ["radio", "north", "500", f"{500 / 3503:.2%}", "10", "50.00"],
        ["web", "south", "3", f"{3 / 3503:.2%}", "30", "0.10"],
    ]


def test_the_largest_changes_go_by_spend_and_include_the_cuts(drsub):
    out = drsub(f"{RUN} --total 5000 --plan plan.csv").out
    assert "The answer takes 14 from 1 vertex and adds 2,002.50 to 2 vertices." in out
    assert table_under("Largest changes", out)[1:] == [
        ["tv", "1,000.00", "3,000", "+2,000.00", "1 → 3"],
        ["fax", "14.00", "0", "-14.00", "2 → 0"],
        ["web", "0.50", "3", "+2.50", "5 → 30"],
    ]


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([9, 8, 7, 6, -1, -2], [0, 1, 5, 4]),
        ([9, 8, 7, 6, 5, -1], [0, 1, 2, 5]),
        ([0, -1, -3], [2, 1]),
    ],
)
def test_small_cuts_keep_their_places_beside_large_rises(steps, expected):
    plan = np.full(len(steps), 5)
    limits = Limits.checked(plan + 9)
    allocation = Allocation(range(len(plan)), plan * 0.0, limits, plan + steps, plan=plan)
    assert allocation.largest_changes(4) == expected


def test_a_limit_is_shown_in_its_own_measure():
    x, hours = np.array([2, 3]), {"hours": ([0.5, 4], 20)}
    limits = Limits.checked(x, total=100, costs=[10, 20], limits=hours)
    (table,) = budgets(Allocation("ab", x * 0.0, limits, x))
    assert table.cells == {
        "Limit": ["(total)", "hours"],
        "Spent": ["80", "13"],
        "Budget": ["100", "20"],
        "Used": ["80.0%", "65.0%"],
    }


def test_a_large_value_has_thousands_separators(drsub):
    write("m.py", "f = lambda: lambda x: 1234567.891 * x[0]\n")
    assert "1,234,567.89" in drsub("run --objective m.py:f --size 1 -B 1").out


def test_a_workbook_keeps_its_first_sheet_and_adds_a_summary_and_the_spend(drsub):
    words = f"{RUN} --total 5000 --group-total north=4000 --plan plan.csv --solution x.xlsx"
    assert drsub(words).status == 0
    book = openpyxl.load_workbook("x.xlsx")
    assert book.sheetnames == ["drsub", "summary", "spend"]
    first = list(book["drsub"].values)
    assert first[0] == ("vertex", "Greedy_0.1", "Plan") and ("tv", 3, 1) in first
    summary = {row[0]: row[1:] for row in book["summary"].values}
    assert summary["value"][0] == pytest.approx(3 - 0.9**3 - 0.9**30 - 0.9**10)
    assert summary["total"] == (5000, 3503, pytest.approx(0.7006), 1514.5, 1988.5)
    assert summary["group north"] == (4000, 3500, 0.875, 1500, 2000)
    assert summary["p"][0] == 0.1
    titles, *rows = book["spend"].values
    wanted = ["vertex", "group", "cost", "units", "spend", "change in spend"]
    assert [[row[titles.index(title)] for title in wanted] for row in rows] == [
        ["tv", "north", 1000, 3, 3000, 2000],
        ["web", "south", 0.1, 30, 3, 2.5],
        ["radio", "north", 50, 10, 500, 0],
        ["fax", None, 7, 0, 0, -14],
    ]
    assert "x.xlsx" not in drsub(f"{RUN} --total 5000 --plan x.xlsx").err


@pytest.mark.slow
def test_the_picture_says_where_to_move_the_money(drsub):
    drsub(f"{RUN} --total 5000 --plan plan.csv --plot a.svg")
    shown = {node.text for node in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert {
        "+2,000.00 (+2 units)",
        "-14.00 (-2 units)",
        "3,000 (3 units)",
        "3,503 of 5,000",
    } <= shown


def test_the_sheet_of_spend_keeps_a_second_grouping_to_sum_by(drsub):
    write("v.csv", "vertex,cost,region,channel,hours\ntv,9,north,air,1\nweb,1,south,online,2\n")
    drsub(f"{RUN} -B 1 --total 20 --vertex-columns group=region --solution x.xlsx")
    titles, first, *_ = openpyxl.load_workbook("x.xlsx")["spend"].values
    assert (titles[6:], first[:2], first[6:]) == (("channel",), ("tv", "north"), ("air",))
