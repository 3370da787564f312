import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drsub_cli import DrsubError, read_graph
from drsub_cli.inputs.caps import read_plan
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.vertices import Names, read_vertices
from tests.conftest import ROOT
from tests.helpers import write
from tests.inputs.formats.test_binary import workbook
from tests.inputs.helpers import cells_of, filled
from tests.inputs.test_properties import AWKWARD, NUMBERS, WORDS, spellings


def read(content, elements="abc", **options):
    checked = ReadOptions.checked(**options)
    table, notes = read_vertices(
        write("v", content), Names(elements, [*elements, "target"]), checked
    )
    return cells_of(table), notes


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
    assert read(content) == ({"cap": {0: 5}, "cost": {2: 0.5}, "group": {0: "north"}}, [])


@pytest.mark.slow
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
    expected = {"cap": caps, "cost": costs, "group": groups}
    assert read(content, names)[0] == {role: cells for role, cells in expected.items() if cells}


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
        ("vertex,CPM\na,1\n", "'group'. Its columns .*--vertex-columns vertex=vertex,cost=CPM"),
        ("a,1\n", "needs a header"),
        ("vertex,cost\n", "no rows"),
        ("vertex,cost\na,€1\nb,$2\n", "line 3: the cost '.2'"),
        ("vertex,cap\na,€1\n", "line 2: the cap '€1'"),
        ("Nr,Who,Unit price\n1,a,2\n", "are Nr, Who, Unit price. .*--vertex-columns vertex=Who"),
        ("a,2\nb,3\n", "--vertex-columns vertex=1,cost=2"),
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
    assert table["cost"] == {0: 1.25} and words in note


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("Id,Name,CPM\n1,a,2\n", "vertex=Name,cost=cpm"),
        ("Our list\n客户;Prix, €\na;2,00 €\n", "vertex=客户,cost=Prix, €"),
        ("Id,budget\na,$2\n", {"cost": "budget"}),
        ("who,cost,price\na,7,EUR 2\n", {"vertex": 1, "cost": 3}),
        ("2,a\n", "cost=1,vertex=2"),
        (workbook(Links=[["from", "to"]], CRM=[["Key", "CPM"], ["a", 2]]), "vertex=Key,cost=CPM"),
    ],
)
def test_columns_can_be_given_their_roles(content, columns):
    assert read(content, vertex_columns=columns)[0] == {"cost": {0: 2}}


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("cost=CPN", "no column 'CPN'. Did you mean 'CPM'. Its columns are id, CPM"),
        ("price=CPM", "Unknown role 'price'"),
        ("CPM", "such as vertex=Id"),
        ("cost=CPM,cap=2", "two roles"),
    ],
)
def test_a_bad_role_is_refused(columns, words):
    with pytest.raises(DrsubError, match=words):
        read("id,CPM\na,2\n", vertex_columns=columns)


def test_unknown_rows_can_be_left_out_but_not_all():
    table, [note] = read("vertex,cost\nz,oops\nb,2\ny,3\n", skip_unknown=True)
    assert table["cost"] == {1: 2} and "2 of its 3 rows" in note
    with pytest.raises(DrsubError, match=r"line 4: the cost 'x'"):
        read("vertex,cost\nz,1\nb,2\na,x\n", skip_unknown=True)
    with pytest.raises(DrsubError, match="first vertex is 'a'"):
        read("vertex,cost\nz,1\ny,3\n", skip_unknown=True)


def test_numbered_elements_need_no_graph():
    path = write("v", "id,cost\n2.0,5\n1e+05,6\n")
    table, _ = read_vertices(path, Names(range(10**5 + 1)), ReadOptions())
    assert table.cells("cost") == {2: 5, 10**5: 6}
    with pytest.raises(DrsubError, match="line 3") as caught:
        read_vertices(path, Names(range(3)), ReadOptions())
    assert "graph" not in str(caught.value)


MODEL = {"p": "p", "value": "value", "min": "min"}


