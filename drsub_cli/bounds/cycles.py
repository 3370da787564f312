"""Cycle inequalities, and their multipliers.

Around a closed walk of length L, take signs σ of which an odd number are +1. Then
Σ σ t_i t_j + L − 2 ≥ 0 on the whole cube, so adding a multiple γ ≥ 0 of it keeps a bound true.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.bounds.budgets import ROUNDING
from drsub_cli.bounds.cube import Cube, Edges
from drsub_cli.bounds.separation import Walks

_STEP, _MOMENTUM, _EXTRAPOLATION = 0.7, 0.7, 2


class Cycles:
    """A pool of cycle inequalities, signs @ products + slacks ≥ 0, with a multiplier for each.

    The multipliers are found by projected subgradient steps with momentum.
    """

    def __init__(self, edges: Edges, rng: np.random.Generator) -> None:
        self.edges = edges
        self.signs: Matrix = sparse.csr_array((0, len(edges.tails)))
        self.slacks, self.multipliers, self._steps, self._velocity = np.zeros((4, 0))
        self._by_edge: Any = self.signs.T
        self._incidence: Any = self.signs
        self._cycles_per_edge = np.zeros(len(edges.tails))
        # For hashing rows. They are whole numbers, so that equal rows have exactly equal sums.
        self._keys = rng.integers(2**44, size=len(edges.tails)).astype(float)

    def __len__(self) -> int:
        return len(self.slacks)

    def renew(self, found: Iterable[Walks]) -> None:
        """Drop the inequalities whose multiplier is 0, and add the new ones of these walks."""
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
        self.multipliers, self._incidence = multipliers[distinct], abs(self.signs)
        self._by_edge, self._cycles_per_edge = self.signs.T, self._incidence.sum(axis=0)
        self._velocity = np.zeros(len(distinct))

    def possible_gain(self, cube: Cube, products: Reals) -> float:
        """Estimate how far the bound could fall, if each multiplier grew to its edges' weight."""
        violations = np.maximum(-(self.signs @ products + self.slacks), 0)
        weights = 2 * (self._incidence @ np.abs(cube.couplings)) / (self.slacks + 2)
        return float((violations * weights).sum())

    def set_steps(self, cube: Cube, stiffness: Reals, step_scale: float) -> None:
        """Precondition: shorten a multiplier's step where its vectors are easily moved."""
        row_sizes = self.edges.at_vertices(np.abs(cube.couplings)) + cube.diagonal
        mobility = 1 / np.maximum(stiffness + 0.03 * row_sizes, 1e-200)
        by_edge = self._cycles_per_edge * (mobility[self.edges.tails] + mobility[self.edges.heads])
        self._steps = _STEP * step_scale / np.maximum(self._incidence @ by_edge, 1e-200)

    def update_multipliers(self, cube: Cube, products: Reals) -> Cube:
        """Raise the multipliers of the violated inequalities, and lower the others.

        Return the cube to sweep next. Its multipliers are extrapolated, which damps oscillation.
        """
        change = -self._steps * (self.signs @ products + self.slacks)
        moved = np.maximum(self.multipliers + change + _MOMENTUM * self._velocity, 0)
        self.multipliers, self._velocity = moved, moved - self.multipliers
        return self._with_multipliers(cube, np.maximum(moved + _EXTRAPOLATION * change, 0))

    def tightened(self, cube: Cube) -> Cube:
        """Return a quadratic that is nowhere lower than `cube`, and whose relaxation may be."""
        return self._with_multipliers(cube, self.multipliers)

    def _with_multipliers(self, cube: Cube, multipliers: Reals) -> Cube:
        slack = (multipliers * (self.slacks + 2 * ROUNDING * (self.slacks + 1))).sum()
        couplings = cube.couplings - self._by_edge @ multipliers / 2
        return cube._replace(couplings=couplings, constant=cube.constant + float(slack))
