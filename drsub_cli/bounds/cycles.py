"""Cycle inequalities, and their multipliers.

Around a closed walk of length L, take signs σ of which an odd number are +1. Then
Σ σ t_i t_j + L − 2 ≥ 0 on the whole cube, so adding a multiple γ ≥ 0 of it keeps a bound true.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.bounds.broken_cycles import Walks
from drsub_cli.bounds.budgets import ROUNDING
from drsub_cli.bounds.cube import Cube, Edges

_STEP, _MOMENTUM, _LOOK_AHEAD = 0.7, 0.7, 2


class Cycles:
    """signs @ products + slacks ≥ 0, with a row and a multiplier for each walk."""

    def __init__(self, edges: Edges, rng: np.random.Generator) -> None:
        self.edges = edges
        self.signs: Matrix = sparse.csr_array((0, len(edges.tails)))
        self.slacks, self.multipliers, self._steps, self._drift = np.zeros((4, 0))
        self._by_edge: Any = self.signs.T
        self._uses: Any = self.signs
        self._crowds = np.zeros(len(edges.tails))
        # Whole numbers, so that equal rows have exactly equal sums of them.
        self._keys = rng.integers(2**44, size=len(edges.tails)).astype(float)

    def __len__(self) -> int:
        return len(self.slacks)

    def renew(self, found: Iterable[Walks]) -> None:
        """Drop the inequalities that are idle, and add those of these walks that are new."""
        used = self.multipliers > 0
        blocks, slacks = [self.signs[used]], [self.slacks[used]]
        for steps, starts in found:
            slacks.append(np.diff(starts) - 2.0)
            rows = 2.0 * (steps & 1) - 1, steps >> 1, starts
            blocks.append(sparse.csr_array(rows, shape=(len(starts) - 1, len(self._keys))))
        signs = sparse.csr_array(sparse.vstack(blocks, format="csr"))
        multipliers = np.pad(self.multipliers[used], (0, signs.shape[0] - used.sum()))
        distinct = np.sort(np.unique(signs @ self._keys, return_index=True)[1])
        self.signs, self.slacks = signs[distinct], np.concatenate(slacks)[distinct]
        self.multipliers, self._uses = multipliers[distinct], abs(self.signs)
        self._by_edge, self._crowds = self.signs.T, self._uses.sum(axis=0)
        self._drift = np.zeros(len(distinct))

    def promise(self, cube: Cube, products: Reals) -> float:
        """Guess the most that pressing can gain, if each multiplier grew to its edges' weight."""
        broken = np.maximum(-(self.signs @ products + self.slacks), 0)
        weights = 2 * (self._uses @ np.abs(cube.couplings)) / (self.slacks + 2)
        return float((broken * weights).sum())

    def pace(self, cube: Cube, stiffness: Reals, pace: float) -> None:
        """Size each multiplier's step by how far it and its like would move the vectors."""
        held = self.edges.at_vertices(np.abs(cube.couplings)) + cube.diagonal
        give = 1 / np.maximum(stiffness + 0.03 * held, 1e-200)
        by_edge = self._crowds * (give[self.edges.tails] + give[self.edges.heads])
        self._steps = _STEP * pace / np.maximum(self._uses @ by_edge, 1e-200)

    def press(self, cube: Cube, products: Reals) -> Cube:
        """Raise the multipliers of what is broken, and lower the others.

        Return the cube to sweep next. It looks further ahead, which damps oscillation.
        """
        change = -self._steps * (self.signs @ products + self.slacks)
        moved = np.maximum(self.multipliers + change + _MOMENTUM * self._drift, 0)
        self.multipliers, self._drift = moved, moved - self.multipliers
        return self._added(cube, np.maximum(moved + _LOOK_AHEAD * change, 0))

    def tightened(self, cube: Cube) -> Cube:
        """Return a quadratic that is nowhere lower than `cube`, and whose relaxation may be."""
        return self._added(cube, self.multipliers)

    def _added(self, cube: Cube, multipliers: Reals) -> Cube:
        slack = (multipliers * (self.slacks + 2 * ROUNDING * (self.slacks + 1))).sum()
        couplings = cube.couplings - self._by_edge @ multipliers / 2
        return cube._replace(couplings=couplings, constant=cube.constant + float(slack))