def test_chances_values_and_minimums_are_read_only_when_named():
    content = 'vertex,cost,p,value,min\na,,1.1%,"$1,200",3\nb,,0.5,$0,\ntarget,,7,40,0\n'
    table, [note] = read(content)
    assert table == {} and "'p', 'value', 'min'" in note and "--vertex-columns" in note
    expected = {"p": {0: 0.011, 1: 0.5}, "min": {0: 3}, "value": {0: 1200, 1: 0, 3: 40}}
    assert read(content, vertex_columns=MODEL) == (expected, [])


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("b,0,1,1", "the chance '0'"),
        ("b,2,1,1", "the chance '2'"),
        ("b,101%,1,1", "the chance '101%'"),
        ("b,1,-€5,1", "the value '-€5'"),
        ("b,1,1,1.5", "the minimum '1.5'"),
        ("target,1,1,1", "'target' takes no units"),
    ],
)
def test_a_bad_chance_value_or_minimum_is_refused_by_row(row, words):
    with pytest.raises(DrsubError, match=f"line 3: {words}"):
        read(f"vertex,p,value,min\na,1,1,1\n{row}\n", vertex_columns=MODEL)


def test_a_table_gives_the_nodes_their_attributes():
    table = write("v", "id,cap,cost,group,p,value,min\n1,9,2,x,5%,7,3\n99,,,,,,\n")
    with pytest.warns(UserWarning, match="left out 1"):
        graph = read_graph("karate", vertices=table, vertex_columns=MODEL, skip_unknown=True)
    cells = {"cap": 9, "cost": 2, "group": "x", "p": 0.05, "min": 3}
    assert (graph.nodes[0], graph.nodes[1]) == ({}, cells | {"value": 7})
    write("g", "1 1\n2 1\n")
    write("v", "id,cost,worth\n1,2,7\n")
    graph = read_graph("g", bipartite=True, vertices="v", vertex_columns="value=worth")
    assert graph.nodes[1] == {"bipartite": 0, "cost": 2}
    assert graph.nodes["1 (target)"] == {"bipartite": 1, "value": 7}
    with pytest.raises(DrsubError, match="vertices=PATH"):
        read_graph("karate", skip_unknown=True)


def plan(content, **options):
    labels = ["=A1", "007"]
    names = Names(labels, ["t", *labels])
    units, _, notes = read_plan(write("p", content), names, ReadOptions.checked(**options))
    return filled(units), notes


@pytest.mark.parametrize(
    "content",
    [
        "=A1,5\n007,0\n",
        "name,cost,units\n=A1,2,5\n007,2,0\n",
        "vertex,Greedy_0.1\nt,0\n'=A1,5\n007,0\n",
        ",Node,2opt\n0,=A1,5\n1,007,0\n",
    ],
)
def test_a_plan_reads_with_no_doubt(content):
    assert plan(content) == ({0: 5, 1: 0}, [])


def test_a_workbook_of_several_runs_gives_its_first():
    book = openpyxl.Workbook()
    for row in (["vertex", "Priced", "SG"], ["=A1", 5, 1], ["007", 2, 1]):
        book.active.append(row)
    book.active["A2"].data_type = "s"
    book.save("solution.xlsx")
    units, _, [note] = read_plan("solution.xlsx", Names(["007", "=A1"]), ReadOptions())
    assert units.tolist() == [2, 5] and "took the column 'Priced', and not 'SG'" in note


def test_a_plan_speaks_of_units():
    for content, words in (("007,1.5\n", "number of units '1.5'"), ("t,1\n", "takes no units")):
        with pytest.raises(DrsubError, match=words) as caught:
            plan(content)
        assert "cap" not in str(caught.value)
    assert plan("007,4\nz,1\n", skip_unknown=True)[0] == {1: 4}


def test_the_advice_on_roles_is_right(drsub, plainly):
    faults = ROOT / "tests" / "faults" / "tables"
    words = "run", faults / "ring.csv", "--vertices", faults / "roles.csv", "-B", 5, "--total", 8
    advice = drsub(*words).err.split()[-1].rstrip(".")
    assert advice == "vertex=vertex,p=p,value=value,min=min"
    assert drsub(*words, "--vertex-columns", advice).status == 0
    _, [note] = read("id,price,Probability\na,1,.5\n", vertex_columns="cost=price")
    assert "--vertex-columns cost=price,p=Probability." in note


def test_any_other_column_can_be_read_by_element():
    path = write("v", 'vertex,budget,channel\nc,NA,tv\nz,x,y\na,"1,5",007\na,,007\n')
    options = ReadOptions(skip_unknown=True, other_columns=("Budget", "channel"))
    table, notes = read_vertices(path, Names("abc"), options)
    assert (table.columns, len(notes)) == ({}, 1)
    assert table.file.numbers(1).tolist() == [1.5, None, None]
    assert table.file.text(2).tolist() == ["007", None, "tv"]
    with pytest.raises(DrsubError, match=r"^v, line 2: the channel 'tv' is not a number"):
        table.file.numbers(2)
