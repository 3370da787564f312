"""Files that are easy to misread, with counts that were worked out apart from the readers."""

import pytest

from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
from tests.helpers import read_csv


def test_every_listed_case(shared):
    rows = read_csv(shared / "cases.csv")
    assert len(rows) >= 36
    for row in rows:
        network = load(str(shared / row["file"]), ReadOptions())
        counts = len(network.labels), network.edges
        assert counts == (int(row["vertices"]), int(row["edges"])), row
        if network.weight_fault:
            assert row["or_else_names"] and row["or_else_names"] in network.weight_fault
        elif row["weight_file"]:
            total = network.matrix("file").sum() / 2
            assert total == pytest.approx(float(row["weight_file"]), abs=1e-6), row


def test_nethept_has_the_vertices_that_it_declares(shared):
    network = load(str(shared / "more-graphs/NetHEPT.txt"), ReadOptions())
    assert (network.labels, network.notes) == (range(15233), [])
    assert network.has_direction


@pytest.mark.slow
def test_a_run_says_that_signs_are_ignored(shared, drsub):
    status, _, err = drsub("run -B 1 -a sg", shared / "cases/signed-gset.txt")
    assert status == 0 and "Signs are ignored" in " ".join(err.split())
