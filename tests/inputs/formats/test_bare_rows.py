"""Files that do not say what they are: edges, sizes, METIS, adjacency lists and contact lists."""

import pytest

from drsub_cli import DrsubError
from tests.inputs.helpers import arcs, edges, read

PATH = {"1-2": 1, "2-3": 1}
CYCLE = "5 5\n2 5\n1 3\n2 4\n3 5\n1 4\n"
CLIQUE = "1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n"
LONG_IDS = {"1-2000000000": 1, "2-3000000000": 1}
K6 = "".join(f"{i} {j}\n" for i in range(1, 7) for j in range(1, i))
FAN = "0 1 2 3 4\n1 0 2\n2 0 1\n3 0\n4 0\n"
FAN_EDGES = dict.fromkeys(["0-1", "0-2", "0-3", "0-4", "1-2"], 1)


@pytest.mark.parametrize(
    ("content", "vertices", "weights"),
    [
        ("4 2\n0 1 0.5\n1 2 0.25\n", [0, 1, 2, 3], {"0-1": 0.5, "1-2": 0.25}),
        ("# sizes\n4,1\n1,2,3,9\n2,1,4,9\n", [1, 2, 3, 4], {"1-2": 7}),
        ("4\n1 2\n2 3\n", [1, 2, 3, 4], PATH),
        ("4\n2\n0 1\n0 2\n", [0, 1, 2, 3], {"0-1": 1, "0-2": 1}),
        ("3 2\n0\t1\t{'weight': 4}\n1\t2\t{}\n", [0, 1, 2], {"0-1": 4, "1-2": 1}),
        # An ordinary first edge.
        ("1 2\n2 3\n3 4\n", [1, 2, 3, 4], {**PATH, "3-4": 1}),
        ("3 1\n0 1\n1 2\n", [0, 1, 2, 3], {"0-1": 1, "1-2": 1, "1-3": 1}),
        ("3 2\n0 1\n1 3\n", [0, 1, 2, 3], {"0-1": 1, "1-3": 1, "2-3": 1}),
        ("1 2\n2 3 5\n3 4 5\n", [1, 2, 3, 4], {"1-2": 1, "2-3": 5, "3-4": 5}),
        ("1 2 1\n2 3 1\n3 1 1\n", [1, 2, 3], {**PATH, "1-3": 1}),
        ("10 20 3\n20 40 1\n30 10 2\n", [10, 20, 30, 40], {"10-20": 3, "20-40": 1, "10-30": 2}),
        ("3000000000 2\n2000000000 1\n", [1, 2, 2 * 10**9, 3 * 10**9], LONG_IDS),
        ("9 8 1\n7 6\n", [6, 7, 8, 9], {"6-7": 1, "8-9": 1}),
        ("0,1\n1,2\n2,3\n3,4\n", [0, 1, 2, 3, 4], {"0-1": 1, **PATH, "3-4": 1}),
        ("0,1\n1,2\n2,3\n3,0\n", [0, 1, 2, 3], {"0-1": 1, **PATH, "0-3": 1}),
        ("-1 -1\n1 2\n2 3\n", [-1, 1, 2, 3], PATH),
        # METIS
        ("% c\n4 2\n2\n% c\n1 3\n2\n\n", [1, 2, 3, 4], PATH),
        ("4 1\n\n3\n2\n\n", [1, 2, 3, 4], {"2-3": 1}),
        ("3 2 001\n2 5\n1 5 3 7\n2 7\n", [1, 2, 3], {"1-2": 5, "2-3": 7}),
        ("3 2 10 2\n9 9 2\n9 9 1 3\n9 9 2\n", [1, 2, 3], PATH),
        ("3 2 111\n8 9 2 5\n8 9 1 5 3 7\n8 9 2 7\n", [1, 2, 3], {"1-2": 5, "2-3": 7}),
        ("3 2 % sizes\n2 % first\n1 3\n2\n", [1, 2, 3], PATH),
        # Adjacency lists
        ("1\t2\n2\t1,3\n3\t2\n", [1, 2, 3], PATH),
        ("1\t2\n2\t1 3\n3\t2\n", [1, 2, 3], PATH),
        ("1,1\n2,{'weight': 3}\n2,0\n", [1, 2], {"1-2": 3}),
        ("#\n# GMT x\n#\n1,2\n2\n3\n4\n", [1, 2, 3, 4], {"1-2": 1}),
        *((first + FAN, [0, 1, 2, 3, 4], FAN_EDGES) for first in ("5\n", "5 5\n", "5 10\n")),
        ("0 4 1 2 3 4\n1 2 0 2\n2 2 0 1\n3 1 0\n4 1 0\n", [0, 1, 2, 3, 4], FAN_EDGES),
        ("1 2\n2 1 3\n3 2\n4\n", [1, 2, 3, 4], PATH),
        ("1: 2\n2: 1, 3\n3: 2\n", [1, 2, 3], PATH),
        ("b,a,c\na,b\nc,b\n", ["a", "b", "c"], {"a-b": 1, "b-c": 1}),
        ("4 0\n1 1\n2 {'weight': 3}\n2 0\n", [1, 2, 4], {"1-2": 3}),
        # networkx's attributes
        ("1 2 {'weight':2}\n2 3 {'a':1,'weight' : 4} # c\n", [1, 2, 3], {"1-2": 2, "2-3": 4}),
        ('1 2 {"weight": 2}\n2 3 {"tag": "x # y"}\n', [1, 2, 3], {"1-2": 2, "2-3": 1}),
        ("1 2 {'time': 5}\n2 3 {'color': 'red'}\n", [1, 2, 3], PATH),
        ("1 2 {u'weight': 2}\n2 3 {'weight': '4'}\n", [1, 2, 3], {"1-2": 2, "2-3": 4}),
        # A header with a separator of its own
        ("from, to\n1 2\n2 3\n", [1, 2, 3], PATH),
        ("to, weight, from\n1\t5\t2\n2\t1\t3\n", [1, 2, 3], {"1-2": 5, "2-3": 1}),
        ("source target\n1,2\n2,3\n", [1, 2, 3], PATH),
        # Comments after the last field
        ("1 2 # one, two\n2 3 #three 4 5\n", [1, 2, 3], PATH),
        ('1,2 # one, "two\n2,3 % three\n', [1, 2, 3], PATH),
        ("source,target,weight\na,b,2 # x, y\nb,c,3\n", [*"abc"], {"a-b": 2, "b-c": 3}),
        ("a\tb\t# x\nb\tc\t3\t# y\n", [*"abc"], {"a-b": 1, "b-c": 3}),
        ("1 2\n" * 300 + "2 3 # late\n", [1, 2, 3], {"1-2": 300, "2-3": 1}),
        # and what only looks like one
        ("a;12 #3;5\nb;a;2\n", ["12 #3", "a", "b"], {"12 #3-a": 5, "a-b": 2}),
        ("a #b\n", ["#b", "a"], {"#b-a": 1}),
        (
            'from,to\na,"b # c"\nd,Flat #5\n',
            ["Flat #5", "a", "b # c", "d"],
            {"Flat #5-d": 1, "a-b # c": 1},
        ),
        ("from,to,note,weight\n1,2,see # 5,3\n", [1, 2], {"1-2": 3}),
        ("from to tag weight\n1 2 #x 3\n", [1, 2], {"1-2": 3}),
    ],
)
def test_a_file_reads_with_no_doubt(content, vertices, weights):
    network = read(content)
    assert (list(network.labels), edges(network)) == (vertices, weights)
    assert (network.notes, network.weight_fault) == ([], None)


