"""Put vertex labels in visiting order, and keep each as it was written."""

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from drsub_cli.labelled.network import Network

Column = NDArray[Any]
TARGET = " (target)"
_FLOAT = re.compile(r"-?[0-9]{1,20}(\.[0-9]{0,20}([eE]\+?[0-9]{1,2})?|[eE]\+[0-9]{2})")
_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")


def reorder(network: Network, written: Sequence[str]) -> None:
    """Give the vertices these distinct labels, and sort them."""
    numeric = all(map(_INTEGER.fullmatch, written))
    ordered = sorted(written, key=(lambda label: (int(label), label)) if numeric else None)
    network.labels = typed(ordered)
    place = {label: index for index, label in enumerate(ordered)}
    position = np.array([place[label] for label in written], dtype=np.int32)
    network.source, network.target = position[network.source], position[network.target]
    if network.left is not None:
        network.left = network.left[np.argsort(position)]


def typed(written: Sequence[str]) -> list[Hashable]:
    """Labels become ints if every one of them prints back as it was written."""
    plain = all(_INTEGER.fullmatch(label) and str(int(label)) == label for label in written)
    return [int(label) if plain else label for label in written]


def whole(label: str) -> str:
    """Undo what a tool does to an id that it holds as a float: 2.0, or 1e+05."""
    if _FLOAT.fullmatch(label) and (number := Decimal(label)) == int(number):
        return str(int(number))
    return label


def split_sides(network: Network) -> None:
    """Make the sources one side and the targets another, even where they share a label."""
    sides = [of_columns(end, end) for end in (network.source, network.target)]
    sources, targets = ([network.labels[cast(int, i)] for i in side.labels] for side in sides)
    network.labels = side_by_side(sources, targets)
    network.source, network.target = sides[0].source, sides[1].source + np.int32(len(sources))
    network.left = np.arange(len(network.labels)) < len(sources)


def side_by_side(sources: Sequence[Hashable], targets: Sequence[Hashable]) -> list[Hashable]:
    """Return the labels of two sides. If they share any, every target's gets a mark."""
    taken = set(map(str, sources))
    while not taken.isdisjoint(map(str, targets)):
        targets = [f"{label}{TARGET}" for label in targets]
    return [*sources, *targets]


def of_columns(source: Column, target: Column) -> Network:
    """The vertices are the labels that appear in two columns."""
    import pandas as pd

    numbers = source.dtype != object
    if numbers and min(source.min(), target.min()) >= 0:
        largest = int(max(source.max(), target.max()))
        if largest < 4 * len(source):
            return _of_small_ids(source, target, largest)
    codes, distinct = pd.factorize(np.concatenate([source, target]), sort=numbers)
    names, ends = distinct.tolist(), codes.astype(np.int32)
    if not numbers and all(_INTEGER.fullmatch(whole(name)) for name in names):
        merged, ids = pd.factorize(np.array([whole(name) for name in names], dtype=object))
        if len(ids) < len(names):  # One id is written in two ways.
            names, ends = ids.tolist(), merged.astype(np.int32)[ends]
    network = Network(names, ends[: len(source)], ends[len(source) :])
    if not numbers:
        reorder(network, names)
    return network


def _of_small_ids(source: Column, target: Column, largest: int) -> Network:
    """Small ids need no hashing, and ids with no gaps need no looking up."""
    seen = np.zeros(largest + 1, dtype=bool)
    seen[source] = seen[target] = True
    ids = np.flatnonzero(seen).tolist()
    if len(ids) == largest + 1 - ids[0]:
        source, target = (end.astype(np.int32, copy=False) - ids[0] for end in (source, target))
        return Network(ids, source, target)
    position = seen.cumsum(dtype=np.int32) - 1
    return Network(ids, position[source], position[target])
