"""Tell the format of a graph file, and hand it to that format's reader."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import (
    adjlist,
    binary,
    counted,
    dimacs,
    edges,
    gexf,
    gml,
    graphml,
    konect,
    markup,
    metis,
    mtx,
    netzschleuder,
    node_link,
    pajek,
    tabular,
)
from drsub_cli.inputs.guesses.detect import detect
from drsub_cli.inputs.guesses.weights import SIGNS_IGNORED
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.options import ReadOptions
from drsub_cli.inputs.tables.text import Text, opened


class Format(NamedTuple):
    read: Callable[[Text], Network]
    matches: Callable[[Text], bool] = lambda text: False
    """Whether the top of a file declares this format."""
    suffixes: tuple[str, ...] = ()
    """Left out of the name of a graph in this format. Those in _DECORATION always are."""


FORMATS = {
    "graphml": Format(graphml.read, lambda text: markup.root_name(text) == "graphml"),
    "gexf": Format(gexf.read, lambda text: markup.root_name(text) == "gexf"),
    "gml": Format(gml.read, gml.matches),
    "json": Format(node_link.read, node_link.matches, (".json", ".cyjs")),
    "pajek": Format(pajek.read, pajek.matches, (".net", ".paj")),
    "dimacs": Format(dimacs.read, dimacs.matches, (".col", ".clq", ".gr", ".dimacs")),
    "mtx": Format(mtx.read, mtx.matches),
    "konect": Format(konect.read, konect.matches),
    "adjlist": Format(adjlist.read, adjlist.is_multiline, adjlist.SUFFIXES),
    "metis": Format(metis.read, suffixes=metis.SUFFIXES),
    "gset": Format(counted.read),
    "counted": Format(counted.read),
    "edges": Format(edges.read),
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
    with opened(path, options, tabular.EDGES, matrices=True) as text:
        declared = (name for name, each in FORMATS.items() if each.matches(text))
        kind = text.matrix or options.format or next(declared, None)
        network = FORMATS[kind].read(text) if kind else _read_undeclared(text)
        if text.nodes is not None and network.understood["format"] == "edges":
            netzschleuder.add_nodes(network, text)
        if not (network.source != network.target).any():
            raise DrsubError("has no edges between two different vertices.")
    network.name = _name(path, FORMATS[network.understood["format"]])
    network.understood |= {"encoding": text.encoding, "packing": text.layers}
    notes = text.notes + network.notes + _last_doubts(network, text)
    network.notes = [f"{text.name}: {note}" for note in notes]
    return network


def _read_undeclared(text: Text) -> Network:
    """Bare rows are edges, unless their shape shows them to be something else.

    A format's `guess` returns the graph, or else nothing, and may leave a note in the dialect.
    """
    dialect = detect(text.data, tabular.EDGES, text.options)
    may_be_other = dialect.sample and not dialect.header and text.options.header is None
    if may_be_other and (network := metis.guess(text, dialect)):
        return network
    tabular.refuse_matrix(dialect)
    for guess in (adjlist.guess, mtx.guess, counted.guess) if may_be_other else ():
        if network := guess(text, dialect):
            return network
    return edges.read(text, dialect)


def _last_doubts(network: Network, text: Text) -> list[str]:
    doubts = []
    if text.encoding == "cp1252" and not text.options.encoding:
        doubts.append("not UTF-8, so read as Windows-1252. If labels look wrong, use --encoding.")
    if network.weight is not None and (is_negative := network.weight < 0).any():
        count = np.count_nonzero(is_negative & (network.source != network.target))
        if count:
            doubts.append(
                f"is a signed graph, with negative weights in {count:,} of its rows. "
                + SIGNS_IGNORED
            )
    return doubts


def _name(path: str, kind: Format) -> str:
    name = "stdin" if path == "-" else _DECORATION.sub("", Path(path).absolute().name)
    return Path(name).stem if Path(name).suffix.lower() in kind.suffixes else name
