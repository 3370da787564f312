import json
import os
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from tests.experiments.sweeps import answers, caught, config, obedient, stored
from tests.helpers import read_csv, started, wait_for, write


@pytest.mark.slow
def test_an_answer_depends_on_nothing_but_what_the_run_is(drsub, processes):
    drsub("sweep --jobs 1", config(repeats=2))
    more = config(
        "d",
        repeats=3,
        B=[9000, 50, 100],
        algorithms=["fast-dg", "sg", "dg"],
        graphs=["les-miserables", "karate"],
    )
    drsub("sweep --jobs 2", more)
    assert len(answers()) == 8 and all(row in answers("results/d") for row in answers())
    first, second = (r for r in answers() if (r["algorithm"], r["B"]) == ("dg", "9000"))
    assert first["value"] != second["value"]
    (again,) = drsub("run karate -a dg -B 9000 --json --seed", second["seed"]).records
    assert again["value"] == float(second["value"])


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


def test_a_folder_of_format_1_opens_whole(drsub):
    shutil.copytree(Path(__file__).parent / "format-1", ".", dirs_exist_ok=True)
    for name in ("revenue", "own"):
        kept = read_csv(f"{name}/runs.csv")
        assert "0 runs to do" in drsub(f"sweep {name}.toml --out {name}").err
        for old, new in zip(kept, read_csv(f"{name}/runs.csv"), strict=True):
            assert new.items() >= old.items()


def test_a_newer_format_or_a_strangers_folder_is_left_alone(drsub):
    Path("out/store").mkdir(parents=True)
    for content, words in (
        ('{"format_version": 2}', "format version 2"),
        ("{}", "not a sweep's folder"),
    ):
        write("out/manifest.json", content)
        status, _, err = drsub("sweep --out out", config())
        assert status == 1 and words in err
        assert [path.read_text() for path in Path("out").rglob("*.*")] == [content]


@pytest.mark.slow
@pytest.mark.parametrize(("order", "words"), [("raise", "as ordered"), ("die", "exit status 3")])
def test_a_failure_is_recorded_the_rest_go_on_and_it_is_tried_again(drsub, processes, order, words):
    status, _, err = drsub("sweep --jobs 1", obedient(order))
    assert status == 1 and words in err and "B = 7" in err
    assert [row["B"] for row in answers()] == ["3", "4", "5"]
    assert words in read_csv("results/c/failures.csv")[0]["error"]
    assert read_csv("results/c/objective.csv")[0]["7"] == ""
    Path("orders").unlink()
    status, _, err = drsub("sweep c.toml")
    assert status == 0 and "1 runs to do" in err and len(answers()) == 4
    assert not Path("results/c/failures.csv").exists()
    write("mine.py", Path("mine.py").read_text() + "# edited")
    assert "4 runs to do" in drsub("sweep c.toml --dry-run").err


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_a_killed_sweep_resumes_to_the_answers_of_an_unbroken_one(drsub, blow):
    with started("sweep", obedient("wait"), "--jobs", 2) as process:
        (worker,) = wait_for(lambda: len(stored()) == 3 and caught())
        assert "another sweep" in drsub("sweep c.toml").err
        (os.killpg if blow == signal.SIGINT else os.kill)(process.pid, blow)
        _, err = process.communicate(timeout=60)
        wait_for(lambda: is_gone(worker))
    assert "Traceback" not in err
    if blow == signal.SIGINT:
        assert process.returncode == 130 and len(answers()) == 3
    Path("orders").unlink()
    assert "1 runs to do, 3 already" in drsub("sweep c.toml").err
    drsub("sweep c.toml --out unbroken")
    assert answers() == answers("unbroken")


def test_a_full_disk_loses_only_the_runs_in_flight(drsub, monkeypatch):
    def filling(_):
        if len(stored()) == 2:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", filling)
        status, _, err = drsub("sweep", config())
    assert status == 1 and "No space left" in err
    assert not list(Path().rglob("*.partial"))
    assert json.loads(Path("results/c/manifest.json").read_text())["format_version"] == 1
    assert "2 runs to do, 2 already" in drsub("sweep c.toml").err
