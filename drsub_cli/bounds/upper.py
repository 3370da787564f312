"""An upper bound on the best revenue."""

import math
from typing import Any

import numpy as np
from scipy import linalg, sparse

from drsub_cli.bounds.relaxation import Quadratic, quadratic, relax
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import Progress, unwatched
from drsub_cli.errors import UsageError
from drsub_cli.graphs.network import Matrix
from drsub_cli.objectives.forms import QuadraticForm
from drsub_cli.objectives.protocol import Reals, Units

REVISION = 1
"""Raised whenever the bounds change, so that sweeps can tell which are outdated."""
_RELAXING_SWEEPS = 500
_ROUNDING = 1e-9  # A relative allowance for floating point, far above its real error.
_DENSE_SIZE = 200
_LANCZOS_ERROR, _LANCZOS_RISK = 1e-4, 1e-12


def require_bound(objective: object) -> None:
    """Refuse an objective, or its class, that offers nothing to bound."""
    if not hasattr(objective, "quadratic_form"):
        raise UsageError(
            "The bound needs revenue's quadratic form, which this objective lacks. Leave it out."
        )


def upper_bound(
    objective: Any, limits: Limits, *, effort: float = 1.0, progress: Progress = unwatched
) -> float:
    """Return a number that no x within the limits can beat."""
    revenue, caps, rng = objective.quadratic_form(), limits.reach, np.random.default_rng(0)
    form, sweeps = quadratic(revenue, caps), math.ceil(effort * _RELAXING_SWEEPS)
    _, multipliers = relax(rng, form, sweeps, lambda share: progress(0.6 * share))
    dual = _dual(form, multipliers, rng, lambda share: progress(0.6 + 0.4 * share))
    total = limits.total if limits.costs is None else None
    return min(dual, water_filling(revenue, caps, total)) * (1 + _ROUNDING)


def _dual(form: Quadratic, multipliers: Reals, rng: np.random.Generator, tell: Progress) -> float:
    """Use tᵀQt ≥ −Σλ + min(μ, 0) · trace D, which holds for any λ ≥ 0 and diagonal D > 0.

    μ is the least eigenvalue of D^(−1/2) (Q + diag λ) D^(−1/2).
    """
    diagonal = form.diagonal + multipliers
    metric = diagonal + 0.1 * abs(form.couplings).sum(axis=1)
    scaling = sparse.diags_array(1 / np.sqrt(np.where(metric > 0, metric, 1)))
    scaled = sparse.csr_array(scaling @ (form.couplings + sparse.diags_array(diagonal)) @ scaling)
    least = min(least_eigenvalue(scaled, rng, tell), 0.0)
    return float(form.constant + form.scale * (multipliers.sum() - least * metric.sum()))


def least_eigenvalue(matrix: Matrix, rng: np.random.Generator, progress: Progress) -> float:
    """Return a number at or below the least eigenvalue of a symmetric matrix."""
    diagonal = matrix.diagonal()
    radii: Reals = abs(matrix).sum(axis=1) - np.abs(diagonal)
    gershgorin = float((diagonal - radii).min())
    try:
        if len(diagonal) <= _DENSE_SIZE:
            estimate = float(linalg.eigvalsh(matrix.toarray())[0])
        else:
            estimate = _lanczos(matrix, rng, progress)
    except linalg.LinAlgError:
        estimate = gershgorin
    return max(gershgorin, estimate) - _ROUNDING * float((np.abs(diagonal) + radii).max())


def _lanczos(matrix: Matrix, rng: np.random.Generator, progress: Progress) -> float:
    """Return the least Ritz value, less the most that it can be off.

    A small residual, which is what ARPACK tests, does not show that an eigenvalue is the least.
    A count of steps does (Kuczyński and Woźniakowski, 1992): from a random start, k steps miss an
    end of the spectrum by over ε times its width with probability ≤ 1.648 √n exp(−√ε (2k−1)).
    """
    size = matrix.shape[0]
    exponent = math.log(2 * 1.648 * math.sqrt(size) / _LANCZOS_RISK)
    steps = math.ceil((exponent / math.sqrt(_LANCZOS_ERROR) + 1) / 2)
    main, beside = [], []
    previous, following = np.zeros(size), rng.standard_normal(size)
    for step in range(steps):  # Sums stand in for BLAS, whose rounding varies with its threads.
        norm = math.sqrt((following * following).sum())
        if norm < 1e-14:
            break
        vector = following / norm
        following = matrix @ vector - norm * previous
        main.append((following * vector).sum())
        beside.append(norm)
        following -= main[-1] * vector
        previous = vector
        progress((step + 1) / steps)
    ritz = linalg.eigvalsh_tridiagonal(main, beside[1:])
    half = (len(main) + 1) // 2
    margin = _LANCZOS_ERROR * (ritz[-1] - ritz[0]) / (1 - 2 * _LANCZOS_ERROR)
    # Half the steps promise four times the error. Anything worse means that the theory failed.
    drift = linalg.eigvalsh_tridiagonal(main[:half], beside[1:half])[0] - ritz[0]
    if len(main) == steps and not drift <= 5 * margin:
        raise linalg.LinAlgError("Lanczos did not converge")
    return float(ritz[0] - margin)


def water_filling(revenue: QuadraticForm, caps: Units, total: float | None) -> float:
    """Bound f by Σ (degree_i + d)(1 − q^x_i), and that by its Lagrangian dual.

    Any price gives a valid bound, so an inexact search can only loosen it.
    """
    worth, rate = revenue.weights.sum(axis=1) + revenue.self_weight, -revenue.log_q
    worth, caps = worth[worth > 0], caps[worth > 0]
    unlimited = float((worth * -np.expm1(-rate * caps)).sum())
    if total is None or unlimited == 0:
        return unlimited
    first_gains = np.log(worth) + math.log(rate)  # Logarithms, like the prices.
    low, high = first_gains.max() - 800, first_gains.max()
    for _ in range(80):
        price = (low + high) / 2
        units = np.clip((first_gains - price) / rate, 0, caps)
        low, high = (price, high) if units.sum() > total else (low, price)
    units = np.clip((first_gains - high) / rate, 0, caps)
    earned = (worth * -np.expm1(-rate * units)).sum()
    return min(unlimited, float(earned + math.exp(high) * (total - units.sum())))
