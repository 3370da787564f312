"""A table of features as it is published: with text, ids, classes, gaps and unlike scales."""

import csv
import gzip
import io
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from drsub_cli import DrsubError, FacilityLocation, LogDet, maximize, sweep
from drsub_cli.labelled.doubts import feature_doubts
from drsub_cli.labelled.matrix import as_rows
from drsub_cli.labelled.options import FeatureOptions
from tests.helpers import read_csv, write
from tests.inputs.formats.test_binary import workbook
from tests.inputs.helpers import saved
from tests.inputs.test_matrices import load

pytestmark = pytest.mark.usefixtures("plainly")

BIRDS = """\
kind,wing,isle,"mass, g",tail,ring
gull,4.5,North,3,1.5,R1
tern,2.5,South,NA,2,R2
gull,,North,5,1,R3
tern,3,,1,?,R4
gull,5,East,4,0.5,R5
tern,2,South,2,3,R6
"""
NUMBERS = np.array(
    [[4.5, 3, 1.5], [2.5, np.nan, 2], [np.nan, 5, 1], [3, 1, np.nan], [5, 4, 0.5], [2, 2, 3]]
)
WHOLE = [0, 4, 5]


def from_frame(content, **options):
    return as_rows(pd.read_csv(io.StringIO(content)), FeatureOptions.checked(**options))


either = pytest.mark.parametrize("read", [load, from_frame])


@either
def test_text_is_left_out_in_one_note_and_dropped_rows_keep_their_numbers(read):
    rows = read(BIRDS, missing="drop")
    assert (rows.values.tolist(), rows.labels) == (NUMBERS[WHOLE].tolist(), WHOLE)
    assert (rows.columns, rows.dropped) == (["wing", "mass, g", "tail"], [1, 2, 3])
    text, dropped = rows.notes
    assert "'kind', 'isle' and 'ring', which hold text" in text and "3 of 6 rows" in dropped


@either
@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({"features": "tail,WING"}, [0, 2]),
        ({"features": "mass, g"}, [1]),
        ({"features": "2,4-5"}, [0, 1, 2]),
        ({"features": [2, "tail"]}, [0, 2]),
        ({"features": "4-5", "ignore": 5}, [1]),
        ({"ignore": ["mass, g"]}, [0, 2]),
        ({"ignore": "1-3,ring"}, [1, 2]),
    ],
)
def test_columns_go_by_name_number_or_range(read, options, columns):
    rows = read(BIRDS, missing="zero", **options)
    assert rows.values.tolist() == np.nan_to_num(NUMBERS[:, columns]).tolist()
    assert bool(rows.notes) == (options == {"ignore": ["mass, g"]})


@either
def test_any_column_can_name_the_rows(read):
    rows = read(BIRDS, id="ring", missing="drop")
    assert (rows.labels, rows.dropped) == (["R1", "R5", "R6"], ["R2", "R3", "R4"])
    rows = read("a,n,b\n.5,30,2\n.1,10,3\n", id=2)
    assert (rows.labels, rows.columns, rows.notes) == ([30, 10], ["a", "b"], [])
    rows = read(BIRDS, id="kind", missing="mean")
    assert rows.labels == range(6) and "share a label" in rows.notes[-1]


@either
@pytest.mark.parametrize(
    ("scale", "scaler"), [("standard", StandardScaler), ("range", MinMaxScaler)]
)
def test_filling_and_scaling_agree_with_scikit_learn(read, scale, scaler):
    filled = SimpleImputer().fit_transform(NUMBERS)
    assert read(BIRDS, missing="mean").values == pytest.approx(filled)
    for missing, plain in (("mean", filled), ("drop", NUMBERS[WHOLE])):
        scaled = read(BIRDS, missing=missing, scale=scale).values
        assert scaled == pytest.approx(scaler().fit_transform(plain))


