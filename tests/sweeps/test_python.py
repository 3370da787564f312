"""`drsub_cli.sweep`."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from drsub_cli import DrsubError, Revenue, maximize, read_graph, sweep
from tests.helpers import write
from tests.sweeps.sweeps import answers, config, obedient, stored

SCRIPT = """
from drsub_cli import sweep
print("began")
print(sweep({"graphs": "karate", "algorithms": "sg", "B": [1, 10]}, jobs=1).spent.tolist())
"""


@pytest.mark.slow
def test_a_path_gives_what_the_command_does(drsub, capsys):
    shares = []
    frame = sweep(config(), progress=shares.append)
    assert tuple(capsys.readouterr()) == ("", "")
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    pd.testing.assert_frame_equal(frame, pd.read_csv("results/c/runs.csv"))
    drsub("sweep c.toml --out command")
    assert len(frame) == 4 and answers() == answers("command")


def test_a_dict_may_hold_networkx_graphs_and_any_kind_of_list():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, 2.5, "weight")
    keys = {"algorithms": ("dg",), "B": range(10, 30, 10), "total": None}
    objective = {"p": np.array([0.1, 0.2]), "weights": "file"}
    graphs = [graph, {"graph": graph, "name": "007"}, nx.path_graph(3)]
    with pytest.warns(UserWarning, match="graph #3 has no weights"):
        frame = sweep({"graphs": graphs, "objective": objective} | keys, out=Path("here"))
    assert list(frame.graph.unique()) == ["graph #1", "007", "graph #3"] and len(frame) == 12
    for row in frame[:8].itertuples():
        result = maximize(Revenue(graph, p=row.p, weights="file"), row.B, "dg", seed=row.seed)
        assert result.value == pytest.approx(row.value, rel=1e-12)


def test_a_graph_that_was_read_is_the_graph_of_its_file():
    write("g", "a b 0.5\nb a 2\nb c 1\n")
    keys = {"algorithms": "sg", "objective": {"weights": ["rows", "file"]}}
    frame = sweep({"graphs": ["g", read_graph("g")]} | keys)
    assert frame.key.tolist()[:2] == frame.key.tolist()[2:] and frame.value.nunique() == 2


def test_a_failed_run_is_a_warning():
    with pytest.warns(UserWarning, match="B = 7: .*as ordered") as warned:
        assert sweep(obedient("raise")).B.tolist() == [3, 4, 5]
    assert [Path(each.filename).name for each in warned] == ["test_python.py"]


@pytest.fixture
def hears_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.slow
def test_ctrl_c_keeps_the_finished_runs_and_their_tables(hears_ctrl_c):
    def interrupt(share):
        if len(stored()) == 2:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        sweep(config(), progress=interrupt)
    assert len(answers()) == 2 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert len(sweep("c.toml")) == 4


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ({"graph": "karate"}, {}, "Did you mean 'graphs'"),
        ({"graphs": nx.empty_graph(3)}, {}, "has no edges"),
        ({"graphs": nx.Graph([(0, 1, {"rows": 0.5})])}, {}, "`rows` must"),
        ({"graphs": "karate", "algorithms": [max]}, {}, "FILE.py:NAME"),
        ({"graphs": "karate"}, {"jobs": 0}, "jobs must"),
        ({"graphs": "karate"}, {"jobs": 1, "scheduler": "127.0.0.1:1"}, "jobs does not apply"),
        (["karate"], {}, "a path or a dict"),
    ],
)
def test_a_bad_call_names_its_cause(given, options, words):
    with pytest.raises(DrsubError, match=words):
        sweep(given, **options)
    assert not Path("results").exists()


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_draws_whatever_jupyter_has_set():
    jupyters = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    command = [sys.executable, write("script.py", SCRIPT)]
    done = subprocess.run(command, env=jupyters, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("began\n[34, 340]\n", "")
    for figure in ("objective", "oracle_calls", "seconds"):
        assert Path(f"results/sweep/{figure}.png").read_bytes().startswith(b"\x89PNG")
        assert Path(f"results/sweep/{figure}.pdf").read_bytes().startswith(b"%PDF")
