import json
import statistics
from pathlib import Path

import pytest

from drsub_cli.problems.records import record
from drsub_cli.reports.sweep import plots
from drsub_cli.reports.sweep.latex import latex
from drsub_cli.reports.sweep.markdown import markdown
from drsub_cli.reports.sweep.tables import Cell, Grid, Line
from drsub_cli.sweeps.axes import Axis
from drsub_cli.sweeps.plan import make_plan
from tests.helpers import read_csv, write
from tests.sweeps.sweeps import answers, config, stored


@pytest.mark.slow
def test_every_output(drsub, files_drawn):
    name = r"=$\x_{1 & [b]*50%*|"
    algorithms = ["dg", {"name": "sg", "label": "_" + name}]
    drsub(
        "sweep", config(graphs={"path": "karate", "name": name}, algorithms=algorithms, repeats=3)
    )
    folder = Path("results/c")
    values = [float(r["value"]) for r in answers() if (r["algorithm"], r["B"]) == ("dg", "9000")]
    mean, deviation = statistics.mean(values), statistics.stdev(values)
    dg, sg = read_csv(folder / "objective.csv")
    assert list(dg) == ["graph", "algorithm", "100", "9000"]
    assert (dg["graph"], dg["algorithm"], sg["algorithm"]) == ("'" + name, "DG", "_" + name)
    assert float(dg["9000"]) == pytest.approx(mean)
    assert read_csv(folder / "oracle_calls.csv")[0]["9000"] == str(2 * 34 * 9000)
    report, tex = ((folder / file).read_text("utf-8") for file in ("report.md", "table.tex"))
    assert r"### =\$\\x\_{1 \& \[b\]\*50%\*\|" in report and f"± {deviation:.2f}" in report
    assert r"=\$\textbackslash{}x\_\{1 \& {[}b{]}{*}50\%{*}\textbar{}" in tex
    assert r"| \_=\$" in report and "\n" + r"\_=\$" in tex
    for figure in ("objective", "oracle_calls", "seconds"):
        assert (folder / f"{figure}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{figure}.pdf").read_bytes().startswith(b"%PDF")
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (
        manifest["config"]["algorithms"] == ["dg", "sg"]
        and manifest["config"]["objective"]["p"] == 1e-4
    )
    assert len(manifest["graphs"][0]["digest"]) == 64 and "numba" in manifest["versions"]


def grid(measure):
    means = {"A": 10.0, "B": 20.001, "C": 20.0, "Upper bound": 30.0}
    lines = {Line("g", (), a, a == "Upper bound"): {10: Cell(m)} for a, m in means.items()}
    return Grid(measure, Axis("B", "Cap B", [10, 1000]), lines)


def test_the_best_as_written_is_bold_and_a_bound_never_is():
    text = markdown([grid("value"), grid("oracle_calls")], [], [])
    assert [line for line in text.splitlines() if "**" in line] == [
        "| B | **20.00** | – |",
        "| C | **20.00** | – |",
        "| A | **10** | – |",
    ]
    assert r"B & \textbf{20.00} & -- \\" in latex([grid("value")])


def tex_of(graph, label="A", *, is_ours=False, columns=(10,)):
    lines = {Line(graph, (), label, is_ours=is_ours): {columns[0]: Cell(1.0)}}
    return latex([Grid("value", Axis("p", "p", list(columns)), lines)])


def test_only_our_own_labels_have_a_subscript():
    assert r"Fast-DG\textsubscript{0.5} (a\_b=1) &" in tex_of(
        "g", "Fast-DG_0.5 (a_b=1)", is_ours=True
    )
    assert r"greedy\_2 &" in tex_of("g", "greedy_2")
    assert r"p $= 10^{-5}$ & p $= 2.5 \cdot 10^{-5}$" in tex_of("g", columns=(1e-5, 2.5e-5))


@pytest.mark.parametrize(
    ("name", "needs"),
    [
        ("α = 2, Δx, Α", []),
        ("Les Mise\u0301rables, Łódź", ["fontenc"]),
        ("微博 β", ["XeLaTeX", "xeCJK"]),
        ("Αθήνα, Москва", ["XeLaTeX", "fontspec"]),
    ],
)
def test_latex_says_what_a_name_needs(name, needs):
    head, _, body = tex_of(name).partition("\n\n")
    assert [word for word in ("fontenc", "XeLaTeX", "xeCJK", "fontspec") if word in head] == needs
    assert needs or (body.isascii() and r"\ensuremath{\alpha} = 2, \ensuremath{\Delta}x, A" in body)


@pytest.mark.slow
def test_totals_are_an_axis_and_each_bound_is_found_once(drsub, drawn):
    drsub(
        "sweep",
        config(algorithms="sg", B=[0, 900], total=[0, 5000], bound=True, repeats=2),
    )
    assert (len(answers()), len(stored())) == (8, 8 + 4)
    for row in answers():
        assert int(row["spent"]) <= int(row["total"]) and float(row["value"]) <= float(
            row["upper_bound"]
        )
    assert list(read_csv("results/c/objective.csv")[0]) == [
        "graph",
        "algorithm",
        "total",
        "0",
        "900",
    ]
    assert (drawn["objective"].across.name, drawn["budget"].across.name) == ("B", "total")


def test_graphs_of_one_name_are_told_apart(drsub):
    drsub(
        "sweep",
        config(graphs=[write("g.csv", "1,2\n"), write("g.txt", "1 2\n2 3\n")], algorithms="dg"),
    )
    assert [row["graph"] for row in read_csv("results/c/objective.csv")] == ["g.csv", "g.txt"]


@pytest.mark.slow
def test_the_comparison_with_table_1(drsub, networks):
    keys = {
        "graphs": "adolescent-health",
        "B": [100, 500, 1000],
        "objective": {"as_published": True},
    }
    out = drsub("sweep", config(algorithms=["sg", "lattice-dg"], reference="table1", **keys)).out
    assert "2 of 4 cells agree" in out and "2 cells of Lattice-DG differ" in out
    rows = read_csv("results/c/comparison.csv")
    assert [row["published"] for row in rows] == ["280.55", "2452.16", "215.39", "1699.66"]
    assert float(rows[2]["relative_difference"]) == pytest.approx(280.55 / 215.39 - 1, abs=1e-4)


def test_our_copy_of_the_published_values(shared):
    ours = read_csv(Path(plots.__file__).with_name("table1.csv"))
    for mine, theirs in zip(ours, read_csv(shared / "table1.csv"), strict=True):
        assert mine.items() < theirs.items()


@pytest.mark.slow
def test_a_stand_in_is_named_everywhere_and_compared_with_nothing(drsub):
    status, out, _ = drsub(
        "sweep --stand-ins", config(graphs="adolescent-health", B=100, reference="table1")
    )
    assert status == 0 and read_csv("results/c/comparison.csv") == []
    assert {(r["graph"], r["vertices"], r["edges"]) for r in answers()} == {
        ("stand-in for adolescent-health", "2539", "12969")
    }
    assert "stand-in" in Path("results/c/table.tex").read_text()
    assert (
        "not reproduced" in out.splitlines()[-1]
        and "download.tsv.moreno_health.tar.bz2" in out.splitlines()[-1]
    )


@pytest.mark.parametrize(
    ("value", "bound", "gap"), [(3, 4, 0.25), (0, 0, 0), (-1, 4, 1.25), (-1, 0, None)]
)
def test_the_gap(value, bound, gap):
    plan = make_plan({"graphs": "karate"})
    measured = {"value": value, "upper_bound": bound}
    assert record(plan.problems[0].facts, plan.jobs[0].run, measured, set())["gap"] == gap
