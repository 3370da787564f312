"""What a config can say."""

from pathlib import Path

import pytest

from drsub_cli.sweeps.plan import make_plan
from tests.helpers import write
from tests.sweeps.sweeps import answers, config, stored

FLAT = """
def flat(task, *, step=1, seed=0):
    return [min(step, cap) for cap in task.caps]
"""


def column(name, folder="results/c"):
    return [row[name] for row in answers(folder)]


@pytest.mark.slow
def test_each_row_is_what_run_gives_for_the_same_settings(drsub):
    write("g", "a b\nb c\nc a\nc d\nd b\n")
    write("v.csv", "vertex,cap,cost,group\na,40,0.5,north\nb,,2,north\nc,,,south\n")
    keys = {
        "graphs": {"path": "g", "vertices": "v.csv"},
        "algorithms": [{"name": "sg", "order": ["given", "degree", "random"]}],
        "floor": 0.002,
        "B": 100,
        "total": 150.5,
        "group_total": [30, {"north": [10, 90]}],
        "objective": {"p": [0.01, 0.2], "directed": [False, True]},
    }
    assert drsub("sweep", config(**keys)).status == 0
    assert len(answers()) == len(stored()) == 3 * 3 * 2 * 2
    assert len(set(column("value"))) > 15
    budgets = {"30": "30", '{"north": 10}': "north=10", '{"north": 90}': "north=90"}
    for row in answers():
        (again,) = drsub(
            f"run g --vertices v.csv -a sg -B 100 --total 150.5 --set floor=0.002 -p {row['p']} "
            f"--set order={row['order']} --set directed={row['directed']} --seed {row['seed']} "
            f"--json --group-total {budgets[row['group_total']]}"
        ).records
        for name in ("value", "oracle_calls", "spent_cost", "edges"):
            assert again[name] == float(row[name])


def test_a_table_overrules_the_shared_parameters_and_may_give_a_label(drsub):
    tables = ["fast-dg", {"name": "fast-dg", "epsilon": 0.2, "label": "Mine"}, "dg"]
    plan = make_plan(Path(config(algorithms=tables, epsilon=[0.5, 0.1], order="degree", B=50)))
    methods = [task.run.method for task in plan.jobs]
    assert [(each.label, each.settings.get("epsilon")) for each in methods] == [
        *(("Fast-DG_0.5", 0.5), ("Fast-DG_0.1", 0.1), ("Mine", 0.2), ("DG", None))
    ]
    assert {each.settings["order"] for each in methods} == {"degree"}
    assert "floor has no effect" in drsub("sweep --dry-run", config(algorithms="dg", floor=1)).err


def test_a_label_or_a_default_spelt_out_is_the_same_run(drsub):
    drsub("sweep", config(algorithms="sg"))
    table = {"name": "sg", "label": "Single", "order": "given", "floor": 0}
    keys = {"algorithms": [table], "objective": {"directed": False, "weight_seed": 0}}
    assert "0 runs to do, 2 already" in drsub("sweep --dry-run", config(**keys)).err


def test_editing_a_methods_file_redoes_only_its_runs(drsub):
    Path("sub").mkdir()
    write("sub/mine.py", FLAT)
    tables = ["dg", {"name": "mine.py:flat", "step": [2, 3], "seed": 7, "label": "Ours"}]
    drsub("sweep", config("sub/c", algorithms=tables, B=10))
    assert column("label") == ["DG", "Ours (step=2)", "Ours (step=3)"]
    assert column("spent")[1:] == ["68", "102"] and column("algorithm_seed") == ["", "7", "7"]
    write("sub/mine.py", FLAT.replace("min(step,", "min(2 * step,"))
    assert "2 runs to do, 1 already" in drsub("sweep sub/c.toml").err
    assert column("spent")[1:] == ["136", "204"] and len(stored()) == 5


def test_a_users_objective_takes_lists_too(drsub):
    write("f.py", "def f(graph, *, total=1.0):\n    return lambda x: total * x.sum()\n")
    drsub("sweep", config(algorithms="sg", B=1, objective={"name": "f.py:f", "total": [1, 2]}))
    assert column("value") == ["34.0", "68.0"] and column("objective_total") == ["1.0", "2.0"]


@pytest.mark.parametrize(
    "change",
    [
        {"objective": {"directed": True}},
        {"objective": {"weights": "random"}},
        {"group_total": 6},
        {"group_total": {"x": 5}},
        {"order": "degree"},
        {"floor": 1e-9},
        {"graphs": {"path": "g", "vertices": "costs.csv"}},
        {"graphs": {"path": "g", "vertices": "groups.csv"}},
    ],
)
def test_all_that_decides_an_answer_is_in_its_key(drsub, change):
    write("g", "a b\nb c\n")
    for name, row in {"v": "1,x", "costs": "2,x", "groups": "1,y"}.items():
        write(f"{name}.csv", f"vertex,cost,group\na,1,x\nb,{row}\n")
    keys = {"graphs": {"path": "g", "vertices": "v.csv"}, "algorithms": "sg", "group_total": 5}
    assert drsub("sweep", config(**keys)).status == 0
    assert "2 runs to do, 0 already" in drsub("sweep --dry-run", config(**keys | change)).err


