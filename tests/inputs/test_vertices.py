import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drsub_cli import DrsubError
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import VertexTable, read_vertices
from tests.helpers import write
from tests.inputs.test_properties import AWKWARD, NUMBERS, WORDS, spellings


def read(content, elements="abc"):
    return read_vertices(write("v", content), elements, [*elements, "target"], ReadOptions())


@pytest.mark.parametrize(
    "content",
    [
        "vertex,cap,cost,group\na,5,,north\nc,,0.5,\nb,,,\ntarget,,0,south\n",
        "Group;Cost;Node;Cap\nnorth;;a;5\n;0,5;c\n;0,5;c;\n",
        "vertex\tcap\tcost\tgroup\na\t5\t\tnorth\nc\t\t0.5\n",
        ",vertex,cap,cost,group\n0,a,5.0,,north\n1,c,,0.5,\n",
    ],
)
def test_empty_cells_and_missing_rows_are_left_out(content):
    assert read(content) == (VertexTable({0: 5}, {2: 0.5}, {0: "north"}), [])


@settings(max_examples=50)
@given(st.sampled_from([NUMBERS + WORDS, WORDS + AWKWARD]), st.data())
def test_any_spelling_reads_back(names, data):
    cells = st.tuples(*map(st.sampled_from, (["", "7"], ["", "NA", "2"], ["", "0.25", "3"])))
    table = data.draw(st.dictionaries(st.sampled_from(names), cells, min_size=1))
    rows = [(name, *row) for name, row in table.items()]
    content = data.draw(spellings(("vertex", "cap", "group", "cost"), rows, False, gaps=True))
    caps, groups, costs = (
        {names.index(name): kind(row[i]) for name, row in table.items() if row[i]}
        for i, kind in enumerate((int, str, float))
    )
    assert read(content, names)[0] == VertexTable(caps, costs, groups)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("vertex,cost\na,1\ntarge,2\n", "line 3: .* no vertex 'targe'. Did you mean 'target'"),
        ("vertex,cost\na,0\n", "line 2: the cost '0' is not a positive"),
        ("vertex,cost\na,1\n\nb,-2\n", "line 4: the cost '-2'"),
        ("vertex,cost\na,inf\n", "line 2: the cost 'inf'"),
        ("vertex;cost\na;1,250\n", "line 2: .* 1250 or as 1.2500"),
        ("vertex,cap\na,1.5\n", "line 2: the cap '1.5'"),
        ("vertex,cap\ntarget,1\n", "line 2: 'target' takes no units"),
        ("vertex,group\na,x\na,y\n", "line 3: 'a' already has another group"),
        ("vertex,group\n,x\n", "line 2: has no label"),
        ("vertex,cots\na,1\n", "needs a header.*Did you mean 'cost'"),
        ("a,1\n", "needs a header"),
        ("vertex,cost\n", "no rows"),
    ],
)
def test_a_bad_table_is_refused_by_line_and_cause(content, words):
    with pytest.raises(DrsubError, match=f"^v[:,] .*{words}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("vertex,cost,gruop\na,1.250,x\n", "ignored the column 'gruop'. Did you mean 'group'?"),
        ("vertex,cost,budget\na,1.250,3\n", "took the column 'budget' as the cap"),
        ("vertex,cost,group\na,1.250,North\nb,,north\n", "look alike, but are two groups"),
    ],
)
def test_a_doubt_is_noted(content, words):
    table, [note] = read(content)
    assert table.costs == {0: 1.25} and words in note
