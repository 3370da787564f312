"""Moved to `drsub_cli.labelled.matrix`. Import from there."""

from drsub_cli.labelled.matrix import Rows, as_rows

__all__ = ["Rows", "as_rows"]
