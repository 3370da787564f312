"""The files of `drsub run`: refused before the work if they could not be kept, and then written."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TextIO

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.files import same_file, write_whole
from drsub_cli.parameters import Options, Usage

if TYPE_CHECKING:
    from drsub_cli.problems.problem import Problem
    from drsub_cli.reports.answer.answer import Answer

_SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "export": (".graphml", ".gexf")}
_STANDARD_OUTPUT = ("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")
"""Names of file descriptor 1, which `main` has led to standard error."""
_FILE = Usage("FILE")


@dataclass(frozen=True)
class Outputs(Options):
    """Each file is made by the function of its name in `documents.MAKERS`."""

    json: Annotated[bool, "Print a JSON object for each run, and no table."] = False
    csv: Annotated[str | None, str, "Write the records as CSV or .xlsx.", _FILE] = None
    solution: Annotated[str | None, str, "Write each one's units, as CSV or .xlsx.", _FILE] = None
    chosen: Annotated[
        str | None,
        str,
        "Write the best answer in the order of its gains, with each row's other columns, as CSV "
        "or .xlsx.",
        _FILE,
    ] = None
    plot: Annotated[str | None, str, "Draw the best answer: .png, .pdf or .svg.", _FILE] = None
    trace: Annotated[
        str | None,
        str,
        "Write each run's value against its calls: as CSV, or drawn as .png, .pdf or .svg.",
        _FILE,
    ] = None
    export: Annotated[
        str | None,
        str,
        "Write the graph with each run's units, for Gephi or networkx: .graphml or .gexf.",
        _FILE,
    ] = None

    @property
    def files(self) -> dict[str, str]:
        """The name of each file that is wanted, by its option, in the order of writing."""
        from drsub_cli.reports.answer.documents import MAKERS

        names = {option: getattr(self, option) for option in MAKERS}
        return {option: name for option, name in names.items() if name is not None}

    @property
    def form(self) -> Literal["tables", "json", "nothing"]:
        """What is printed. It is nothing if standard output is taken by a file."""
        if self.json:
            return "json"
        return "nothing" if "-" in self.files.values() else "tables"

    def check_files(self, inputs: list[str]) -> None:
        """Refuse a file that could not be written, or that would overwrite an input."""
        files = self.files
        for option in files.keys() & _SUFFIXES.keys():
            *others, last = suffixes = _SUFFIXES[option]
            if Path(files[option]).suffix.lower() not in suffixes:
                choices = f"{', '.join(others)} or {last}"
                raise UsageError(
                    f"--{option} needs a name that ends in {choices}, not '{files[option]}'."
                )
        if list(files.values()).count("-") + self.json > 1:
            raise UsageError(
                "Only one of --json and the files that are named - can go to standard output."
            )
        taken = [file for name in inputs if name != "-" for file in _files_read(name)]
        for path in (Path(name) for name in files.values() if name != "-"):
            if path.is_dir():
                raise DrsubError(f"Cannot write {path}: it is a folder.")
            if path.exists() and not path.is_file():
                continue
            if any(same_file(path, other) for other in taken) or (
                "-" in inputs and _is_stdin(path)
            ):
                raise UsageError(f"{path} is also an input or another output. Choose another name.")
            folder = path.resolve().parent
            if not folder.is_dir():
                raise DrsubError(f"Cannot write {path}: there is no folder {path.parent}.")
            if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
                raise DrsubError(f"Cannot write {path}: permission denied.")
            taken.append(path)

    def check_problem(self, problem: "Problem") -> None:
        """Refuse a file that does not suit the problem."""
        files = self.files
        size = max(len(problem.input.labels), len(problem.elements))
        if files.get("solution", "").lower().endswith(".xlsx") and size >= 2**20:
            raise UsageError(f"A workbook cannot hold {size:,} rows. Give --solution a .csv file.")
        if "export" in files and not problem.network:
            raise UsageError("--export writes a graph, and this problem has none. Use --solution.")
        drawn = sorted(files.keys() & {"plot", "export"})
        if drawn and problem.network and not problem.is_on_vertices:
            raise DrsubError(
                f"--{drawn[0]} puts units on vertices, but the {len(problem.elements):,} elements "
                f"of {problem.model.name} are not the graph's vertices. Use --solution."
            )

    def write(self, problem: "Problem", answers: list["Answer"], stdout: TextIO) -> None:
        """Write every file. One that fails does not stop the others."""
        from drsub_cli.reports.answer.documents import MAKERS

        faults = []
        for option, name in self.files.items():
            try:
                content = MAKERS[option](problem, answers, Path(name).suffix.lower()[1:])
                if name in _STANDARD_OUTPUT:
                    name = f"/dev/fd/{stdout.fileno()}"
                if name != "-":
                    write_whole(Path(name), content)
                elif isinstance(content, str):  # UTF-8 in any locale.
                    stdout.buffer.write(content.encode(errors="backslashreplace"))
            except DrsubError as error:
                faults.append(str(error))
        if faults:
            raise DrsubError(" ".join(faults))


def _files_read(name: str) -> list[Path]:
    """In a folder, the graph is KONECT's out.NAME, or else may be any of the files."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    return (list(path.glob("out.*")) or list(path.iterdir())) if path.is_dir() else [path]


def _is_stdin(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False
