"""Text formats that say what they are."""

import json

import pytest

from drsub_cli import DrsubError
from tests.inputs.helpers import arcs, edges, read, tarred, zipped

MTX = "%%MatrixMarket matrix coordinate real "
ABC = ["a", "b", "c"]


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(edges, attributes="", default="undirected"):
    nodes = '<nodes><node id="0" label="a"/><node id="1" label="b"/><node id="c"/></nodes>'
    return (
        f'<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="{default}" mode="dynamic" '
        f'timeformat="dateTime">{attributes}{nodes}<edges>{edges}</edges></graph></gexf>'
    )


def links(nodes, links, **more):
    return json.dumps({"nodes": nodes, "links": links, **more})


UNDIRECTED = [
    (MTX + "symmetric\n% 3 3 2\n2 1 5\n3 2 7\n", [1, 2, 3], {"1-2": 5, "2-3": 7}),
    (MTX + "symmetric\n% 3 3 2\n3 3 1\n2 1 7\n", [1, 2, 3], {"1-2": 7}),
    (MTX + "symmetric\n% 2020 1 1\n3 3 1\n2 1 7\n", [1, 2, 3], {"1-2": 7}),
    (MTX + "symmetric\n3 3 2\n2 1 5\n3 1 0.0\n", [1, 2, 3], {"1-2": 5}),
    (
        '% c\n*Network x\n*vertices 3\n1 "Ann Lee" 0.1 0.2\n2 b\n*Edges\n1 2 2.5 c Red\n2 3 c Red\n'
        "*Partition p\n*Vertices 3\n1\n1\n2\n",
        ["3", "Ann Lee", "b"],
        {"Ann Lee-b": 2.5, "3-b": 1},
    ),
    ("*Vertices 4\n*Arcs\n*Edgeslist\n1 2 3\n", [1, 2, 3, 4], {"1-2": 1, "1-3": 1}),
    ('*Vertices 2\n1 "x"\n2 "x"\n*Edges :1 "r"\n1 2\n', [1, 2], {"1-2": 1}),
    ("*Vertices 3 1\n*Matrix\n0 4\n", [1, 2, 3], {"1-3": 4}),
    ("c x\nc\np edge 4 2\nn 1 9\ne 1 2\nc y\ne 2 3 5\n", [1, 2, 3, 4], {"1-2": 1, "2-3": 5}),
    ("p col 2 2\ne 1 2\ne 2 1\n", [1, 2], {"1-2": 1}),
    ("p mat 3 1\ne 1 2\n", [1, 2, 3], {"1-2": 1}),
    ("p 3 1\ne 0 1\n", [0, 1, 2], {"0-1": 1}),
    ("*Vertices 3\n*Edgeslist\n1 2 3\n2 1\n3 1\n", [1, 2, 3], {"1-2": 1, "1-3": 1}),
    ("# Undirected graph: x.txt\n# FromNodeId\tToNodeId\n2\t1\n", [1, 2], {"1-2": 1}),
    ("Source,Target,Type,Weight\nb,a,Undirected,3\n", ABC[:2], {"a-b": 3}),
    (
        'graph [ node [ id 0 _pos "1" ] node [ id 1 ] edge [ source 0 target 1 ] ]',
        [0, 1],
        {"0-1": 1},
    ),
    ("p tw 3 1\n1 2", [1, 2, 3], {"1-2": 1}),
    (links([{"id": "a"}, {"id": "b"}], [["b", "a", 2]], directed=False), ABC[:2], {"a-b": 2}),
    (
        'graph [ node [ id 0 label "1e-05" x NaN ] node [ id 1 label "two\n\n lines" ]\n'
        "edge [ source 0 target 1 weight 1e-05 ] ]",
        ["1e-05", "two  lines"],
        {"1e-05-two  lines": 1e-5},
    ),
    (
        graphml(
            '<node id="a"><data key="l">[1, 2]</data><graph><node id="b"/></graph></node>'
            '<edge source="a" target="b"/>'
            '<edge source="b" target="c"><data key="w">2</data></edge>',
            '<key id="l" for="node" attr.name="l" attr.type="vector_int"/><key id="y"/>'
            '<key id="w" attr.name="Weight"><default>5</default></key>',
        ),
        ABC,
        {"a-b": 5, "b-c": 2},
    ),
    (
        gexf(
            '<edge source="0" target="1" start="2007-01-01T00:00:00"><attvalues>'
            '<attvalue for="t" value="[x, y]"/><attvalue for="w" value="3" start="2007"/>'
            '</attvalues><spells><spell startopen="2008"/></spells></edge>',
            '<attributes class="edge" mode="dynamic"><attribute id="t" type="liststring"/>'
            '<attribute id="w" title="Weight" type="float"/></attributes>',
        ),
        ABC,
        {"a-b": 3},
    ),
]
MIXED = {"a-b": 5, "b-a": 5, "c-b": 2}, {"a-b": 5, "b-c": 2}
DIRECTED = [
    (MTX + "general\n2 2 2\n2 1 5\n1 2 5\n", {"1-2": 5, "2-1": 5}, {"1-2": 5}),
    (MTX + "general\n2 2 2\n2 1 5\n1 2 4\n", {"1-2": 4, "2-1": 5}, {"1-2": 9}),
    ("*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n3 2 2\n*Edges\n1 2 5\n", *MIXED),
    ("Source,Target,Type,Weight\na,b,Undirected,5\n\nc,b,Directed,2\n", *MIXED),
    ("Source,Target,Type\nb,a,Directed\n", {"b-a": 1}, {"a-b": 1}),
    ('[{"source": "b", "target": "a", "weight": 3}]', {"b-a": 3}, {"a-b": 3}),
    ('[{"id": 1}, {"id": 2.0}, {"data": {"source": 2, "target": 1.0}}]', {"2-1": 1}, {"1-2": 1}),
    ("*Vertices 3\n*Arcslist\n3 1 2\n", {"3-1": 1, "3-2": 1}, {"1-3": 1, "2-3": 1}),
    ("*Vertices 2\n*Matrix\n0 3\n3\n0\n", {"1-2": 3, "2-1": 3}, {"1-2": 3}),
    ("p sp 2 2\na 2 1 5\na 1 2 4\n", {"1-2": 4, "2-1": 5}, {"1-2": 9}),
    (
        links([{"name": "b"}, {"name": "a"}], [{"source": 0, "target": 1, "value": 3}]),
        {"b-a": 3},
        {"a-b": 3},
    ),
    (
        '{"elements": {"nodes": [{"data": {"id": "1"}}, {"data": {"id": "2"}}], '
        '"edges": [{"data": {"source": 2, "target": 1}}]}}',
        {"2-1": 1},
        {"1-2": 1},
    ),
    (
        graphml(
            '<edge source="a" target="b" directed="false"><data key="weight">5</data></edge>'
            '<edge source="c" target="b"><data key="weight">2</data></edge>',
            '<key id="weight" for="edge"/>',
            "directed",
        ),
        *MIXED,
    ),
    *(
        (
            gexf(
                f'<edge source="0" target="1" type="{kind}" weight="5"/>'
                '<edge source="c" target="1" type="directed" weight="2"/>',
                default=default,
            ),
            *MIXED,
        )
        for kind, default in (("mutual", "undirected"), ("undirected", "directed"))
    ),
]


