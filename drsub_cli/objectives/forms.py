"""The formulas that objectives can offer: see `offers.py`. Each is of f(x) − f(0)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.objectives.powers import log_failures


class QuadraticForm(NamedTuple):
    """Σ W_ij a_i u_j + Σ d_i a_i u_i − Σ loss_i a_i, for u = exp(x · log_q) and a = 1 − u.

    Each of the last three is one number, or one for each element.
    """

    weights: Matrix
    """W, which need not be symmetric."""
    self_weight: float | Reals
    log_q: float | Reals
    losses: float | Reals = 0.0

    def above(self, minimum: Units) -> "QuadraticForm":
        """Return the form of y ↦ f(minimum + y)."""
        unmoved, moved = np.exp(minimum * self.log_q), -np.expm1(minimum * self.log_q)
        scaling = sparse.diags_array(unmoved)
        losses = unmoved * (self.losses + self.weights.T @ moved + self.self_weight * moved)
        weights = sparse.csr_array(scaling @ self.weights @ scaling)
        return QuadraticForm(weights, self.self_weight * unmoved**2, self.log_q, losses)


class CoverageForm(NamedTuple):
    """Σ_t value_t (1 − Π_s (1−p_st)^x_s) − Σ_s price_s x_s."""

    chances: Matrix
    """p, with a row for each source. An entry may be 1."""
    prices: Reals
    values: Reals

    def above(self, minimum: Units) -> "CoverageForm":
        """Return the form of y ↦ f(minimum + y)."""
        pairs = self.chances.tocoo()
        exposures = minimum[pairs.row] * log_failures(pairs.data)
        missed = np.exp(np.bincount(pairs.col, exposures, len(self.values)))
        return self._replace(values=self.values * missed)
