"""Parse the XML of GraphML and GEXF.

Only nodes, edges and weights are looked at. networkx's readers convert every attribute and time,
and so refuse valid files over data that plays no part here.
"""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from drsub_cli.errors import DrsubError, one_line
from drsub_cli.inputs.network import real
from drsub_cli.inputs.tables.text import XML, Text


def root_name(text: Text) -> str | None:
    if not XML.match(text.head):
        return None
    if root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text.head):
        return root[1]
    raise DrsubError("is XML, but neither GraphML nor GEXF. Save it as one of those.")


def parse(text: Text, kind: str) -> tuple[Element, Element]:
    """Return the root and its one graph. Tags lose the root's namespace, whichever it is."""
    text.options.refuse_all_but("format", "encoding", what=f"a {kind} file")
    if b"<!ENTITY" in text.data:
        raise DrsubError("defines XML entities, which can expand without limit. Remove them.")
    try:
        # The text is decoded already, so what it declares of its encoding no longer holds.
        root = ElementTree.fromstring(re.sub(rb"^\s*<\?xml[^>]*>", b"", text.data))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise invalid(kind, one_line(error)) from error
    namespace = root.tag[: root.tag.rfind("}") + 1]
    for element in root.iter():
        element.tag = element.tag.removeprefix(namespace)
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise invalid(kind, "it holds several graphs" if graphs else "it holds no graph")
    return root, graphs[0]


def required(element: Element, attribute: str, kind: str) -> str:
    if (value := element.get(attribute)) is None:
        raise invalid(kind, f"a <{element.tag}> has no {attribute}")
    return value


def side(value: str | None, declared_type: str) -> float | None:
    """Read networkx's node attribute `bipartite`, which counts only if it is no string."""
    if value is None or declared_type == "string":
        return None
    return real({"true": 1, "false": 0}.get(value.lower(), value))


def invalid(kind: str, cause: str) -> DrsubError:
    return DrsubError(f"is not valid {kind} ({cause:.120}). Export it again.")
