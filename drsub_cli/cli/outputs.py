"""The files of `drsub run`: refused before the work if they could not be kept, and then written."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import same_file, write_whole
from drsub_cli.problems.problem import Problem
from drsub_cli.reports.answer.answer import Answer
from drsub_cli.reports.answer.documents import MAKERS

_SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "export": (".graphml", ".gexf")}


def check_files(files: dict[str, str], inputs: list[str], *, as_json: bool) -> None:
    for option in files.keys() & _SUFFIXES.keys():
        *others, last = suffixes = _SUFFIXES[option]
        if Path(files[option]).suffix.lower() not in suffixes:
            choices = f"{', '.join(others)} or {last}"
            raise UsageError(
                f"--{option} needs a name that ends in {choices}, not '{files[option]}'."
            )
    if list(files.values()).count("-") + as_json > 1:
        raise UsageError(
            "Only one of --json and the files that are named - can go to standard output."
        )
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
    size = max(len(problem.input.labels), len(problem.elements))
    if files.get("solution", "").lower().endswith(".xlsx") and size >= 2**20:
        raise UsageError(f"A workbook cannot hold {size:,} rows. Give --solution a .csv file.")
    if "export" in files and not problem.network:
        raise UsageError("--export writes a graph, and this problem has none. Use --solution.")
    drawn = sorted(files.keys() & {"plot", "export"})
    if drawn and problem.network and not problem.is_on_vertices:
        raise DrsubError(
            f"--{drawn[0]} puts units on vertices, but the {len(problem.elements):,} elements of "
            f"{problem.model.name} are not the graph's vertices. Use --solution."
        )


def write(files: dict[str, str], problem: Problem, answers: list[Answer]) -> None:
    """One that fails does not stop the others."""
    faults = []
    for option, name in files.items():
        try:
            content = MAKERS[option](problem, answers, Path(name).suffix.lower()[1:])
            if name != "-":
                write_whole(Path(name), content)
            elif isinstance(content, str):  # UTF-8 in any locale.
                sys.stdout.buffer.write(content.encode(errors="backslashreplace"))
        except DrsubError as error:
            faults.append(str(error))
    if faults:
        raise DrsubError(" ".join(faults))
