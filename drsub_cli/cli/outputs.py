"""The files of `drsub run`: refused before the work if they could not be kept, and then written."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from drsub_cli.arrays import Matrix
from drsub_cli.cli import problem_options as options
from drsub_cli.cli import screen
from drsub_cli.cli.answers import Answer, best_of
from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import csv_text, same_file, write_whole
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.allocation import positions
from drsub_cli.reports.answer.export import Column, export
from drsub_cli.reports.canvas import load_matplotlib

_SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "export": (".graphml", ".gexf")}
_TAKEN_COLUMNS = {"id", "label", "cap", "cost", "group", "bipartite", "size", "color", *"xyzrgb"}
"""Ours, and those to which Gephi gives a meaning."""


def wanted(given: dict[str, Any]) -> dict[str, str]:
    """Return the file that each option names."""
    return {option: given[option] for option in _MAKERS if given[option] is not None}


def check_files(files: dict[str, str], inputs: Iterable[Any], *, as_json: bool) -> None:
    for option in files.keys() & _SUFFIXES.keys():
        *others, last = suffixes = _SUFFIXES[option]
        if Path(files[option]).suffix.lower() not in suffixes:
            choices = f"{', '.join(others)} or {last}"
            raise UsageError(
                f"--{option} needs a name that ends in {choices}, not '{files[option]}'."
            )
    if list(files.values()).count("-") + as_json > 1:
        raise UsageError("Only one of --json, --csv - and --solution - can go to standard output.")
    inputs = [os.fspath(name) for name in inputs if name]
    taken = [file for name in inputs if name != "-" for file in _files_read(name)]
    for path in (Path(name) for name in files.values() if name != "-"):
        if path.is_dir():
            raise DrsubError(f"Cannot write {path}: it is a folder.")
        if path.exists() and not path.is_file():
            continue
        if any(same_file(path, other) for other in taken) or ("-" in inputs and _is_stdin(path)):
            raise UsageError(f"{path} is also an input or another output. Choose another name.")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise DrsubError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise DrsubError(f"Cannot write {path}: permission denied.")
        taken.append(path)


def _files_read(name: str) -> list[Path]:
    """In a folder, the graph is KONECT's out.NAME, or else may be any of the files."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    return (list(path.glob("out.*")) or list(path.iterdir())) if path.is_dir() else [path]


def _is_stdin(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False


def check_problem(files: dict[str, str], problem: Problem) -> None:
    """A user's objective need not have an element for each vertex."""
    elements = problem.elements
    for option in sorted(files.keys() & _SUFFIXES.keys()):
        if not problem.is_on_vertices:
            raise DrsubError(
                f"--{option} puts units on vertices, but the {len(elements):,} elements of "
                f"{problem.model.name} are not the graph's vertices. Use --solution."
            )


def write(files: dict[str, str], problem: Problem, answers: list[Answer]) -> None:
    """One that fails does not stop the others."""
    faults = []
    for option, name in files.items():
        try:
            content = _MAKERS[option](problem, answers, Path(name).suffix.lower()[1:])
            if name != "-":
                write_whole(Path(name), content)
            elif isinstance(content, str):  # UTF-8 in any locale.
                sys.stdout.buffer.write(content.encode(errors="backslashreplace"))
        except DrsubError as error:
            faults.append(str(error))
    if faults:
        raise DrsubError(" ".join(faults))


def _records(problem: Problem, answers: list[Answer], kind: str) -> str:
    return csv_text(list(answers[0].record), (answer.record.values() for answer in answers))


def _solution(problem: Problem, answers: list[Answer], kind: str) -> str:
    return problem.units_csv({answer.label: answer.x for answer in answers})


def _export(problem: Problem, answers: list[Answer], kind: str) -> bytes:
    return export(problem.network, _weights(problem), dict(_columns(problem, answers)), kind)


def _weights(problem: Problem) -> Matrix:
    """Those of the run if it made its own, and otherwise the file's."""
    network, settings = problem.network, {} if problem.model.source else problem.settings
    if settings.get("weights") in ("rows", "random"):
        return network.matrix(settings["weights"], settings["weight_seed"])
    if network.weight_fault:
        screen.note([f"the weights of {network.name} cannot be used, so each is exported as 1."])
        return network.matrix("unit")
    return network.matrix("file")


def _columns(problem: Problem, answers: list[Answer]) -> Iterator[tuple[str, Column]]:
    network, limits = problem.network, problem.limits(answers[0].run)
    places = positions(problem.elements, network.labels)

    def by_vertex(cells: Any, otherwise: int | None = None) -> Any:
        column = np.full(len(network.labels), otherwise, dtype=object)
        column[places] = cells
        return column.tolist()

    for answer in answers:
        is_taken = answer.label.lower() in _TAKEN_COLUMNS
        yield answer.label + " (units)" * is_taken, by_vertex(answer.x, 0)
    if problem.table.caps:
        yield "cap", by_vertex(limits.caps)
    yield "cost", by_vertex(limits.costs)
    yield "group", by_vertex(limits.groups)
    if network.left is not None:
        yield "bipartite", np.where(network.left, 0, 1).tolist()


def _plot(problem: Problem, answers: list[Answer], kind: str) -> bytes:
    load_matplotlib()
    from drsub_cli.reports.answer.picture import Captions, picture

    best, network = best_of(answers), problem.network
    degree = "Out-degree" if network.directed else "Degree"
    if not problem.model.source and problem.settings["weights"] != "unit":
        degree = f"Weighted {degree.lower()}"
    model = options.model_line(problem, best.run.cap, best.run.total, best.run.group_total)
    captions = Captions(best.verdict(), model, degree)
    content, unwritable = picture(network, best.allocation(problem), captions, kind)
    if unwritable:
        some = " ".join(sorted(unwritable)[:5])
        screen.note(
            [f"no installed font has {some}, so the picture spells them out. SVG does not."]
        )
    return content


# The cheapest first, so that Ctrl-C during a large export or picture finds the tables written.
_MAKERS: dict[str, Callable[[Problem, list[Answer], str], str | bytes]] = {
    "csv": _records,
    "solution": _solution,
    "export": _export,
    "plot": _plot,
}