@pytest.mark.parametrize(("content", "vertices", "weights"), UNDIRECTED)
def test_an_undirected_file(content, vertices, weights):
    network = read(content)
    assert (list(network.labels), edges(network)) == (vertices, weights)
    assert (network.notes, network.weight_fault, network.has_direction) == ([], None, False)


@pytest.mark.parametrize(("content", "directed", "undirected"), DIRECTED)
def test_a_file_with_direction(content, directed, undirected):
    network = read(content)
    assert (arcs(network), edges(network), network.notes) == (directed, undirected, [])


def test_rows_that_are_called_undirected_can_be_taken_as_arcs():
    content = "# Undirected graph\n2 1\n"
    with pytest.raises(DrsubError, match="add --format edges"):
        arcs(read(content))
    assert arcs(read(content, format="edges")) == {"2-1": 1}


def test_a_two_mode_pajek_network_has_sides():
    network = read("*Vertices 3 1\n1 z\n2 a\n3 b\n*Edges\n1 2\n1 3\n")
    assert (network.labels, network.left.tolist()) == (["a", "b", "z"], [False, False, True])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (MTX + "skew-symmetric\n2 2 1\n2 1 5\n", "skew-symmetric"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", "the edge 1 – 2: the weight '-1' is negative"),
        ("2 1 1\n2 1e200\n1 1e200\n", "line 2: .*too large"),
        ("p sp 2 1\na 1 2 1e200\n", "line 2: .*too large"),
        ("*Vertices 2\n*Edges\n1 2 0,5\n", "'0,5' is not a finite number"),
        ("p min 2 1\na 1 2 0 4 7\n", "no one weight"),
        (links([], [{"source": 1, "target": 2, "weight": None}]), "not a finite number"),
        (
            gexf(
                '<edge source="0" target="1"><attvalues><attvalue for="weight" value="1"/>'
                '<attvalue for="weight" value="2"/></attvalues></edge>'
            ),
            "change over time",
        ),
    ],
)
def test_weights_that_cannot_be_used_are_refused_only_when_needed(content, words):
    network = read(content, "g.graph")
    assert network.edges == 1
    with pytest.raises(DrsubError, match=words):
        network.matrix("file")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (MTX + "general\n2 2 1\n3 1 1\n", "line 3: the id '3'"),
        (MTX + "symmetric\n9 8 1\n3 2 1\n", "'9 8 1' cannot be its sizes"),
        ("% bip unweighted\n0 1\n", "line 2: the id '0'"),
        ("*Vertices 999999999\n*Edges\n1 2\n", r"limit is 10\^8"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' .*Pajek"),
        ("*Vertices 2\n*Matrix\n0 1\n", "Pajek matrix lacks"),
        ("*Vertices 2\n*Edges\n1 2\n*Network b\n", "line 4: .*second Pajek network"),
        ("p edge 999999999 1\ne 1 2\n", r"limit is 10\^8"),
        ("p edge 2 1\ne 1 3\n", "line 2: the id '3'"),
        ("p edge 2 2\ne 1 2\na 2 1\n", "line 3: .*DIMACS"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1', "not valid JSON"),
        ('{"a": [1, 2]}', "JSON, but has no lists"),
        ("[[" * 100_000, "not valid JSON"),
        (links([], [{"source": 1}]), "link 1 lacks"),
        (graphml('<edge source="a"/>'), "not valid graphml"),
        (graphml("<hyperedge/>"), "hyperedges"),
    ],
    ids=lambda value: value[:30],
)
def test_a_refusal_names_its_cause_and_gives_no_false_lead(content, words):
    with pytest.raises(DrsubError, match=words) as caught:
        read(content)
    assert "--format edges" not in str(caught.value)


