"""The even split and the split by degree."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drsub_cli import Revenue, baselines
from drsub_cli.engine.limits import Limits
from drsub_cli.solving.baselines import split
from tests.helpers import naive_revenue


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 10**15)), min_size=1),
    st.integers(0, 10**17),
)
def test_a_split_spends_all_that_the_caps_allow(elements, total):
    shares, caps = np.array(elements).T
    x = split(Limits(caps).with_total(total), shares.astype(float))
    assert ((x >= 0) & (x <= caps)).all()
    assert x.sum() == min(total, caps.sum())


def test_baselines_on_a_star():
    f = naive_revenue(nx.star_graph(3), 0.1)
    expected = {"even": f([3, 3, 3, 3]), "degree": f([6, 2, 2, 2])}
    assert baselines(Revenue(nx.star_graph(3), 0.1), 100, 12) == pytest.approx(expected)


@pytest.mark.slow
def test_a_large_split_is_as_even_as_a_small_one():
    for size in (4, 40_000):
        limits = Limits.checked(np.full(size, 99), 6 * size + 1, [1, 2] * (size // 2))
        assert split(limits, np.ones(size)).tolist() == [5, *[4] * (size - 1)]


def test_an_even_split_rises_together_until_each_budget_runs_out():
    """The pair's budget stops its two at 10. The third then takes what the other one leaves."""
    named = {"pair": ([1, 1, 0, 0], 20), "others": ([0, 1, 2, 0], 110)}
    limits = Limits.checked(np.full(4, 999), total=150, limits=named)
    assert split(limits, np.ones(4)).tolist() == [10, 10, 50, 80]
    assert split(limits, np.array([3.0, 1, 1, 4])).tolist() == [15, 5, 26, 104]
