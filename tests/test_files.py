import csv
import io
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from drsub_cli.files import csv_text, workbook
from drsub_cli.reports.sweep.markdown import markdown
from tests.helpers import held_open, read_csv, write


def test_a_csv_that_is_open_elsewhere_loses_no_result(drsub):
    for name in ("r.csv", "r (2).csv"):
        write(name, "old")
    with held_open("r.csv"):
        status, out, err = drsub("run karate -a sg --csv r.csv --solution x.csv")
    assert status == 1 and "'r (3).csv'" in err and "SG" in out
    assert Path("r.csv").read_text() == Path("r (2).csv").read_text() == "old"
    assert read_csv("r (3).csv")[0]["algorithm"] == "sg" and len(read_csv("x.csv")) == 34
    assert not list(Path().glob(".*.partial"))


def test_a_workbook_opens_whatever_a_label_holds(drsub, plainly):
    drsub("run -B 1 --solution x.xlsx", write("g.csv", "source,target\na\uffffb,c\nc,d\n"))
    labels = [row[0] for row in openpyxl.load_workbook("x.xlsx").worksheets[0].values]
    assert labels == ["vertex", "a\\uffffb", "c", "d"]


def test_every_character_can_go_into_a_workbook():
    rows = [["".join(map(chr, range(start, start + 256)))] for start in range(0, 0x10100, 256)]
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(["text"], rows))).worksheets[0]
    text = "".join(cell for (cell,) in sheet.values)
    assert all(part in text for part in ("\\x00", "\\ud800", "\ufffd\\ufffe\\uffff\U00010000"))


def test_a_line_break_in_a_label_stays_in_its_cell_of_a_csv():
    rows = [["a\rb", "1"], ["c\nd", "2"], ["e\u2028f", "3"]]
    text = csv_text(["vertex", "units"], rows)
    assert list(csv.reader(io.StringIO(text, newline="")))[1:] == rows


@pytest.mark.slow
@pytest.mark.parametrize(
    "output", ["--plot a.svg", "--trace a.svg", "--export a.graphml", "--export a.gexf"]
)
def test_xml_parses_whatever_a_label_or_a_file_name_holds(drsub, plainly, output):
    graph = write("g\x1b\ufffe.csv", "source,target\na\uffffb,c\nc,d\x1b\n")
    assert drsub(f"run -B 1 {output}", graph).status == 0
    ElementTree.parse(file := output.split()[1])
    assert "\\x1b" in Path(file).read_text("utf-8")


def test_markdown_holds_no_control_character():
    assert "a\\\\x1bb" in markdown([], ["a\x1bb"], [])
