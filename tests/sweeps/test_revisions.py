"""A sweep reuses a stored run in silence unless a revision says that its answer has changed."""

import json
import shutil
from dataclasses import replace

import pytest

from drsub_cli.algorithms import dg, sg
from tests.sweeps import revisions

RECORDED = json.loads(revisions.FILE.read_text())
RECORD = "run: python -m tests.sweeps.revisions"


@pytest.mark.slow
@pytest.mark.parametrize("name", revisions.NAMES)
def test_answers_change_only_with_a_revision(name):
    assert RECORDED.get(name, {}).get("revision") == revisions.revision(name), f"Please {RECORD}"
    then, now = RECORDED[name]["answers"], revisions.answers(name)
    assert now and revisions.are_alike(name, then, now), f"Raise {name}'s revision, and {RECORD}"


def test_recording_again_needs_a_new_revision(monkeypatch, tmp_path):
    monkeypatch.setattr(revisions, "FILE", shutil.copy(revisions.FILE, tmp_path / "r.json"))
    monkeypatch.setattr(revisions, "NAMES", ["sg"])
    monkeypatch.setattr(sg, "ALGORITHM", replace(sg.ALGORITHM, function=dg.ALGORITHM.function))
    with pytest.raises(SystemExit, match="Raise its revision"):
        revisions.record(unreleased=False)
    monkeypatch.setattr(sg, "ALGORITHM", replace(sg.ALGORITHM, revision=99))
    revisions.record(unreleased=False)
    assert json.loads(revisions.FILE.read_text())["sg"]["revision"][0] == 99
