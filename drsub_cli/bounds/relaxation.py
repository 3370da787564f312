"""Revenue as a quadratic on a cube, and its semidefinite relaxation by the mixing method."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drsub_cli.engine.task import Progress
from drsub_cli.graphs.network import Matrix
from drsub_cli.jit import compiled, unsigned
from drsub_cli.objectives.forms import QuadraticForm
from drsub_cli.objectives.protocol import Reals, Units

Vectors = NDArray[np.float32]

_RANK = 32
_MOMENTUM = 0.8


class Quadratic(NamedTuple):
    """f = constant − scale · tᵀQt for t in [−1, 1]ⁿ⁺¹ with t_n = 1, where Q = couplings + diagonal.

    t_i = −1 is no units and t_i = 1 is the cap: 1 − q^x_i = reach_i (1 + t_i) / 2. The last
    variable turns the linear term into couplings. The largest entry of Q is 1.
    """

    couplings: Matrix
    diagonal: Reals
    reach: Reals
    constant: float
    scale: float


def quadratic(revenue: QuadraticForm, caps: Units) -> Quadratic:
    reach = -np.expm1(caps * revenue.log_q)
    matrix, d = revenue.weights, revenue.self_weight
    linear = -reach * (matrix @ (1 - reach) + d * (1 - reach))
    constant = float((reach * (matrix @ (2 - reach) + d * (2 - reach))).sum()) / 4
    scaling, border = sparse.diags_array(reach), sparse.csr_array(linear[None, :])
    blocks: Any = [[scaling @ matrix @ scaling, border.T], [border, None]]
    couplings = sparse.csr_array(sparse.block_array(blocks, format="csr"))
    diagonal = np.append(d * reach**2, 0.0)
    largest = float(max(np.abs(couplings.data).max(initial=0), diagonal.max())) or 1.0
    couplings.data /= largest
    return Quadratic(couplings, diagonal / largest, reach, constant, largest / 4)


def relax(
    rng: np.random.Generator, form: Quadratic, sweeps: int, progress: Progress
) -> tuple[Vectors, Reals]:
    """Minimise tᵀQt with a vector of norm ≤ 1 for each t_i. Return them and the multipliers λ."""
    size, matrix = len(form.diagonal), form.couplings
    vectors = rng.standard_normal((size, _RANK), dtype=np.float32) / np.float32(_RANK**0.5)
    multipliers, scratch = np.zeros(size), np.zeros(_RANK, dtype=np.float32)
    rows = matrix.indptr, matrix.indices, matrix.data.astype(np.float32)
    state = *rows, form.diagonal, vectors, multipliers, scratch
    mix = compiled(_mix, *state)
    for sweep in range(sweeps):
        mix(*state)
        progress((sweep + 1) / sweeps)
    return vectors, multipliers


def _mix(
    starts: NDArray[np.int32],
    neighbours: NDArray[np.int32],
    weights: Vectors,
    diagonal: Reals,
    vectors: Vectors,
    multipliers: Reals,
    pull: Vectors,
) -> None:
    """Move each vector to its best place given the others, and a little beyond."""
    for i in range(len(diagonal)):
        pull[:] = 0
        for slot in range(starts[i], starts[i + 1]):
            j, weight = unsigned(neighbours[slot]), weights[slot]
            for axis in range(len(pull)):
                pull[axis] -= weight * vectors[j, axis]
        squared = 0.0
        for axis in range(len(pull)):
            squared += np.float64(pull[axis]) ** 2
        stiffness = max(math.sqrt(squared), diagonal[i])
        multipliers[i] = stiffness - diagonal[i]
        if stiffness < 1e-30:
            continue
        squared, ahead = 0.0, (1 + _MOMENTUM) / stiffness
        for axis in range(len(pull)):
            pull[axis] = ahead * pull[axis] - _MOMENTUM * vectors[i, axis]
            squared += pull[axis] ** 2
        shrink = 1 / max(1.0, math.sqrt(squared))
        for axis in range(len(pull)):
            vectors[i, axis] = pull[axis] * shrink