def test_the_bounds_effort_implies_a_bound_and_redoes_only_bounds(drsub):
    assert "2 runs to do" in drsub("sweep", config(algorithms="sg")).err
    assert "2 runs to do, 2" in drsub("sweep --dry-run", config(algorithms="sg", bound=True)).err
    out = drsub("sweep --dry-run", config(algorithms="sg", bound_effort=3)).out
    assert out.count("Upper bound") == 2


def test_a_dry_run_lists_the_runs_and_writes_nothing(drsub):
    out = drsub(
        "sweep --dry-run", config(algorithms=["dg", "fast-dg"], epsilon=[0.5, 0.1], B=[10, "10^15"])
    ).out
    assert out.count("to do") == 6 and "years" in out
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"algoritms": "sg"}, "unknown key 'algoritms'. Did you mean 'algorithms'?"),
        ({"b": 1}, "Did you mean 'B'?"),
        ({"p": 0.1}, "under [objective]"),
        ({"objective": {"B": 1}}, "Move it above [objective]"),
        (
            {"objective": {"selfweight": 1}},
            "objective: unknown key 'selfweight'. Did you mean 'self_weight'?",
        ),
        ({"objective": {"p": 2}}, "objective: p must"),
        (
            {"algorithms": ["sg", "bisect"]},
            "algorithms: Unknown algorithm 'bisect'. Did you mean 'bisect-dg'?",
        ),
        ({"B": [1, -1]}, "B must"),
        ({"B": []}, "B: the list is empty"),
        ({"bound": "no"}, "bound: "),
        ({"total": 5}, "algorithms: dg cannot honour"),
        ({"graphs": ["karate", "gone.csv"]}, "graphs: gone.csv: no such file"),
        ({"graphs": 3}, "graphs: expected"),
        ({"graphs": "advogato"}, "--stand-ins"),
        ({"graphs": {"path": "karate", "colums": "a,b"}}, "Did you mean 'columns'?"),
        ({"graphs": {"generator": "barabasi", "n": 9}}, "Did you mean 'barabasi_albert'?"),
        ({"graphs": {"generator": "barabasi_albert", "n": 9}}, "'m'"),
        ({"graphs": {"path": "karate", "directed": True}}, "under [objective]"),
        ({"objective": {"directed": True}}, "karate is undirected"),
        ({"objective": {"cost": 1}}, "cost does not apply"),
        ({"objective": {"p": [0.1, [0.2]]}}, "objective: p: expected a number"),
        ({"objective": {"p": []}}, "objective: p: the list is empty"),
        ({"vertices": "v.csv"}, "in a graph's table"),
        ({"oder": "random"}, "Did you mean 'order'?"),
        ({"order": "best"}, "Unknown order 'best'"),
        ({"algoritms": [{"name": "sg"}]}, "Did you mean 'algorithms'?"),
        ({"algorithms": [{"floor": 1}]}, "needs a name"),
        ({"algorithms": [{"name": "sg", "flor": 1}]}, "Did you mean 'floor'?"),
        ({"algorithms": [{"name": "sg", "B": 1}]}, "Move it out of their tables"),
        ({"algorithms": ["sg", {"name": "dg", "label": "SG"}]}, "would be 'SG'"),
        ({"algorithms": "gone.py:f"}, "Cannot read the algorithm gone.py"),
        ({"algorithms": "sg", "group_total": 5}, "karate: A group's budget needs groups"),
        ({"group_total": {"north": -1}}, "group north's budget must"),
        ({"across": "total"}, "across: 'total' is not varied. Choose from B."),
        ({"relative_to": "priced"}, "relative_to: 'priced' is not in this sweep"),
        ({"relative_to": "sg", "floor": [0, 1]}, "SG (floor=0), SG (floor=1)"),
    ],
)
def test_a_bad_config_stops_before_any_work(drsub, keys, words):
    status, _, err = drsub("sweep", config(**keys))
    assert status == 1 and err.startswith("Error: c.toml: ") and words in err
    assert not Path("results").exists()


def test_a_config_from_windows_with_paths_relative_to_it_and_reading_options(drsub):
    Path("sub").mkdir()
    write("sub/g", "x,y\na,b\n")
    write(
        "sub/c.toml",
        "\ufeff# é\r\ngraphs = [{ path = 'g', header = true }]\r\nB = 1e2\r\nalgorithms = 'sg'\r\n",
    )
    assert drsub("sweep sub/c.toml").status == 0
    assert [(row["vertices"], row["B"]) for row in answers()] == [("2", "100")]
