"""Read a graph file of any format."""

import re
from pathlib import Path

from drsub_cli.errors import DrsubError
from drsub_cli.graphs.formats.edges import read_edge_list
from drsub_cli.graphs.formats.markup import markup_format, read_markup
from drsub_cli.graphs.network import Network
from drsub_cli.graphs.options import MARKUP_FORMATS, ReadOptions
from drsub_cli.graphs.tables.text import opened

_DECORATION = re.compile(
    r"^(out|download\.tsv)\.(?=.)|(?<=.)(\.(csv|tsv|txt|edges|edgelist|mtx|graphml|gml|gexf|xml))?"
    r"(\.(tar|tgz|gz|bz2|xz|zip))*$",
    re.IGNORECASE,
)


def read_file(path: str, options: ReadOptions) -> Network:
    with opened(path, options) as text:
        kind = options.format or markup_format(text)
        if kind in MARKUP_FORMATS:
            network = read_markup(text, kind, options)
        else:
            network = read_edge_list(text, options)
        if not (network.source != network.target).any():
            raise DrsubError("has no edges between two different vertices.")
    network.name = "stdin" if path == "-" else _DECORATION.sub("", Path(path).absolute().name)
    network.understood |= {"encoding": text.encoding, "packing": text.layers}
    network.notes = [f"{text.name}: {note}" for note in text.notes + network.notes]
    return network