def test_a_link_to_no_listed_node_is_pointed_out():
    network = read(links([{"id": "a"}, {"id": "b"}], [{"source": "a", "target": "c"}]))
    assert network.labels == ABC and "'c', which was added" in network.notes[0]


def test_json_may_be_one_long_line():
    content = links([], [{"source": i, "target": i + 1, "note": "x" * 999} for i in range(1100)])
    assert len(content) > 2**20 and read(content).edges == 1100


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_a_table_of_nodes_gives_names_and_isolated_vertices(pack):
    tables = {
        "edges.csv": b"# source, target, _graphml_edge_id, weight\n2,0,e0,5\n",
        "nodes.csv": b'# index, name, _pos\n0,c,"array([1,\n 2])"\n1,b,x\n2,a,x\n',
        "gprops.csv": b"# prop_name, value\nname,tiny\n",
    }
    network = read(pack(tables))
    assert (network.labels, arcs(network), network.notes) == (ABC, {"a-c": 5}, [])
    assert arcs(read(pack(tables), columns="target,source,weight")) == {"c-a": 5}
    unnamed = read(pack(tables | {"nodes.csv": b"# index, name\n0,x\n1,x\n2,y\n"}))
    assert (unnamed.labels, edges(unnamed)) == ([0, 1, 2], {"0-2": 5})
    assert "ignored" in read(pack(tables | {"nodes.csv": b"# index\n0\n"})).notes[0]
