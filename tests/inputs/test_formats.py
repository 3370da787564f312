import bz2
import gzip
import lzma
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import scipy.io

import drsub_cli.inputs
from drsub_cli import DrsubError, Revenue, read_graph
from drsub_cli.inputs import options, reader
from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables import table
from drsub_cli.labelled.graphs import to_networkx
from tests.helpers import read_csv, write
from tests.inputs.helpers import FOLDER, KONECT, edges, read, tarred, zipped


@pytest.mark.slow
def test_the_real_files_in_every_weight_mode_by_both_routes(shared):
    rows = read_csv(shared / "graph-counts.csv")
    assert len(rows) == 15
    for row in rows:
        network = load(str(shared / row["file"]), ReadOptions())
        graph = to_networkx(network)
        assert (len(graph), len(graph.edges)) == (int(row["vertices"]), int(row["edges"]))
        is_signed = row["weight_file"] == "refused"
        assert ["signed graph" in note for note in network.notes] == [True] * is_signed
        for mode, total in (
            ("unit", row["edges"]),
            ("rows", row["weight_rows"]),
            ("file", row["weight_file"]),
        ):
            if total == "refused":
                for route in (graph, network):
                    with pytest.raises(DrsubError, match=r"line 887.*negative.*--weights unit"):
                        Revenue(route, weights=mode)
                continue
            through, direct = (Revenue(route, weights=mode) for route in (graph, network))
            assert through.degrees.sum() == pytest.approx(2 * float(total))
            assert list(through.vertices) == list(direct.vertices)
            assert (through._matrix != direct._matrix).nnz == 0


@pytest.mark.parametrize(
    ("content", "vertices", "weights"),
    [
        ("% sym unweighted\n% 1 2 2\n4 2\n", [1, 2, 3, 4], {"2-4": 1}),
        ("% asym posweighted\n2\t1 .8 99\n1 2\n3 3 5\n", [1, 2, 3], {"1-2": 1.8}),
        ("% bip unweighted\n1 1\n2 1\n", ["L1", "L2", "R1"], {"L1-R1": 1, "L2-R1": 1}),
        ("% sym dynamic\n2 1 -1 20\n1 2 +1 10\n2 3 +1 30\n2 3 -1 5\n", [1, 2, 3], {"2-3": 1}),
        ("% asym dynamic\n1 2 +1\n2 1 +1\n2 1 -1\n", [1, 2], {"1-2": 1}),
        (
            "# Nodes: 3\n# FromNodeId\tToNodeId\n100\t0\n9\t100\n",
            [0, 9, 100],
            {"0-100": 1, "9-100": 1},
        ),
        (
            "%MatrixMarket matrix coordinate real general\n3 3 1\n2 1 4e-1\n",
            [1, 2, 3],
            {"1-2": 0.4},
        ),
        (
            "%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n",
            ["L1", "R1", "R2"],
            {"L1-R1": 1},
        ),
        ("4 2\n1 2 1\n2 3 5\n", [1, 2, 3, 4], {"1-2": 1, "2-3": 5}),
        ("007 7\n10 7\n", ["007", "7", "10"], {"007-7": 1, "7-10": 1}),
        (
            "9999999999999999999 9999999999999999998\n",
            [10**19 - 2, 10**19 - 1],
            {f"{10**19 - 2}-{10**19 - 1}": 1},
        ),
        ("from,to\nNA,C#\nnull,50%\n", ["50%", "C#", "NA", "null"], {"50%-null": 1, "C#-NA": 1}),
        (
            'Source,Target\n"#a",b\n# note\n"x, y",b\n',
            ["#a", "b", "x, y"],
            {"#a-b": 1, "b-x, y": 1},
        ),
        ("New York\tSan José\t2\n", ["New York", "San José"], {"New York-San José": 2}),
        ("sp|P1 sp|P2\n", ["sp|P1", "sp|P2"], {"sp|P1-sp|P2": 1}),
        ("1\t\t2\n100\t2\n", [1, 2, 100], {"1-2": 1, "2-100": 1}),
        ("1|2\n", [1, 2], {"1-2": 1}),
        ("Ann Lee, Bo Li\n", ["Ann Lee", "Bo Li"], {"Ann Lee-Bo Li": 1}),
        ('"Al" Y\tb\nb\tc\n', ['"Al" Y', "b", "c"], {'"Al" Y-b': 1, "b-c": 1}),
        ("1 2 0,5\n2 3 1,25\n", [1, 2, 3], {"1-2": 0.5, "2-3": 1.25}),
        ("1\t2\n" * 300 + "2 3\n", [1, 2, 3], {"1-2": 300, "2-3": 1}),
        ("sep=;\nWeight;TO;x;From\n1.234,5;b;;a\n;;;\n", ["a", "b"], {"a-b": 1234.5}),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', ["a", "b", "c"], {"a-b": 1, "b-c": 1}),
        ("source,target\n1,2\nsource,target\n2,3\n", [1, 2, 3], {"1-2": 1, "2-3": 1}),
        ("# source,target,when,weight\n1,2,9,3\n", [1, 2], {"1-2": 3}),
    ],
)
def test_a_spelling_reads_with_no_doubt(content, vertices, weights):
    network = read(content)
    assert (list(network.labels), edges(network)) == (vertices, weights)
    assert (network.notes, network.weight_fault) == ([], None)


WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "attributes": nx.write_edgelist,
    "comma attributes": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "weighted": nx.write_weighted_edgelist,
    "pandas": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path),
    "unnamed pandas": lambda graph, path: pd.DataFrame(graph.edges(data="weight")).to_csv(path),
    "german": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, sep=";", decimal=","),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_libraries_write_reads_back(writer):
    graph = nx.les_miserables_graph()
    graph.add_edge("Zoë", "Valjean", weight=0.25)
    WRITERS[writer](graph, "g")
    again = to_networkx(load("g", ReadOptions()))
    assert list(again) == sorted(graph)
    assert (nx.adjacency_matrix(again) != nx.adjacency_matrix(graph, sorted(graph))).nnz == 0


def test_matrix_market_as_scipy_writes_it():
    matrix = nx.adjacency_matrix(nx.karate_club_graph())
    scipy.io.mmwrite("g.mtx", matrix, symmetry="symmetric")
    assert (nx.adjacency_matrix(read_graph("g.mtx")) != matrix).nnz == 0


def test_markup_from_other_programs():
    gml = (
        'Creator "x"\ngraph [ node [ id 1 ] node [ id 0 ] '
        + "edge [ source 0 target 1 value 2 ] " * 2
        + "]"
    )
    gexf = (
        '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph><nodes><node id="0" label="b"/>'
        '<node id="1" label="a"/></nodes><edges><edge source="0" target="1"/></edges></graph>'
        "</gexf>"
    )
    assert (edges(read(gml)), edges(read(gexf))) == ({"0-1": 4}, {"a-b": 1})


@pytest.mark.parametrize(
    "pack",
    [
        *(gzip.compress, bz2.compress, lzma.compress),
        lambda content: zipped({"a.txt": content, "__MACOSX/._a.txt": b"\0"}),
        lambda content: bz2.compress(tarred(FOLDER)),
        lambda content: gzip.compress(tarred({"./../../out.evil": content})),
    ],
)
def test_packed_files_are_read_and_never_unpacked(pack):
    assert edges(read(pack(KONECT))) == {"1-3": 1}
    assert [path.name for path in Path().iterdir()] == ["g"]


