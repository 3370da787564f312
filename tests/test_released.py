"""What releases offered. The files in `released/` were recorded from them, and never change."""

import inspect
import json
import shutil
from functools import cache
from pathlib import Path

import pytest

import drsub_cli
from drsub_cli import Profit, Revenue, maximize, read_graph
from drsub_cli.cli.main import drsub as commands
from tests.helpers import read_csv, write

FOLDER = Path(__file__).with_name("released")
SURFACES = [
    json.loads((FOLDER / f"surface{version}.json").read_text())
    for version in ("", "-0.2.0", "-0.3.0")
]
SWEEPS = json.loads((FOLDER / "sweeps.json").read_text())
FIELDS = [
    *("graph", "vertices", "edges", "objective", "p", "weights", "self_weight", "cost"),
    *("algorithm", "epsilon", "sweeps", "B", "caps", "total", "seed", "value", "spent"),
    *("oracle_calls", "evaluations", "seconds", "guarantee", "guarantee_shift"),
]


def released(part):
    return [item for surface in SURFACES for item in surface[part].items()]


def test_the_public_names_stay():
    assert all(set(surface["names"]) <= set(drsub_cli.__all__) for surface in SURFACES)


@pytest.mark.parametrize(("name", "signature"), released("signatures"))
def test_a_signature_only_gains_optional_keywords(name, signature):
    now = {
        f"{each.kind.name.lower()} {each.name}"
        + ("" if each.default is each.empty else f"={each.default!r}"): each
        for each in inspect.signature(getattr(drsub_cli, name)).parameters.values()
    }
    # None lets each algorithm have its own default. That of fast-dg is pinned by its answers.
    then = [text.replace("epsilon=0.5", "epsilon=None") for text in signature]
    # A required argument may become optional.
    now = {
        text.partition("=")[0] if text.partition("=")[0] in then else text: each
        for text, each in now.items()
    }
    assert [text for text in now if text in then] == then
    for added in (each for text, each in now.items() if text not in then):
        assert added.kind == added.VAR_KEYWORD or (
            added.kind == added.KEYWORD_ONLY and added.default is not added.empty
        )


@pytest.mark.parametrize(("name", "options"), released("options"))
def test_a_command_keeps_its_options(name, options):
    command = commands
    for word in name.split():
        command = command.commands[word]
    flags = {flag for each in command.params for flag in each.opts + each.secondary_opts}
    assert set(options) <= flags


@pytest.mark.slow
def test_new_fields_come_after_the_old(drsub):
    (plain,) = drsub("run karate --json").records
    assert list(plain)[: len(FIELDS)] == FIELDS
    assert (plain["algorithm"], plain["epsilon"], plain["B"]) == ("fast-dg", 0.5, 10**4)
    assert (plain["value"], plain["oracle_calls"]) == (pytest.approx(43.03074968109721), 1994)
    assert drsub("run karate --bound --csv r.csv").status == 0
    assert list(read_csv("r.csv")[0])[: len(FIELDS) + 2] == [*FIELDS, "upper_bound", "gap"]
    record, _ = drsub("run karate -B 9 --total 9 -a sg -a greedy --bound --json").records
    assert list(record)[: len(SURFACES[1]["fields"])] == SURFACES[1]["fields"]


@pytest.mark.slow
def test_the_fields_of_0_3_0_keep_their_places(drsub, plainly):
    methods = "-a sg -a priced -a exact -a random-greedy"
    record, *_ = drsub(
        f"run -B 1 --total 1 {methods} --what-if 1 --json", write("g", "1 2\n")
    ).records
    assert list(record)[: len(SURFACES[2]["fields"])] == SURFACES[2]["fields"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["matrix", "graph"])
def test_a_folder_of_0_3_0_with_minimums_opens_whole(drsub, name):
    shutil.copytree(FOLDER / "sweep-0.3.0", ".", dirs_exist_ok=True)
    kept = read_csv(f"{name}/runs.csv")
    status, _, err = drsub(f"sweep {name}.toml --out {name}")
    assert status == 0 and "0 runs to do" in err.replace(",", "\n").splitlines()
    for old, new in zip(kept, read_csv(f"{name}/runs.csv"), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())


@cache
def objective(name):
    graph = read_graph("les-miserables")
    if name == "published":
        return Revenue(graph, weights="rows", self_weight=1)
    return {"revenue": Revenue, "profit": Profit}[name](graph)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["sg", "dg", "lattice-dg", "fast-dg", "bisect-dg"])
def test_a_seed_keeps_its_answer_and_its_count(algorithm):
    rows = [row for row in read_csv(FOLDER / "answers.csv") if row["algorithm"] == algorithm]
    assert len(rows) >= 6
    for row in rows:
        limits = {"caps": int(row["B"]), "total": int(row["total"]) if row["total"] else None}
        result = maximize(
            objective(row["objective"]), algorithm=algorithm, seed=row["seed"], **limits
        )
        assert (result.spent, result.oracle_calls) == (int(row["spent"]), int(row["oracle_calls"]))
        assert result.value == pytest.approx(float(row["value"]), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("name", SWEEPS)
def test_a_config_keeps_its_keys_seeds_files_and_columns(drsub, name, files_drawn):
    then, folder = SWEEPS[name], Path("results/c")
    assert drsub("sweep --jobs 1", write("c.toml", then["config"])).status == 0
    assert sorted(path.stem for path in folder.glob("store/*.json")) == then["keys"]
    assert [int(row["seed"]) for row in read_csv(folder / "runs.csv")] == then["seeds"]
    assert set(then["files"]) <= {path.name for path in folder.iterdir()}
    for file, header in then["columns"].items():
        columns, old = list(read_csv(folder / file)[0]), header.split(",")
        assert (columns[: len(old)] if file == "runs.csv" else columns) == old
