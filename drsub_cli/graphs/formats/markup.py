"""Read GraphML, GEXF and GML through networkx."""

import io
import re
import warnings
from collections import Counter

import networkx as nx

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.graphs import labels
from drsub_cli.graphs.network import Network, NxGraph
from drsub_cli.graphs.options import ReadOptions
from drsub_cli.graphs.tables.text import Text

_GML_START = r'(?>(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*)graph\s*\['


def markup_format(text: Text) -> str | None:
    if re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)\b)", text.head):
        if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text.head):
            return root[1]
        raise DrsubError("is XML, but neither GraphML nor GEXF. Save it as one of those.")
    return "gml" if re.match(_GML_START, text.head) else None


def read_markup(text: Text, kind: str, options: ReadOptions) -> Network:
    options.refuse_all_but("format", "encoding", what=f"a {kind} file")
    if kind != "gml" and b"<!ENTITY" in text.data:
        raise DrsubError("defines XML entities, which can expand without limit. Remove them.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = _parse(text.data.decode(), kind)
    except MemoryError:
        raise
    except Exception as error:  # networkx lets many kinds through for a malformed file.
        raise DrsubError(
            f"is not valid {kind} ({one_line(error):.120}). Export it again."
        ) from error
    default = graph.graph.get("edge_default", {})
    for *_, attributes in graph.edges(data=True):
        named = {str(key).lower(): value for key, value in (default | attributes).items()}
        attributes["weight"] = named.get("weight", named.get("value", 1) if kind == "gml" else 1)
    graph.graph.pop("weight_fault", None)
    network = Network.from_networkx(graph)
    # GML and GEXF number their nodes, and keep what people call them in `label`.
    written = [str(node) for node in graph]
    names = [str(graph.nodes[node].get("label", node)) for node in graph]
    if kind != "graphml" and len(set(names)) == len(names):
        written = names
    for label, count in Counter(written).most_common(1):
        if count > 1:
            raise DrsubError(f"has two nodes named '{label:.40}'. Give each its own id.")
    labels.reorder(network, written)
    if network.weight_fault:
        network.weight_fault = f"{text.name}, {network.weight_fault}"
    network.understood = {"format": kind, "rows": len(network.source)}
    return network


def _parse(source: str, kind: str) -> NxGraph:
    graph: NxGraph
    if kind == "gml":  # Other programs repeat an edge without declaring a multigraph.
        source = re.sub(r"(?m)^\s*multigraph\s+0\s*$", "", source)
        if not re.search(r"\bmultigraph\s+1\b", source):
            source = re.sub(f"^{_GML_START}", r"\g<0> multigraph 1 ", source, count=1)
        return nx.parse_gml(source, label=None)  # type: ignore[call-overload,no-any-return]
    # The text is decoded already, so what it declares of its encoding no longer holds.
    source = re.sub(r"^\s*<\?xml[^>]*>", "", source)
    if kind == "graphml":
        if len(re.findall(r"<graph[\s>]", source)) > 1 and "yfiles" not in source:
            raise ValueError("it holds several graphs")
        graph = nx.parse_graphml(source, force_multigraph=True)
        return graph
    # networkx knows only some of GEXF's namespaces, and nodes and edges are alike in all.
    source = re.sub(
        r'xmlns="[^"]*gexf[^"]*"', 'xmlns="http://www.gexf.net/1.2draft"', source, count=1
    )
    graph = nx.read_gexf(io.BytesIO(source.encode()))
    return graph
