"""GML, through networkx."""

import re

import networkx as nx

from drsub_cli.inputs.formats.collector import Collector
from drsub_cli.inputs.tables.refusals import on_failure
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

START = re.compile(
    r"""
    (?>(?:
        \s++ | \#.*+
        | (?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++)    # Creator "igraph"
    )*)
    graph\s*\[
    """,
    re.VERBOSE,
)
_RESPELT = re.compile(
    r"""
    (?P<string>"[^"]*+") | \#.*+
    | (?<![\w.])(?P<whole>\d++)(?P<exponent>[eE][+-]?\d+)\b     # 1e-05
    | (?<=[ \t+-])(?P<special>NaN|nan|Inf|inf)(?=[ \t]*(?:\]|$))
    | (?<![^\s\[])(?P<private>_\w*+)                            # graph-tool's key _pos
    | \bmultigraph\s+[01]\b
    """,
    re.VERBOSE | re.MULTILINE,
)


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a gml file")
    source = _RESPELT.sub(_respelt, text.data.decode())
    if start := START.match(source):  # Other programs repeat an edge with no word of multigraphs.
        source = f"{start[0]} multigraph 1 {source[start.end() :]}"
    with on_failure("is not valid gml ({:.120}). Export it again."):
        graph = nx.parse_gml(source.split("\n"), label=None)  # type: ignore[call-overload]
    found = Collector(text, "gml")
    for node, attributes in graph.nodes(data=True):
        found.node(node, str(attributes.get("label", node)), attributes.get("bipartite"))
    for source, target, attributes in graph.edges(data=True):
        named = {key.lower(): value for key, value in attributes.items()}
        weight = named.get("weight", named.get("value", 1))
        found.edge(source, target, weight, arc=graph.is_directed())
    return found.network()


def _respelt(token: re.Match[str]) -> str:
    """Write what other programs do as networkx expects it. It would read 1e-05 as 1."""
    if token["string"]:
        return " ".join(line.strip() for line in token["string"].split("\n"))
    if token["whole"]:
        return f"{token['whole']}.0{token['exponent']}"
    if token["private"]:
        return f"x{token['private']}"
    return (token["special"] or "").upper()
