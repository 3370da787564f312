"""How the package imports, and how its tests behave elsewhere."""

import ast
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


def test_imports_go_one_way_and_only_commands_print():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}:
        room = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        rank = LAYERS.index(room) if room in LAYERS else -1
        above = [f"drsub_cli.{layer}." for layer in LAYERS[rank + 1 :]]
        forbidden = (*above, "click", "rich", "tqdm") if above else ()
        assert not [name for name in imports(path) if name.startswith(forbidden)], path
        assert not (above and "print(" in path.read_text(encoding="utf-8")), path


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