def test_a_konect_folder():
    Path("x").mkdir()
    for name, content in FOLDER.items():
        write(name, content)
    assert list(read_graph(Path("x"))) == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "words", "option", "settled"),
    [
        (
            "ego,alter\n1,2\n",
            "as a header.*--no-header",
            {"header": False},
            {"1-2": 1, "alter-ego": 1},
        ),
        (
            "x,y\na,b\nb,c\nc,a\n",
            "as an edge.*--header",
            {"header": True},
            {"a-b": 1, "a-c": 1, "b-c": 1},
        ),
        ("to,from\n#a,b\nb,c\n", "line 2 as a comment", {"comments": False}, {"#a-b": 1, "b-c": 1}),
        ("New York Boston\n", "third word", {"columns": "2,3"}, {"Boston-York": 1}),
        ("source,from,to\nweb,a,b\n", "not 'from'", {"columns": "from,to"}, {"a-b": 1}),
        ("day,a,b\n9,1,2\n", "--columns", {"columns": "a,b"}, {"1-2": 1}),
        ("a;1,b;2\n", "--separator", {"separator": "comma"}, {"a;1-b;2": 1}),
        ("3 2\n1 2\n1 3\n", "--format gset", {"format": "gset"}, {"1-2": 1, "1-3": 1}),
        ("ł,a\n".encode("cp1250"), "--encoding", {"encoding": "cp1250"}, {"a-ł": 1}),
        (
            "% sym unweighted\n% 5 2 2\n1 2\n",
            "declares 5 rows but has 1",
            {"format": "edges"},
            {"1-2": 1},
        ),
        ("% sym unweighted\na b\n", "text ids", {"format": "edges"}, {"a-b": 1}),
    ],
)
def test_a_doubt_is_voiced_and_an_option_settles_it(content, words, option, settled):
    with pytest.warns(UserWarning) as caught:
        read_graph(write("g", content))
    assert pd.Series([str(each.message) for each in caught]).str.contains(words).any()
    network = read(content, **option)
    assert (edges(network), network.notes) == (settled, [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 2 3\n\n# c\n2 3 nan\n", "line 4: the weight 'nan' is not a finite"),
        ("1 2 inf\n", "line 1: .*not a finite"),
        ("source,target,weight\n1,2,1\n2,3,\n", "line 3: .*not a finite"),
        ("source;target;weight\n1;2;1,234\n", "line 2: .*--decimal"),
        ("source;target;weight\n1;2;1.234\n", "line 2: .*--decimal"),
        ("source,target,calls\n1,2,3\n", "--columns 1,2,3"),
    ],
)
def test_a_bad_weight_matters_only_when_it_is_needed(content, words):
    graph = read_graph(write("g", content))
    assert Revenue(graph, weights="rows").degrees[0] == 1
    with pytest.raises(DrsubError, match=words):
        Revenue(graph, weights="file")


@pytest.mark.parametrize(
    "twins", [("Bo", "BO"), ("1", "1.0"), ("Zoë", "Zoe\u0308"), ("A B", "A\u00a0B")]
)
def test_labels_that_look_alike_stay_apart_and_are_pointed_out(twins):
    network = read("from,to\nx,{}\nx,{}\n".format(*twins))
    assert set(network.labels) == {"x", *twins} and "look alike" in network.notes[0]


def test_a_title_marks_the_row_under_it_as_a_header():
    assert edges(read("Report\nperson,friend\na,b\nb,c\n")) == {"a-b": 1, "b-c": 1}


def test_a_title_above_a_konect_header_hides_neither_it_nor_the_weights():
    network = read("Our report\n\n% sym posweighted\n1 3 5\n")
    assert (list(network.labels), edges(network)) == ([1, 2, 3], {"1-3": 5})


def test_decimal_settles_a_weight():
    marks = [edges(read("1;2;1,234\n", decimal=mark)) for mark in ("comma", "point")]
    assert marks == [{"1-2": 1.234}, {"1-2": 1234}]


