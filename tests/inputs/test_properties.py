import bz2
import csv
import gzip
import io
import random
from collections import Counter
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drsub_cli import DrsubError
from drsub_cli.inputs.caps import read_caps
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import Names
from drsub_cli.labelled.graphs import to_networkx
from tests.helpers import write
from tests.inputs.helpers import FOLDER, filled, read, tarred, zipped
from tests.inputs.test_formats import REFUSED

NUMBERS = ["0", "1", "2", "10", "007", "-3", "+4", "1234567890123456789"]
WORDS = ["NA", "nan", "Zoë", "a#b", "5%", "=1+1", "O'Neil", "True", "1e3", "1.50", "[b]", "€"]
AWKWARD = ["Ann Lee", "Lee, Ann", "a;b", 'the "x"']
FUZZ_CASES = 1000


@st.composite
def spellings(draw, header, rows, bare, gaps=False):
    """Write rows in any accepted way. With `bare`, the header may be left out.

    With `gaps`, cells may be empty, which spaces cannot show.
    """
    separator, rows = (
        draw(st.sampled_from(",;\t" if gaps else ",;\t ")),
        [list(row) for row in draw(st.permutations(rows))],
    )
    if separator != "," and draw(st.booleans()):
        rows = [[*row[:-1], row[-1].replace(".", ",")] for row in rows]
    title = []
    if not (bare and draw(st.booleans())):
        case = draw(st.sampled_from([str.lower, str.upper, str.title]))
        rows = [[*row, "x"] for row in [list(map(case, header)), *rows]]
        order = draw(st.permutations(range(len(header) + draw(st.integers(0, 1)))))
        rows = [[row[i] for i in order] for row in rows]
        if separator != " " and draw(st.booleans()):
            rows = [[index - 1 if index else "", *row] for index, row in enumerate(rows)]
        title = draw(st.sampled_from([[], ["Our network"], ["Contacts, spring 2024", ""]]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerows(rows)
    lines = title + text.getvalue().splitlines()
    for filler in draw(
        st.lists(st.sampled_from(["", "  ", "# a, b", "% c", separator * 2]), max_size=2)
    ):
        lines.insert(draw(st.integers(0, len(lines))), filler)
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    pack = draw(st.sampled_from([bytes, gzip.compress, bz2.compress]))
    return pack((end.join(lines) + end * draw(st.integers(0, 2))).encode(encoding))


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from([NUMBERS[:4], NUMBERS, NUMBERS + WORDS, WORDS + AWKWARD]), st.data())
def test_any_graph_in_any_spelling_and_order_reads_back(names, data):
    pairs = st.permutations(names).map(lambda order: tuple(order[:2]))
    weighted = st.tuples(pairs, st.sampled_from(["1", "0.5", "12.25", "3"]))
    rows = [
        (*pair, weight) for pair, weight in data.draw(st.lists(weighted, min_size=1, max_size=8))
    ]
    header = data.draw(st.sampled_from([("source", "target", "weight"), ("from", "to", "weight")]))
    network = read(data.draw(spellings(header, rows, bare="Ann Lee" not in names)))

    used, expected = sorted({name for row in rows for name in row[:2]}), Counter()
    for source, target, weight in rows:
        expected[frozenset((source, target))] += float(weight)
    graph = nx.relabel_nodes(to_networkx(network), str)
    assert list(graph) == (sorted(used, key=int) if set(used) <= set(NUMBERS) else used)
    assert {frozenset((u, v)): w for u, v, w in graph.edges(data="weight")} == expected


@settings(max_examples=50)
@given(st.sampled_from([NUMBERS + WORDS, WORDS + AWKWARD]), st.data())
def test_any_caps_file_reads_back(names, data):
    written = st.sampled_from(["0", "7", "1e6", "25.0", "1_000", "1000000000000000"])
    caps = data.draw(st.dictionaries(st.sampled_from(names), written, min_size=1))
    content = data.draw(spellings(("vertex", "cap"), list(caps.items()), "Ann Lee" not in names))
    found = filled(read_caps(write("caps", content), Names(names), ReadOptions())[0])
    assert found == {names.index(name): int(float(cap)) for name, cap in caps.items()}


@pytest.mark.parametrize("content", ["Zoe\u0308,25\n", "Zoë 25,0\n", '"Zoë" "25,0"\n'])
def test_a_caps_file_is_matched_against_the_labels(content):
    assert read_caps(write("caps", content), Names(["Zoë"]), ReadOptions())[0].tolist() == [25]


@pytest.mark.slow
@pytest.mark.parametrize("run", [" ", "\t", "\n", '"', '" ', "{'", ",", "1 ", "#", "%\n", "0"])
def test_a_long_run_of_one_mark_does_not_hang(run):
    for content in ('"a" b {}\n# c\n%s x\n', "%s\n1\t2\n", 'a,"b"\nc,%s\n', "%% sym positive\n%s"):
        try:
            assert read(content % (run * 100_000)).edges > 0
        except DrsubError as error:
            assert len(str(error)) < 400


@pytest.mark.slow
def test_any_bytes_give_a_graph_or_our_own_error():
    rng, graph = random.Random(0), nx.path_graph(3)
    seeds = [each if isinstance(each, bytes) else each.encode() for each in REFUSED.values()]
    seeds += [tarred(FOLDER), zipped(FOLDER), "a;b;1,5\nb;c;2\n".encode("utf-16")]
    seeds += [
        b"% bip dynamic\n% 2\n1 1 +1 5\n2 1 -1 6\n",
        b"3 2\n1 2 1\n2 3 1\n",
        b"1 2 {'weight': 3}\n",
    ]
    seeds += [
        b'T\n,Source,Target,Weight\n0,"a",b,1\n1,b,c,2.5\n',
        b"1\t2\t3\n2\t3\t4\n",
        b"vertex,cap\n1,5\n",
    ]
    seeds += [
        "\n".join(w(graph)).encode()
        for w in (nx.generate_gml, nx.generate_gexf, nx.generate_graphml)
    ]
    pieces = [bytes([byte]) for byte in b'\0\t\n\r "#%+,-.0129;e{}|\xff'] + [
        b"9" * 30,
        b'""',
        b"\n\n",
    ]
    pieces += [mark.encode() for mark in "²٣\u00a0\u2028\x0c\x85"]
    options = [{}] * 6 + [
        {"header": True},
        {"header": False},
        {"columns": "2,1,3"},
        {"comments": False},
    ]
    options += [{"format": name} for name in ("konect", "mtx", "gset", "edges", "gml")]
    graphs = 0
    for _ in range(FUZZ_CASES):
        content = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 5)):
            at = rng.randint(0, len(content))
            content[at : at + rng.choice([0, 0, 1, 2, 9])] = rng.choice([b"", *pieces])
        with suppress(DrsubError):
            network = read(bytes(content), **rng.choice(options))
            assert network.edges > 0 and max(network.source.max(), network.target.max()) < len(
                network.labels
            )
            graphs += 1
        with suppress(DrsubError):
            read_caps("g", Names([1, 2, "a"]), ReadOptions())
    assert graphs > FUZZ_CASES / 10
