"""Put vertex labels in visiting order, and keep each as it was written."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drsub_cli.arrays import Indices
from drsub_cli.inputs.network import Network

_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}")


def reorder(network: Network, written: Sequence[str]) -> None:
    """Give the vertices of a network these distinct labels, and sort them."""
    network.labels, position = _in_order(written)
    network.source, network.target = position[network.source], position[network.target]
    if network.left is not None:
        network.left = network.left[np.argsort(position)]


def oddity(written: Iterable[str], what: str = "vertices") -> str | None:
    """Describe a label that looks like a slip of the hand or of an export."""
    alike: dict[str, str] = {}
    for label in written:
        if "\n" in label:
            return f"the label {label[:30]!r} spans lines, as when a quote is left open."
        if label.startswith("(") and ")" not in label:
            return f"the label {label[:30]!r} looks cut in two, as it is not in quotes."
        if "#" in label and label.partition("#")[0].isdecimal():
            return f"{label[:30]!r} is one label, as a comment needs a space before it."
        plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
        other = alike.setdefault(plain.removesuffix(".0").removesuffix("."), label)
        if other != label:
            return f"{other[:40]!a} and {label[:40]!a} look alike, but are two {what}."
    return None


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
    numbers = source.dtype != object
    if numbers and min(source.min(), target.min()) >= 0:
        largest = int(max(source.max(), target.max()))
        if largest < 4 * len(source):
            return _index_dense(source, target, largest)
    codes, distinct = pd.factorize(np.concatenate([source, target]), sort=numbers)
    if numbers:
        labels, ends = distinct.tolist(), codes.astype(np.int32)
    else:
        labels, position = _in_order(distinct.tolist())
        ends = position[codes]
    return labels, ends[: len(source)], ends[len(source) :]


def _index_dense(
    source: NDArray[Any], target: NDArray[Any], largest: int
) -> tuple[list[Hashable], Indices, Indices]:
    """Small ids need no hashing, and ids with no gaps need no looking up."""
    seen = np.zeros(largest + 1, dtype=bool)
    seen[source] = seen[target] = True
    ids = np.flatnonzero(seen)
    if len(ids) == largest + 1 - ids[0]:
        source, target = (
            column.astype(np.int32, copy=False) - int(ids[0]) for column in (source, target)
        )
    else:
        position = seen.cumsum(dtype=np.int32) - 1
        source, target = position[source], position[target]
    return [*ids.tolist()], source, target