@pytest.mark.parametrize(
    ("name", "content", "counts", "words"),
    [
        ("g", "4 2\n0 1\n1 2\n", (4, 2), "as `n m`"),
        ("g", "4 2\n1 2\n2 1\n2 3\n3 2\n", (4, 2), "as `n m`"),
        ("g", "12 11\n" + "".join(f"1 {i}\n" for i in range(2, 13)), (12, 11), "as `n m`"),
        ("g", "3 2\n2 1\n1 0\n", (4, 3), "as an edge"),
        ("g", "4 9\n0 1\n1 2\n2 3\n", (6, 4), "as an edge"),
        ("g", "3 2\n10 50 0.5\n50 70 0.5\n", (3, 2), "as sizes"),
        ("g", "3 2\na b\nb c\n", (3, 2), "as sizes"),
        ("g", "3 4\n" + "0 1 0.5\n" * 5, (3, 1), "declares 4 rows but has 5"),
        ("g", "4 4 2\n2 1\n3 2\n", (4, 2), "Matrix Market"),
        ("g.graph", "3 3\n2 3\n1 3\n1 2\n", (3, 3), "METIS, as its name ends in .graph"),
        ("g", CYCLE, (5, 5), "METIS"),
        ("g.graph", "3 9\n2\n1 3\n2\n", (3, 2), "declares 9 edges but has 2"),
        ("g.adjlist", CLIQUE, (4, 6), "adjacency list, as its name ends in .adjlist"),
        ("g", CLIQUE, (4, 3), "--format adjlist"),
        ("g", "1 2 3 4 5\n2 3 4\n3 4\n", (5, 7), "as an adjacency list"),
        ("g", "1 2 3\n2 3\n3\n", (3, 3), "as an adjacency list"),
        ("g", "1 2 3 4\n2 3 4 5\n3 4 5 1\n4 5 1 2\n5 1 2 3\n", (5, 5), "--format adjlist"),
        ("g", "a;b;c;d\nb;c\nc;d;e\n", (4, 3), "--format adjlist"),
        ("g.adjlist", "1 2 3\n1 4\n", (3, 2), "despite its name"),
        ("g", "2 12\n" + "0 1\n1 2\n" * 6, (3, 2), "as sizes"),
        ("g", "20 1 2\n40 2 3\n40 1 3\n80 3 4\n", (4, 4), "looks like times"),
        ("g", "1600000007,a,b\n1600000001,b,c\n1600000002,c,a\n", (3, 3), "looks like times"),
        ("g", "2020-01-01,a,b\n2020-01-02,b,c\n2020-01-02,c,a\n", (3, 3), "looks like times"),
        ("g", "1 7 8\n2 8 9\n3 9 7\n", (6, 3), "--columns 2,3"),
        ("g", "a,b # first\nb,c # second\n", (3, 2), "as a comment"),
        ("g", "a,Flat # 5\nb,Flat # 6\n", (4, 2), "as one label"),
        ("g", "a,50 % off\nb,50 % more\n", (4, 2), "as one label"),
        ("g", "6 1\n3 0\n", (4, 2), "as an edge"),
        ("g", "from,to\na b\nb c\n", (3, 2), "split at spaces"),
        ("g", "1 2 {'calls': 3, 'year': 2020}\n", (2, 1), "'calls' was taken"),
        ("g", "1.6e+09 a b\n1.60001e+09 b c\n1.60002e+09 c a\n", (3, 3), "looks like times"),
        ("g", "1/2/2020,a,b\n1/9/2020,b,c\n1/10/2020,c,a\n", (3, 3), "looks like times"),
        ("g", "2020-01-01 9:00 1 2\n" * 3, (2, 1), "--columns 3,4"),
        ("g", "1 2 {'Weight': 3, 'length': 9}\n", (2, 1), "'Weight' was taken"),
        ("g", "(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}\n", (3, 2), "cut in two"),
        ("g", "1 2#why\n1 3\n", (3, 2), "needs a space"),
        ("g", "0,1,2\n1,2,1e-05\n" + "1,2,0.5\n" * 3, (3, 2), "--header"),
        ("g", "0,1\n" + K6.replace(" ", ","), (7, 16), "--header"),
        ("g", "0,1,2\n5,6,3\n6,7,1\n7,8,4\n", (6, 4), "--header"),
        ("g", "0,1\na,b\nb,c\nc,d\n", (6, 4), "--header"),
        ("g", "7 15 3\n" + K6, (7, 15), "as `n m`"),
        ("g", "6 15 3\n" + K6.replace("\n", " 0.5\n"), (6, 15), "as `n m`"),
        ("g", "6 14 3\n" + K6, (7, 16), "as an edge"),
        ("g", K6 + "-1 -1\n", (7, 15), "marks the end"),
        ("g", "# a\nb 2\nc 0.5\n# b\nc 2\n# c\nd 2\n", (5, 4), "looks like LGL"),
        ("g", "# FromNodeId\tToNodeId\tSign\n" + "0\t1\t1\n" * 300 + "1\t2\t-1", (3, 2), "signed"),
        ("g", "source,target,rating,time\n1,2,-10,5\n", (2, 1), "signed graph"),
        ("g", "1 2 -1\n2 3 1\n", (3, 2), "signed graph"),
    ],
)
def test_a_guess_is_voiced(name, content, counts, words):
    network = read(content, name)
    assert (len(network.labels), network.edges) == counts
    assert [words in note for note in network.notes] == [True]


