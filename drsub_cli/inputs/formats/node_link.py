"""Node-link JSON, as networkx, D3, vis.js, graphology and Cytoscape write it."""

import json
from typing import Any

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats.collector import Collector
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

Item = dict[str, Any]
_ENDS = frozenset(("source", "from", "target", "to"))


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a JSON file")
    with on_failure("is not valid JSON ({:.120}). Export it again, as node-link JSON."):
        top = json.loads(text.data, parse_float=_number, parse_constant=lambda _: None)
    nodes, links = _lists(top)
    if not links:
        raise DrsubError("is JSON, but has no links with a source and a target.")
    ids = [_name(_first(node, "id", "key", "name", default=i)) for i, node in enumerate(nodes)]
    ends = [(_first(link, "source", "from"), _first(link, "target", "to")) for link in links]
    if lacking := [number for number, pair in enumerate(ends, 1) if None in pair]:
        raise DrsubError(f"is node-link JSON, but link {lacking[0]} lacks a source or a target.")

    # Older D3 and networkx give a link's ends as places in the list of nodes.
    flat = [end for pair in ends for end in pair]
    are_places = all(type(end) is int and 0 <= end < len(nodes) for end in flat)
    has_ids = any("id" in node or "key" in node for node in nodes)
    by_place = are_places and not (has_ids and set(map(_name, flat)) <= set(ids))

    found = Collector(text, "json")
    for place, (node, name) in enumerate(zip(nodes, ids, strict=True)):
        found.node(place if by_place else name, name, node.get("bipartite"))
    directed = isinstance(top, list) or _is_directed(top)
    for link, pair in zip(links, ends, strict=True):
        source, target = pair if by_place else map(_name, pair)
        weight = _first({k.lower(): v for k, v in link.items()}, "weight", "value", default=1)
        found.edge(source, target, weight, arc=directed and not link.get("undirected"))
    network = found.network()
    if nodes and not by_place and (strays := set(map(_name, flat)) - set(ids)):
        network.notes.append(f"a link has '{min(strays):.40}', which was added to its nodes.")
    return network


def _number(written: str) -> float:
    """JSON has one kind of number, so the node 1.0 is the node 1."""
    return int(number) if (number := float(written)).is_integer() and abs(number) < 1e15 else number


def _lists(top: object) -> tuple[list[Item], list[Item]]:
    if isinstance(top, list) and all(isinstance(item, dict) for item in top):
        items = list(map(_flat, top))  # pandas's records, or Cytoscape's elements.
        nodes = [item for item in items if _ENDS.isdisjoint(item)]
        return nodes, [item for item in items if not _ENDS.isdisjoint(item)]
    for holder in (top, top.get("elements"), top.get("graph")) if isinstance(top, dict) else ():
        if not isinstance(holder, dict):
            continue
        nodes, links = holder.get("nodes", []), _first(holder, "links", "edges")
        if isinstance(nodes, dict):
            nodes = list(nodes)
        if isinstance(nodes, list) and isinstance(links, list):
            return (
                [_flat(node if isinstance(node, dict) else {"id": node}) for node in nodes],
                [_flat(link if isinstance(link, dict) else _listed(link)) for link in links],
            )
    raise DrsubError(
        "is JSON, but has no lists of 'nodes' and of 'links' or 'edges'. Save it as node-link "
        "JSON, or as an edge list."
    )


def _listed(link: object) -> Item:
    fields = link if isinstance(link, list) else []
    return dict(zip(("source", "target", "weight"), fields, strict=False))


def _flat(item: Item) -> Item:
    """Cytoscape, graphology and the JSON Graph Format each keep fields one level down."""
    inner = _first(item, "data", "attributes", "metadata")
    return inner | item if isinstance(inner, dict) else item


def _first(item: Item, *keys: str, default: object = None) -> Any:
    return next((item[key] for key in keys if key in item), default)


def _name(node: object) -> str:
    """An end may be a whole node, once D3 has laid the graph out. A list was a tuple."""
    if isinstance(node, dict):
        node = _first(node, "id", "name", default=node)
    return str(tuple(node) if isinstance(node, list) else node)


def _is_directed(top: Item) -> bool:
    """Links run from source to target, unless the file says otherwise."""
    settings = [each for each in (top, top.get("graph"), top.get("options")) if type(each) is dict]
    return not any(s.get("directed") is False or s.get("type") == "undirected" for s in settings)