def test_constant_huge_and_tiny_columns_scale():
    awkward = [[0.1, 1e308, 1e-320, 0], [0.1, -1e308, 3e-320, 0], [0.1, np.nan, 2e-320, 0]]
    rows = as_rows(awkward, FeatureOptions(missing="mean", scale="range"))
    assert rows.values.tolist() == [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0.5, 0.5, 0]]
    rows = as_rows(awkward, FeatureOptions(missing="mean", scale="standard"))
    assert rows.values.std(axis=0) == pytest.approx([0, 1, 1, 0]) and not rows.values[:, 0].any()


@either
@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (BIRDS, {}, "'mass, g'.* (is empty|holds 'NA').*missing.*drop.*missing.*mean"),
        ("a,b\n1,2\n3,two\n5,6\n", {"missing": "drop"}, "holds 'two'.*ignore"),
        ("a,b\n1,2\n3,inf\n", {"missing": "mean"}, "holds 'inf'"),
        (BIRDS, {"features": "isle"}, "holds 'North'"),
        (BIRDS, {"ignore": "wnig"}, "no column 'wnig'. Did you mean 'wing'"),
        (BIRDS, {"features": "2-9"}, "no column '9'"),
        (BIRDS, {"features": "wing", "ignore": 2}, "No column is left"),
        (BIRDS, {"id": "1,2"}, "names 2 columns"),
        (BIRDS, {"id": "isle"}, "'isle'.* is empty. Give the row a label"),
        (BIRDS, {"scale": "standrad"}, "Did you mean 'standard'"),
        ("a,b\n1,\n,2\n", {"missing": "drop"}, "Every row has a gap"),
        ("a,b,c\n1,,2\n3,,4\n", {"features": "a,b", "missing": "mean"}, "has no number"),
    ],
)
def test_what_cannot_be_a_feature_is_refused_by_its_cause(read, content, options, words):
    with pytest.raises(DrsubError, match=words):
        read(content, **options)


@pytest.mark.parametrize(
    "content",
    [
        "1.5,red,big,old,2\n2.5,blue,small,new,1\n3,red,big,new,7\n",
        "1.5,2,,\n2.5,1,blue,x\n3,7,red,y\n",
        "1,5;red;2\n2,5;blue;1\n3;red;7\n",
        'a,note,b\n1.5,"one,\ntwo",2\n2.5,flat # 5,1\n3,{x},7\n',
        "a,spare,b\n1.5,,2\n2.5,,1\n3,,7\n",
        '"a" "u" "v" "w" "b"\n"0" 1.5 "x" "y" "z" 2\n"1" 2.5 "x" "y" "z" 1\n"2" 3 "x" "y" "z" 7\n',
    ],
)
def test_text_does_not_hide_the_header_or_a_row(content):
    rows = load(content)
    assert rows.values.tolist() == [[1.5, 2], [2.5, 1], [3, 7]]
    assert ["left out" in note for note in rows.notes] == [True]


def test_a_row_of_totals_is_noted_among_classes_too():
    assert "last row, 'Total'" in load("a,kind\n1,x\n2,x\n4,x\n7,Total\n").notes[-1]
    assert len(load("a,kind\n1,average\n5,good\n3,average\n").notes) == 1


def test_numbers_with_another_decimal_mark_are_not_taken_for_text():
    with pytest.raises(DrsubError, match=r"column 3 holds '\.28'.* decimal mark"):
        load("14,2;1,7;.28\n13,2;1,8;.26\n")
    with pytest.raises(DrsubError, match="no column holds numbers"):
        load("kind,isle,ring\n")


def test_a_cover_sheet_is_passed_over():
    content = workbook(About=[["Survey", "of 2024"], ["Version", 2]], Data=[["a", "b"], [4, 2]])
    assert load(content).values.tolist() == [[4, 2]]


def test_a_number_that_also_heads_a_column():
    rows = load(",0,1,2\nu,4,5,6\nv,7,9,8\n", ignore="2")
    assert rows.columns == ["1", "2"] and "headed '2' is number 4" in rows.notes[0]
    assert load("land,2019,2020,2021\nu,4,5,6\n", features="2020-2021").values.tolist() == [[5, 6]]
    frame = pd.DataFrame([[4, 5, 6]])
    assert as_rows(frame, FeatureOptions(ignore=(2,))).values.tolist() == [[4, 5]]


