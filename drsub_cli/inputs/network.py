"""Moved to `drsub_cli.labelled`. Import from there."""

from drsub_cli.labelled.graphs import Graph, adjacency
from drsub_cli.labelled.network import Network

__all__ = ["Graph", "Network", "adjacency"]
