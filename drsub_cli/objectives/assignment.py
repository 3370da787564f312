"""Which chosen candidate serves each row: the state behind facility location's gains and swaps."""

from typing import NamedTuple

import numpy as np

from drsub_cli.arrays import Reals, Units
from drsub_cli.jit import unsigned
from drsub_cli.jit.primitives import padded
from drsub_cli.objectives.similarities import NOBODY, Chosen, Similarities


class Assignment(NamedTuple):
    """Each row's best and second best similarity to a chosen candidate."""

    similarities: Similarities
    floors: Reals  # what each row has with nobody chosen
    chosen: Chosen
    nearest: Units  # who gives the best, or NOBODY
    best: Reals
    second: Reals
    losses: Reals
    """What removing each chosen candidate would lose. It is a running sum, so it drifts a little.

    It has one spare entry at the end, which the rows of NOBODY fall on.
    """

    def gain(self, j: int) -> float:
        """Return what j adds to the other chosen candidates."""
        # Without a chosen j, a row falls back on its second best, or else had no use for j.
        return self.similarities.excess(j, self.second if self.chosen.flags[j] else self.best)

    def put(self, j: int, is_chosen: bool) -> None:
        """Choose j, or remove it. It must not be so already."""
        if is_chosen:
            self.chosen.add(j)
        else:
            self.chosen.remove(j)
        rows, values = self.similarities.column(j)
        for slot in range(len(rows)):
            row, similarity = unsigned(rows[slot]), values[slot]
            if similarity < self.second[row] or similarity <= self.floors[row]:
                continue
            nearest, best, second = self.nearest[row], self.best[row], self.second[row]
            self.losses[nearest] -= best - second
            if not is_chosen:
                nearest, best, second = self.similarities.best_two(rows[slot], self.chosen, best)
                best, second = max(best, self.floors[row]), max(second, self.floors[row])
            elif similarity > best:
                nearest, best, second = j, similarity, best
            else:
                second = similarity
            self.losses[nearest] += best - second
            self.nearest[row], self.best[row], self.second[row] = nearest, best, second


def assign(similarities: Similarities, x: Units, floors: Reals | None = None) -> Assignment:
    """Return the assignment to the candidates that have units in x."""
    size, height = len(x), similarities.height
    floors = np.zeros(height) if floors is None else floors
    flags, length = padded(np.zeros(max(size, height))), np.zeros(1, np.int64)
    chosen = Chosen(flags, np.zeros(size, np.int64), np.zeros(size, np.int64), length)
    nearest, best, second = np.full(height, NOBODY, np.int64), floors.copy(), floors.copy()
    for j in np.flatnonzero(x).tolist():
        chosen.add(j)
        rows, values = similarities.column(j)
        slots = np.flatnonzero(values > _at(second, rows))
        rows, values = rows[slots], values[slots]
        nearest[rows[values > best[rows]]] = j
        second[rows] = np.minimum(best[rows], values)
        best[rows] = np.maximum(best[rows], values)
    losses = np.bincount(nearest % (size + 1), best - second, size + 1).astype(float)
    return Assignment(similarities, floors, chosen, nearest, best, second, losses)


def best_similarities(similarities: Similarities, x: Units) -> Reals:
    """Return each row's highest similarity to a candidate that has units in x."""
    best = np.zeros(similarities.height)
    for j in np.flatnonzero(x).tolist():
        rows, values = similarities.column(j)
        if len(rows) == len(best):
            np.maximum(best, values, out=best)
        else:
            best[rows] = np.maximum(best[rows], values)
    return best


def _at(vector: Reals, rows: np.ndarray) -> Reals:
    """A column's rows are in order, so a full column needs no look-up."""
    return vector if len(rows) == len(vector) else vector[rows]
