"""Write the tables, the figures and the manifest of a sweep, from whatever has finished."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from drsub_cli.errors import DrsubError
from drsub_cli.files import csv_text, write_each, write_whole
from drsub_cli.problems.runs import Bound
from drsub_cli.reports.canvas import load_matplotlib
from drsub_cli.reports.numbers import money, value_text
from drsub_cli.reports.sweep import latex, reference, rows
from drsub_cli.reports.sweep.collect import LOWER_BOUND, grid, main_measure, traces
from drsub_cli.reports.sweep.manifest import manifest
from drsub_cli.reports.sweep.markdown import markdown
from drsub_cli.reports.sweep.tables import Grid
from drsub_cli.sweeps.axes import pick
from drsub_cli.sweeps.figure_options import FigureOptions, options_for
from drsub_cli.sweeps.plan import Plan
from drsub_cli.sweeps.runner import Sweep
from drsub_cli.sweeps.store import MANIFEST, OUTPUTS

_MEASURES = {"objective": "value", "oracle_calls": "oracle_calls", "seconds": "seconds"}
_MOST_BUDGET_BLOCKS = 40
"""With more than these, what each budget spent is only in budgets.csv."""
_MOST_PLANS_TOLD = 5


class Report(NamedTuple):
    grids: list[Grid]
    remarks: list[str]
    """What the user should know of the tables and figures."""
    runs_csv: str
    files: list[str]


def write_manifest(sweep: Sweep) -> None:
    write_whole(sweep.store.folder / MANIFEST, manifest(sweep))


def write_outputs(sweep: Sweep, *, figures: bool) -> Report:
    """Write every report, and delete those that only an earlier config had."""
    plan, folder = sweep.plan, sweep.store.folder
    grids = _grids(sweep)
    tables, csvs = list(grids.values()), dict(grids)
    if _has_first_layout(plan):
        longer = pick([axis for axis in plan.axes if axis.of], None)
        tables = [grid(sweep, measure, longer) for measure in _MEASURES.values()]
        csvs = {name: grid(sweep, measure, plan.axes[0]) for name, measure in _MEASURES.items()}
    reported = list(tables)
    if (budgets := grid(sweep, "budgets", tables[0].across)).lines:
        csvs["budgets"] = budgets
        reported += [budgets] if len(budgets.blocks()) <= _MOST_BUDGET_BLOCKS else []
    runs = rows.runs_csv(sweep)
    files = {"runs.csv": runs, **{f"{name}.csv": each.csv() for name, each in csvs.items()}}
    files["table.tex"], remarks = latex.latex(tables, folder.resolve().name), []
    if latex.needs_xelatex(files["table.tex"]):
        remarks.append("table.tex needs XeLaTeX for these names. Its first lines say how.")
    if sweep.failures or sweep.timed_out:
        files["failures.csv"] = rows.failures_csv(sweep)
    if plan.config.reference:
        comparisons = reference.compare(sweep)
        files["comparison.csv"] = csv_text(reference.Comparison._fields, comparisons)
        remarks += reference.verdict(plan, comparisons)
    if any(problem.scored_plan for problem in plan.problems):
        files["plan.csv"] = rows.plan_csv(plan)
        remarks += _about_todays_plan(plan)
    remarks = _missing_runs(sweep) + remarks + _stand_ins(plan)
    pictures = _figure_grids(sweep, grids) if figures and sweep.results else {}
    shown = [
        name for name in pictures if name != "budget" or pictures[name] is not grids["objective"]
    ]
    curves = traces(sweep) if pictures else {}
    drawn_too = ["trace"] if curves else []
    preface = filter(None, [f"Objective: {plan.describe_model()}.", sweep.outdated, *remarks])
    files["report.md"] = markdown(reported, list(preface), shown + drawn_too)
    files[MANIFEST] = manifest(sweep)
    for name in sorted(set(OUTPUTS) - files.keys()):
        try:
            (folder / name).unlink(missing_ok=True)
        except PermissionError:
            remarks.append(f"{name} is of an earlier sweep, and is open in another program.")

    errors: dict[str, str] = {}

    def contents() -> Iterator[tuple[Path, str | bytes]]:
        """The tables come first, so that they are on disk while the figures are drawn."""
        yield from ((folder / name, text) for name, text in files.items())
        if pictures:
            load_matplotlib()
            from drsub_cli.reports.sweep import plots

            drawn = plots.figures(pictures, curves, _figure_options(plan, pictures))
            errors.update(drawn.errors)
            remarks[:0] = drawn.remarks
            yield from ((folder / name, data) for name, data in drawn.files.items())

    write_each(contents())
    for name, error in errors.items():
        raise DrsubError(f"figure: {name}.png was not drawn: {error} The runs are stored.")
    return Report(
        tables, remarks, runs, [*files, *(f"{name}.png" for name in [*pictures, *drawn_too])]
    )


def _grids(sweep: Sweep) -> dict[str, Grid]:
    """Return each table along the axis across, by the name of its files."""
    plan, measures, baseline = sweep.plan, _MEASURES, sweep.plan.baseline
    if main_measure(plan) == "spent_cost":
        measures = {"spent": "spent_cost"} | measures
        baseline = LOWER_BOUND if baseline == Bound().label else baseline
    grids = {name: grid(sweep, measure, plan.across) for name, measure in measures.items()}
    for name, each in list(grids.items()):
        has_ratio = each.measure in (main_measure(plan), "oracle_calls")
        if has_ratio and any(line.label == baseline for line in each.lines):
            grids[f"{name}_ratio"] = grid(sweep, each.measure, plan.across, baseline)
    return grids


def _has_first_layout(plan: Plan) -> bool:
    """Say whether 0.1.0 could have run this config. If so, scripts rely on its tables' shape.

    In that shape, the CSV has a column for each B, and the other tables for each B or total.
    """
    config = plan.config
    has_tables = any(len(table) > 1 for table in config.algorithms)
    is_new = has_tables or config.across or config.relative_to or config.average
    return not is_new and all(axis.name in ("B", "total", "epsilon") for axis in plan.axes)


def _figure_grids(sweep: Sweep, grids: Mapping[str, Grid]) -> dict[str, Grid]:
    """Return the grid of each figure, by the name of its file."""
    plan = sweep.plan
    pictures = dict(grids)
    if "total" in plan.config.limit_lists and "spent" not in grids:
        total = pick(plan.axes, "total")
        is_other = total is not plan.across and total not in plan.averaged and len(total.values) > 1
        pictures["budget"] = grid(sweep, "value", total) if is_other else grids["objective"]
    return pictures


def _figure_options(plan: Plan, grids: Mapping[str, Grid]) -> dict[str, FigureOptions]:
    main = "spent" if "spent" in grids else "objective"
    along = {name: each.across is plan.across for name, each in grids.items()} | {"trace": False}
    return {
        name: options_for(name, plan.config.figure, main=main, is_along_across=is_along)
        for name, is_along in along.items()
    }


def _missing_runs(sweep: Sweep) -> list[str]:
    """Return remarks on the runs that timed out, failed or were never done."""
    found = []
    if sweep.timed_out:
        found.append(
            f"{len(sweep.timed_out):,} of the runs timed out, and failures.csv lists them. "
            "They are tried again only under a longer timeout."
        )
    if not (missing := sweep.missing):
        return found
    failed = len(sweep.failures.keys() - sweep.results.keys())
    return [
        *found,
        f"The tables lack {missing} of {missing + len(sweep.results)} runs, of which "
        f"{failed} failed. Run the sweep again to do them.",
    ]


def _about_todays_plan(plan: Plan) -> list[str]:
    scored = [(each.facts.graph, each.scored_plan) for each in plan.problems if each.scored_plan]
    if len(scored) > _MOST_PLANS_TOLD or len(plan.models) > 1:
        return ["plan.csv has what today's plan spends and earns on each problem."]
    return [
        f"On {graph}, today's plan spends {money([each.spent['total']])[0]} and earns "
        f"{value_text(each.value)}."
        for graph, each in scored
    ]


def _stand_ins(plan: Plan) -> list[str]:
    what = "Table 1 was not reproduced" if plan.config.reference else "There are no results"
    return [
        f"{what} for {dataset.name}: a random stand-in ran instead. {dataset.remedy}"
        for dataset in plan.stand_ins
    ]
