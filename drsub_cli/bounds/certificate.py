"""A dual certificate: any multipliers give a true bound on a cube, through one eigenvalue."""

import math

import numpy as np
import scipy  # It imports linalg when that is first used.
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals
from drsub_cli.bounds.budgets import ROUNDING
from drsub_cli.bounds.cube import Cube
from drsub_cli.engine.task import Progress

_DENSE_SIZE = 200
_LANCZOS_ERROR, _LANCZOS_RISK = 1e-4, 1e-12


def certify(cube: Cube, multipliers: Reals, rng: np.random.Generator, progress: Progress) -> float:
    """Return an upper bound on the cube's quadratic.

    For any multipliers λ ≥ 0 and diagonal D > 0, tᵀQt ≥ −Σλ + min(μ, 0) · trace D, where μ is the
    least eigenvalue of D^(−1/2) (Q + diag λ) D^(−1/2). Rows of zeros are left out.
    """
    diagonal = cube.diagonal + multipliers
    metric = diagonal + 0.1 * cube.edges.at_vertices(np.abs(cube.couplings))
    least, rows = 0.0, np.flatnonzero(metric)
    if len(rows):
        matrix = sparse.csr_array(cube.edges.matrix(cube.couplings) + sparse.diags_array(diagonal))
        scaling = sparse.diags_array(1 / np.sqrt(metric[rows]))
        scaled = sparse.csr_array(scaling @ matrix[rows][:, rows] @ scaling)
        least = min(least_eigenvalue(scaled, rng, progress), 0.0)
    return cube.constant + float(multipliers.sum() - least * metric.sum()) * (1 + ROUNDING)


def least_eigenvalue(matrix: Matrix, rng: np.random.Generator, progress: Progress) -> float:
    """Return a number at or below the least eigenvalue of a symmetric matrix."""
    diagonal = matrix.diagonal()
    radii: Reals = abs(matrix).sum(axis=1) - np.abs(diagonal)
    gershgorin = float((diagonal - radii).min())
    try:
        if len(diagonal) <= _DENSE_SIZE:
            estimate = float(scipy.linalg.eigvalsh(matrix.toarray())[0])
        else:
            estimate = _lanczos(matrix, rng, progress)
    except np.linalg.LinAlgError:
        estimate = gershgorin
    return max(gershgorin, estimate) - ROUNDING * float((np.abs(diagonal) + radii).max())


def _lanczos(matrix: Matrix, rng: np.random.Generator, progress: Progress) -> float:
    """Return the least Ritz value, less the most that it can be off.

    A small residual, which is what ARPACK tests, does not show that an eigenvalue is the least.
    A count of steps does (Kuczyński and Woźniakowski, 1992): from a random start, k steps miss an
    end of the spectrum by over ε times its width with probability ≤ 1.648 √n exp(−√ε (2k−1)).
    """
    size = matrix.shape[0]
    exponent = math.log(2 * 1.648 * math.sqrt(size) / _LANCZOS_RISK)
    steps = math.ceil((exponent / math.sqrt(_LANCZOS_ERROR) + 1) / 2)
    main, off_diagonal = [], []
    previous, residual = np.zeros(size), rng.standard_normal(size)
    for step in range(steps):  # Sums stand in for BLAS, whose rounding varies with its threads.
        norm = math.sqrt((residual * residual).sum())
        if norm < 1e-14:
            break
        vector = residual / norm
        residual = matrix @ vector - norm * previous
        main.append((residual * vector).sum())
        off_diagonal.append(norm)
        residual -= main[-1] * vector
        previous = vector
        progress((step + 1) / steps)
    ritz = scipy.linalg.eigvalsh_tridiagonal(main, off_diagonal[1:])
    half = (len(main) + 1) // 2
    margin = _LANCZOS_ERROR * (ritz[-1] - ritz[0]) / (1 - 2 * _LANCZOS_ERROR)
    # Half the steps promise four times the error. Anything worse means that the theory failed.
    drift = scipy.linalg.eigvalsh_tridiagonal(main[:half], off_diagonal[1:half])[0] - ritz[0]
    if len(main) == steps and not drift <= 5 * margin:
        raise np.linalg.LinAlgError("Lanczos did not converge")
    return float(ritz[0] - margin)
