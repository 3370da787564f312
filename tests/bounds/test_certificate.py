"""The eigenvalue that revenue's bound rests on."""

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse

from drsub_cli import Revenue
from drsub_cli.bounds import certificate
from drsub_cli.engine.limits import Limits
from drsub_cli.engine.task import unwatched
from drsub_cli.solving.bounding import best_bound


@pytest.mark.parametrize("seed", range(4))
def test_the_iterative_eigenvalue_errs_on_the_safe_side(seed):
    rng = np.random.default_rng(seed)
    matrix = nx.adjacency_matrix(nx.gnm_random_graph(400, 400 * (seed + 1), seed=seed)) * 1.0
    matrix = sparse.csr_array(matrix + sparse.diags_array(rng.random(400) * seed))
    exact = np.linalg.eigvalsh(matrix.toarray())[0]
    assert exact - 0.01 < certificate.least_eigenvalue(matrix, rng, unwatched) < exact


@pytest.mark.slow
def test_in_a_real_bound_it_is_just_below_that_of_a_dense_solver(monkeypatch):
    """There the least eigenvalues crowd together, which is the hard case for Lanczos."""

    def compared(matrix, *rest):
        pairs.append((iterative(matrix, *rest), np.linalg.eigvalsh(matrix.toarray())[0]))
        return pairs[-1][0]

    pairs, iterative = [], certificate.least_eigenvalue
    monkeypatch.setattr(certificate, "least_eigenvalue", compared)
    revenue = Revenue(nx.powerlaw_cluster_graph(800, 4, 0.5, seed=0))
    best_bound(revenue, Limits(np.full(800, 10**6)), effort=0.2)
    ((ours, exact),) = pairs
    assert exact - 1e-3 < ours < exact


@pytest.mark.slow
def test_a_solver_that_fails_leaves_a_weaker_bound_that_is_valid(monkeypatch):
    def fail(*_):
        raise linalg.LinAlgError

    cliques = Revenue(nx.disjoint_union_all([nx.complete_graph(5)] * 50))
    limits = Limits(np.full(250, 10**9))
    tight = best_bound(cliques, limits)
    monkeypatch.setattr(certificate, "_lanczos", fail)
    assert 6 * 50 <= tight < best_bound(cliques, limits) < np.inf
