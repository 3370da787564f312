"""Sort, count and compare the pairs of vertices that rows join."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Indices, Reals

_LOOP = -1
_ROUNDING = 1e-12


class Pairs(NamedTuple):
    """The distinct pairs, sorted, and the number of rows that join each."""

    first: Indices
    second: Indices
    rows: Indices


def pack(source: Indices, target: Indices, *, ordered: bool) -> NDArray[np.int64]:
    """Make each row a number that sorts by its source, or else its lower end. Loops sort first."""
    halves = np.empty((len(source), 2), "<i4")
    if ordered:
        halves[:, 1], halves[:, 0] = source, target
    else:
        np.minimum(source, target, out=halves[:, 1])
        np.maximum(source, target, out=halves[:, 0])
    keys = halves.view("<i8").ravel()
    keys[source == target] = _LOOP
    return keys


def distinct(keys: NDArray[np.int64]) -> Pairs:
    """Count packed rows, less the loops. This sorts `keys`."""
    keys.sort()  # In place and by hand, as np.unique copies its input several times.
    keys = keys[np.searchsorted(keys, _LOOP, side="right") :]
    is_first = np.ones(len(keys), dtype=bool)
    is_first[1:] = keys[1:] != keys[:-1]
    second, first = (half[is_first] for half in keys.view("<i4").reshape(-1, 2).T)
    rows, repeats = np.ones(len(first), np.int32), np.flatnonzero(~is_first)
    np.add.at(rows, repeats - np.arange(len(repeats)) - 1, np.int32(1))
    return Pairs(first, second, rows)


def mirrored(source: Indices, target: Indices, weight: Reals | None) -> bool:
    """Say whether each row has a twin that runs the other way, with the same weight."""
    up, down = source < target, source > target
    if np.count_nonzero(up) != np.count_nonzero(down):
        return False
    keys = pack(source, target, ordered=False)
    if not np.array_equal(np.sort(keys[up]), np.sort(keys[down])):
        return False
    if weight is None:
        return True
    there, back = (weight[way][np.lexsort((weight[way], keys[way]))] for way in (up, down))
    return np.allclose(there, back, rtol=_ROUNDING, atol=0, equal_nan=True)


def random_weights(labels: Sequence[Hashable], pairs: Pairs, seed: int) -> Reals:
    """Draw from U(0, 1) for each pair. Both of its directions get the same draw.

    The draws go in order of the labels as text, so no order of rows or vertices changes them.
    """
    names = [str(label) for label in labels]
    rank = np.empty(len(names), np.int32)
    rank[sorted(range(len(names)), key=names.__getitem__)] = np.arange(len(names))
    keys = pack(rank[pairs.first], rank[pairs.second], ordered=False)
    edges, edge_of_pair = np.unique(keys, return_inverse=True)
    draws = 1 - np.random.default_rng(seed).random(len(edges))  # Never 0, which is no edge.
    return draws[edge_of_pair]
