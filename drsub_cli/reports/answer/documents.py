"""The content of each file that `drsub run` can write."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from drsub_cli.arrays import Matrix
from drsub_cli.engine.trace import Moment
from drsub_cli.errors import note
from drsub_cli.files import Table, csv_text, workbook
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.parameters import Settings
from drsub_cli.problems.problem import Problem
from drsub_cli.problems.records import units_table
from drsub_cli.problems.words import model_line
from drsub_cli.reports.answer import plan_changes
from drsub_cli.reports.answer.allocation import positions
from drsub_cli.reports.answer.answer import Answer, best_method, best_of, plan_of
from drsub_cli.reports.answer.export import Column, export
from drsub_cli.reports.answer.picks import chosen_table
from drsub_cli.reports.answer.workbook import further_sheets
from drsub_cli.reports.canvas import load_matplotlib
from drsub_cli.solving.ranking import ranked

_TAKEN_COLUMNS = {"id", "label", "cap", "cost", "group", "bipartite", "size", "color", *"xyzrgb"}
"""The attributes that an export has anyway, and those to which Gephi gives a meaning."""


def _table(table: Table, kind: str) -> str | bytes:
    return workbook(*table) if kind == "xlsx" else csv_text(*table)


def _records(problem: Problem, answers: list[Answer], kind: str) -> str | bytes:
    return _table((list(answers[0].record), (each.record.values() for each in answers)), kind)


def _solution(problem: Problem, answers: list[Answer], kind: str) -> str | bytes:
    table = units_table(problem, {answer.label: answer.x for answer in answers})
    if kind == "xlsx":
        return workbook(*table, further_sheets=further_sheets(problem, answers))
    return csv_text(*table)


def _chosen(problem: Problem, answers: list[Answer], kind: str) -> str | bytes:
    return _table(chosen_table(problem, best_method(answers).x, with_numbers=kind == "xlsx"), kind)


def _trace(problem: Problem, answers: list[Answer], kind: str) -> str | bytes:
    traced = [answer for answer in answers if answer.trace]
    if kind not in ("png", "pdf", "svg"):
        rows = ([answer.label, *moment] for answer in traced for moment in answer.trace or ())
        return _table((["label", *Moment._fields], rows), kind)
    load_matplotlib()
    from drsub_cli.reports.sweep import plots
    from drsub_cli.reports.sweep.tables import Line

    curves = {}
    for answer in traced:
        method = answer.run.method
        is_ours = method.source is None
        line = Line(problem.input.name, (), method.label, is_ours=is_ours, is_users=not is_ours)
        curves[line._replace(method=method.name)] = answer.trace or []
    drawn = plots.figures({}, curves, {}, kinds=[kind])
    for remark in drawn.remarks:
        note(remark.removeprefix("Note: "))
    return drawn.files[f"trace.{kind}"]


def _export(problem: Problem, answers: list[Answer], kind: str) -> bytes:
    network = problem.network
    assert network
    columns = dict(_columns(problem, network, answers))
    return export(network, _weights(network, _edge_settings(problem)), columns, kind)


def _edge_settings(problem: Problem) -> Settings:
    """Return the settings of a built-in objective. A user's `weights` may mean something else."""
    return {} if problem.model.source else problem.settings


def _weights(network: Network, settings: Settings) -> Matrix:
    """Return the edge weights that the run made, if it made any, and otherwise the file's."""
    if settings.get("weights") in ("rows", "random"):
        return network.matrix(settings["weights"], settings["weight_seed"])
    if network.weight_fault:
        note(f"the weights of {network.name} cannot be used, so each is exported as 1.")
        return network.matrix("unit")
    return network.matrix("file")


def _columns(
    problem: Problem, network: Network, answers: list[Answer]
) -> Iterator[tuple[str, Column]]:
    limits = problem.limits(answers[0].run.limit_options)
    places = positions(problem.elements, network.labels)

    def by_vertex(cells: Any, otherwise: int | None = None) -> Any:
        column = np.full(len(network.labels), otherwise, dtype=object)
        column[places] = cells
        return column.tolist()

    for answer in answers:
        is_taken = answer.label.lower() in _TAKEN_COLUMNS
        yield f"{answer.label} (units)" if is_taken else answer.label, by_vertex(answer.x, 0)
    if "cap" in problem.table:
        yield "cap", by_vertex(limits.caps)
    yield "cost", by_vertex(limits.costs)
    yield "group", by_vertex(limits.groups)
    if network.left is not None:
        yield "bipartite", np.where(network.left, 0, 1).tolist()


def _plot(problem: Problem, answers: list[Answer], kind: str) -> bytes:
    load_matplotlib()
    from drsub_cli.reports.answer.picture import Captions, picture

    best, network = best_of(answers), problem.network
    degree = "Out-degree" if network and network.directed else "Degree"
    if _edge_settings(problem).get("weights", "unit") != "unit":
        degree = f"Weighted {degree.lower()}"
    sentences, allocation = [best.verdict()], best.allocation(problem)
    if plan := plan_of(answers):
        sentences.append(plan_changes.verdict(best_method(answers), plan))
        if plan_changes.is_worth_changing(best_method(answers), plan):
            allocation = best.allocation(problem, plan)
            sentences.append(allocation.moves())
    captions = Captions(sentences, model_line(problem, best.run.limit_options), degree)
    is_selection = isinstance(problem.input, Rows) and best.x.max(initial=0) == 1
    picks = ranked(problem.fresh_objective(), best.x) if is_selection else ()
    return picture(problem.input, allocation, captions, kind, picks)


# The cheapest first, so that Ctrl-C during a large export or picture finds the tables written.
MAKERS: dict[str, Callable[[Problem, list[Answer], str], str | bytes]] = {
    "csv": _records,
    "solution": _solution,
    "chosen": _chosen,
    "trace": _trace,
    "export": _export,
    "plot": _plot,
}
