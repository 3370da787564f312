"""What an objective can offer beyond gains. `anneal` and the bounds ask for these."""

from typing import NamedTuple

from drsub_cli.arrays import Matrix, Reals


class QuadraticForm(NamedTuple):
    """f = Σ W_ij (1−u_i) u_j + d Σ (1−u_i) u_i for u = exp(x · log_q), from `quadratic_form()`."""

    weights: Matrix
    """W, which need not be symmetric."""
    self_weight: float
    log_q: float


class CoverageForm(NamedTuple):
    """f = Σ_t (1 − Π_s (1−p_st)^x_s) − Σ_s price_s x_s, from `coverage_form()`."""

    chances: Matrix
    """p, with a row for each source. An entry may be 1."""
    prices: Reals
