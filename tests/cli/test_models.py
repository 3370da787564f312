"""Direction, chances and concave revenue, from the command line."""

from pathlib import Path

import networkx as nx
import pytest

from drsub_cli import Revenue, read_graph
from drsub_cli.catalogue import ALGORITHMS, OBJECTIVES
from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.problems import identity
from drsub_cli.problems.model import Model
from drsub_cli.problems.problem import Problem
from tests.helpers import optimum, read_csv, write
from tests.objectives import naive

ARCS = nx.DiGraph(["ab", "ba", "bc", "ac", "cd"])


@pytest.fixture(autouse=True)
def _files():
    write("g", "".join(f"{u} {v}\n" for u, v in ARCS.edges))


@pytest.mark.slow
def test_every_algorithm_and_the_bound_keep_direction(drsub):
    every = "".join(f" -a {name}" for name in ALGORITHMS)
    records = drsub(f"run g --directed -p 0.3 -B 3 --bound --json --solution s.csv {every}").records
    f, table = naive.revenue(ARCS, 0.3), read_csv("s.csv")
    best = optimum(f, [3] * 4)
    for record in records:
        assert record["value"] == pytest.approx(f([row[record["label"]] for row in table]))
        assert (record["directed"], record["edges"]) == (True, 5)
        assert best <= record["upper_bound"] < 1.1 * best
    assert max(record["value"] for record in records) == pytest.approx(best)
    assert [r["algorithm"] for r in records if r["guarantee"]] == ["lattice-dg", "game-dg", "exact"]


@pytest.mark.parametrize("objective", OBJECTIVES[:3])
def test_both_arcs_of_every_edge_equal_the_undirected_graph(drsub, objective):
    write("both", "".join(f"{u} {v}\n" for u, v in ARCS.to_undirected().to_directed().edges))
    words = f"--objective {objective} --weights random -B 50 --total 90 --solution -"
    assert drsub(f"run both --directed {words}") == drsub(f"run g {words}")
    assert drsub(f"run g --directed {words}").out != drsub(f"run g {words}").out


def test_an_undirected_graph_is_refused(drsub):
    status, out, err = drsub("run karate --directed")
    assert (status, out) == (1, "") and "karate is undirected" in err


@pytest.mark.parametrize(
    ("parameters", "words", "edges"),
    [
        ("", "", 4),
        ("", "--directed", 5),
        (", directed=True", "", 5),
        (", directed=False", "", 4),
        (", directed=False", "--directed", 5),
        (", directed=True", "--set directed=false", 4),
    ],
)
def test_an_objective_of_ones_own_can_ask_for_the_directed_graph(drsub, parameters, words, edges):
    write("mine.py", f"def f(graph{parameters}):\n    return lambda x: len(graph.edges)\n")
    (record,) = drsub(f"run g --objective mine.py:f -B 1 --json {words}").records
    assert (record["value"], record["edges"], record["directed"]) == (edges, edges, edges == 5)


def test_direction_is_part_of_a_stored_runs_identity():
    def key(graph, directed):
        model = Model.named("revenue").with_settings({"directed": directed})
        return identity.key_of(identity.of_problem(Problem(load(graph, ReadOptions()), model)))

    write("back", "".join(f"{v} {u}\n" for u, v in ARCS.edges))
    assert key("g", False) == key("back", False)
    assert len({key("g", False), key("g", True), key("back", True)}) == 3


def test_random_weights_follow_their_own_seed_and_not_the_order_of_rows(drsub):
    def value(words):
        return drsub(f"run --weights random -B 5 -a sg --json {words}").records[0]["value"]

    write("turned", "".join(reversed(Path("g").read_text().splitlines(keepends=True))))
    assert value("g") == value("turned --seed 5") != value("g --set weight-seed=1")
    assert value("g") == Revenue(read_graph("g"), weights="random").value([5] * 4)


def test_chances_come_from_the_file(drsub):
    write("c.csv", "from,to,weight\ns,t,0.5\ns,u,1\nr,t,0.25\n")
    words = "run c.csv --objective profit --directed --weights file --cost 0 -B 2 --json"
    assert drsub(f"{words} -p 1").records[0]["value"] == 2 - 0.5**2 * 0.75**2
    write("c.csv", "from,to,weight\ns,t,1.5\n")
    assert "from s to t has a chance over 1" in drsub(f"{words} -p 1").err


@pytest.mark.parametrize(("total", "recorded"), [(75, 4777.293137), (150, 4926.353220)])
@pytest.mark.slow
def test_exact_greedy_on_wikilens_gives_what_another_project_recorded(
    drsub, shared, total, recorded
):
    """The figures are those of jkomyno's lattice-submodular-maximization."""
    model = "--objective profit -p 1 --weights file --cost 0 -B 50 -a greedy -e 1e-6 --json"
    graph = shared / "benchmarks/out.wikilens-chances"
    (record,) = drsub(f"run {model} --total {total}", graph).records
    assert record["value"] == pytest.approx(recorded, abs=5e-7)


def test_check_gives_a_true_witness_against_concave_revenue(drsub):
    words = "check g --objective concave-revenue --samples 100"
    witness = drsub(f"{words} -B 2 --json").records[0]["witnesses"]["dr_submodular"]
    f = naive.concave_revenue(ARCS.to_undirected())

    def gain(point):
        more = point | {witness["vertex"]: point.get(witness["vertex"], 0) + witness["step"]}
        assert max(more.values()) <= 2
        return f([more.get(v, 0) for v in ARCS]) - f([point.get(v, 0) for v in ARCS])

    assert all(units <= witness["y"][v] for v, units in witness["x"].items())
    assert gain(witness["x"]) < gain(witness["y"]) - 0.01
    assert "Adding s = 1 unit to vertex" in drsub(f"{words} -B 2").out
    assert drsub(f"{words} -B 1 --json").records[0]["dr_submodular"]


def test_the_list_names_every_method_objective_and_parameter(drsub):
    out = drsub("list").out
    assert all(f"\n{name}: " in out for name in (*ALGORITHMS, *OBJECTIVES))
    assert "alpha=0.5" in out and "DR-submodular only at B = 1" in out
