"""Random graphs, as networkx, scipy and pandas write them, whole and damaged."""

import json
import random
import zipfile
from io import BytesIO

import networkx as nx
import pytest
import scipy.io
from scipy import sparse

from drsub_cli import DrsubError
from drsub_cli.labelled.graphs import to_networkx
from tests.inputs.helpers import read, saved, zipped

GRAPHS = 8
DAMAGES = 50


def by(write, **more):
    return lambda graph: saved(lambda file: write(graph, file, **more))


def table(method, **more):
    return by(lambda graph, file: getattr(nx.to_pandas_edgelist(graph), method)(file, **more))


def matrix(save):
    return by(lambda graph, file: save(file, nx.adjacency_matrix(graph)))


def text(first, rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in [first, *rows]).encode()


def counted(graph):
    return text([len(graph), len(graph.edges)], graph.edges(data="weight"))


def metis(graph):
    lists = ([x for v in graph[u] for x in (v + 1, graph[u][v]["weight"])] for u in graph)
    return text([len(graph), len(graph.edges), 1], lists)


def dimacs(graph):
    kind, letter = ("sp", "a") if graph.is_directed() else ("edge", "e")
    rows = ([letter, u + 1, v + 1, w] for u, v, w in graph.edges(data="weight"))
    return text(["p", kind, len(graph), len(graph.edges)], rows)


def netzschleuder(graph):
    nodes = text(["# index"], ([node] for node in graph))
    return zipped({"edges.csv": table("to_csv", index=False)(graph), "nodes.csv": nodes})


# Each has what it keeps: Names, Isolated vertices, Weights and Direction. 1 is for ids from 1.
WRITERS = {
    "graphml": (by(nx.write_graphml), "NIWD"),
    "gexf": (by(nx.write_gexf), "NIWD"),
    "gml": (by(nx.write_gml), "NIWD"),
    "pajek": (by(nx.write_pajek), "NIWD"),
    "json": (lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")).encode(), "NIWD"),
    "cytoscape": (lambda graph: json.dumps(nx.cytoscape_data(graph)).encode(), "NIWD"),
    "adjlist": (by(nx.write_adjlist), "NID"),
    "multiline": (by(nx.write_multiline_adjlist), "NIWD"),
    "edgelist": (by(nx.write_edgelist), "NWD"),
    "weighted": (by(nx.write_weighted_edgelist), "NWD"),
    "csv": (table("to_csv"), "NWD"),
    "xlsx": (table("to_excel"), "NWD"),
    "parquet": (table("to_parquet"), "NWD"),
    "mtx": (matrix(scipy.io.mmwrite), "1IWD"),
    "general": (matrix(lambda file, a: scipy.io.mmwrite(file, a, symmetry="general")), "1IWD"),
    "npz": (matrix(sparse.save_npz), "IWD"),
    "mat": (matrix(lambda file, a: scipy.io.savemat(file, {"A": a})), "1IWD"),
    "mat7": (matrix(lambda file, a: scipy.io.savemat(file, {"A": a}, do_compression=True)), "1IWD"),
    "counted": (counted, "IWD"),
    "metis": (metis, "1IW"),
    "dimacs": (dimacs, "1IWD"),
    "netzschleuder": (netzschleuder, "IWD"),
}


def random_graph(rng, keeps):
    size, directed = rng.choice([5, 9, 30]), "D" in keeps and rng.random() < 0.5
    graph = nx.gnm_random_graph(size, rng.randint(3, 2 * size), rng, directed)
    graph.add_edge(0, 1)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = rng.choice([1, 7, 0.125, 1e-5, 3e20])
    if "N" in keeps and rng.random() < 0.5:
        return nx.relabel_nodes(graph, lambda node: f"{rng.choice(['Zoë', 'NA', 'x'])}{node}")
    return graph


@pytest.mark.slow
@pytest.mark.parametrize("writer", WRITERS)
def test_a_random_graph_reads_back(writer):
    write, keeps = WRITERS[writer]
    rng = random.Random(writer)
    for _ in range(GRAPHS):
        graph = random_graph(rng, keeps)
        network = read(write(graph))
        again = to_networkx(network.as_directed() if graph.is_directed() else network)
        if "1" in keeps:
            again = nx.relabel_nodes(again, lambda node: node - 1)
        assert set(again) == {node for node in graph if "I" in keeps or graph.degree[node]}
        assert len(again.edges) == len(graph.edges)
        for u, v, weight in graph.edges(data="weight"):
            assert again[u][v]["weight"] == (weight if "W" in keeps else 1)


def damaged(content, rng):
    if content.startswith(b"PK") and rng.random() < 0.7:  # Get past the checksums.
        archive = zipfile.ZipFile(BytesIO(content))
        members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if "theme" not in name])
        return zipped(members | {name: damaged(members[name], rng)})
    content = bytearray(content)
    for _ in range(rng.randint(1, 3)):
        at, byte = rng.randint(0, len(content)), bytes([rng.randrange(256)])
        pieces = [b"", b"\n", b" ", b'"', b"-", b"0", b"9" * 12, b"[", b"}", b"<", b"*", b" #"]
        if rng.random() < 0.5:
            content[at : at + 1] = byte
        else:
            content[at : at + rng.choice([0, 1, 9, 10**6])] = rng.choice(pieces)
    return bytes(content)


@pytest.mark.slow
@pytest.mark.parametrize("writer", WRITERS)
def test_a_damaged_file_gives_a_graph_or_our_own_error(writer):
    write, keeps = WRITERS[writer]
    rng = random.Random(writer)
    contents, refusals = [write(random_graph(rng, keeps)) for _ in range(3)], 0
    for _ in range(DAMAGES):
        try:
            network = read(damaged(rng.choice(contents), rng))
        except DrsubError as error:
            assert str(error).startswith("g") and len(str(error)) < 400
            refusals += 1
        else:
            ends = [*network.source, *network.target]
            assert network.edges > 0 and min(ends) >= 0 and max(ends) < len(network.labels)
    assert refusals
