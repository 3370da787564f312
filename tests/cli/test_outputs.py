"""`--plot` and `--export`, and that no output costs an input or a result."""

import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image

from drsub_cli import read_graph
from drsub_cli.reports.answer.layout import place_labels, place_vertices
from tests.helpers import COMMAND, held_open, read_csv, write

READERS = {"graphml": nx.read_graphml, "gexf": nx.read_gexf}
ODD = ["007", "=1+1", "$x^2$", "$\\oops{", "<b>&amp;", 'say "hi"', "Ελένη", "李小龙"]


def odd_graph(labels=ODD):
    cells = (label.replace('"', '""') for label in labels)
    return write("g.csv", "from,to\n" + "".join(f'"{cell}",hub\n' for cell in cells))


def texts(svg):
    return [node.text for node in ElementTree.parse(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("kind", READERS)
def test_an_export_has_each_runs_units_and_the_table(drsub, kind):
    write("g.csv", "from,to,weight\na,b,2\nb,a,0.5\nb,c,0\nc,d,1e-7\nd,d,9\n")
    write("v.csv", "vertex,cost,group,cap\na,0.5,north,3\nb,2,1,\n")
    words = "-B 1e15 -p 1e-15 --vertices v.csv --total 1e14 -a sample-greedy -a greedy"
    assert drsub(f"run g.csv {words} --solution s.csv --export e.{kind}").status == 0
    graph = READERS[kind](f"e.{kind}")
    assert not graph.is_directed()
    assert list(graph.edges(data="weight")) == [("a", "b", 2.5), ("b", "c", 0), ("c", "d", 1e-7)]
    facts = {"a": {"cap": 3, "cost": 0.5, "group": "north"}, "b": {"cost": 2, "group": "1"}}
    for row in read_csv("s.csv"):
        vertex = row.pop("vertex")
        expected = {"label": vertex, "cap": 10**15, "cost": 1} | facts.get(vertex, {})
        assert graph.nodes[vertex] == expected | {run: int(units) for run, units in row.items()}


@pytest.mark.parametrize("kind", READERS)
def test_exported_labels_stay_text(drsub, kind):
    drsub(f"run -B 3 --export e.{kind}", odd_graph([*ODD, "a\tb", "\x1b[1m", "\\x1b[1m"]))
    expected = {*ODD, "hub", "a\tb", "\\x1b[1m", "\\x1b[1m'"}
    graph = READERS[kind](f"e.{kind}")
    assert set(graph) == set(dict(graph.nodes(data="label")).values()) == expected
    assert set(read_graph(f"e.{kind}")) == expected


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize(
    ("rows", "model", "weights"),
    [
        ("1 2\n2 1\n2 3\n1 3\n", "--directed", "random"),
        ("1 2\n2 1\n2 3\n", "--objective concave-revenue", "rows"),
        ("% bip posweighted\n1 1 2\n1 2 3\n2 2 5\n", "--objective profit", "file"),
    ],
)
def test_an_export_is_the_same_problem(drsub, kind, rows, model, weights):
    write("g", rows)
    words = f"{model} --total 9 -a greedy --json"
    (first,) = drsub(f"run g {words} --weights {weights} --export e.{kind}").records
    (again,) = drsub(f"run e.{kind} {words} --weights file").records
    assert (again["value"], again["edges"]) == (first["value"], first["edges"])


def test_unusable_weights_and_a_method_named_like_a_column_still_export(drsub):
    write("g", "1 2 -1\n2 3 4\n")
    write("mine.py", "label = lambda task: task.caps\n")
    assert "exported as 1" in drsub("run g -B 2 -a mine.py:label --export e.graphml").err
    graph = nx.read_graphml("e.graphml")
    assert graph.nodes["1"] == {"label": "1", "label (units)": 2}
    assert graph.size("weight") == 2


@pytest.mark.slow
def test_a_picture_shows_the_best_run_with_its_labels_as_text(drsub):
    write("v.csv", "vertex,group,cap\nhub,$a$,0\n007,$a$,\n")
    words = "--vertices v.csv -B 1e3 --group-total $a$=250 -a sample-greedy -a priced --directed"
    assert drsub(f"run {words} --set finish=false --plot a.SVG", odd_graph()).status == 0
    shown = texts("a.SVG")
    assert [shown.count(label) for label in ODD] == [2] * len(ODD)  # In the network, and a bar.
    assert {"g: 7,250 units to 8 of 9 vertices", "$a$", "250 of 250", "1,000"} <= set(shown)
    value = 7 * (1 - 0.9999**1000) + 1 - 0.9999**250
    assert f"Priced reaches a value of {value:.4f} and spends 7,250." in shown


@pytest.mark.slow
def test_a_picture_is_the_same_every_time_and_names_what_no_font_can_write(drsub):
    write("mine.py", "f = lambda graph: lambda x: int(x[1:].sum())\n")
    odd_graph([*ODD, "\U00018b00"])  # Khitan
    for kind in ("png", "pdf"):
        for name in "ab":
            err = drsub(f"run g.csv --objective mine.py:f -B 2 --plot {name}.{kind}").err
        assert Path(f"a.{kind}").read_bytes() == Path(f"b.{kind}").read_bytes()
        assert "no installed font has" in err and "\U00018b00" in err and "λ" not in err
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    pixels = np.asarray(Image.open("a.png").convert("RGB")).astype(int)
    is_red = (pixels[..., 0] - pixels[..., 1] > 100)[:, : pixels.shape[1] * 2 // 3]
    assert 0.005 < is_red.mean() < 0.1


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "-B 1e5 --total 3e4 --weights random",
            {"Units", "Weighted degree", "Vertices in a dot:", "hub0"},
        ),
        ("-B 1 --total 9", {"Vertices that get units", "0 of", "500", "9 of", "hub0"}),
        ("-B 0", {"No vertex gets a unit."}),
    ],
)
@pytest.mark.slow
def test_a_large_network_is_drawn_by_degree(drsub, words, expected):
    write("g", "".join(f"hub{leaf % 10} {leaf}\n" for leaf in range(500)))
    assert drsub(f"run g {words} -a greedy --plot a.svg").status == 0
    assert expected <= set(texts("a.svg"))


