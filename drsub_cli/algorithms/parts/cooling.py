"""Simulated annealing of tᵀQt on the cube −1 ≤ t ≤ 1, from random roundings of the relaxation.

A lower tᵀQt is a higher revenue. The last entry of t stays at 1, and carries the linear terms.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from drsub_cli.algorithms.parts.schedule import Batch, runs
from drsub_cli.arrays import Indices, Matrix, Reals, Units
from drsub_cli.bounds.cube import Cube
from drsub_cli.bounds.relaxation import Relaxation
from drsub_cli.engine.task import Task
from drsub_cli.jit import checkpoint, unsigned

_SHORTEST_MOVE = 0.02  # A shorter move is not worth updating the neighbours for.


def cooled(task: Task, cube: Cube, relaxation: Relaxation, sweeps: int) -> Iterator[Reals]:
    """After each run, yield the best point so far, as the shares s = (1 + t) / 2 of the box."""
    matrix = cube.edges.matrix(cube.couplings).copy()
    matrix.eliminate_zeros()  # Such as the edges of a vertex that the box has fixed.
    rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
    best = relaxation.rounded(task.rng)
    for batches in runs(task, sweeps, _typical_pull(cube)):
        t = relaxation.rounded(task.rng)
        force = matrix @ t
        for batch in batches:
            task.call(_sweep, *rows, cube.diagonal, t, force, batch)
        best = _crossover(matrix, cube.diagonal, best, t)
        yield (1 + best[:-1]) / 2


def _typical_pull(cube: Cube) -> float:
    """Return the mean size of the force on a vertex from neighbours at random ends."""
    between = np.where(cube.edges.heads < cube.edges.size - 1, cube.couplings, 0)
    largest = between.max(initial=0) or 1.0
    pulls = np.sqrt(cube.edges.at_vertices((between / largest) ** 2))
    return float(largest * pulls.sum() / max(1, np.count_nonzero(pulls)))


def _sweep(
    starts: Units,
    neighbours: Indices,
    weights: Reals,
    diagonal: Reals,
    t: Reals,
    force: Reals,
    batch: Batch,
) -> None:
    """Offer each t_i a move to the far end, by the Metropolis rule.

    If that is declined, t_i goes to the minimum along its own coordinate. `starts`, `neighbours`
    and `weights` are Q without its diagonal, in CSR form, and `force` is that matrix times t.
    """
    for sweep, temperature in enumerate(batch.temperatures):
        checkpoint()
        noise = batch.noise[batch.offsets[sweep] :]
        for i in range(len(t) - 1):
            here, slope, curvature = t[i], force[i], diagonal[i]
            new = -math.copysign(1.0, here)
            if (new - here) * (2 * slope + curvature * (new + here)) >= temperature * noise[i]:
                is_best_at_end = abs(here) == 1 and abs(slope) >= curvature and slope * here < 0
                if curvature == 0 or is_best_at_end:
                    continue
                new = min(1.0, max(-1.0, -slope / curvature))
                if abs(new - here) < _SHORTEST_MOVE and abs(new) < 1:
                    continue
            t[i] = new
            for slot in range(starts[i], starts[i + 1]):
                neighbour = unsigned(neighbours[unsigned(slot)])
                force[neighbour] += (new - here) * weights[unsigned(slot)]


def _crossover(matrix: Matrix, diagonal: Reals, best: Reals, other: Reals) -> Reals:
    """Return the partition crossover of two points, which is at least as good as either.

    The vertices where they differ fall into connected parts, and each part takes its better side.
    No edge joins two parts, so their changes in tᵀQt simply add up.
    """
    change = other - best
    differ = np.flatnonzero(change)
    parts = connected_components(matrix[differ][:, differ], directed=False)[1]
    rise = change * (matrix @ (best + other) + diagonal * (best + other))
    better = differ[np.bincount(parts, rise[differ])[parts] < 0]
    merged = best.copy()
    merged[better] = other[better]
    return merged
