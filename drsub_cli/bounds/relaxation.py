"""The semidefinite relaxation of a cube, in low rank: each t_i becomes a vector.

It is solved by block coordinate descent, which is known as the mixing method.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from drsub_cli.arrays import Indices, Reals, Units
from drsub_cli.bounds.cube import Cube, Edges
from drsub_cli.jit import Kernel, unsigned
from drsub_cli.jit.primitives import RANK, add_scaled, norm

Vectors = NDArray[np.float32]


class Relaxation:
    """Vectors of norm at most 1, whose inner products X stand for the products t_i t_j.

    Attributes:
        stiffness: For each vector, the norm of Σ_j Q_ij v_j in the last sweep, or Q_ii if that is
            more.
    """

    def __init__(
        self, edges: Edges, rng: np.random.Generator, call: Callable[..., None] | None = None
    ) -> None:
        """An algorithm passes `Task.call`, which keeps compiling out of its time."""
        self.edges, self.stiffness = edges, np.zeros(edges.size)
        self._mix = _MIX if call is None else partial(call, _mix)
        self.vectors: Vectors = rng.standard_normal((edges.size, RANK), dtype=np.float32)
        self.vectors /= np.sqrt(self.squares(), dtype=np.float32)[:, None]

    def sweep(self, cube: Cube, momentum: float = 0.8) -> None:
        """Update each vector once, to lower Σ Q_ij X_ij.

        Single precision is fast, and no bound rests on it.
        """
        largest = float(max(np.abs(cube.couplings).max(initial=0), cube.diagonal.max())) or 1.0
        couplings, diagonal = (cube.couplings / largest).astype(np.float32), cube.diagonal / largest
        rows = self.edges.starts, self.edges.neighbours, self.edges.numbers
        self._mix(*rows, couplings, diagonal, momentum, self.vectors, self.stiffness)
        self.stiffness *= largest

    def products(self) -> Reals:
        """Return X on the edges."""
        products = np.empty(len(self.edges.tails))
        _MULTIPLY(self.edges.tails, self.edges.heads, self.vectors, products)
        return products

    def squares(self) -> Reals:
        """Return X on the diagonal."""
        return np.einsum("ij,ij->i", self.vectors, self.vectors).astype(float)  # type: ignore[no-any-return]

    def moments(self) -> tuple[Reals, Reals]:
        """Return the relaxation's first and second moments of s, where s = (1 + t) / 2."""
        t = np.einsum("ij,j", self.vectors[:-1], self.vectors[-1]).astype(float)
        return np.maximum(1 + t, 0) / 2, np.maximum(1 + 2 * t + self.squares()[:-1], 0) / 4

    def value(self, cube: Cube) -> float:
        """Return constant − Σ Q_ij X_ij. It is below the bound, and near it once sweeps settle."""
        off_diagonal = 2 * (cube.couplings * self.products()).sum()
        return float(cube.constant - off_diagonal - (cube.diagonal * self.squares()).sum())

    def multipliers(self, cube: Cube) -> Reals:
        """Return the Lagrange multiplier of each vector's constraint, a norm of at most 1."""
        return np.maximum(self.stiffness - cube.diagonal, 0)

    def rounded(self, rng: np.random.Generator) -> Reals:
        """Return a corner of the cube, by Goemans and Williamson's random hyperplane."""
        side = np.einsum("ij,j", self.vectors, rng.standard_normal(RANK, dtype=np.float32)) > 0
        return np.where(side == side[-1], 1.0, -1.0)


def _mix(
    starts: Units,
    neighbours: Indices,
    numbers: Indices,
    couplings: Vectors,
    diagonal: Reals,
    momentum: float,
    vectors: Vectors,
    stiffness: Reals,
) -> None:
    """Move each vector to its best place given the others, with over-relaxation."""
    # Made here, these overlap nothing, so they can stay in registers.
    direction, moved = np.zeros(RANK, np.float32), np.zeros(RANK, np.float32)
    for i in range(len(diagonal)):
        direction[:] = 0
        for slot in range(starts[i], starts[i + 1]):
            j = unsigned(neighbours[unsigned(slot)])
            add_scaled(direction, -couplings[unsigned(numbers[unsigned(slot)])], vectors[j])
        stiffness[i] = max(norm(direction), diagonal[i])
        if stiffness[i] < 1e-30:
            continue
        moved[:] = 0
        add_scaled(moved, np.float32((1 + momentum) / stiffness[i]), direction)
        add_scaled(moved, np.float32(-momentum), vectors[i])
        vectors[i] = 0
        add_scaled(vectors[i], np.float32(1 / max(1.0, norm(moved))), moved)


def _multiply(tails: Indices, heads: Indices, vectors: Vectors, products: Reals) -> None:
    for edge in range(len(products)):
        i, j = unsigned(tails[edge]), unsigned(heads[edge])
        even = odd = np.float32(0)  # Two sums, so that neither waits for the other.
        for axis in range(0, RANK, 2):
            even += vectors[i, axis] * vectors[j, axis]
            odd += vectors[i, axis + 1] * vectors[j, axis + 1]
        products[edge] = even + odd


_MIX, _MULTIPLY = Kernel(_mix), Kernel(_multiply)
