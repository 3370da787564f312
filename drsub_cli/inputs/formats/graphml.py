"""GraphML."""

from xml.etree.ElementTree import Element

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import markup
from drsub_cli.inputs.formats.collector import Listing
from drsub_cli.inputs.network import Network
from drsub_cli.inputs.tables.text import Text


def read(text: Text) -> Network:
    root, top = markup.parse(text, "graphml")
    if top.find(".//hyperedge") is not None:
        raise DrsubError("is GraphML with hyperedges. Replace them with edges.")
    weights, sides = _keys(root, "edge", "weight"), _keys(root, "node", "bipartite")
    defaults = (key.findtext("default") for key in weights.values())
    default = next(filter(None, defaults), 1)

    listing = Listing()
    for graph in top.iter("graph"):  # A node may hold a graph of its own.
        for node in graph.iterfind("node"):
            side = None
            for data in node.iterfind("data"):
                if (key := sides.get(data.get("key"))) is not None:
                    side = markup.side(data.text, key.get("attr.type", "string"))
            listing.node(markup.required(node, "id", "graphml"), side=side)
        directed = graph.get("edgedefault", top.get("edgedefault")) == "directed"
        for edge in graph.iterfind("edge"):
            source, target = (markup.required(edge, end, "graphml") for end in ("source", "target"))
            own = [data.text or "" for data in edge.iterfind("data") if data.get("key") in weights]
            is_arc = edge.get("directed", str(directed)).lower() in ("true", "1")
            listing.edge(source, target, own[-1] if own else default, arc=is_arc)
    return listing.network(text, "graphml")


def _keys(root: Element, owner: str, name: str) -> dict[str | None, Element]:
    """Find the keys of a name, as networkx may write two. One with no name goes by its id."""
    return {
        key.get("id"): key
        for key in root.iterfind("key")
        if key.get("for", "all") in (owner, "all")
        and key.get("attr.name", key.get("id", "")).lower() == name
    }
