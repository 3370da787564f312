"""What a folder keeps, through edits, upgrades and odd disks."""

import errno
import fcntl
import gzip
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

from drsub_cli import Revenue, __version__
from drsub_cli.algorithms import sg
from drsub_cli.sweeps import lock
from drsub_cli.sweeps.store import FORMAT_VERSION, Store
from tests.helpers import held_open, naive_revenue, read_csv, wait_for, write
from tests.sweeps.sweeps import answers, config, solution, solutions, stored

BY_NAME = "def f(graph):\n    return lambda x: len(graph.name) * x.sum()\n"


def copy_of(format_version):
    shutil.copytree(Path(__file__).parent / f"format-{format_version}", ".", dirs_exist_ok=True)


@pytest.mark.slow
def test_only_what_is_missing_is_done_and_nothing_is_destroyed(drsub):
    write("g", "1 2\n2 3\n")
    assert "4 runs to do, 0 already" in drsub("sweep", config(graphs="g")).err
    before = stored()
    write("g", "to,from\n2,3\n2,1\n")
    assert "2 runs to do, 4 already" in drsub("sweep", config(graphs="g", B=[100, 9000, 5])).err
    assert "4 runs to do, 0 already" in drsub("sweep", config(graphs="g", objective={"p": 0.5})).err
    assert stored().items() > before.items()
    for change in (
        {"seed": 1},
        {"graphs": write("h", "1 2\n1 3\n")},
        {"graphs": {"path": "g", "caps": write("k", "1,5")}},
    ):
        assert "4 runs to do" in drsub("sweep --dry-run", config(**{"graphs": "g"} | change)).err
    write(Path("results/c/store", min(before)), "{")
    assert "1 runs to do, 3 already" in drsub("sweep --dry-run", config(graphs="g")).err


@pytest.mark.slow
def test_each_solution_is_the_x_of_its_row(drsub):
    drsub("sweep", config(repeats=2))
    f = naive_revenue(nx.Graph(nx.karate_club_graph().edges), 1e-4)
    order = list(nx.Graph(nx.karate_club_graph().edges))
    assert len(solutions()) == len(answers()) == 8
    for row in answers():
        x = solution(row["key"])
        assert f([x[str(vertex)] for vertex in order]) == pytest.approx(float(row["value"]))
        assert (len(x), sum(x.values()), row["drsub"]) == (34, int(row["spent"]), __version__)


def test_a_solution_lists_targets_too_and_keeps_labels_as_text(drsub):
    write("all.py", "def full(task):\n    return task.caps\n")
    write("out.g", "% bip unweighted\n1 1\n1 2\n2 2\n")
    drsub("sweep", config(graphs="out.g", algorithms="all.py:full", B=3, objective="profit"))
    assert sorted(solution(answers()[0]["key"]).values()) == [0, 0, 3, 3]
    write("g.csv", 'from,to\n=1+1,"a,b"\n')
    drsub("sweep", config(graphs="g.csv", algorithms="all.py:full", B=3))
    assert solution(answers()[0]["key"]) == {"'=1+1": 3, "a,b": 3}


@pytest.mark.slow
def test_a_run_whose_solution_is_lost_is_done_again(drsub):
    drsub("sweep", config(solutions=False))
    assert not Path("results/c/solutions").exists()
    assert "4 runs to do" in drsub("sweep", config()).err
    before = solutions()
    gone, damaged, *_ = Path("results/c/solutions").iterdir()
    gone.unlink()
    damaged.write_bytes(gzip.compress(b"vertex,units\n"))
    assert "0 runs to do" in drsub("sweep", config(solutions=False)).err
    assert "2 runs to do" in drsub("sweep", config()).err
    assert solutions() == before


@pytest.mark.parametrize("name", ["revenue", "own"])
@pytest.mark.parametrize("format_version", range(1, FORMAT_VERSION + 1))
def test_a_folder_of_each_format_opens_whole(drsub, format_version, name):
    copy_of(format_version)
    kept, files = read_csv(f"{name}/runs.csv"), stored(name) | solutions(name)
    for _ in range(2):  # The first time rewrites the manifest.
        assert "0 runs to do" in drsub(f"sweep {name}.toml --out {name}").err
        for old, new in zip(kept, read_csv(f"{name}/runs.csv"), strict=True):
            assert new.items() >= old.items() and f"{new['key']}.json" in files
            assert new["drsub"] == f"0.{format_version}.0"
    assert stored(name) | solutions(name) == files


def test_runs_of_the_first_release_are_counted_as_outdated(drsub):
    copy_of(1)
    _, out, err = drsub("sweep revenue.toml --out revenue --dry-run")
    assert "3 stored runs are outdated" in err and "anneal, bound, fast-dg. --refresh" in err
    assert "solutions/ lacks 2" in err and out.count("outdated") == 3


def test_a_refresh_of_an_old_run_keeps_its_key_its_seed_and_its_old_record(drsub):
    copy_of(1)
    (old,), ((file, record),) = read_csv("own/runs.csv"), stored("own").items()
    assert "1 runs to do" in drsub("sweep own.toml --out own --refresh").err
    (new,) = read_csv("own/runs.csv")
    assert (f"{new['key']}.json", new["seed"], new["drsub"]) == (file, old["seed"], __version__)
    assert Path(f"own/store/superseded/{new['key']}.1.json").read_bytes() == record
    assert sum(solution(new["key"], "own").values()) == 20
    assert drsub("sweep own.toml --out own --refresh").err == "0 runs to do, 1 already stored.\n"