def test_arrays_and_sparse_matrices_take_the_options_too():
    array = np.column_stack([10 * np.arange(6), NUMBERS])
    for content in (
        saved(lambda file: np.save(file, array)),
        saved(lambda file: sparse.save_npz(file, sparse.csr_array(array))),
    ):
        rows = load(content, id=1, ignore="3", missing="drop")
        assert rows.labels == [0, 10, 40, 50]
        assert rows.values.tolist() == NUMBERS[np.ix_([0, 1, 4, 5], [0, 2])].tolist()
    assert as_rows(sparse.eye_array(3), FeatureOptions(ignore=(1,))).values.nnz == 2


SPREAD = np.random.default_rng(0).random((30, 3))
CLASSES = np.arange(30) % 3


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        ({"a": SPREAD[:, 0], "b": SPREAD[:, 1]}, None),
        ({"a": SPREAD[:, 0], "Target": SPREAD[:, 1], "b": SPREAD[:, 2]}, "ignore='Target'"),
        ({"a": SPREAD[:, 0], "y": SPREAD[:, 1]}, "ignore='y'"),
        ({"x": SPREAD[:, 0], "y": SPREAD[:, 1]}, None),
        ({"a": SPREAD[:, 0], "grade": CLASSES}, "ignore='grade'"),
        ({"grade": CLASSES, "a": SPREAD[:, 0]}, "ignore='grade'"),
        ({"a": SPREAD[:, 0], "grade": CLASSES, "b": SPREAD[:, 1]}, None),
        ({"a": SPREAD[:, 0], "stars": CLASSES, "grade": CLASSES}, None),
        ({"a": SPREAD[:, 0], "b": 10 * SPREAD[:, 1]}, "'b' has 9.* scale='standard'"),
        ({"a": np.full(30, 0.1), "b": np.full(30, 7.3)}, None),
    ],
)
def test_a_likely_class_or_a_drowning_column_is_noted(columns, named):
    frame = pd.DataFrame(columns)
    if named:
        with pytest.warns(UserWarning, match=named) as caught:
            FacilityLocation(frame)
        assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        LogDet(frame, **({"features": list(frame), "scale": "range"} if named else {}))


def test_given_similarities_are_no_features():
    frame = pd.DataFrame(
        {"class": [9.0, 0, 0], "b": [0, 1, 0], "c": [0, 0, 1]}, ["class", "b", "c"]
    )
    assert len(feature_doubts(as_rows(frame))) == 2
    with warnings.catch_warnings(action="error"):
        FacilityLocation(frame, "given")


def test_the_options_are_for_a_matrix(drsub):
    assert "--scale does not apply" in drsub("run karate --scale range").err
    assert "--format matrix" in drsub("run", write("g", "1 2\n"), "--ignore", 1).err


