"""Put vertex labels in visiting order, and keep each as it was written."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.graphs.network import Indices, Network

_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")


def reorder(network: Network, written: Sequence[str]) -> None:
    """Give the vertices of a network these distinct labels, and sort them."""
    network.labels, position = _in_order(written)
    network.source, network.target = position[network.source], position[network.target]
    if network.left is not None:
        network.left = network.left[np.argsort(position)]


def _in_order(written: Sequence[str]) -> tuple[list[Hashable], Indices]:
    """Return the distinct labels sorted, and the position there of each one that was given.

    They become ints if every one of them prints back as it was written.
    """
    numeric = all(map(_INTEGER.fullmatch, written))
    ordered = sorted(written, key=(lambda label: (int(label), label)) if numeric else None)
    position = {label: index for index, label in enumerate(ordered)}
    plain = numeric and all(str(int(label)) == label for label in ordered)
    labels: list[Hashable] = [int(label) if plain else label for label in ordered]
    return labels, np.array([position[label] for label in written], dtype=np.int32)


def index(source: NDArray[Any], target: NDArray[Any]) -> tuple[list[Hashable], Indices, Indices]:
    """Return the labels that appear in two columns, and the columns as positions among them."""
    if source.dtype != object:
        low, high = min(source.min(), target.min()), max(source.max(), target.max())
        if low >= 0 and high < 4 * len(source):  # Dense ids need no hashing.
            seen = np.zeros(high + 1, dtype=bool)
            seen[source] = seen[target] = True
            position = seen.cumsum(dtype=np.int32) - 1
            return [*np.flatnonzero(seen).tolist()], position[source], position[target]
    codes, distinct = pd.factorize(np.concatenate([source, target]), sort=source.dtype != object)
    if source.dtype != object:
        labels, ends = distinct.tolist(), codes.astype(np.int32)
    else:
        labels, position = _in_order(distinct.tolist())
        ends = position[codes]
    return labels, ends[: len(source)], ends[len(source) :]