@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.star_graph(40), nx.complete_graph(9), nx.empty_graph(6, nx.DiGraph)],
)
def test_no_vertex_or_label_hides_another_or_leaves_the_picture(graph):
    graph.add_edge(0, 1)
    radii, room, size = np.resize([13.0, 3, 8], len(graph)), np.array([500, 400]), np.array([60, 9])
    centres = place_vertices(nx.to_scipy_sparse_array(graph, dtype=float), radii, room)
    assert (np.minimum(centres, room - centres) >= radii[:, None]).all()
    for i, j in nx.complete_graph(len(graph)).edges:
        assert np.linalg.norm(centres[i] - centres[j]) >= radii[i] + radii[j]
    middles = place_labels(dict.fromkeys(list(graph)[:10], size), centres, radii, room)
    assert all((np.minimum(each, room - each) >= size / 2).all() for each in middles.values())
    for i, j in nx.complete_graph(middles).edges:
        assert (abs(middles[i] - middles[j]) >= size).any()


@pytest.mark.slow
def test_neither_jupyters_backend_nor_a_matplotlibrc_stops_a_picture():
    write("matplotlibrc", "text.usetex: True\nsvg.fonttype: path\n")
    write("mine.py", "f = lambda graph: sum\n")
    words = f"run {odd_graph()} --objective mine.py:f -B 1 --plot a.svg".split()
    backend = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = subprocess.run([*COMMAND, *words], env=os.environ | backend, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "$x^2$" in texts("a.svg")


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("gone --plot a.jpg", 2, "ends in .png, .pdf or .svg, not 'a.jpg'"),
        ("gone --plot -", 2, "ends in .png"),
        ("gone --export a.gml", 2, "ends in .graphml or .gexf"),
        ("gone --plot nowhere/a.png", 1, "no folder nowhere"),
        ("gone --export d.gexf", 1, "it is a folder"),
        ("gone --csv a.svg --plot a.svg", 2, "another output"),
        ("d.gexf/g.graphml --export d.gexf/../d.gexf/g.graphml", 2, "also an input"),
        ("d.gexf/g.graphml --export link.graphml", 2, "also an input"),
        ("d.gexf --export d.gexf/g.graphml", 2, "also an input"),
        ("~/g.graphml --export d.gexf/g.graphml", 2, "also an input"),
        ("- --export d.gexf/g.graphml", 2, "also an input"),
        ("karate --objective mine.py:f --plot a.png", 1, "the 2 elements of mine.py:f are not"),
    ],
)
def test_a_bad_output_is_refused_before_any_work(drsub, monkeypatch, words, status, said):
    (graph := Path("d.gexf/g.graphml")).parent.mkdir()
    nx.write_graphml(nx.path_graph(3), graph)
    Path("link.graphml").symlink_to(graph)
    monkeypatch.setenv("HOME", str(graph.parent.resolve()))
    source = (
        "import drsub_cli, networkx\nf = lambda _: drsub_cli.Revenue(networkx.path_graph('ab'))\n"
    )
    write("mine.py", source)
    before = graph.read_bytes()
    with graph.open() as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        outcome = drsub(f"run {words}")
    assert (outcome.status, outcome.out) == (status, "") and said in outcome.err
    assert graph.read_bytes() == before


def test_a_file_that_cannot_be_written_costs_no_other(drsub):
    write("r.csv", "old")
    with held_open("r.csv"):
        status, out, err = drsub("run karate -B 5 --csv r.csv --solution s.csv --export e.gexf")
    assert status == 1 and "r (2).csv" in err and "Fast-DG_0.5" in out
    assert len(read_csv("s.csv")) == len(nx.read_gexf("e.gexf")) == 34


@pytest.mark.slow
def test_a_picture_that_fails_costs_no_result(drsub, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr("drsub_cli.reports.answer.picture.picture", fail)
    status, out, err = drsub("run karate -B 5 --plot a.png --solution s.csv")
    assert status == 1 and "out of memory" in err and "Fast-DG_0.5" in out
    assert len(read_csv("s.csv")) == 34
