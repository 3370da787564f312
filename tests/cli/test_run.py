import io
import json
import os
import signal
import subprocess
from pathlib import Path

import networkx as nx
import pytest

from drsub_cli import __version__
from drsub_cli.catalogue import ALGORITHMS
from tests.helpers import COMMAND, naive_revenue, read_csv, started, write


def test_the_table_of_the_papers_four(drsub):
    write("g", "a b\nb a\nb c\nc c\n")
    status, out, _ = drsub("run g --as-published -B 1e3 -a sg -a DG -a lattice_dg -a fast-dg")
    assert status == 0 and "g: 3 vertices, 2 edges, 1 loops dropped" in out
    value = naive_revenue(nx.Graph([(0, 1, {"weight": 2}), (1, 2)]), 1e-4, 1)([1000] * 3)
    rows = [line.split() for line in out.splitlines() if f"{value:.4f}" in line]
    assert [(row[0], row[-1]) for row in rows] == [
        ("SG", "none"),
        ("DG", "1/2"),
        ("Lattice-DG", "1/3"),
        ("Fast-DG_0.5", "2/5"),
    ]
    assert rows[1][2] == "6,000"


def test_json_csv_and_solution_tell_one_story(drsub):
    records = drsub(
        "run karate -B 100 -a dg -a fast-dg -e 0.5 -e 0.1 --json --csv r.csv --solution s.csv"
    ).records
    assert [(r["algorithm"], r["epsilon"], r["B"], r["seed"]) for r in records] == [
        ("dg", None, 100, 0),
        ("fast-dg", 0.5, 100, 0),
        ("fast-dg", 0.1, 100, 0),
    ]
    assert read_csv("r.csv") == [
        {k: "" if v is None else str(v) for k, v in r.items()} for r in records
    ]
    solution, graph = read_csv("s.csv"), nx.karate_club_graph()
    nx.set_edge_attributes(graph, 1, "weight")
    assert [row["vertex"] for row in solution] == [str(v) for v in range(34)]
    for record, column in zip(records, ["DG", "Fast-DG_0.5", "Fast-DG_0.1"], strict=True):
        x = [int(row[column]) for row in solution]
        assert (record["spent"], record["value"]) == (
            sum(x),
            pytest.approx(naive_revenue(graph, 1e-4)(x)),
        )


@pytest.mark.parametrize("count", ["1000000", "1e6", "10^6", "1_000_000"])
def test_a_count_has_many_spellings(drsub, count):
    assert drsub("run karate -a bisect-dg --json -B", count).records[0]["B"] == 10**6


def test_labels_survive_and_stay_text(drsub):
    write("[red]x.csv", "from,to\n007,=1+1\nNA,[bold]Zoë\n-5,\x1b[31m\n")
    status, out, _ = drsub("run [red]x.csv --total 600 -B 100 --solution s.csv")
    assert status == 0 and "[red]x:" in out and "[bold]Zoë" in out and "\x1b" not in out
    assert [row["vertex"] for row in read_csv("s.csv")] == [
        "\x1b[31m",
        "-5",
        "007",
        "'=1+1",
        "NA",
        "[bold]Zoë",
    ]
    assert drsub("run [red]x.csv --caps s.csv -B 0 --json").records[0]["spent"] == 600


@pytest.mark.slow
def test_a_csv_on_standard_output_is_utf_8_in_any_locale():
    command = [*COMMAND, "run", write("g", "Zoë 李\n"), "-B", "0", "--solution", "-"]
    command += ["--objective", write("mine.py", "f = lambda graph: sum\n") + ":f"]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert out.decode().split() == ["vertex,Fast-DG_0.5", "Zoë,0", "李,0"]


def test_vertices_that_a_caps_file_omits_get_b(drsub):
    write("caps.csv", "Cap;Vertex\n5;0\n0;33\n")
    drsub("run karate -B 20 --caps caps.csv --solution s.csv")
    assert [int(row["Fast-DG_0.5"]) for row in read_csv("s.csv")] == [5, *[20] * 32, 0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,1\n99,1\n", "line 2: there is no vertex '99'"),
        ("0,1.5\n", "line 1: the cap '1.5'"),
        ("0,lots\n1,2\n", "line 1: the cap 'lots'"),
        ("0,1\n0,2\n", "line 2: '0' already has another cap"),
        ("0;1.000\n", "line 1: the cap '1.000' can be read two ways"),
    ],
)
def test_a_bad_caps_file(drsub, content, words):
    status, _, err = drsub("run karate --caps", write("caps", content))
    assert status == 1 and f"caps, {words}" in err


def test_standard_input(drsub, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n2 3\n")))
    assert drsub("run - --json").records[0]["edges"] == 2


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("run karate -a fastdg", 2, "Did you mean 'fast-dg'?"),
        ("run karat", 1, "Did you mean 'karate'?"),
        ("runn karate", 2, "Did you mean 'run'?"),
        ("run karate --sed 1", 2, "--seed"),
        ("run karate -B 1e16", 2, "10^15"),
        ("run karate -B 1.5", 2, "whole number"),
        ("run karate -B 1 -B 2", 2, "drsub sweep"),
        ("run karate -p 1.01", 2, "at most 1"),
        ("run karate -e nan", 2, "epsilon"),
        ("run karate --cost 1", 2, "cost does not apply"),
        ("run karate --as-published --weights file", 2, "as-published means"),
        ("run karate --total 5 -a dg", 2, "cannot honour"),
        ("run karate --objective profit -a anneal", 2, "quadratic form"),
        ("run karate --objective gone.py:f", 1, "gone.py"),
        ("run karate --csv nowhere/r.csv", 1, "no folder nowhere"),
        ("run karate --csv a --solution a", 2, "another output"),
        ("run g --solution g", 2, "also an input"),
        ("run advogato", 1, "download.tsv.advogato.tar.bz2"),
        ("data fetch advogado", 2, "Did you mean 'advogato'?"),
        ("sweep gone.toml", 1, "gone.toml: No such file"),
    ],
)
def test_an_error_is_one_line_before_any_work(drsub, words, status, said):
    outcome = drsub(words)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1)
    assert said in outcome.err


