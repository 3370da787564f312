"""The walk-through's data. test_docs.py runs its commands."""

import runpy
from pathlib import Path

from tests.conftest import ROOT


def test_the_data_is_what_its_generator_makes():
    runpy.run_path(str(ROOT / "examples/make_customers.py"))
    runpy.run_path(str(ROOT / "examples/make_films.py"))
    runpy.run_path(str(ROOT / "examples/make_sites.py"))
    for name in (
        "friends.csv",
        "customers.csv",
        "accounts.csv",
        "today.csv",
        "films.csv",
        "sites.csv",
    ):
        assert Path(name).read_text() == (ROOT / "examples" / name).read_text()
