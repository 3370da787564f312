"""How the package imports, and how its tests behave elsewhere."""

import ast
import graphlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import drsub_cli
from tests.conftest import ROOT
from tests.helpers import COMMAND, write

PACKAGE = Path(drsub_cli.__file__).parent
LAYERS = [
    *("usercode", "jit", "labelled", "inputs", "objectives", "engine", "bounds", "algorithms"),
    *("solving", "problems", "sweeps", "reports", "sweeping", "cli"),
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.slow
def test_imports_go_one_way_and_only_commands_print():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}:
        room = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        rank = LAYERS.index(room) if room in LAYERS else -1
        above = [f"drsub_cli.{layer}." for layer in LAYERS[rank + 1 :]]
        forbidden = (*above, "click", "rich", "tqdm") if above else ()
        assert not [name for name in imports(path) if name.startswith(forbidden)], path
        assert not (above and "print(" in path.read_text(encoding="utf-8")), path


def test_objectives_do_not_import_the_readers():
    for path in (PACKAGE / "objectives").rglob("*.py"):
        assert not [name for name in imports(path) if name.startswith("drsub_cli.inputs")], path


def import_circle(package):
    """Return modules that import each other, even lazily or only for types, or else None."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    del paths[package.name]  # It imports each public name on first use, and holds the version.
    needs = {
        module: {name if name in paths else name.rpartition(".")[0] for name in imports(path)}
        for module, path in paths.items()
    }
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


@pytest.mark.slow
def test_no_modules_import_each_other():
    assert import_circle(PACKAGE) is None


def test_a_circle_through_a_lazy_import_would_be_seen():
    Path("tiny/room").mkdir(parents=True)
    write("tiny/__init__.py", "")
    write("tiny/room/a.py", "from tiny.room import b\n")
    write("tiny/room/b.py", "def late():\n    from tiny.room.a import thing\n")
    assert set(import_circle(Path("tiny").absolute())) == {"tiny.room.a", "tiny.room.b"}


def test_the_rules_know_only_the_line_protocol():
    for rule in ("sg", "dg", "lattice_dg", "fast_dg", "bisect_dg", "priced"):
        names = [n for n in imports(PACKAGE / "algorithms" / f"{rule}.py") if ".objectives." in n]
        assert all(".protocol." in name for name in names)


def test_every_public_name_exists():
    assert all(getattr(drsub_cli, name).__name__ == name for name in drsub_cli.__all__)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "run", "--help"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "click" in loaded.split()
    assert not {"numba", "pandas", "numpy", "networkx"} & set(loaded.split())


@pytest.mark.slow
@pytest.mark.parametrize(("options", "status"), [([], 0), (["--no-skips"], 1)])
def test_without_the_real_graphs_tests_skip_unless_told_not_to(options, status, monkeypatch):
    monkeypatch.setenv("CI", "true")
    monkeypatch.delenv("PYTEST_ADDOPTS", raising=False)
    Path("fork/tests").mkdir(parents=True)
    shutil.copy(ROOT / "tests" / "conftest.py", "fork/tests")
    write("fork/tests/test_it.py", "def test_it(shared):\n    assert False\n")
    command = [sys.executable, "-m", "pytest", "tests", *options]
    done = subprocess.run(command, cwd="fork", capture_output=True, text=True, check=False)
    assert done.returncode == status and "1 skipped" in done.stdout
