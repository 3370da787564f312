"""Gephi's GEXF, of any version. Times and spells are ignored."""

from xml.etree.ElementTree import Element

from drsub_cli.inputs.formats import markup
from drsub_cli.inputs.formats.collector import Listing
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.text import Text


def read(text: Text) -> Network:
    _, graph = markup.parse(text, "gexf")
    weights, sides = _attributes(graph, "edge", "weight"), _attributes(graph, "node", "bipartite")
    defaults = (attribute.findtext("default") for attribute in weights.values())
    default = next(filter(None, defaults), 1)
    weight_ids = {"weight", *weights}  # Gephi does not always declare it.

    listing, nodes = Listing(), list(graph.iter("node"))
    is_labelled = sum(not node.get("label") for node in nodes) < 2
    for node in nodes:
        side = None
        for key, value in _values(node):
            if key in sides:
                side = markup.side(value, sides[key].get("type", "string"))
        label = (node.get("label") or None) if is_labelled else None
        listing.node(markup.required(node, "id", "gexf"), label, side)

    types, changing = set(), False
    for edge in graph.iter("edge"):
        source, target = (markup.required(edge, end, "gexf") for end in ("source", "target"))
        values = [value for key, value in _values(edge) if key in weight_ids]
        changing |= len(set(values)) > 1 and "weight" not in edge.attrib
        types.add(kind := edge.get("type", graph.get("defaultedgetype", "undirected")).lower())
        weight = edge.get("weight", values[-1] if values else default)
        listing.edge(source, target, weight, arc=kind == "directed")

    network = listing.network(text, "gexf")
    network.has_direction |= "mutual" in types
    if changing:
        network.weight_fault = (
            f"{text.name}: its weights change over time. Use --weights unit, or export one moment."
        )
    return network


def _attributes(graph: Element, owner: str, title: str) -> dict[str | None, Element]:
    return {
        attribute.get("id"): attribute
        for attribute in graph.iterfind(f"attributes[@class='{owner}']/attribute")
        if attribute.get("title", "").lower() == title
    }


def _values(element: Element) -> list[tuple[str | None, str]]:
    """Return the id and the value of each attribute. GEXF 1.0 has `id` where others have `for`."""
    values = element.iterfind("attvalues/attvalue") if len(element) else ()
    return [(value.get("for", value.get("id")), value.get("value", "")) for value in values]
