"""Write docs/python.md from the docstrings of the public names. Run it as `make docs`."""

import inspect
import re
import textwrap
from pathlib import Path

import drsub_cli

PAGE = Path(__file__).with_name("python.md")
INTRODUCTION = """\
# The Python interface

Import each of these names from `drsub_cli`. Nothing else in the package is public. This page is
made from their docstrings by `make docs`, and the tests run every example.
The [glossary](glossary.md) explains the terms.
"""
TOPICS = {
    "Solving": ["maximize", "Result", "baselines", "sweep", "read_graph", "DrsubError"],
    "Built-in objectives": ["Revenue", "Profit", "ConcaveRevenue", "FacilityLocation", "LogDet"],
    "Your own objective": ["Objective", "Point", "Line", "check"],
    "Your own method": ["rule", "Task"],
}
TABLES = {"Args": "Argument", "Attributes": "Attribute", "Raises": "Raises"}


def page() -> str:
    parts = [INTRODUCTION, "| Topic | Names |\n|---|---|"]
    for topic, names in TOPICS.items():
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        parts[-1] += f"\n| {topic} | {links} |"
    for topic, names in TOPICS.items():
        parts += [f"## {topic}", *map(entry, names)]
    return "\n\n".join(part.strip("\n") for part in parts) + "\n"


def entry(name: str) -> str:
    """Return one name's heading, signature, description and sections."""
    thing = getattr(drsub_cli, name)
    description, *sections = re.split(
        r"(?m)^(Args|Attributes|Returns|Raises|Example):\n", inspect.getdoc(thing)
    )
    parts = [f"### {name}"]
    if "Args" in sections and name != "Task":  # Methods are given a Task, and never make one.
        parts.append(f"```text\n{signature(name, thing)}\n```")
    parts.append(description.strip())
    for title, indented in zip(sections[::2], sections[1::2], strict=True):
        text = textwrap.dedent(indented).strip()
        if title in TABLES:
            parts.append(table(TABLES[title], text))
        elif title == "Returns":
            parts.append(f"**Returns:** {text}")
        else:
            parts.append(re.sub(r"(?s)(>>> .*)", r"```pycon\n\1\n```", text))
    return "\n\n".join(parts)


def signature(name: str, thing: object) -> str:
    """Return the signature without its annotations, which the table says in words."""
    bare = [
        each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()
    ]
    return textwrap.fill(f"{name}{inspect.Signature(bare)}", 96, subsequent_indent="    ")


def table(heading: str, text: str) -> str:
    """Turn lines of `name: meaning`, whose continuations are indented, into a Markdown table."""
    rows = [f"| {heading} | Meaning |", "|---|---|"]
    for item in re.split(r"\n(?=\S)", text):
        names, _, meaning = " ".join(item.split()).replace("|", r"\|").partition(": ")
        rows.append(f"| `{names}` | {meaning} |")
    return "\n".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