# For each table: its options, and where its header, its labels and its features are.
PUBLISHED = {
    "iris.csv": ("", True, None, [0, 1, 2, 3]),
    "penguins.csv": ("--missing drop", True, None, [2, 3, 4, 5]),
    "mpg.csv": ("--missing drop", True, None, range(7)),
    "car_crashes.csv": ("--id abbrev", True, 7, range(7)),
    "ecoli.data": ("", False, 0, range(1, 8)),
    "glass.data": ("--id 1 --ignore 11", False, 0, range(1, 10)),
    "breast-cancer-wisconsin.data": ("--features 2-10 --missing drop", False, None, range(1, 10)),
    "wine.csv": ("--ignore 14", False, None, range(13)),
    "diamonds.csv.gz": ("", True, None, [0, 4, 5, 6, 7, 8, 9]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_table_gives_the_picks_of_its_clean_matrix(name, shared, drsub):
    folder = shared / "feature-tables"
    assert {path.name for path in folder.iterdir()} == PUBLISHED.keys()
    options, has_header, label, features = PUBLISHED[name]
    with (gzip.open if name.endswith(".gz") else open)(folder / name, "rt") as file:
        lines = list(map(str.split, file) if name == "ecoli.data" else csv.reader(file))
    rows = [line for line in lines[has_header:] if line]
    clean = {
        str(number) if label is None else row[label]: [float(row[i]) for i in features]
        for number, row in enumerate(rows)
        if not {row[i] for i in features} & {"", "?"}
    }
    settings = {"candidates": 30, "neighbours": 10} if len(rows) > 1000 else {}
    with warnings.catch_warnings(action="ignore"):
        objective = FacilityLocation(np.array(list(clean.values())), "gaussian", **settings)
        expected = maximize(objective, 1, "greedy", total=4)

    words = f"--objective facility-location --total 4 -a greedy --solution x.csv --json {options}"
    words += "".join(f" --set {k}={v}" for k, v in {"similarity": "gaussian", **settings}.items())
    (record,) = drsub("run", folder / name, *words.split()).records
    picks = [tuple(row.values()) for row in read_csv("x.csv")]
    assert picks == list(zip(clean, map(str, expected.x), strict=True))
    assert record["value"] == expected.value


def test_roles_can_be_columns_of_the_input_itself(drsub):
    words = "--objective facility-location --missing drop --group-total 1 --total 6 -a exact"
    roles = "--vertex-columns", "vertex=ring,group=kind,cost=mass, g"
    outcome = drsub("run", write("birds.csv", BIRDS), *words.split(), *roles)
    assert "line 3: the cost 'NA' is not a positive number" in outcome.err

    write("birds.csv", BIRDS.replace("NA", "1").replace(",3,1.5", ",1,1.5"))
    outcome = drsub("run birds.csv --solution -", *words.split(), *roles)
    assert "left out the column 'isle', which" in outcome.err
    assert outcome.out.split()[1:] == ["R1,1", "R2,1", "R5,0", "R6,0"]


def test_a_table_of_vertices_may_name_a_dropped_row(drsub):
    write("birds.csv", BIRDS)
    words = "run birds.csv --objective facility-location --missing drop --id ring --total 1"
    write("v.csv", "id,cap,least\nR1,0,0\nR2,1,1\nR5,0,0\n")
    assert drsub(words, "--vertices", "v.csv", "--solution", "-").out.split()[-1] == "R6,1"
    outcome = drsub(words, "--vertices", "v.csv", "--vertex-columns", "min=least")
    assert "line 3: 'R2' is dropped for a gap" in outcome.err
    write("birds.csv", BIRDS.replace("NA", "0"))
    assert (
        "line 4: this row has a minimum, but is dropped"
        in drsub(words, "--vertex-columns", "min=4").err
    )


def test_a_rectangular_matrix_has_its_columns_chosen(drsub):
    write("reach.csv", "town,north,south\nA,1,0\nB,0,2\nC,1,2\n")
    words = "--objective facility-location --set similarity=given --total 1 --solution -"
    assert drsub("run reach.csv", *words.split()).out.split()[1:] == ["north,0", "south,1"]
    write("reach.csv", "town,north,south\nA,1,0\nB,0,2\n")
    assert drsub("run reach.csv", *words.split()).out.split()[1:] == ["north,0", "south,1"]


@pytest.mark.slow
def test_a_config_and_a_sweep_from_python_read_features_as_the_command_does(drsub):
    options = "--features wing,5 --missing mean --scale range --vertex-columns group=kind"
    words = f"--objective facility-location --group-total 1 -a sg --json {options}"
    (record,) = drsub("run", write("birds.csv", BIRDS), *words.split()).records
    reading = {"features": ["wing", 5], "missing": "mean", "scale": "range"}
    reading["vertex_columns"] = {"group": "kind"}
    config = {"objective": "facility-location", "group_total": 1, "algorithms": "sg"}
    tables = [{"path": "birds.csv"}, {"matrix": pd.read_csv("birds.csv")}]
    found = sweep(config | {"matrices": [table | reading for table in tables]}, out="out", jobs=1)
    assert found["value"].tolist() == [record["value"]] * 2 and found["spent"].tolist() == [2, 2]
    for misplaced in ({"scale": "range"}, {"objective": {"name": "log-det", "ignore": ["a", "b"]}}):
        with pytest.raises(DrsubError, match="beside a matrix's path"):
            sweep(config | {"matrices": "birds.csv"} | misplaced, out="never")
