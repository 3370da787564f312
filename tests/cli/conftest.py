import pytest

from drsub_cli.objectives.oracle import Oracle


@pytest.fixture(autouse=True)
def _plain_python(monkeypatch):
    """Compiling takes seconds. test_grid.py holds the two routes to the same answers."""
    monkeypatch.setattr(Oracle, "compiled", False)
