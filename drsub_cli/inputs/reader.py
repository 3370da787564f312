"""Hand a graph file to the reader of its format."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from drsub_cli.errors import DrsubError, UsageError
from drsub_cli.inputs.formats import (
    adjlist,
    binary,
    counted,
    dense,
    dimacs,
    edges,
    gml,
    konect,
    markup,
    metis,
    mtx,
    netzschleuder,
    node_link,
    pajek,
)
from drsub_cli.inputs.formats.tabular import EDGES
from drsub_cli.inputs.guesses import remarks, shapes
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.text import JSON, Text, opened
from drsub_cli.labelled.network import Network
from drsub_cli.labelled.options import FeatureOptions
from drsub_cli.labelled.rows import Rows


class Format(NamedTuple):
    read: Callable[[Text], Network]
    is_declared: Callable[[Text], object] = lambda text: False
    suffixes: tuple[str, ...] = ()
    """Left out of the name of a graph in this format. Those in _DECORATION always are."""


FORMATS = {
    "graphml": Format(markup.read_graphml, lambda text: markup.root_name(text) == "graphml"),
    "gexf": Format(markup.read_gexf, lambda text: markup.root_name(text) == "gexf"),
    "gml": Format(gml.read, lambda text: gml.START.match(text.head)),
    "json": Format(node_link.read, lambda text: JSON.match(text.head), (".json", ".cyjs")),
    "pajek": Format(pajek.read, lambda text: pajek.START.match(text.head), (".net", ".paj")),
    "dimacs": Format(dimacs.read, lambda text: dimacs.PROBLEM.match(text.data), dimacs.SUFFIXES),
    "mtx": Format(mtx.read, lambda text: mtx.BANNER.search(text.top)),
    "konect": Format(konect.read, lambda text: konect.HEADER.search(text.top)),
    "adjlist": Format(adjlist.read, lambda t: adjlist.MULTILINE.match(t.head), adjlist.SUFFIXES),
    "metis": Format(metis.read, suffixes=metis.SUFFIXES),
    "gset": Format(counted.read),
    "counted": Format(counted.read),
    "edges": Format(edges.read),
    "matrix": Format(dense.read),
    "npy": Format(binary.read, suffixes=(".npy",)),
    "npz": Format(binary.read, suffixes=(".npz",)),
    "mat": Format(binary.read, suffixes=(".mat",)),
}
_DECORATION = re.compile(
    r"""
    ^(out|download\.tsv)\.(?=.)
    | (?<=.)(\.(csv|tsv|txt|edges|edgelist|mtx|graphml|gml|gexf|xml|xlsx|parquet))?
      (\.(tar|tgz|gz|bz2|xz|zip))*$
    """,
    re.IGNORECASE | re.VERBOSE,
)


def read_file(path: str, options: ReadOptions) -> Network:
    for name in ("row_labels", *FeatureOptions.parameters()) if options.format != "matrix" else ():
        if getattr(options, name) is not None:
            flag = name.replace("_", "-")
            raise UsageError(f"--{flag} applies only to a matrix. Add --format matrix.")
    with opened(
        path, options, None if options.format == "matrix" else EDGES, matrices=True
    ) as text:
        declared = (name for name, each in FORMATS.items() if each.is_declared(text))
        kind = text.kind if text.is_binary else options.format or next(declared, None)
        network = FORMATS[kind].read(text) if kind else shapes.read_undeclared(text)
        if (
            text.nodes is not None
            and network.understood["format"] == "edges"
            and not options.bipartite
        ):
            netzschleuder.add_nodes(network, text)
        if not (network.source != network.target).any():
            raise DrsubError("has no edges between two different vertices.")
    network.notes += remarks.of_signs(network)
    _finish(network, text)
    return network


def read_matrix(path: str, options: ReadOptions) -> Rows:
    if options.format not in (None, "matrix", "mtx"):
        raise UsageError(f"--format {options.format} does not apply to a matrix. Leave it out.")
    with opened(path, options, matrices=True) as text:
        rows = dense.read_rows(text)
    _finish(rows, text)
    return rows


def _finish(found: Network | Rows, text: Text) -> None:
    found.name = _name(text.path, FORMATS[str(found.understood["format"])])
    found.understood |= {"encoding": text.encoding, "packing": text.layers}
    found.notes = text.named(found.notes + remarks.of_encoding(text))


def _name(path: str, kind: Format) -> str:
    name = "stdin" if path == "-" else _DECORATION.sub("", Path(path).absolute().name)
    return Path(name).stem if Path(name).suffix.lower() in kind.suffixes else name
