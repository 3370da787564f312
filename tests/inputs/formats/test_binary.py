"""Workbooks, Parquet and sparse matrices."""

import gzip
import io
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
from scipy import sparse

from drsub_cli import DrsubError
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.options import MAX_SIZE, ReadOptions
from drsub_cli.inputs.tables import parquet
from drsub_cli.inputs.tables.dialect import Schema
from drsub_cli.inputs.tables.text import opened
from drsub_cli.inputs.vertices import Names, read_vertices
from tests.inputs.helpers import arcs, cells_of, edges, read, saved

ARCS = sparse.csr_array([[0, 2, 0], [0, 0, 0], [0, 3, 0]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def mat(**variables):
    return saved(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def npz(matrix):
    return saved(lambda file: sparse.save_npz(file, matrix))


def test_a_workbook_has_the_header_logic_of_a_table():
    rows = [
        ["Our contacts"],
        [],
        [None, "Weight", "To", "From"],
        [None, 1.234, "Lee, Ann", "#a"],
        ["# a remark"],
        [None, 2, "007", 7.0],
    ]
    network = read(workbook(Notes=[["See the next sheet"]], Data=rows), "net.xlsx")
    assert arcs(network) == {"#a-Lee, Ann": 1.234, "7-007": 2}
    assert (network.name, network.understood["packing"]) == ("net", ["xlsx (Data)"])
    assert ["as a title" in note for note in network.notes] == [True]
    with pytest.raises(DrsubError, match="line 7: has an empty cell in column 4"):
        read(workbook(Data=[*rows, [None, 1, "b"]]))


def test_the_sheet_can_be_named():
    content = workbook(A=[[1, 2]], B=[[2, 3]])
    assert "--sheet" in read(content).notes[0]
    named = read(content, sheet="b")
    assert (edges(named), named.notes) == ({"2-3": 1}, [])
    for refused, options in ((content, {"sheet": "C"}), ("1 2\n", {"sheet": "A"})):
        with pytest.raises(DrsubError, match="sheet"):
            read(refused, **options)


def test_one_workbook_may_hold_the_edges_and_the_vertices():
    content = workbook(
        People=[["vertex", "cap", "cost"], ["a", 5, 1.125], ["b", 7]],
        Links=[["source", "target"], ["a", "b"]],
    )
    assert edges(read(content)) == {"a-b": 1}
    arguments = "g", Names("ab"), ReadOptions()
    table, notes = read_vertices(*arguments)
    assert (cells_of(table), notes) == ({"cap": {0: 5, 1: 7}, "cost": {0: 1.125}}, [])
    caps, notes = read_caps(*arguments)
    assert (caps.tolist(), notes) == ([5, 7], [])


def test_parquet_needs_pyarrow(monkeypatch):
    columns = {"tags": [[1], []], "dst": ["#a", "NA"], "src": ["b", "b"], "weight": [0.1, 2]}
    columns["shape"] = [b"\xff", b""]
    frame = pd.DataFrame(columns, index=[5, 3]).astype({"src": "category"})
    content = saved(frame.to_parquet)
    assert arcs(read(content)) == {"b-#a": 0.1, "b-NA": 2}
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(DrsubError, match=r"Parquet.*pip install pyarrow"):
        read(content)


def test_parquet_is_written_out_in_small_pieces():
    label = pa.DictionaryArray.from_arrays(np.zeros(9000, np.int32), ["x" * 100_000])
    table = pa.table({"source": label, "target": np.arange(9000)})
    content = saved(lambda file: pq.write_table(table, file, store_schema=False))
    pieces = parquet.as_csv(io.BytesIO(content), MAX_SIZE, Schema())
    assert next(pieces) == b"source,target\n" and 100_000 < len(next(pieces)) < 10**7


def test_a_style_far_to_the_right_adds_no_cells():
    book = openpyxl.Workbook()
    book.active.append([1, None, 2])
    book.active["XFD1"].number_format = "0.0"
    book.save("g")
    with opened("g", ReadOptions()) as text:
        assert text.data == b"1,,2\n"


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_a_matrix_from_scipy(layout):
    network = read(gzip.compress(npz(ARCS.asformat(layout))), "m.npz.gz")
    assert (network.name, list(network.labels)) == ("m", [0, 1, 2])
    assert arcs(network) == {"0-1": 2, "2-1": 3}


def test_a_matrix_among_other_arrays():
    parts = {f"adj_{name}": getattr(ARCS, name) for name in ("data", "indices", "indptr", "shape")}
    assert read(saved(lambda file: np.savez(file, labels=[1, 2, 3], **parts))).edges == 2
    network = read(mat(Problem={"name": "x", "A": ARCS > 0}, group=ARCS[:, :2], dense=np.eye(3)))
    assert arcs(network) == {"1-2": 1, "3-2": 1} and "'Problem.A'" in network.notes[0]
    assert edges(read(mat(A=ARCS, B=ARCS[:1]), sheet="B")) == {"L1-R2": 2}


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    with pytest.raises(DrsubError, match="Python objects"):
        read(saved(lambda file: np.savez(file, format=np.array([Trap()]))))
    assert not Path("unpickled").exists()


def test_a_bad_matrix_is_refused():
    wild = {"format": "csr", "shape": (2, 2), "data": [1], "indices": [10**9], "indptr": [0, 1, 1]}
    refused = {
        "damaged": saved(lambda file: np.savez(file, **wild)),
        r"limit is 10\^8": npz(sparse.coo_array(([1], ([0], [1])), shape=(10**9, 10**9))),
        "real numbers": npz(ARCS * 1j),
        "several matrices": mat(A=ARCS, B=ARCS),
    }
    for words, content in refused.items():
        with pytest.raises(DrsubError, match=words):
            read(content)


def test_the_size_limit_holds_for_what_a_file_unpacks_to():
    ones = sparse.csr_array(np.ones((100, 100)))
    frame = pd.DataFrame({"source": ["a" * 50] * 999, "target": "b"})
    for content in (npz(ones), mat(A=ones), saved(frame.to_parquet), saved(frame.to_excel)):
        assert len(content) < 30_000 and read(content).edges
        with pytest.raises(DrsubError, match="--max-size"):
            read(content, max_size="30KB")
