"""Small files that are easy to misread, each with others of its kind."""

import io
import re
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from drsub_cli import DrsubError, Profit, Revenue, read_graph
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.load import load, load_matrix
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import Names, read_vertices
from tests.conftest import ROOT
from tests.helpers import write
from tests.inputs.formats.test_binary import workbook
from tests.inputs.helpers import arcs, edges, read, saved, zipped

TABLES = ROOT / "tests/faults/tables"


def fault(name, **options):
    return load(str(TABLES / name), ReadOptions.checked(**options))


@pytest.fixture
def run(drsub, monkeypatch):
    for objective in (Profit, Revenue):
        monkeypatch.setattr(objective, "compiled", False)  # Compiling takes seconds.
    monkeypatch.chdir(TABLES)
    return lambda words: drsub(f"run {words} --json")


@pytest.mark.parametrize(
    ("name", "counts", "weight", "words"),
    [
        ("double-colon.dat", (10, 25), 75, "--bipartite"),
        ("blank-first-header.csv", (6, 5), 2.3, "--columns"),
        ("r-scientific-id.csv", (3, 3), 3, None),
        ("float-ids.csv", (3, 3), 3, None),
        ("float-ids.parquet", (3, 3), 3, None),
        ("crm-header.csv", (7, 7), 7, "as a header"),
        ("unnamed-index.parquet", (4, 3), 6, "--columns"),
        ("dimacs10.graph", (4, 4), 5, None),
        ("rel.net", (3, 2), 5, None),
    ],
)
def test_a_file_has_the_right_counts(name, counts, weight, words):
    network = fault(name)
    assert (len(network.labels), network.edges) == counts
    assert network.matrix("file").sum() / 2 == pytest.approx(weight)
    assert words in " ".join(network.notes) if words else not network.notes


@pytest.mark.parametrize(
    ("name", "words", "option", "counts"),
    [
        ("two-mode.tsv", "--bipartite", "--bipartite", (7, 6)),
        ("two-mode-header.csv", "--bipartite", "--bipartite", (7, 6)),
        ("two-mode-words.csv", "--bipartite", "--bipartite", (6, 5)),
        ("two-mode.tsv", "--bipartite", "--no-bipartite", (4, 4)),
        ("incidence.csv", "--format matrix", "--format matrix", (7, 6)),
        ("kernel.csv", "--format matrix", "--format matrix", (12, 66)),
    ],
)
def test_a_note_names_the_option(drsub, name, words, option, counts):
    assert words in " ".join(fault(name).notes)
    (facts,) = drsub(f"info --json {option}", TABLES / name).records
    assert (facts["vertices"], facts["edges"]) == counts and words not in " ".join(facts["notes"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("empty-cell.csv", r"line 3: has an empty cell in column 2 \('keyword'\)"),
        ("weight-formula.xlsx", "line 2: has a formula that was never computed"),
        ("dyn.gexf", "change over time"),
    ],
)
def test_an_error_names_the_cause(name, words):
    with pytest.raises(DrsubError, match=words):
        fault(name).matrix("file")


def test_a_note_names_the_cause():
    assert "'#N/A' is a spreadsheet's error" in fault("na.xlsx").notes[0]
    assert "4 vertices above its 3 edges" in fault("nodes-then-edges.txt").notes[0]
    assert "has rounded" in read("from,to\n1.23457E+11,7\n").notes[0]


def test_a_dense_matrix_beside_sparse_features():
    assert "--sheet A" in fault("dense-plus-features.mat").notes[0]
    named = fault("dense-plus-features.mat", sheet="A")
    assert (named.labels, named.notes) == (range(1, 41), [])


@pytest.mark.parametrize("name", ["two-mode.tsv", "two-mode-header.csv", "two-mode-words.csv"])
def test_only_the_sources_are_funded(run, name):
    words = "--bipartite --objective profit -p 1 --cost 0 -B 1 --total 1 -a greedy"
    assert run(f"{name} {words}").records[0]["value"] == 2


def test_the_default_of_a_graphml_key_gives_a_side():
    profit = Profit(read_graph(TABLES / "side-default.graphml"), 0.1, cost=0.01)
    assert list(profit.vertices) == ["s1", "s2"]
    assert profit.value(np.array([10, 10])) == pytest.approx(0.678, abs=1e-3)


@pytest.mark.parametrize(
    ("table", "option"),
    [
        ("gephi-nodes.csv", "--vertex-columns vertex=Id,group=region"),
        ("gephi-nodes-isolated.csv", "--skip-unknown"),
    ],
)
def test_an_error_about_a_table_gives_the_option_that_works(run, table, option):
    words = f"gephi-edges.csv --vertices {table} --total 100 --group-total 20 -a sg"
    status, _, err = run(words)
    assert status == 1 and option in err
    assert run(f"{words} {option}").records[0]["spent"] == 40


def test_money_and_merged_cells_and_formulas_in_a_vertex_table(run):
    graph = read_graph(TABLES / "friends.csv", vertices=TABLES / "euro.csv")
    assert nx.get_node_attributes(graph, "cost") == {"Ann": 1.31, "Bo": 2}
    words = "six.csv -a sg -B 1000 --group-total 100 --vertices"
    assert run(f"{words} merged.xlsx").records[0]["spent"] == 200
    assert "line 2: has a formula that was never computed" in run(f"{words} cost-formula.xlsx").err


def test_the_index_of_a_parquet_file_holds_the_ends():
    frame = pd.read_parquet(TABLES / "grouped.parquet")
    network = fault("grouped.parquet")
    assert len(network.labels) == 20
    assert arcs(network) == {f"{u}-{v}": w for (u, v), w in frame["minutes"].items() if u != v}