REFUSED = {
    "line 4: has one field": "1 2\n\n% note\n3\n",
    "line 1: has one field": "a\n1 2\n2 3\n",
    "line 5: has an empty cell in column 1": 'source,target,note\na,b,"two\nlines"\n \n,b,\n',
    "line 3: has more than 2 fields": "source,target\na,b\nLee, Ann,b\n",
    "line 2: has more than 3 fields": "source,target,weight\n1,2,0,5\n1,3,1\n",
    "line 3: a quote is not closed": 'source,target\na,b\n"c,d\ne,f\n',
    "no edges. Each": "",
    "no edges": "source,target\n",
    "two different vertices": "1 1\n",
    "web page": "<!DOCTYPE html>\n<html>404 Not Found</html>",
    "binary": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "gzip file is cut off": gzip.compress(KONECT * 99)[:-9],
    "bzip2 file is cut off": bz2.compress(tarred(FOLDER))[:-20],
    "zip file is cut off": zipped(FOLDER)[:-30],
    "2 files": zipped({"a.csv": b"1,2", "b.csv": b"1,2"}),
    "spreadsheet": zipped({"[Content_Types].xml": b""}),
    r"line 3: the id '99999999999' .* 10\^8": "% sym unweighted\n1 2\n1 99999999999\n",
    "line 2: the id '0'": "% sym unweighted\n0 2\n",
    "line 3: the id '4'": "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n4 1\n",
    "999,999,999 vertices": "999999999 1\n1 2 1\n",
    "Gset file of 9 edges": "5 9\n1 2 1\n2 3 1\n3 4 1\n",
    "line 2: is over 1 MB": gzip.compress(b"1 2\n" + b"9" * 2**21),
    "adjacency matrix": ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
    "looks like an adjacency": "0 1 1 0\n1 0 0 0\n1 0 0 1\n0 0 1 0\n",
    "where the target should be": "Source,Weight\na,1\n",
    "failed download": "404: Not Found",
    "JSON": '{"nodes": [], "links": []}',
    "entities": '<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "b">]><graphml/>',
    "not valid graphml": "<graphml><graph>",
    "must be \\+1 or -1": "% sym dynamic\n1 2 5\n",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_file_is_refused_by_name_and_cause(words):
    with pytest.raises(DrsubError, match=f"^g[:,] .*{words}"):
        read(REFUSED[words])


def test_a_file_read_in_pieces(monkeypatch):
    monkeypatch.setattr(table, "PIECE", 9)
    assert edges(read("1 2\n" * 300 + "2 3000000000 0.5\n")) == {"1-2": 300, "2-3000000000": 0.5}
    assert read("1 2\n" * 300 + "02 3\n").labels == ["1", "02", "2", "3"]
    assert "line 301" in read("1 2\n" * 300 + "2 3 -1\n").weight_fault


def test_the_size_limit_is_adjustable():
    packed = gzip.compress(b"1 2\n" * 1000)
    with pytest.raises(DrsubError, match="--max-size"):
        read(packed, max_size="3KB")
    assert edges(read(packed, max_size="4KB")) == {"1-2": 1000}


def test_an_option_is_never_ignored():
    nx.write_graphml(nx.path_graph(3), "g")
    for source, option in (("g", "separator"), ("karate", "decimal"), ("karate", "seperator")):
        with pytest.raises(DrsubError, match=option):
            read_graph(source, **{option: "comma"})


def test_no_pattern_has_a_possessive_group():
    """In Python 3.11.2, which Debian 12 ships, `(?:ab?c)*+` matches all of "aca"."""
    for path in Path(drsub_cli.inputs.__file__).parent.rglob("*.py"):
        assert not re.findall(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+", path.read_text("utf-8")), path


def test_every_format_that_can_be_named_has_a_reader_and_a_row_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/formats.md").read_text("utf-8")
    for name in options.FORMATS:
        assert name in reader.FORMATS and f"`{name}`" in manual


def test_only_the_guesses_voice_a_doubt():
    room = Path(drsub_cli.inputs.__file__).parent
    voicing = [path for path in room.rglob("*.py") if ".doubt(" in path.read_text("utf-8")]
    assert {path.parent.name for path in voicing} == {"guesses"}


@pytest.mark.slow
def test_a_graph_imports_only_what_it_needs():
    write("g.net", "*Vertices 2\n*Edges\n1 2\n")
    script = """
import sys
from drsub_cli.inputs import caps, load, vertices
for source in ("karate", "g.net"):
    load.read_graph(source)
    print(sorted({"pandas", "openpyxl", "requests", "drsub_cli.inputs.formats"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.split() == [b"[]", b"['drsub_cli.inputs.formats']"]