def test_an_option_with_no_effect_is_pointed_out(drsub):
    assert (
        "epsilon has no effect: only fast-dg, greedy" in drsub("run karate -B 1 -a sg -e 0.1").err
    )
    assert "no weights" in drsub("run --weights file", write("g", "1 2\n")).err


def test_a_failed_write_keeps_the_old_file(drsub, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write("r.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    status, out, err = drsub("run karate --csv r.csv")
    assert status == 1 and "r.csv: No space left" in err and "Fast-DG_0.5" in out
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("r.csv", "old")]


def test_an_objective_that_fails_on_the_even_split_loses_no_answer(drsub):
    write("mine.py", "f = lambda graph: lambda x: int(x[0]) / int(x[1] == 0)\n")
    status, _, err = drsub("run karate --objective mine.py:f -a sg --total 68 --solution s.csv")
    assert status == 1 and "ZeroDivisionError" in err
    assert [int(row["SG"]) for row in read_csv("s.csv")] == [68, *[0] * 33]


@pytest.mark.slow
def test_the_analyst_sees_where_the_budget_went(drsub):
    write("star", "".join(f"hub leaf{i}\n" for i in range(9)))
    out = " ".join(drsub("run star --total 100 --bound").out.split())
    f = naive_revenue(nx.star_graph(9), 1e-4)
    assert "hub 100 100.00%" in out and "at least 99.9% of optimal" in out
    assert f"Even split {f([10] * 10):.4g}" in out
    assert f"Split by degree {f([50, *[6] * 5, *[5] * 4]):.4g}" in out


def test_profit_lists_the_targets_with_no_units(drsub):
    write("g", "% bip unweighted\n1 1\n1 2\n")
    drsub("run g --objective profit -p 0.5 --cost 0.2 -a bisect-dg --solution s.csv")
    assert [tuple(row.values()) for row in read_csv("s.csv")] == [
        ("L1", "3"),
        ("R1", "0"),
        ("R2", "0"),
    ]


def test_an_objective_from_a_file_may_print(drsub):
    write(
        "mine.py",
        "def f(graph):\n    print('hi')\n    return lambda x: -abs(x.sum() - len(graph))\n",
    )
    (record,) = drsub("run karate --objective mine.py:f -a sg -B 5 --json").records
    assert (record["spent"], record["value"], record["guarantee"]) == (34, 0, None)
    write("mine.py", "\ndef f(graph):\n    return graph.nope\n")
    assert "mine.py:f, line 3: AttributeError" in drsub("run karate --objective mine.py:f").err


@pytest.mark.slow
def test_check(drsub):
    keys = ("dr_submodular", "lattice_submodular", "monotone")
    for words, expected in (
        ("-B 50000", [0, 1, 0]),
        ("-B 5000", [1, 1, 1]),
        ("-B 50000 --objective profit", [1, 1, 0]),
    ):
        (facts,) = drsub(f"check karate --samples 200 --json {words}").records
        assert [facts[key] for key in keys] == expected
    out = drsub("check karate -B 50000 --samples 300").out
    assert "none found in 300 samples" in out and "f(y+s) − f(y)" in out


def test_info(drsub):
    write("g", "Calls;To;From\n2;a;b\n1;b;a\n1;c;c\n".encode("utf-16"))
    (facts,) = drsub("info g --json --columns from,to,calls").records
    assert (
        facts.items()
        >= {
            "format": "edges",
            "encoding": "utf-16",
            "separator": "semicolon",
            "columns": {"source": "From", "target": "To", "weight": "Calls"},
            "rows": 3,
            "vertices": 3,
            "edges": 1,
            "loops": 1,
            "repeats": 1,
            "total_weight": {"unit": 1, "rows": 2, "file": 3},
        }.items()
    )
    assert "min 0, median 1, mean 0.667, max 1" in drsub("info g").out


def test_help_names_every_algorithm_and_the_version_prints(drsub):
    assert all(name in drsub("run --help").out for name in ALGORITHMS)
    assert "GRAPH" not in drsub("run --help").out.partition("Other:")[2]
    assert drsub("--version").out == f"drsub {__version__}\n"


def test_no_color_leaves_no_escape_on_a_terminal(drsub, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "\x1b[" in drsub("run karate").out
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b[" not in drsub("run karate").out


@pytest.mark.slow
def test_shell_completion():
    words = {
        "_DRSUB_COMPLETE": "bash_complete",
        "COMP_WORDS": "drsub run g -a bi",
        "COMP_CWORD": "4",
    }
    assert (
        subprocess.check_output(COMMAND, env=os.environ | words, text=True) == "plain,bisect-dg\n"
    )


@pytest.mark.slow
def test_a_run_of_days_warns_and_stops_at_ctrl_c_inside_one_element():
    write("caps", "".join(f"{v},5\n" for v in range(33)))
    with started(
        *[
            "run",
            "karate",
            "-B",
            "1e15",
            "--caps",
            "caps",
            "-a",
            "bisect-dg",
            "-a",
            "dg",
            "--json",
            "--csv",
            "r.csv",
        ]
    ) as process:
        assert json.loads(process.stdout.readline())["algorithm"] == "bisect-dg"
        os.killpg(process.pid, signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "fast-dg" in err and "Traceback" not in err
    assert not Path("r.csv").exists()