@pytest.mark.parametrize(
    ("content", "options", "counts"),
    [
        (CYCLE, {"format": "gset"}, (5, 5)),
        (CLIQUE, {"format": "adjlist"}, (4, 6)),
        ("3 3\n2 3\n1 3\n1 2\n", {"format": "metis"}, (3, 3)),
        ("4 2\n0 1\n1 2\n", {"format": "edges"}, (4, 3)),
        ("3 2\n2 1\n1 0\n", {"format": "counted"}, (3, 2)),
        ("20 1 2\n40 2 3\n80 3 4\n", {"columns": "1,2,3"}, (6, 3)),
        ("9 1\n1 2 0.5 0.25\n", {"columns": "1,2,4"}, (9, 1)),
        ("a,b # first\nb,c # second\n", {"comments": False}, (4, 2)),
    ],
)
def test_an_option_settles_it(content, options, counts):
    network = read(content, **options)
    assert (len(network.labels), network.edges, network.notes) == (*counts, [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 2 1600000000\n2 3 1600000060\n", "column 3 looks like times.*--columns 1,2,3"),
        ("1,2,1600000000123\n2,3,1600000060123\n", "column 3 looks like times"),
        ("1 2 1600000000123456789\n2 3 1600000060123456789\n", "column 3 looks like times"),
        ("1 2 1600000060\n2 3 1600000060\n", "column 3 looks like times"),
        ("source,target,time\n1,2,5\n2,3,6\n", "column 3 looks like times"),
        ("source,target,time,calls\n1,2,5,1\n2,3,6,1\n", "'calls', add --columns 1,2,4"),
        ("u,v,timestamp\n1,2,5\n2,3,6\n", "column 3 looks like times"),
        ("1 2 {'a': 1, 'b': 2}\n2 3 {'a': 1}\n", "'a' and 'b', but no 'weight'"),
    ],
)
def test_what_is_no_weight_is_refused_as_one(content, words):
    network = read(content)
    assert network.matrix("rows").sum() == 4
    with pytest.raises(DrsubError, match=words):
        network.matrix("file")


