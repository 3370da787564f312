import networkx as nx
import numpy as np
import pytest

from drsub_cli import Profit, Revenue, check
from tests.helpers import naive_revenue, published_model

KARATE = nx.Graph(nx.karate_club_graph().edges)


def verdicts(findings):
    return findings.dr_submodular, findings.lattice_submodular, findings.monotone


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_revenue_loses_diminishing_returns_at_a_large_cap_with_a_witness_that_holds(seed):
    findings = check(Revenue(KARATE), 50_000, seed=seed)
    assert verdicts(findings) == (False, True, False)
    witness, f = findings.witnesses["dr_submodular"], naive_revenue(KARATE, 1e-4)
    x, after_x, y, after_y = witness.points
    assert (x >= 0).all() and (x <= y).all() and (after_y <= 50_000).all()
    assert (after_x - x == after_y - y).all() and (after_x - x).sum() == witness.step
    assert f(after_x) - f(x) < f(after_y) - f(y) - 1e-9
    assert witness.values == pytest.approx([f(point) for point in witness.points])
    assert np.count_nonzero(y) <= 5


@pytest.mark.slow
def test_on_a_real_network_too(networks):
    revenue = published_model("advogato")
    assert not check(revenue, 50_000, samples=200).dr_submodular
    assert check(revenue, 5000, samples=200).dr_submodular


@pytest.mark.parametrize(
    ("objective", "caps", "expected"),
    [
        (Revenue(KARATE), 5000, (True, True, True)),
        (Revenue(KARATE), 0, (True, True, True)),
        (Revenue(KARATE), 10**15, (False, True, False)),
        (Profit(KARATE), 50_000, (True, True, False)),
        (Profit(KARATE), 10**15, (True, True, False)),
        (lambda x: x[0] * x[1], [1, 1], (False, False, True)),
        (lambda x: x[0] ** 2, [2], (False, True, True)),
        (lambda x: 1e9 + 0.1 * x.sum(), [100] * 5, (True, True, True)),
        (lambda x: np.float32(0.1) * np.float32(x.sum()), [100] * 5, (True, True, True)),
    ],
)
@pytest.mark.slow
def test_known_functions(objective, caps, expected):
    assert verdicts(check(objective, caps, samples=400)) == expected
