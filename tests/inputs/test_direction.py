import json
import random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

from drsub_cli import DrsubError, read_graph
from drsub_cli.labelled.graphs import adjacency, to_networkx
from tests.helpers import write
from tests.inputs.helpers import read


def dense(graph, weights, **more):
    return adjacency(graph, weights, **more)[1].toarray().tolist()


def test_a_row_is_an_arc_by_both_routes():
    network = read("1 2 5\n2 1 7\n3 2 1\n3 2 2\n3 3 9\n")
    view = network.as_directed()
    assert (network.edges, view.edges, view.loops) == (2, 3, 1)
    for route in (network, view, to_networkx(view), read_graph("g", directed=True)):
        assert dense(route, "file", directed=True) == [[0, 5, 0], [7, 0, 0], [0, 3, 0]]
        assert dense(route, "rows", directed=True) == [[0, 1, 0], [1, 0, 0], [0, 2, 0]]
        assert dense(route, "unit", directed=True) == [[0, 1, 0], [1, 0, 0], [0, 1, 0]]
        assert dense(route, "file") == [[0, 12, 0], [12, 0, 3], [0, 3, 0]]


def test_the_digest_covers_direction():
    there, back = read("1 2\n"), read("2 1\n")
    assert there.digest() == back.digest()
    assert len({there.digest(), there.as_directed().digest(), back.as_directed().digest()}) == 3


@pytest.mark.parametrize(
    "content",
    [
        "% asym unweighted\n2 1\n",
        "target,source\n1,2\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n",
        *("\n".join(w(nx.DiGraph([(2, 1)]))) for w in (nx.generate_gml, nx.generate_gexf)),
        "\n".join(nx.generate_graphml(nx.DiGraph([(2, 1)]))),
    ],
)
def test_direction_is_read_from_a_format_that_has_it(content):
    assert list(read_graph(write("g", content), directed=True).edges) == [(2, 1)]


@pytest.mark.parametrize(
    "content",
    [
        "% sym unweighted\n2 1\n",
        "% bip unweighted\n2 1\n",
        "3 2\n1 2 1\n2 3 1\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
        *("\n".join(w(nx.path_graph(2))) for w in (nx.generate_gml, nx.generate_gexf)),
        "\n".join(nx.generate_graphml(nx.path_graph(2))),
    ],
)
def test_a_file_with_no_direction_is_refused(content):
    with pytest.raises(DrsubError, match="g is undirected"):
        read_graph(write("g", content), directed=True)


def test_an_undirected_graph_is_refused():
    with pytest.raises(DrsubError, match="karate is undirected"):
        read_graph("karate", directed=True)
    with pytest.raises(DrsubError, match="DiGraph"):
        adjacency(nx.path_graph(3), "unit", directed=True)


def test_info_says_whether_there_is_direction(drsub):
    write("g", "1 2 3\n2 1 4\n")
    plain, directed = (
        json.loads(drsub(f"info g --json {flag}").out) for flag in ("", "--directed")
    )
    assert (plain["has_direction"], plain["directed"], plain["edges"]) == (True, False, 1)
    assert (directed["directed"], directed["edges"], directed["repeats"]) == (True, 2, 0)
    assert plain["total_weight"]["file"] == directed["total_weight"]["file"] == 7
    assert not json.loads(drsub("info karate --json").out)["has_direction"]
    assert "undirected" in drsub("info karate --directed").err


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_a_sparse_matrix_is_a_graph(kind):
    symmetric, lopsided = [[0, 2, 0], [2, 0, 3], [0, 3, 0]], [[0, 2, 0], [1, 0, 3], [0, 0, 0]]
    assert list(adjacency(kind(symmetric), "unit")[0]) == [0, 1, 2]
    assert dense(kind(symmetric), "file") == symmetric
    assert dense(kind(symmetric), "file", directed=True) == symmetric
    assert dense(kind(lopsided), "file", directed=True) == lopsided
    assert dense(kind(lopsided), "file") == [[0, 3, 0], [3, 0, 3], [0, 3, 0]]


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = sparse.csr_array(([0.0, 4.0, 9.0], ([0, 1, 2], [1, 2, 2])))
    assert dense(matrix, "unit") == [[0, 0, 0], [0, 0, 1], [0, 1, 0]]
    assert matrix.data.tolist() == [0, 4, 9]


@pytest.mark.parametrize(
    ("rows", "words"),
    [([[0, 1, 1]], "square"), ([[0, 1j], [0, 0]], "real"), ([[0, -1], [0, 0]], "0, 1.*negative")],
)
def test_a_bad_matrix_is_refused(rows, words):
    with pytest.raises(DrsubError, match=words):
        adjacency(sparse.csr_array(rows), "file")


def test_random_weights_depend_on_the_edges_and_their_seed_alone():
    def drawn(graph, **more):
        vertices, matrix, _ = adjacency(graph, "random", **more)
        return {(vertices[i], vertices[j]): w for (i, j), w in matrix.todok().items()}

    graph = nx.gnm_random_graph(60, 600, seed=1)
    rows = [edge[::-1] for edge in random.Random(0).sample(list(graph.edges), 600)]
    network = read("".join(f"{u} {v}\n" for u, v in rows + rows[:9]))
    weights = drawn(graph)
    for route in (nx.Graph(rows), network, to_networkx(network), nx.adjacency_matrix(graph)):
        assert drawn(route) == weights
    assert drawn(graph.to_directed(), directed=True) == weights
    assert drawn(network, directed=True) == {row: weights[row] for row in rows}
    assert not set(drawn(graph, weight_seed=1).values()) & set(weights.values())
    assert stats.kstest(np.array([weights[row] for row in rows]), "uniform").pvalue > 0.01
