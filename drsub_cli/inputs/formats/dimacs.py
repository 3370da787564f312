"""DIMACS: a problem line such as `p edge 5 7`, and then `e` lines for edges or `a` for arcs."""

import re
from dataclasses import replace

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import tabular
from drsub_cli.inputs.guesses.weights import read_weights
from drsub_cli.inputs.tables.dialect import Dialect
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network

SUFFIXES = (".col", ".clq", ".gr", ".dimacs")
PROBLEM = re.compile(
    rb"""
    (?>(?:[c#%].*\n|[ \t]*\n)*)                             # c a comment
    [ \t]*p[ \t]+(
        edges?|col|clq|sp|max|min|asn|tw|td|tdp|cep|ds
        | [a-z]*+(?=.*+\s++[ae][ \t]++\d++[ \t]++\d)        # Any word, right above an edge
    )\b
    [ \t]*+(\d{1,30})[ \t]+(\d{1,30})[ \t]*(?:\n|$)         # p edge 5 7
    """,
    re.VERBOSE,
)
_NO_EDGE = re.compile(rb"\n[ \t]*(?:c|[ndvx][ \t]).*")  # A comment, or a fact about a vertex.


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a DIMACS file")
    if not (problem := PROBLEM.match(text.data)):
        raise DrsubError("has no DIMACS problem line, such as 'p edge 5 7', above its edges.")
    kind, size, count = problem[1].decode(), int(problem[2]), int(problem[3])
    start = problem.end(3)
    text = replace(text, data=text.data[:start] + _NO_EDGE.sub(b"\n", text.data[start:]))

    first = re.compile(rb"\s*([ae]?).*").match(text.data, start)
    letter, sample = (first[1], first[0].decode().split()) if first else (b"", [])
    row = letter + rb"[ \t]" if letter else rb"\d"  # PACE's files have no letters.
    if stray := re.compile(rb"\n[ \t]*+(?!%s|\n|$|[#%%])" % row).search(text.data, start):
        line = text.line_at(stray.end())
        raise LineError(line, "is not like the other edges of this DIMACS file.")
    columns = [1, 2, 3] if letter else [0, 1, 2]
    dialect = Dialect(text.schema, start=problem.end(), columns=columns, sample=[sample])
    dialect.width = max(len(sample), columns[-1])

    table = tabular.read_table(text, dialect, "numbers")
    network = tabular.declared(table, size)
    network.has_direction = letter == b"a"
    if count not in (len(table) / 2, 2 * len(table)):  # Some list, or count, both ends.
        tabular.check_count(count, table)
    read_weights(network, table)
    if kind == "min":
        fault = "its arcs have bounds and a cost, and no one weight. Use --weights unit."
        network.weight_fault = f"{text.name}: {fault}"
    network.understood = {"format": "dimacs", "kind": kind, "rows": len(table)}
    network.notes = dialect.notes
    return network if network.has_direction else network.folded()
