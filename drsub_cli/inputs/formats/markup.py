"""GraphML, and Gephi's GEXF of any version.

Only nodes, edges and weights are looked at. networkx's readers convert every attribute and time,
and so refuse valid files over data that plays no part here.
"""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats.collector import Collector
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import XML, Text
from drsub_cli.labelled.network import Network, real

Keys = dict[str | None, Element]
"""The declarations of one attribute, by their ids. networkx may write two."""


def root_name(text: Text) -> str | None:
    if not XML.match(text.head):
        return None
    if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text.head):
        return root[1]
    raise DrsubError("is XML, but neither GraphML nor GEXF. Save it as one of those.")


def read_graphml(text: Text) -> Network:
    root, top = _parse(text, "graphml")
    if top.find(".//hyperedge") is not None:
        raise DrsubError("is GraphML with hyperedges. Replace them with edges.")
    weights, sides = _keys(root, "edge", "weight"), _keys(root, "node", "bipartite")
    found, default = Collector(text, "graphml"), _default(weights) or 1
    for graph in top.iter("graph"):  # A node may hold a graph of its own.
        for node in graph.iterfind("node"):
            found.node(node.attrib["id"], side=_side(node, sides))
        directed = graph.get("edgedefault", top.get("edgedefault")) == "directed"
        for edge in graph.iterfind("edge"):
            own = [value for key, value in _values(edge) if key in weights]
            is_arc = edge.get("directed", str(directed)).lower() in ("true", "1")
            found.edge(edge.get("source"), edge.get("target"), [default, *own][-1], arc=is_arc)
    return found.network()


def read_gexf(text: Text) -> Network:
    _, graph = _parse(text, "gexf")
    weights, sides = _attributes(graph, "edge", "weight"), _attributes(graph, "node", "bipartite")
    found, default = Collector(text, "gexf"), _default(weights) or 1
    is_labelled = sum(not node.get("label") for node in graph.iter("node")) < 2
    for node in graph.iter("node"):
        label = node.get("label") if is_labelled else None
        found.node(node.attrib["id"], label or None, _side(node, sides))
    types, changing = set(), False
    for edge in graph.iter("edge"):
        # Gephi does not always declare the weight.
        own = [value for key, value in _values(edge) if key in weights or key == "weight"]
        types.add(kind := edge.get("type", graph.get("defaultedgetype", "undirected")).lower())
        weight = edge.get("weight", [default, *own][-1])
        if "weight" not in edge.attrib or graph.get("mode") == "dynamic":
            changing |= any(value != weight and real(value) != real(weight) for value in own)
        found.edge(edge.get("source"), edge.get("target"), weight, arc=kind == "directed")
    network = found.network()
    network.has_direction |= "mutual" in types
    if changing:
        fault = "its weights change over time. Use --weights unit, or export one moment."
        network.weight_fault = f"{text.name}: {fault}"
    return network


def _parse(text: Text, kind: str) -> tuple[Element, Element]:
    """Return the root and its one graph. Tags lose the root's namespace, whichever it is."""
    text.options.refuse_all_but("format", "encoding", what=f"a {kind} file")
    if b"<!ENTITY" in text.data:
        raise DrsubError("defines XML entities, which can expand without limit. Remove them.")
    invalid = f"is not valid {kind} ({{:.120}}). Export it again."
    with on_failure(invalid):
        # The text is decoded already, so what it declares of its encoding no longer holds.
        root = ElementTree.fromstring(re.sub(rb"^\s*<\?xml[^>]*>", b"", text.data))
    namespace = root.tag[: root.tag.rfind("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    if len(graphs := root.findall("graph")) != 1:
        raise DrsubError(invalid.format(f"it holds {'several graphs' if graphs else 'no graph'}"))
    holder = ".//graph/" if kind == "graphml" else "graph//"
    for tag, attribute in (("node", "id"), ("edge", "source"), ("edge", "target")):
        if any(attribute not in element.attrib for element in root.iterfind(holder + tag)):
            raise DrsubError(invalid.format(f"a <{tag}> has no {attribute}"))
    return root, graphs[0]


def _keys(root: Element, owner: str, name: str) -> Keys:
    """GraphML's. One with no name goes by its id."""
    keys = (key for key in root.iterfind("key") if key.get("for", "all") in (owner, "all"))
    return {k.get("id"): k for k in keys if k.get("attr.name", k.get("id", "")).lower() == name}


def _attributes(graph: Element, owner: str, name: str) -> Keys:
    """GEXF's."""
    keys = graph.iterfind(f"attributes[@class='{owner}']/attribute")
    return {key.get("id"): key for key in keys if key.get("title", "").lower() == name}


def _default(keys: Keys) -> str | None:
    return next(filter(None, (key.findtext("default") for key in keys.values())), None)


def _values(element: Element) -> list[tuple[str | None, str]]:
    """Return the key and the value of each attribute. GEXF 1.0 has `id` where others have `for`."""
    found = [(data.get("key"), data.text or "") for data in element.findall("data")]
    for values in element.findall("attvalues"):
        found += [(each.get("for", each.get("id")), each.get("value", "")) for each in values]
    return found


def _side(node: Element, sides: Keys) -> float | None:
    """Read networkx's node attribute `bipartite`, which counts only if it is no string."""
    defaults = [(name, key.findtext("default", "").strip()) for name, key in sides.items()]
    for key, value in reversed([each for each in defaults if each[1]] + _values(node)):
        declared = sides[key].attrib if key in sides else {}
        if declared.get("attr.type", declared.get("type", "string")) != "string":
            return real({"true": 1, "false": 0}.get(value.lower(), value))
    return None
