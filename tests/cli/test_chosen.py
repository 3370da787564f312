"""The answer in order, from the command."""

import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from tests.helpers import read_csv, write

pytestmark = pytest.mark.usefixtures("plainly")

# Under a dot product, Cy alone earns 0 + 3 + 9 + 0 = 12, and Ann then adds 4 + 0 + 0 + 2 = 6.
TOWNS = """\
town,a,zip,b,gain,remark
Ann,2,007,0,x,"two
lines"
Gap,NA,008,1,y,

Bo,0,009,1,z,plain
Cy,0.00,010,3,w,=1+1
Di,1,011,0,v,plain
"""
RUN = (
    "run towns.csv --objective facility-location --set similarity=dot --missing drop --ignore zip "
    "--total 2 -a exact"
)


def test_chosen_has_the_picks_in_order_with_their_cells_as_written(drsub):
    write("towns.csv", TOWNS)
    write("v.csv", "id,cost,owner\nBo,1,Lee\nCy,1,Kim\nGap,1,Oh\n")
    status, out, _ = drsub(RUN, "--vertices", "v.csv", "--chosen", "-")
    assert status == 0
    assert list(csv.reader(io.StringIO(out))) == [
        ["rank", "vertex", "units", "gain", "a", "zip", "b", "gain (2)", "remark", "cost", "owner"],
        ["1", "Cy", "1", "12.0", "0.00", "010", "3", "w", "'=1+1", "1", "Kim"],
        ["2", "Ann", "1", "6.0", "2", "007", "0", "x", "two\nlines", "", ""],
    ]


def test_a_workbook_has_numbers_as_numbers(drsub):
    write("towns.csv", TOWNS)
    assert drsub(RUN, "--chosen", "picks.xlsx").status == 0
    _, first, _ = openpyxl.load_workbook("picks.xlsx").active.values
    assert first == (1, "Cy", 1, 12, 0, "010", 3, "w", "=1+1")


def test_the_terminal_ranks_the_rows_and_scores_random_ones(drsub):
    np.save("m.npy", np.diag(np.arange(1.0, 14)))
    words = "run m.npy --objective facility-location --set similarity=given -a greedy --total"
    lines = [line.split() for line in drsub(words, 12, "--chosen", "c.csv").out.splitlines()]
    top = lines.index(["Top", "rows", "Gain"]) + 2
    assert [(int(a), float(b)) for a, b in lines[top : top + 10]] == [
        (e, e + 1) for e in range(12, 2, -1)
    ]
    assert ["And", "2", "more", "rows."] in [line[:4] for line in lines]
    (random,) = (float(line[2]) for line in lines if line[:2] == ["At", "random"])
    assert random == pytest.approx(12 * 7, abs=3)
    assert list(read_csv("c.csv")[-1].items()) == [
        *(("rank", "12"), ("vertex", "1"), ("units", "1"), ("gain", "2.0"))
    ]


def test_an_array_s_columns_go_by_number_and_repeated_labels_are_kept(drsub):
    np.save("m.npy", [[1, 0.5], [0, 2]])
    words = "--objective log-det -B 1 --total 1 --chosen -"
    header, row = drsub(f"run m.npy {words}").out.splitlines()
    assert header.endswith("gain,column 1,column 2") and row.endswith(",0,2")
    write("m.csv", "a,b,name\n1,.5,twin\n0,2,twin\n")
    assert drsub(f"run m.csv --id name {words}").out.endswith(",0,2,twin\n")
    assert (
        drsub(f"run m.csv {words.replace('total 1', 'total 0')}").out
        == "rank,vertex,units,gain,a,b,name\n"
    )


def test_a_graph_s_answer_is_ranked_too_and_can_be_a_plan(drsub):
    words = "run karate -p 0.1 -B 5 --total 23 -a greedy --json"
    (record,) = drsub(words, "--chosen", "c.csv").records
    gains = [float(row["gain"]) for row in read_csv("c.csv")]
    assert gains == sorted(gains, reverse=True) and sum(gains) == pytest.approx(record["value"])
    assert drsub(words, "--plan", "c.csv").records[1]["value"] == record["value"]


@pytest.mark.slow
def test_the_picture_of_a_selection_shows_the_gains(drsub):
    write("towns.csv", TOWNS)
    assert drsub(RUN, "--plot", "picks.svg").status == 0
    drawn = Path("picks.svg").read_text()
    assert drawn.index("What each row adds") < drawn.index("12.00") < drawn.index("6.000")
