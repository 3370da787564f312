"""Pajek's .net files."""

import re

import numpy as np

from drsub_cli.errors import DrsubError
from drsub_cli.inputs import labels
from drsub_cli.inputs.formats.collector import Collector
from drsub_cli.inputs.tables.dialect import whole_numbers
from drsub_cli.inputs.tables.refusals import LineError
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled.network import Network, limit_vertices, real

START = re.compile(r"(?i)(?>(?:[%#].*\n|\s)*)\*(vertices|network)\s")
_FIELD = re.compile(r'"((?:\\"(?=.*")|[^"])*)"|(\S+)')
_PROJECT_PARTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(text: Text) -> Network:
    text.options.refuse_all_but("format", "encoding", what="a Pajek file")
    file = _File(text)
    for number, line in text.numbered_lines(comments="%#"):
        try:
            if line.startswith("*"):
                file.begin(line[1:].split())
            elif line and not file.is_past_network:
                file.take(_fields(line))
        except DrsubError as error:
            raise LineError(number, str(error)) from error
    file.end_section()
    return file.network(text)


def _fields(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('\\"', '"') for quoted, bare in _FIELD.findall(line)]


class _File:
    """The state of a Pajek file that is read line by line."""

    def __init__(self, text: Text) -> None:
        self.size = self.left = self.matrix_entries = 0
        self.first, self.section, self.is_past_network = 1, "", False
        self.may_list_both_ends = False
        self.labels: dict[int, str] = {}
        self.by_label: dict[str, int] = {}
        self.edges = Collector(text, "pajek")

    def begin(self, words: list[str]) -> None:
        self.end_section()
        self.section = words[0].lower().partition(":")[0] if words else ""
        if self.section == "network" and self.size:
            raise DrsubError("starts a second Pajek network. Save each in a file of its own.")
        if self.section == "network" or self.section in _PROJECT_PARTS:
            self.is_past_network = self.section != "network"
        elif self.is_past_network:
            return
        elif self.section == "vertices" and not self.size:
            sizes = whole_numbers(words[1:3]) or whole_numbers(words[1:2])
            if not sizes or sizes[-1] > sizes[0]:
                raise DrsubError("should give the number of vertices, as in '*Vertices 62'.")
            limit_vertices(sizes[0])
            self.size, self.left = sizes[0], sizes[1] if sizes[1:] else 0
        elif self.section not in ("arcs", "edges", "arcslist", "edgeslist", "matrix"):
            raise DrsubError(f"'*{self.section:.30}' is out of place in a Pajek network.")

    def end_section(self) -> None:
        if self.section == "matrix" and not self.is_past_network:
            due = (self.left or self.size) * (self.size - self.left)
            if self.matrix_entries != due:
                raise DrsubError(f"its Pajek matrix lacks some of its {due:,} entries.")
            self.matrix_entries = 0

    def take(self, fields: list[str]) -> None:
        if fields[1:] and re.fullmatch(r"\d+:", fields[0]):  # The number of a relation.
            del fields[0]
        is_arc = self.section.startswith("arcs") and not self.left
        self.may_list_both_ends |= self.section in ("matrix", "edgeslist")
        if self.section == "vertices":
            if fields[0] == "0" and not self.labels:
                self.first = 0
            vertex = self._vertex(fields[0])
            self.labels[vertex] = label = fields[1] if fields[1:] else fields[0]
            self.by_label[label] = vertex
        elif self.section == "matrix":
            self._take_entries(fields)
        elif self.section.endswith("list"):
            source = self._vertex(fields[0])
            for target in map(self._vertex, fields[1:]):
                self.edges.join(source, target, arc=is_arc)
        elif len(fields) > 1 and self.section in ("arcs", "edges"):
            # What follows the ends may be a way to draw the edge, such as "c Blue".
            is_weight = fields[2:] and re.match(r"(?i)[-+.\d]|nan$|inf$", fields[2])
            source, target = map(self._vertex, fields[:2])
            self.edges.join(source, target, fields[2] if is_weight else 1, arc=is_arc)
        else:
            raise DrsubError("should be an edge, under *Edges or *Arcs, as Pajek has it.")

    def _take_entries(self, fields: list[str]) -> None:
        """A row of the matrix may run over several lines."""
        for entry in fields:
            row, column = divmod(self.matrix_entries, max(1, self.size - self.left))
            if row >= (self.left or self.size) or np.isnan(weight := real(entry)):
                raise DrsubError(f"'{entry:.30}' is no entry of this Pajek matrix.")
            if weight:
                self.edges.join(row, self.left + column, entry, arc=not self.left)
            self.matrix_entries += 1

    def _vertex(self, field: str) -> int:
        if field.isdecimal() and len(field) < 20 and 0 <= int(field) - self.first < self.size:
            return int(field) - self.first
        if field in self.by_label and not field.isdecimal():
            return self.by_label[field]
        fault = f"is none of the {self.size:,} vertices that Pajek declares."
        raise DrsubError(f"'{field:.40}' {fault}")

    def network(self, text: Text) -> Network:
        """The vertices go by their labels if no two share one, and otherwise by their numbers."""
        numbers = range(self.first, self.first + self.size)
        named: list[str] = []
        if self.labels and self.size <= len(text.data):
            named = [self.labels.get(i, str(number)) for i, number in enumerate(numbers)]
        is_named = len(set(named)) == self.size
        network = self.edges.among(named if is_named else numbers)
        if self.left:
            network.left = np.repeat([True, False], [self.left, self.size - self.left])
        if is_named:
            labels.reorder(network, named)
        return network.folded() if self.may_list_both_ends else network
