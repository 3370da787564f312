"""A sweep notices when a file that the user's code imports or reads has changed."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from drsub_cli.sweeps.workers.shipment import Shipment
from drsub_cli.usercode import reads
from drsub_cli.usercode.source import Source, mirrored
from tests.conftest import ROOT
from tests.helpers import write
from tests.sweeps.sweeps import answers, config

CHEAP, DEAR = 85.0, pytest.approx(20.88, abs=0.005)


@pytest.fixture(autouse=True)
def _faults(_isolated):
    shutil.copytree(ROOT / "tests" / "faults" / "code", ".", dirs_exist_ok=True)


def swept(drsub, name, *more):
    outcome = drsub(f"sweep {name}.toml --out results/c", *more)
    assert outcome.status == 0, outcome.err
    return [float(row["value"]) for row in answers()], outcome.err


@pytest.mark.parametrize(
    ("name", "file", "text"),
    [("imported", "settings.py", "PRICE = 0.4"), ("read", "price.txt", "0.4")],
)
def test_the_run_is_redone_under_its_key_and_the_old_one_is_kept(drsub, name, file, text):
    assert swept(drsub, name)[0] == [CHEAP]
    (before,) = answers()
    assert "0 runs to do" in swept(drsub, name)[1]
    write(file, text + "\n")
    values, said = swept(drsub, name)
    assert values == [DEAR] and f"have changed: {file}." in said
    assert [(row["key"], row["seed"]) for row in answers()] == [(before["key"], before["seed"])]
    (old,) = Path("results/c/store/superseded").glob("*.json")
    assert json.loads(old.read_text())["result"]["value"] == CHEAP


def test_a_void_result_does_not_stand_if_its_run_now_fails(drsub):
    write("method.py", "def f(task):\n    return task.caps // int(open('n.txt').read())\n")
    config(algorithms="method.py:f", B=4)
    write("n.txt", "2")
    swept(drsub, "c")
    write("n.txt", "two")
    assert drsub("sweep c.toml").status == 1 and not answers()


def test_only_the_runs_that_read_it_are_redone_even_where_a_helper_remembers(drsub):
    write(
        "inner.py", "import functools\nunits = functools.cache(lambda: int(open('n.txt').read()))"
    )
    write("outer.py", "from inner import units\n")
    write("a.py", "from outer import units\ndef f(task):\n    return task.caps * 0 + units()\n")
    write("b.py", "def g(task):\n    print(1, file=open('log.txt', 'a'))\n    return task.caps\n")
    config(algorithms=["a.py:f", "b.py:g"], B=[4, 5, 6])
    for units, due in ((1, 6), (2, 3)):
        write("n.txt", str(units))
        assert f"{due} runs to do" in swept(drsub, "c")[1]
        assert {row["spent"] for row in answers() if row["label"] == "f"} == {str(34 * units)}


def test_a_project_that_moves_or_a_record_with_no_list_redoes_nothing(drsub, monkeypatch):
    swept(drsub, "read")
    shutil.copytree(".", moved := Path.cwd().with_name(f"{Path.cwd().name}-moved"))
    write("price.txt", "0.4")
    (record,) = Path("results/c/store").glob("*.json")
    write(
        record,
        json.dumps({k: v for k, v in json.loads(record.read_text()).items() if k != "files"}),
    )
    assert "0 runs to do" in swept(drsub, "read")[1]
    monkeypatch.chdir(moved)
    assert "0 runs to do" in swept(drsub, "read")[1]


@pytest.mark.slow
def test_one_worker_keeps_two_helpers_apart_even_for_files_of_one_text(drsub, processes):
    shutil.copy("v1/mine.py", "v2/mine.py")
    config(algorithms=["v1/mine.py:method", "v2/mine.py:method"], B=100)
    swept(drsub, "c", "--jobs=1")
    assert [row["spent"] for row in answers()] == ["34", "1700"]


def spent_after_sweep(drsub, name="c"):
    said = swept(drsub, name)[1]
    assert "0 runs to do" in swept(drsub, name)[1], said
    return [int(row["spent"]) for row in answers()]


def test_a_database_by_uri_an_absent_file_and_a_new_one_in_a_folder_are_noticed(drsub):
    with closing(sqlite3.connect("units.db")) as database:
        database.executescript("create table t(k); insert into t values (1)")
        write("part1.txt", "1")
        assert spent_after_sweep(drsub, "looks") == [34, 34, 34]
        write("unrelated.txt", "9")
        assert "0 runs to do" in swept(drsub, "looks")[1]
        database.executescript("update t set k = 5")
    write("units.txt", "5")
    write("part2.txt", "4")
    assert spent_after_sweep(drsub, "looks") == [170, 170, 170]


def test_a_change_that_is_still_in_a_databases_log_is_noticed(drsub):
    config(algorithms="looks.py:database", B=10)
    with closing(sqlite3.connect("units.db")) as database:
        database.executescript(
            "pragma journal_mode=wal; create table t(k); insert into t values (1)"
        )
    assert spent_after_sweep(drsub) == [34]
    with closing(sqlite3.connect("units.db")) as database:
        database.executescript("update t set k = 5")
        assert spent_after_sweep(drsub) == [170]


@pytest.mark.parametrize(
    "look",
    [
        "Path('in[1]/new/a.txt').exists()",
        "os.path.isdir('in[1]/new')",
        "os.access('in[1]/new/a.txt', os.R_OK)",
        "os.listdir('in[1]')",
        "list(Path('in[1]').iterdir())",
        "list(Path('in[1]').glob('*/*.txt'))",
        "list(Path().rglob('a.tx?'))",
        "glob.glob('**/*.txt', root_dir='in[1]', recursive=True)",
        "any(files for _, _, files in os.walk('in[1]'))",
    ],
)
def test_however_the_code_looks_for_a_file(look):
    Path("in[1]").mkdir()
    write("mine.py", f"import glob, os\nfrom pathlib import Path\nf = lambda: bool({look})")
    source = Source.find("mine.py:f", "algorithm")
    assert not source.load()()
    write("elsewhere.txt", "")
    assert not source.changed(source.files())
    before = source.files()
    Path("in[1]/new").mkdir()
    write("in[1]/new/a.txt", "")
    changed = source.changed(before)
    assert changed and source.load()()

    # A worker on another machine is sent what it takes to find the same.
    shipment = Shipment(str(Path.cwd()), {}).adding(changed)
    Path("in[1]").rename("gone")
    mirror = shipment.unpack("scratch")[1]
    assert all(
        reads.digest(str(mirrored(mirror, path))) == shipment.files[path][0] for path in changed
    )


def test_what_the_code_makes_itself_is_no_input():
    write(
        "mine.py",
        "import os, shutil, tempfile, wave\n"
        "def f():\n"
        "    if not os.path.exists('logs'):\n"
        "        os.makedirs('logs')\n"
        "    with tempfile.TemporaryDirectory() as folder:\n"
        "        shutil.copy2(__file__, folder)\n",
    )
    source = Source.find("mine.py:f", "algorithm")
    source.load()()
    assert source.files() == {}
