"""The formulas that objectives can offer: see `offers.py`. Each is of f(x) − f(0)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from drsub_cli.arrays import Matrix, Reals, Units
from drsub_cli.objectives.assignment import best_similarities
from drsub_cli.objectives.powers import log_failures
from drsub_cli.objectives.similarities import Similarities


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


class FacilityForm(NamedTuple):
    """Σ_i (max(floor_i, max_{j: x_j > 0} s_ij) − floor_i) − Σ_{j: x_j > 0} charge_j."""

    similarities: Similarities
    floors: Reals
    """What each row has at x = 0. It has the length `similarities.height`."""
    charges: Reals
    is_exact: bool
    """Whether it equals f(x) − f(0), and the charges are 0. Otherwise it is an upper bound."""

    def above(self, minimum: Units) -> "FacilityForm":
        """Return the form of y ↦ f(minimum + y)."""
        floors = np.maximum(self.floors, best_similarities(self.similarities, minimum))
        return self._replace(floors=floors, charges=np.where(minimum > 0, 0.0, self.charges))