@pytest.mark.slow
def test_a_new_revision_is_told_of_and_redone_only_on_request(drsub, monkeypatch):
    drsub("sweep", config(algorithms=["sg", "dg"]))
    before, xs = stored(), solutions()
    with monkeypatch.context() as patch:
        patch.setattr(Revenue, "revision", Revenue.revision + 1)
        assert "4 stored runs are outdated" in drsub("sweep c.toml").err
        assert "outdated" in Path("results/c/report.md").read_text()

    def broken(task):
        raise RuntimeError("not yet")

    def nothing(task, *, floor=0.0, order="given"):
        return [0] * task.size

    revised = replace(sg.ALGORITHM, revision=sg.ALGORITHM.revision + 1)
    monkeypatch.setattr(sg, "ALGORITHM", replace(revised, function=broken))
    assert "2 stored runs are outdated" in drsub("sweep c.toml").err
    assert drsub("sweep c.toml --refresh").status == 1
    assert stored() == before and len(answers()) == 4

    monkeypatch.setattr(sg, "ALGORITHM", replace(revised, function=nothing))
    assert "2 runs to do, 2 already" in drsub("sweep c.toml --refresh").err
    assert [row["spent"] == "0" for row in answers()] == [True, False] * 2
    everything = {path.read_bytes() for path in Path("results/c").rglob("*.*")}
    assert everything >= {*before.values(), *xs.values()}
    assert "outdated" not in drsub("sweep c.toml").err


def test_copies_of_a_graph_share_no_result_if_the_objective_can_read_their_names(drsub):
    write("f.py", BY_NAME)
    graphs = [{"path": "karate", "name": name} for name in ("ab", "abc")]
    drsub("sweep", config(graphs=graphs, algorithms="sg", B=1, objective="f.py:f"))
    assert [row["value"] for row in answers()] == ["68.0", "102.0"]
    assert "1 runs to do" in drsub("sweep", config(graphs=graphs, algorithms="sg", B=1)).err


def test_an_old_run_serves_only_the_name_that_it_saw(drsub):
    copy_of(1)
    (old,), original = read_csv("own/runs.csv"), Path("own.toml").read_text()
    write("own.toml", original.replace('"karate"', '{ path = "karate", name = "club" }'))
    assert "1 runs to do" in drsub("sweep own.toml --out own").err
    assert read_csv("own/runs.csv")[0]["seed"] == old["seed"]
    assert "0 runs to do" in drsub("sweep --out own", write("own.toml", original)).err


def test_an_old_run_that_two_names_shared_serves_neither(drsub):
    copy_of(1)
    manifest = json.loads(Path("own/manifest.json").read_text())
    manifest["graphs"].insert(0, manifest["graphs"][0] | {"name": "club"})
    write("own/manifest.json", json.dumps(manifest))
    assert "1 runs to do" in drsub("sweep own.toml --out own --dry-run").err


def test_a_newer_format_or_a_strangers_folder_is_left_alone(drsub):
    Path("out/store").mkdir(parents=True)
    for content, words in (
        (f'{{"format_version": {FORMAT_VERSION + 1}}}', f"format version {FORMAT_VERSION + 1}"),
        ("{}", "not a sweep's folder"),
    ):
        write("out/manifest.json", content)
        status, _, err = drsub("sweep --out out", config())
        assert status == 1 and words in err
        assert [path.read_text() for path in Path("out").rglob("*.*")] == [content]


@pytest.mark.slow
@pytest.mark.parametrize("full_at", [stored, solutions])
def test_a_full_disk_loses_only_the_runs_in_flight(drsub, monkeypatch, full_at):
    def filling(_):
        if len(full_at()) == (2 if full_at is stored else 3):
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        status, _, err = drsub("sweep", config())
    assert status == 1 and "No space left" in err
    assert not list(Path().rglob("*.partial"))
    assert json.loads(Path("results/c/manifest.json").read_text())["versions"]["drsub"]
    assert "2 runs to do, 2 already" in drsub("sweep c.toml").err
    assert len(solutions()) == 4


@pytest.mark.slow
def test_a_table_that_is_open_elsewhere_stops_nothing_else(drsub, drawn):
    drsub("sweep", config(relative_to="dg"))
    with held_open("runs.csv", "objective_ratio.csv"):
        status, _, err = drsub("sweep", config(B=[100, 9000, 5]))
    assert status == 1 and "'runs (2).csv'" in err
    assert (len(answers()), len(read_csv("results/c/runs (2).csv"))) == (4, 6)
    assert "5" in read_csv("results/c/objective.csv")[0] and 5 in drawn["objective"].columns


@pytest.fixture(params=[errno.ENOLCK, errno.ENOSYS])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", refuse)
    Path("results/c/store").mkdir(parents=True)
    return Path("results/c/store")


@pytest.mark.slow
def test_a_disk_with_no_locks_still_takes_one_sweep_at_a_time(drsub, no_locks, monkeypatch):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.01)
    with Store(Path("results/c")).locked():
        (marker,) = no_locks.iterdir()
        os.utime(marker, (0, 0))
        wait_for(lambda: marker.stat().st_mtime > 0)
        assert "another sweep" in drsub("sweep", config()).err
    assert drsub("sweep c.toml").status == 0 and not list(no_locks.glob(".*"))


@pytest.mark.slow
def test_a_dead_sweeps_marker_does_not_block_for_ever(drsub, no_locks):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as dead:
        (no_locks / ".lock").touch()
    (no_locks / f".claim+{socket.gethostname()}+{dead.pid}+0").touch()
    (far := no_locks / f".claim+elsewhere+{dead.pid}+0").touch()
    assert "It runs on elsewhere" in drsub("sweep", config()).err
    os.utime(far, (0, time.time() - lock.STALE_SECONDS - 5))
    assert drsub("sweep c.toml").status == 0 and not list(no_locks.glob(".claim*"))
