"""A matrix as input: from files, from Python, and as a graph."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from drsub_cli import DrsubError
from drsub_cli.inputs.load import is_matrix, load_matrix
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.labelled.matrix import as_rows
from tests.conftest import ROOT
from tests.helpers import write
from tests.inputs.formats.test_binary import Trap, mat, npz
from tests.inputs.helpers import arcs, edges, read, saved

X = np.array([[0.5, -1.25, 3], [1e-7, 0, 1234.5], [0.1, 2 / 3, -4], [7, 8.5, 0]])
NAMES = ["Lee, Ann", "007", "NA x", "Zoë"]
FRAME = pd.DataFrame(X, columns=["a", "b c", "d"])
LABELLED = FRAME.set_axis(NAMES)


def load(content, name="m", **options):
    return load_matrix(write(name, content), ReadOptions.checked(**options))


PLAIN = {
    "m.npy": lambda file: np.save(file, np.asfortranarray(X)),
    "m.npy.gz": lambda file: file.write(gzip.compress(saved(lambda inner: np.save(inner, X)))),
    "m.npz": lambda file: np.savez_compressed(file, X=X, y=np.arange(4)),
    "m.NPZ": lambda file: sparse.save_npz(file, sparse.csr_array(X)),
    "m.mat": lambda file: scipy.io.savemat(file, {"X": X, "y": np.arange(4), "about": "text"}),
    "m.mtx": lambda file: scipy.io.mmwrite(file, X),
    "m.MTX": lambda file: scipy.io.mmwrite(file, sparse.coo_array(X)),
    "m.txt": lambda file: np.savetxt(file, X, header="a b c"),
    "m.csv": lambda file: FRAME.to_csv(file, index=False),
    "m.CSV": lambda file: pd.DataFrame(X).to_csv(file),
    "m.tsv": lambda file: FRAME.to_csv(file, sep="\t", decimal=",", header=False, index=False),
    "m.xlsx": lambda file: FRAME.to_excel(file, index=False, startcol=2, startrow=1),
    "m.parquet": FRAME.to_parquet,
}


@pytest.mark.parametrize("name", PLAIN)
def test_every_format_gives_the_same_rows(name):
    rows = load(saved(PLAIN[name]), name)
    assert (rows.dense().tolist(), rows.labels, rows.notes) == (X.tolist(), range(4), [])
    assert rows.name == "m" and rows.dense().flags.c_contiguous
    assert sparse.issparse(rows.values) == (name in ("m.NPZ", "m.MTX"))
    assert pickle.loads(pickle.dumps(rows)).digest() == as_rows(X).digest()


@pytest.mark.parametrize(
    "save",
    [
        LABELLED.to_csv,
        LABELLED.to_excel,
        LABELLED.rename_axis("film").to_csv,
        lambda file: LABELLED.to_csv(file, header=False),
        lambda file: LABELLED.to_csv(file, sep=";", decimal=",", encoding="utf-16"),
        lambda file: LABELLED.to_csv(file, sep=" ", index_label=False),
    ],
)
def test_a_first_column_of_text_labels_the_rows(save):
    rows = load(saved(save))
    assert (rows.values.tolist(), rows.labels, rows.notes) == (X.tolist(), NAMES, [])
    assert rows.digest() == as_rows(LABELLED).digest() != as_rows(X).digest()


@pytest.mark.parametrize(
    ("content", "values", "labels"),
    [
        ("1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]], [0, 1]),
        ("x\n1.5\n2\n", [[1.5], [2]], [0, 1]),
        ("5 6\n", [[5, 6]], [0]),
        (",a\n10,1\n30,2\n", [[1], [2]], [10, 30]),
        ('"a" "b"\n"1" 5 6\n"2" 7 8\n', [[5, 6], [7, 8]], [1, 2]),
        ("a,b\nTrue,2\nFalse,3\n,\n", [[1, 2], [0, 3]], [0, 1]),
        ("land,2019,2020,2021\nChad,1,2,3\nPeru,3,1,2\n", [[1, 2, 3], [3, 1, 2]], ["Chad", "Peru"]),
        ("land,2020,2010\nChad,1,2\nPeru,3,1\n", [[1, 2], [3, 1]], ["Chad", "Peru"]),
        ("Chad,1990,2001\nPeru,1850,1999\n", [[1990, 2001], [1850, 1999]], ["Chad", "Peru"]),
        ("0,1\nChad,1,2\nNA,3,1\n", [[1, 2], [3, 1]], ["Chad", "NA"]),
        ("x\nChad 1\nPeru 3\n", [[1], [3]], ["Chad", "Peru"]),
        ("RI,Na,Mg\n3,1,2\n", [[3, 1, 2]], [0]),
        ("2024-01-01,5,4\n2024-01-02,3,2\n", [[5, 4], [3, 2]], ["2024-01-01", "2024-01-02"]),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3", [[1, 2], [2, 3]], [0, 1]),
    ],
)
def test_a_clean_table_gets_no_note(content, values, labels):
    rows = load(content)
    assert (rows.values.tolist(), list(rows.labels), rows.notes) == (values, labels, [])


@pytest.mark.parametrize(
    ("content", "shape", "flag", "settled"),
    [
        ("0,1,2\n.5,.2,.1\n.3,.1,.4\n.9,.1,.2\n", (3, 3), "no-header", (4, 3)),
        ("0,1,2\n1,0,1\n5,1,0\n", (3, 3), "header", (2, 3)),
        ("0,1\n1,1\n0,1\n", (3, 2), "header", (2, 2)),
        ("2019,2020,2021\n5,3,4\n7,7,1\n", (2, 3), "no-header", (3, 3)),
        ("land,2020,1990,2005\nPeru,5,3,1\nChad,7,7,1\n", (2, 3), "no-header", (3, 3)),
        ("land,2019\nPeru,5\nChad,7\n", (3, 1), "header", (2, 1)),
        ("probe,.4,.5,.6\nA,1,3,4\nB,2,3,7\n", (3, 3), "header", (2, 3)),
        ("name,7,5\nPeru,5,3\nChad,7,7\n", (2, 2), "no-header", (3, 2)),
        ("id,x\n17,.5\n4,.2\n", (2, 2), "row-labels", (2, 1)),
        ("1,.5\n2,.2\n3,.9\n", (3, 2), "row-labels", (3, 1)),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(content, shape, flag, settled):
    rows = load(content)
    assert rows.values.shape == shape and [f"--{flag}." in note for note in rows.notes] == [True]
    option = {flag.removeprefix("no-").replace("-", "_"): not flag.startswith("no-")}
    rows = load(content, **option)
    assert (rows.values.shape, rows.notes) == (settled, [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Our films\n\na,b\n5,2\n3,4\n", "as a title"),
        ("5,2\n,\n3,4\n", "skipped line 2"),
        ("a,5,2\nTotal,3,4\n", "last row, 'Total'"),
        ("a,5,2\na,3,4\n", "left out column 1, which holds text"),
        (",a,b\n.5,5,2\n.5,3,4\n", "share a label"),
        (",a,b\n7,5,2\n7,3,4\n", "share a label"),
        ("film,a,b\nUp,5,2\n,3,4\n", "a row has no label"),
        ("a,5,2\n#b,1,1\nc,3,4\n", "--no-comments"),
    ],
)
def test_what_is_left_out_is_noted(content, words):
    rows = load(content)
    assert rows.values.tolist() == [[5, 2], [3, 4]] and [words in n for n in rows.notes] == [True]


REFUSED = {
    r"line 3: row 2, column 2 \('b'\) is empty": "a,b,c\n1,2,3\n4,,6\n",
    "line 2: row 2, column 3 is empty": "1 2 3\n4 5\n6 7 8\n",
    "line 2: row 2, column 3 is past": "1,2\n3,4,,5\n",
    "line 301: row 301, column 3 is past": "2,1\n" * 300 + "3,4,5\n",
    "row 1, column 2 holds 'x'.*--header": "1,x,3\n4,5,6\n",
    "row 1, column 1 holds 'x'": "x,2,1\n4,5,6\n7,3,2\n",
    "row 1, column 1 is empty": ",2.5,1\n4,5,6\n",
    "row 1, column 1 holds 'NA'": "NA,NA\n4,5\n",
    "row 3, column 1 holds '12A'.*--row-labels": "17,2\n11,5\n12A,3\n",
    "row 2, column 2 holds 'nan'": "1,2\n3,nan\n",
    "row 2, column 1 holds '-inf'": "1\t2\n-inf\t3\n",
    "'1,234' may be .*--decimal": "1,234;5\n2;3\n",
    "row 2, column 1 holds '#N/A'": "1 2\n#N/A 3\n",
    "no rows": "# nothing\n",
    "Row 1, column 0, .* 'inf'": saved(lambda file: np.save(file, [[1], [np.inf]])),
    "no 2-D matrix": saved(lambda file: np.save(file, [1, 2])),
    "Python objects": saved(lambda file: np.save(file, np.array([[Trap()]]))),
    "several matrices.*--sheet": mat(A=np.eye(4), X=X),
    "--max-size": "%%MatrixMarket matrix array real general\n100000 100000\n1\n",
    "not valid Matrix Market": "%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_file_is_refused_by_row_and_column(words):
    with pytest.raises(DrsubError, match=f"^m[:,] .*{words}"):
        load(REFUSED[words])
    assert not Path("unpickled").exists()


def test_one_of_several_arrays_can_be_named():
    for content in (mat(A=np.eye(4), X=X), saved(lambda file: np.savez(file, A=np.eye(4), X=X))):
        assert load(content, sheet="X").values.tolist() == X.tolist()


def test_values_from_python_are_copied():
    array, frame = X.copy(), LABELLED.copy()
    found = [as_rows(each) for each in (array, X.tolist(), sparse.csr_array(X), frame)]
    array[0, 0] = frame.iloc[0, 0] = 9
    assert all(rows.dense().tolist() == X.tolist() for rows in found)
    assert [rows.labels for rows in found] == [range(4)] * 3 + [NAMES]
    assert as_rows(found[0]) is found[0]
    assert as_rows([[0.0]]).digest() == as_rows([[-0.0]]).digest() != as_rows([[0, 0]]).digest()


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[1, 2], [3]], "Row 1 has 1 columns"),
        ([[1, 2], [3, "x"]], "Row 1, column 1, .* holds 'x'"),
        ([[1, None], [2, 3]], "Row 0, column 1, .* is empty"),
        (np.ma.masked_equal([[1, 2], [1, 3]], 2), "Row 0, column 1, .* is empty"),
        (np.array([[1j]]), "holds '1j'"),
        (pd.DataFrame({"x": [1, None]}, ["a", "b"], dtype="Int64"), "Row 'b', column 'x'"),
        (pd.DataFrame({"x": [1, 2, "big"]}), "Row '2', column 'x' holds 'big'"),
        ([1, 2], r"shape \(2,\)"),
        ("m.csv", "not a str"),
    ],
)
def test_a_bad_value_from_python_is_refused(matrix, words):
    with pytest.raises(DrsubError, match=words):
        as_rows(matrix)


def test_a_matrix_is_known_by_its_name_or_the_option():
    assert is_matrix("absent.npy", ReadOptions()) and not is_matrix("npy.csv", ReadOptions())
    assert is_matrix("absent.csv", ReadOptions.checked(format="matrix"))


def test_a_dense_matrix_is_a_graph_only_when_asked():
    square = np.array([[0, 2, 0], [0, 0, 0], [0, 3, 0]])
    for content, expected in (
        (saved(lambda file: np.save(file, square)), {"0-1": 2, "2-1": 3}),
        (saved(lambda file: np.savez(file, square)), {"0-1": 2, "2-1": 3}),
        (saved(lambda file: scipy.io.mmwrite(file, square)), {"1-2": 2, "3-2": 3}),
        (mat(A=square), {"1-2": 2, "3-2": 3}),
        ("0 2 0\n0 0 0\n0 3 0\n", {"0-1": 2, "2-1": 3}),
        (",z,x,y\nz,0,0,3\nx,0,0,2\ny,0,0,0\n", {"x-y": 2, "z-y": 3}),
    ):
        assert arcs(read(content, format="matrix")) == expected
        with pytest.raises(DrsubError, match="--format matrix"):
            read(content)


def test_the_margins_of_a_matrix_name_its_vertices():
    assert arcs(read(",b,a\na,5,0\nb,0,0\n", format="matrix")) == {"a-b": 5}
    assert edges(read(",u,v\nm,0,4\n", format="matrix")) == {"m-v": 4}
    assert edges(read("4 0\n", format="matrix")) == {"L1-R1": 4}
    coordinates = saved(lambda file: scipy.io.mmwrite(file, sparse.coo_array([[4, 0]])))
    assert edges(read(coordinates, format="matrix")) == {"L1-R1": 4}


def test_info_on_features_speaks_of_no_graph(drsub):
    np.save("x.npy", X)
    LABELLED.to_csv("x.csv")
    (facts,) = drsub("info x.csv --format matrix --json").records
    expected = {"rows": 4, "columns": 3, "header": True, "labels": True, "vertices": 4, "notes": []}
    assert facts.items() >= (expected | {"edges": None, "first_vertices": NAMES}).items()
    status, out, err = drsub("info x.npy")
    assert (status, err) == (0, "") and "min -4, max 1,234.5" in out and "edges" not in out


FAULTS = ROOT / "tests" / "faults" / "tables"
BY_LABEL = [[1, 0.9, 0.8], [0.9, 1, 0.1], [0.8, 0.1, 1]]


def test_columns_are_matched_to_rows_by_label(drsub, plainly):
    frame = pd.read_csv(FAULTS / "shuffled.csv", index_col=0)
    for rows in (
        load((FAULTS / "shuffled.csv").read_text()),
        load("town,20,30,10\n10,.9,.8,1\n20,1,.1,.9\n30,.1,1,.8\n"),
        load('"","X2","a.b","X1"\n1,.9,.8,1\n2,1,.1,.9\na b,.1,1,.8\n'),
        as_rows(frame),
        as_rows(frame.astype(pd.SparseDtype(float, 0))),
        as_rows(pd.DataFrame(BY_LABEL)[[2, 0, 1]]),
    ):
        assert (rows.dense().tolist(), rows.notes) == (BY_LABEL, [])
    words = "--objective facility-location --set similarity=given --total 1 -a exact --solution -"
    assert "a,1" in drsub("run", FAULTS / "shuffled.csv", *words.split()).out.split()


def test_labels_that_match_in_part_are_noted():
    (note,) = load(",b,typo,a\na,1,2,3\nb,4,5,6\nc,7,8,9\n").notes
    assert "'a' labels a row and a column in different places" in note
    assert load(",u,v\na,1,2\nb,3,4\n").notes == []


def test_years_are_a_header():
    rows = load((FAULTS / "years.csv").read_text())
    assert (rows.labels, rows.columns) == (["Chad", "Peru", "Laos"], ["2019", "2020", "2021"])


def test_a_gap_is_no_edge_only_when_asked():
    content = (FAULTS / "gaps.csv").read_text()
    with pytest.raises(DrsubError, match=r"line 2: .* is empty.* no edge, use --missing zero"):
        read(content, format="matrix")
    assert "--bipartite" in read(content, format="matrix", missing="zero").notes[0]
    assert edges(read(content, format="matrix", missing="zero", bipartite=True)) == {
        "tv-young": 0.1,
        "tv-old": 0.3,
        "web-young": 0.4,
        "web-rural": 0.1,
        "radio-old": 0.2,
        "radio-rural": 0.3,
    }
    triangle = ",a,b,c\na,,1,2\nb,,,3\nc,,,\n"
    assert arcs(read(triangle, format="matrix", missing="zero")) == {"a-b": 1, "a-c": 2, "b-c": 3}
    for shifted in (",1,2\n,,3\n,,\n", ",,\n1,,\n2,3,\n"):
        with pytest.raises(DrsubError, match="empty row or column"):
            read(shifted, format="matrix", missing="zero")
    with pytest.raises(DrsubError, match="--missing zero"):
        read(content, format="matrix", missing="drop")


def test_matrix_market_numbers_are_read_whole():
    assert load((FAULTS / "fortran.mtx").read_text()).values.tolist() == [[150, 3], [0.002, 4]]
    assert load((FAULTS / "comma.mtx").read_text()).values.tolist() == [[1.5, 3], [0.25, 4]]
    listed = "%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 2 1,5D2\n2 1 0,5 % why\n"
    assert load(listed).dense().tolist() == [[0, 150], [0.5, 0]]
    with pytest.raises(DrsubError, match=r"6 entries, and it has 4\. It may be cut short"):
        load((FAULTS / "short.mtx").read_text())


@pytest.mark.parametrize("as_matrix", [np.array, sparse.coo_array])
@pytest.mark.parametrize("sign", [1, -1])
def test_matrix_market_symmetries_read_as_scipy_writes_them(as_matrix, sign):
    square = X[:3] + sign * X[:3].T
    content = saved(lambda file: scipy.io.mmwrite(file, as_matrix(square)))
    assert b"symmetric" in content and load(content).dense().tolist() == square.tolist()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("array real general\n2 1\n1\n2x\n", "line 4: '2x' should be one number"),
        ("array real general\n2 1\n1.5\n2,5\n", "line 4: '2,5'"),
        ("array real general\n2 2\n1 2\n3 4\n", "line 3: '1 2'"),
        ("array real general\n1 1\n1\n2\n", "1 entries, and it has 2"),
        ("array complex general\n1 1\n1 2\n", "real numbers"),
        ("array real symmetric\n2 1\n1\n2\n", "cannot be 2 × 1"),
        ("coordinate real general\n2 2 2\n1 1 1\n", "cut short"),
        ("coordinate real general\n2 2 1\n1 1\n", "line 3: .* a row, a column and a number"),
        ("coordinate real general\n2 2 1\n0 1 1\n", r"no entry \(0, 1\)"),
        ("coordinate real general\n2 2 1\n2 1 nan\n", "Row 1, column 0, .* 'nan'"),
        ("coordinate pattern symmetric\n2 2 2\n1 2\n2 1\n", "both sides"),
        ("coordinate real general\n2 2\n", "rows columns entries"),
    ],
)
def test_bad_matrix_market_is_refused(content, words):
    with pytest.raises(DrsubError, match=words):
        load(f"%%MatrixMarket matrix {content}")


@pytest.mark.slow
def test_a_large_sparse_matrix_is_never_made_dense_unasked():
    def large(entry):
        return npz(sparse.coo_array(([entry], ([0], [1])), shape=(10**6, 10**5)))

    rows = load(large(2))
    assert rows.values.shape == (10**6, 10**5) and rows.digest() != load(large(3)).digest()
    with pytest.raises(DrsubError, match="--max-size"):
        rows.dense()