def test_one_level_of_a_parquet_index_labels_rows_but_ends_no_edge():
    options = ReadOptions()
    for index in (pd.RangeIndex(5, 7), pd.Index([9, 4], name="id"), pd.Index(["b", "a"])):
        frame = pd.DataFrame({"u": [1, 3], "cost": [2, 4]}, index)
        assert list(edges(read(saved(frame.to_parquet)))) == ["1-2", "3-4"]
        assert list(load_matrix("g", options).labels) == list(index)
        frame.rename_axis("vertex").to_parquet("v")
        table, _ = read_vertices("v", Names(list(index)[::-1]), options)
        assert table.cells("cost") == {1: 2, 0: 4}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,2.0\n2,7.0\n", {"1-2": 1, "2-7": 1}),
        ("1.0 2.0\n2.0 3.0\n", {"1.0-2.0": 1, "2.0-3.0": 1}),
        (
            "UserID::MovieID::Weight\nu:1::a::2\nv::a::3\nv::b::1\n",
            {"a-u:1": 2, "a-v": 3, "b-v": 1},
        ),
        (
            "std::map,std::pair\nstd::set,std::pair\n",
            {"std::map-std::pair": 1, "std::pair-std::set": 1},
        ),
        ("fe80::1 fe80::2\n", {"fe80::1-fe80::2": 1}),
        (",u,v\n0,a,b\n0,a,c\n", {"a-b": 1, "a-c": 1}),
        ("from;to;weight\na;b;1,50 €\nb;c;€2\n", {"a-b": 1.5, "b-c": 2}),
    ],
)
def test_a_guess_goes_no_further_than_it_must(content, expected):
    assert edges(read(content)) == expected


@pytest.mark.parametrize(
    "content",
    ["0,1,2\n1,1,1\n0,1,1\n", "5 2 3\n2 9 4\n3 4 7\n", "3,1,4,1,5\n9,2,6,5,3\n", "a,.5\nb,.25\n"],
)
def test_a_matrix_is_never_edges_in_silence(content):
    assert "--format matrix" in " ".join(read(content).notes)
    assert "--format matrix" not in " ".join(read(content, format="edges").notes)


def test_ordinary_edge_lists_look_like_neither_two_sides_nor_a_matrix():
    graphs = [nx.karate_club_graph(), nx.star_graph(9), nx.path_graph(9), nx.balanced_tree(3, 5)]
    graphs += [nx.barabasi_albert_graph(300, 2, 0), nx.scale_free_graph(300, seed=0)]
    graphs += [nx.gnm_random_graph(n, 3 * n, n, directed=True) for n in (5, 20, 200)]
    for graph in graphs:
        assert read("".join(f"{u} {v} {1 + u % 5}\n" for u, v in graph.edges())).notes == []


def test_two_sides_keep_their_ids_as_written():
    content = "user,film,weight\n1,1,5\n2,1,-3\n2,2,4\n2,9,1\n"
    network = read(content, bipartite=True)
    assert network.labels == [1, 2, "1 (target)", "2 (target)", "9 (target)"]
    assert network.left.tolist() == [True, True, False, False, False]
    assert "line 1" in read("1 1 x\n1 2 3\n", bipartite=True).weight_fault
    caps = write("caps", "2,7\n9,0\n1 (target),0\n")
    found, notes = read_caps(caps, Names([1, 2], network.labels), ReadOptions())
    assert (found.tolist(), notes) == ([None, 7], [])
    assert read("b x\na x\n", bipartite=True).labels == ["a", "b", "x"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("% asym unweighted\n1 1\n1 2\n2 1\n", {}),
        ("2 3\n1 1 1\n1 2 1\n2 1 1\n", {}),
        ("1: 1 2\n2: 1\n", {}),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 3\n1 1\n1 2\n2 1\n", {}),
        ("1 1\n1 0\n", {"format": "matrix"}),
        (",a,b\na,1,1\nb,1,0\n", {"format": "matrix"}),
        (saved(lambda file: np.save(file, [[1, 1], [1, 0]])), {"format": "matrix"}),
    ],
)
def test_any_table_or_matrix_can_have_two_sides(content, options):
    network = read(content, bipartite=True, **options)
    assert network.matrix("unit").toarray()[:2].tolist() == [[0, 0, 1, 1], [0, 0, 1, 0]]


def test_an_error_about_columns_lists_them():
    with pytest.raises(DrsubError, match=r"are when, from, to\. .*--columns from,to"):
        read("when,from,to\n1,2,3\n", columns="a,b")


def test_a_merged_title_stays_a_title():
    book = openpyxl.Workbook()
    for row in (["Calls"], ["source", "target"], ["a", "b"], [None, "c"], ["b", "c"]):
        book.active.append(row)
    book.active.merge_cells("A1:B1")
    book.active.merge_cells("A3:A4")
    assert list(edges(read(saved(book.save)))) == ["a-b", "a-c", "b-c"]


def test_only_a_formula_that_is_needed_must_have_a_value():
    content = workbook(S=[["from", "to", "weight", "x"], ["a", "b", "=1+1"], ["b", "c", 3, "=A1"]])
    assert read(content).edges == 2
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = re.sub(rb"(1\+1</f>)(<v ?/>|<v></v>)", rb"\1<v>2</v>", parts[sheet])
    assert arcs(read(zipped(parts))) == {"a-b": 2, "b-c": 3}
    with pytest.raises(DrsubError, match=r"line 1: .*never computed"):
        read(workbook(S=[["a", "=A1"]]))
    with pytest.raises(DrsubError, match=r"row 2, column 2 .*never computed"):
        load_matrix(write("m", workbook(S=[[5, 2], [3, "=A1"]])), ReadOptions())
