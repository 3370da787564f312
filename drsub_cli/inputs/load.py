"""From whatever a user calls an input, a path or a name, to the graph or the matrix."""

import os
import re
import warnings
from pathlib import Path

from drsub_cli.errors import DrsubError, UsageError, suggest
from drsub_cli.inputs import datasets
from drsub_cli.inputs.download import Downloading, download
from drsub_cli.inputs.generate import from_generated
from drsub_cli.inputs.options import ROLES, ReadOptions
from drsub_cli.labelled.graphs import NxGraph, to_networkx
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.rows import Rows


def read_graph(
    source: str | os.PathLike[str],
    *,
    directed: bool = False,
    vertices: str | os.PathLike[str] | None = None,
    **options: object,
) -> NxGraph:
    """Read a graph from a file or a named dataset, as the commands do.

    Wherever a file could be read in two ways, a warning says which was taken.

    Args:
        source: A path, a KONECT archive or folder, "-" for standard input, or a dataset's name.
        directed: Return a DiGraph. A format or a graph that has no direction is refused.
        vertices: The path of a table of vertices. Its cells become the nodes' attributes `cap`,
            `cost`, `group`, `p`, `value` and `min`. They count only if you pass them on to the
            objective or to `maximize`.
        options: The command's options for reading, such as `format`, `header`, `columns`,
            `separator`, `sheet`, `bipartite`, `missing` and `vertex_columns`.

    Returns:
        A networkx graph with no loops or parallel edges, whose nodes are in the order in which
        methods visit them. Each edge has the number of `rows` that join its ends, and their total
        `weight`.

    Raises:
        DrsubError: The graph cannot be found or read.

    Example:
        >>> from drsub_cli import read_graph
        >>> graph = read_graph("karate")
        >>> graph.number_of_nodes(), graph.number_of_edges()
        (34, 78)
        >>> graph.edges[0, 1]
        {'rows': 1, 'weight': 4.0}
    """
    checked = ReadOptions.checked(**options)
    if vertices is None and (checked.vertex_columns or checked.skip_unknown):
        raise UsageError("vertex_columns and skip_unknown need a table. Give it as vertices=PATH.")
    network = load(os.fspath(source), checked)
    graph = to_networkx(network.as_directed() if directed else network)
    if vertices is not None:
        from drsub_cli.inputs.vertices import Names, read_vertices  # Most graphs have no table.

        table, notes = read_vertices(os.fspath(vertices), Names(network.labels), checked)
        network.notes += notes
        for role in table.columns:
            for position, cell in table.cells(role).items():
                graph.nodes[network.labels[position]][role] = cell
        graph.graph["table_roles"] = " ".join(role for role in ROLES if role in table)
    for note in network.notes:
        warnings.warn(note, stacklevel=2)
    return graph


def load(
    source: str, options: ReadOptions, progress: Downloading | None = None, base: Path = Path()
) -> Network:
    """Load a path, relative to `base`, or a name. A file hides a name, but a folder does not."""
    path = base / os.path.expanduser(source)  # noqa: PTH111 (Path's raises for an unknown user)
    exists, name = bool(source) and os.path.exists(path), datasets.canonical(source)  # noqa: PTH110
    if not exists or path.is_dir():
        if name in datasets.BUNDLED:
            options.refuse_all_but(what=f"the dataset {name}")
            return from_generated(datasets.BUNDLED[name](), name)
        if dataset := datasets.lookup(source):
            if dataset.digest:
                options.refuse_all_but(what=f"the dataset {dataset.name}")
            found = dataset.find() or (path if exists else download(dataset, options, progress))
            return dataset.read(found, options)
    if not exists and source != "-":
        raise DrsubError(f"{path}: no such file or dataset. {_hint(path)}")
    from drsub_cli.inputs.reader import read_file  # A bundled dataset does without.

    return read_file(source if source == "-" else os.fspath(path), options)


def is_matrix(source: str, options: ReadOptions) -> bool:
    return options.format == "matrix" or bool(re.search(r"(?i)\.npy(\.(gz|bz2|xz))?$", source))


def load_matrix(source: str, options: ReadOptions, base: Path = Path()) -> Rows:
    """Load a path, relative to `base`, or "-" for standard input."""
    from drsub_cli.inputs.reader import read_matrix  # A bundled dataset does without.

    path = base / os.path.expanduser(source)  # noqa: PTH111 (Path's raises for an unknown user)
    return read_matrix(source if source == "-" else os.fspath(path), options)


def _hint(path: Path) -> str:
    try:
        nearby = [file.name for file in path.parent.iterdir()]
    except (OSError, ValueError):
        nearby = []
    names = ", ".join(datasets.NAMES)
    near = suggest(path.name, [*nearby, *datasets.NAMES], listed=False)
    return near or f"The datasets are {names} and konect:NAME."
