"""Write a graph, with columns of facts on its vertices, as GraphML or GEXF.

networkx's writers hold a tree of the whole file, and let through characters that XML forbids.
Its GraphML also calls the fourth column d3, which Gephi then takes for the labels.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape

from scipy import sparse

from drsub_cli.arrays import Matrix
from drsub_cli.files import legal_text
from drsub_cli.labelled.network import Network

Column = Sequence[int | None] | Sequence[float | None] | Sequence[str | None]
"""A cell for each vertex. None is left out."""

_TYPES = {int: "long", float: "double", str: "string"}
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_BATCH = 100_000


class _Graph(NamedTuple):
    """A graph as both writers take it. All of its text is escaped already."""

    direction: str
    ids: list[str]
    columns: list[tuple[str, str]]  # name and type
    cells: Iterator[list[tuple[int, str]]]  # each vertex's, with their columns' numbers
    edges: Iterator[tuple[str, str, float]]


def export(network: Network, weights: Matrix, columns: Mapping[str, Column], kind: str) -> bytes:
    """Return a "graphml" or "gexf" file. An edge that `weights` lacks weighs 0."""
    filled = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    types = (type(next(c for c in cells if c is not None)) for cells in filled.values())
    ids = _ids(network)
    graph = _Graph(
        "directed" if network.directed else "undirected",
        ids,
        [(_text(name), _TYPES[each]) for name, each in zip(filled, types, strict=True)],
        (
            [(index, _text(cell)) for index, cell in enumerate(row) if cell is not None]
            for row in zip(*filled.values(), strict=True)
        ),
        _edges(network, weights, ids),
    )
    file = io.BytesIO()
    file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n')
    file.writelines(f"{line}\n".encode() for line in _WRITERS[kind](graph))
    return file.getvalue()


def _text(cell: object) -> str:
    """Return a cell as it may stand in an XML attribute or element."""
    return escape(legal_text(cell), _ENTITIES) if isinstance(cell, str) else str(cell)


def _ids(network: Network) -> list[str]:
    """Return the labels as ids. One that escaping has made equal to another gets an apostrophe."""
    ids: dict[str, None] = {}
    for label in network.labels:
        name = _text(label)
        while name in ids:
            name += "'"
        ids[name] = None
    return list(ids)


def _edges(network: Network, weights: Matrix, ids: list[str]) -> Iterator[tuple[str, str, float]]:
    joined = network.matrix("unit")
    sources, targets = (joined if network.directed else sparse.triu(joined)).tocoo().coords
    for start in range(0, len(sources), _BATCH):
        ends = sources[start : start + _BATCH], targets[start : start + _BATCH]
        for i, j, weight in zip(*(each.tolist() for each in (*ends, weights[ends])), strict=True):
            yield ids[i], ids[j], weight


def _graphml(graph: _Graph) -> Iterator[str]:
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '<key id="label" for="node" attr.name="label" attr.type="string"/>'
    for index, (name, kind) in enumerate(graph.columns):
        yield f'<key id="c{index}" for="node" attr.name="{name}" attr.type="{kind}"/>'
    yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    yield f'<graph edgedefault="{graph.direction}">'
    for name, cells in zip(graph.ids, graph.cells, strict=True):
        data = "".join(f'<data key="c{index}">{cell}</data>' for index, cell in cells)
        yield f'<node id="{name}"><data key="label">{name}</data>{data}</node>'
    for source, target, weight in graph.edges:
        yield f'<edge source="{source}" target="{target}"><data key="weight">{weight}</data></edge>'
    yield "</graph>\n</graphml>"


def _gexf(graph: _Graph) -> Iterator[str]:
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">'
    yield f'<graph mode="static" defaultedgetype="{graph.direction}">'
    yield '<attributes class="node" mode="static">'
    for index, (name, kind) in enumerate(graph.columns):
        yield f'<attribute id="c{index}" title="{name}" type="{kind}"/>'
    yield "</attributes>\n<nodes>"
    for name, cells in zip(graph.ids, graph.cells, strict=True):
        data = "".join(f'<attvalue for="c{index}" value="{cell}"/>' for index, cell in cells)
        yield f'<node id="{name}" label="{name}"><attvalues>{data}</attvalues></node>'
    yield "</nodes>\n<edges>"
    for index, (source, target, weight) in enumerate(graph.edges):
        yield f'<edge id="{index}" source="{source}" target="{target}" weight="{weight}"/>'
    yield "</edges>\n</graph>\n</gexf>"


_WRITERS = {"graphml": _graphml, "gexf": _gexf}