def test_a_first_column_named_time_is_no_source():
    network = read("time,i,j\n1,1,2\n2,2,3\n")
    assert edges(network) == PATH and "read the columns 'i, j'" in network.notes[-1]


def test_times_with_a_gap_are_still_times():
    content = "1 2 0\n" + "".join(f"2 3 16000000{i}\n" for i in range(10, 30))
    assert "looks like times" in read(content).weight_fault


def test_a_row_that_equals_the_column_numbers_of_pandas_is_an_edge():
    assert edges(read(",0,1,2\n0,0,1,0.5\n1,1,a,2\n")) == {"0-1": 0.5, "1-a": 2}


def test_a_column_of_row_numbers_is_not_offered_as_weights():
    assert read("edge ID,source,target\n0,1,2\n1,2,3\n").weight_fault is None


def test_large_weights_stay_weights():
    assert read("1 2 1000000000\n2 3 2000000000\n").weight_fault is None
    assert read("1 2 1600000000\n2 3 1600000060\n", columns="1,2,3").weight_fault is None


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("g.graph", "4 3\n2 3\n1\n1 4\n", "METIS.*cut short"),
        ("g.graph", "3 2\n2\n1 9\n2\n", "line 3: .*METIS"),
        ("g.graph", "2 1\n2\n1\n1 2\n", "line 4: .*METIS"),
        ("g", "9 9\n2 3 4 5 6\n1\n1 4\n1 3 9\n", "METIS.*cut short"),
        ("g.graph", "999999999 1\n2\n1\n\n3 4\n", r"limit is 10\^8"),
        ("g", "999999999\n1 2\n", r"limit is 10\^8"),
        ("g", "4 9\n0 1 0.5\n1 2 0.5\n2 3 0.5\n", "cut short"),
        ("g", "3\n0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
        ("g", ":Fa@x^\n", "sparse6"),
        ("g", "0,1,2,3,4\n0,1,1,1,1\n" + "1,0,0,0,0\n" * 4, "adjacency matrix"),
        ("g", "1 2\n2 3\n3\n", "line 3: .*--format adjlist"),
        ("g", "1 2\n2 {}\n", "multiline adjacency list"),
        ("g.tgf", "1 a\n2 b\n#\n1 2\n", "TGF"),
        ("g", "DL n=2\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("g", "t # 0\nv 0 1\nv 1 1\ne 0 1 1\n", "graph-mining"),
        ("g", "Title\n4 1 1 2\nRUA 3 3 4 0\n(40I2) (40I2) (3E25.16)\n", "Harwell-Boeing"),
        ("g", "(lp0\nI1\na.", "pickle"),
        ("g", "p cnf 2 1\n1 2 0\n", "DIMACS formula"),
        ("g", b"\x80\x04\x95\x05\0\0\0\0\0\0\0]\x94K\x01a.", "pickle"),
        ("g", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls\)"),
    ],
)
def test_a_refusal_names_the_format_and_gives_no_false_lead(name, content, words):
    with pytest.raises(DrsubError, match=words) as caught:
        read(content, name)
    assert "--format edges" not in str(caught.value) or content.startswith("3\n")


def test_rows_under_sizes_are_arcs_unless_they_are_gset():
    assert arcs(read("3 2\n1 0 0.5\n1 2 1\n")) == {"1-0": 0.5, "1-2": 1}
    assert arcs(read("3 2\n1 2 1\n2 1 3\n")) == {"1-2": 1, "2-1": 3}
    assert arcs(read("1 2 3\n2 3\n3\n")) == {"1-2": 1, "1-3": 1, "2-3": 1}
    assert arcs(read("1 2\n2 1 3\n3 2\n")) == {"1-2": 1, "2-1": 1, "2-3": 1, "3-2": 1}
    assert not read(CYCLE).has_direction
    with pytest.raises(DrsubError, match="--format counted"):
        arcs(read("3 2\n2 1 1\n2 3 1\n"))
    assert arcs(read("3 2\n2 1 1\n2 3 1\n", format="counted")) == {"2-1": 1, "2-3": 1}


def test_a_first_edge_that_is_half_the_number_of_rows_stays_an_edge():
    network = read("9 5\n9 2\n8 2\n7 5\n7 3\n7 0\n5 4\n5 1\n4 3\n3 0\n2 1\n")
    assert (len(network.labels), network.edges, network.notes) == (9, 11, [])
