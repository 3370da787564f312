import networkx as nx
import pytest

from drsub_cli import DrsubError
from drsub_cli.inputs.generate import generate
from drsub_cli.labelled.graphs import to_networkx

BLOCKS = {"sizes": [5, 7], "p": [[0.9, 0.1], [0.1, 0.9]]}
LFR = {"n": 250, "tau1": 3, "tau2": 1.5, "mu": 0.1, "average_degree": 5, "min_community": 20}


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("stochastic_block_model", BLOCKS, lambda: nx.stochastic_block_model(**BLOCKS, seed=0)),
        ("random_labeled_tree", {"n": 9, "seed": 4}, lambda: nx.random_labeled_tree(9, seed=4)),
        ("LFR_benchmark", LFR | {"seed": 10}, lambda: nx.LFR_benchmark_graph(**LFR, seed=10)),
        ("balanced-tree", {"r": 2, "h": 3}, lambda: nx.balanced_tree(2, 3)),
        ("complete_multipartite", {"subset_sizes": [1, 3]}, lambda: nx.star_graph(3)),
        ("gn_graph", {"n": 9}, lambda: nx.gn_graph(9, seed=0)),
        (
            "bipartite.random_graph",
            {"n": 4, "m": 5, "p": 0.5},
            lambda: nx.bipartite.random_graph(4, 5, 0.5, seed=0),
        ),
        (
            "mycielskian",
            {"G": {"generator": "cycle", "n": 5}},
            lambda: nx.mycielskian(nx.cycle_graph(5)),
        ),
    ],
)
def test_a_generator_gives_what_networkx_gives(name, arguments, expected):
    network, graph = generate(name, arguments), expected()
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    ours = to_networkx(network.as_directed() if graph.is_directed() else network)
    assert {u: set(ours[u]) for u in ours} == {u: set(graph[u]) for u in graph}
    assert network.has_direction == graph.is_directed()


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("stochastic_block", {}, "Did you mean 'stochastic_block_model'"),
        ("random_labeled_tree", {"m": 3}, "takes no 'm'"),
        ("nonisomorphic_trees", {"order": 4}, "not one graph"),
        ("balanced_tree", {"r": 2}, "failed"),
        ("empty", {"n": 3}, "no edges"),
    ],
)
def test_a_bad_call_is_refused(name, arguments, words):
    with pytest.raises(DrsubError, match=words):
        generate(name, arguments)
