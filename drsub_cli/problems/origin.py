"""What an objective is built on: a graph, a matrix, or nothing."""

from dataclasses import dataclass, field
from pathlib import Path

from drsub_cli.errors import UsageError
from drsub_cli.inputs.download import Downloading
from drsub_cli.inputs.load import is_matrix, load, load_matrix
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows
from drsub_cli.objectives.oracle import Takes


@dataclass
class Nothing:
    """In place of an input. `labels` has the size that was given for a plain function."""

    name: str
    labels: range = range(0)
    notes: list[str] = field(default_factory=list)

    def digest(self) -> str:
        return f"no input, size {len(self.labels)}"


Input = Network | Rows | Nothing


def load_input(
    source: str,
    options: ReadOptions,
    takes: Takes | None,
    progress: Downloading | None = None,
    base: Path = Path(),
) -> Network | Rows:
    """An objective that does not say what it takes gets a graph, unless the file is a matrix."""
    if takes == "nothing":
        raise UsageError(f"This objective takes no input. Leave out {source}.")
    if takes == "matrix" or (takes is None and is_matrix(source, options)):
        return load_matrix(source, options, base)
    return load(source, options, progress, base)
