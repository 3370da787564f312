"""The answer in order, from Python."""

import dataclasses
import gc
import pickle
import warnings
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from drsub_cli import (
    ConcaveRevenue,
    DrsubError,
    FacilityLocation,
    LogDet,
    Profit,
    Revenue,
    baselines,
    maximize,
)
from drsub_cli.solving import ranking

pytestmark = pytest.mark.usefixtures("plainly")
ROWS = np.random.default_rng(1).random((12, 3))
GRAPH = nx.gnm_random_graph(12, 25, seed=1)
nx.set_edge_attributes(GRAPH, {edge: 1 + i / 7 for i, edge in enumerate(GRAPH.edges)}, "weight")
GIVEN = np.array([0, 2, 0, 0, 1, 0, 5, 0, 0, 3, 0, 1])


def in_order(f, x):
    """Try every element that is left, by values alone."""
    so_far, picks = np.zeros_like(x), []
    while left := np.flatnonzero(so_far != x).tolist():
        gains = {e: f(np.where(np.arange(len(x)) == e, x, so_far)) - f(so_far) for e in left}
        best = max(left, key=gains.get)
        picks.append((best, gains[best]))
        so_far[best] = x[best]
    return picks


def complements(x):
    """Element 4 adds nothing until element 6 is there, and then the most."""
    return 7 + x @ np.arange(12) * 1.0 - 4 * x[4] + 100 * x[4] * x[6]


class GainsOnly:
    size = 12
    value = staticmethod(complements)

    def __init__(self, x=None, e=None):
        self.x, self.e = x, e

    def point(self, x):
        return GainsOnly(x)

    def move(self, e, k):
        self.x[e] = k

    def line(self, e):
        return GainsOnly(self.x, e)

    def gain(self, k):
        low, high = (np.where(np.arange(12) == self.e, units, self.x) for units in (k, k + 1))
        return complements(high) - complements(low)


OBJECTIVES = {
    "facility": lambda: FacilityLocation(ROWS, "gaussian"),
    "diverse": lambda: FacilityLocation(ROWS, diversity=0.7),
    "neighbours": lambda: FacilityLocation(ROWS, neighbours=4),
    "log-det": lambda: LogDet(ROWS, cost=0.2),
    "revenue": lambda: Revenue(GRAPH, p=0.4, weights="file"),
    "profit": lambda: Profit(GRAPH, p=0.1, weights="file"),
    "concave": lambda: ConcaveRevenue(GRAPH, weights="file"),
    "function": lambda: complements,
    "gains only": GainsOnly,
}


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("x", [GIVEN, GIVEN + 1, 0 * GIVEN], ids=["some", "all", "none"])
def test_picks_come_in_the_order_of_brute_force(name, x):
    objective, costs = OBJECTIVES[name](), 1 + np.arange(12) / 4
    with warnings.catch_warnings(action="ignore"):
        result = maximize(objective, [9] * 12, lambda task: x, costs=costs)
    priced = objective.with_costs(costs) if hasattr(objective, "with_costs") else objective
    f = getattr(priced, "value", priced)
    chosen, expected = result.chosen, in_order(f, x)
    assert list(chosen) == ["units", "gain", "position"]
    assert chosen["gain"].tolist() == pytest.approx([gain for _, gain in expected], abs=1e-9)
    assert chosen.index.tolist() == chosen["position"].tolist() == [e for e, _ in expected]
    assert chosen["units"].tolist() == x[chosen["position"]].tolist()
    assert chosen["gain"].sum() == pytest.approx(result.value - f(0 * x))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "index",
    [
        list("abcdefghijkl"),
        list(range(100, 88, -1)),
        list("aabbccddeeff"),
        pd.MultiIndex.from_product([[1, 2, 3], list("wxyz")]),
        None,
    ],
)
def test_the_index_and_the_positions_find_the_rows(index):
    gaps = np.insert(ROWS[:10], [0, 4], np.nan, axis=0)
    frame = pd.DataFrame(gaps, index).assign(kind=["u", "v"] * 6)
    groups = frame["kind"] if frame.index.is_unique else frame.dropna()["kind"].tolist()
    result = maximize(FacilityLocation(frame, missing="drop"), groups=groups, group_total=2)
    clean = maximize(
        FacilityLocation(ROWS[:10]), groups=frame.dropna()["kind"].tolist(), group_total=2
    )
    rows = frame.iloc[result.chosen["position"]]
    assert rows[[0, 1, 2]].to_numpy().tolist() == ROWS[clean.chosen.index].tolist()
    assert rows.index.tolist() == result.chosen.index.tolist() and len(rows) == 4
    if frame.index.is_unique:
        assert frame.loc[result.chosen.index].equals(rows)


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
@pytest.mark.parametrize("ids", [{}, {"id": "name"}])
def test_limits_may_have_an_entry_for_each_dropped_row_too(kind, ids):
    frame = pd.DataFrame({"a": [np.nan, 1, 0, 1], "b": [0, 0.0, 1, 1], "name": list("wxyz")})
    objective = FacilityLocation(frame, features="a,b", missing="drop", **ids)
    with warnings.catch_warnings(action="error"):
        warnings.filterwarnings("ignore", ".* unspent")
        result = maximize(objective, kind([1, 1, 1, 0]), costs=kind([1, 5, 1, 1]), total=1)
    assert result.chosen["position"].tolist() == [2]


def test_ranking_waits_until_it_is_asked_for_and_is_not_counted():
    calls = []
    result = maximize(lambda x: calls.append(0) or float(np.sqrt(x).sum()), [3, 2], total=4)
    before = len(calls), result.oracle_calls, result.evaluations
    repr(result)
    assert len(calls) == before[0]
    assert result.chosen is result.chosen and len(calls) > before[0]
    assert (result.oracle_calls, result.evaluations) == before[1:]


def test_a_result_keeps_no_large_objective_alive():
    objective = FacilityLocation(np.random.default_rng(0).random((300, 3)))
    result, alive = maximize(objective, total=2, algorithm="greedy"), weakref.ref(objective)
    del objective
    gc.collect()
    assert alive() is None and result.chosen["gain"].sum() == pytest.approx(result.value)

    def heavy(ballast):
        return lambda x: float(x.sum() + ballast[0])

    function = heavy(np.zeros(2**22)[:1])
    kept, lost = maximize(function, [1, 2]), maximize(function, [1, 2])
    assert kept.chosen["gain"].tolist() == [2, 1]
    alive = weakref.ref(function)
    del function
    gc.collect()
    assert alive() is None
    with pytest.raises(DrsubError, match="Keep it in a variable"):
        lost.chosen  # noqa: B018


def test_a_result_still_pickles():
    result = maximize(lambda x: float(x.sum()), [1, 2])
    assert "chosen" not in dataclasses.asdict(result)
    with pytest.raises(DrsubError, match=r"Read result\.chosen first"):
        pickle.loads(pickle.dumps(result)).chosen  # noqa: B018
    assert result.chosen.equals(pickle.loads(pickle.dumps(result)).chosen)
    result = maximize(FacilityLocation(ROWS), total=2)
    assert pickle.loads(pickle.dumps(result)).chosen.equals(result.chosen)


def test_caps_default_to_the_objective_s_own():
    assert maximize(FacilityLocation(ROWS), algorithm=lambda task: task.caps).x.tolist() == [1] * 12
    with pytest.warns(UserWarning, match="default cap of 10,000"):
        assert maximize(LogDet([[1.0]]), algorithm="sg", total=10**5).x.tolist() == [10**4]
    with pytest.raises(DrsubError, match="needs a list of caps"):
        maximize(complements, total=3)


def test_a_result_is_shown_in_a_few_lines():
    shown = repr(maximize(lambda x: float(x.sum()), [7] * 500, lambda task: task.caps))
    assert len(shown.splitlines()) <= 6 and len(shown) < 300
    assert "500 of 500 elements" in shown and "spent: 3,500" in shown


def test_random_rows_keep_within_the_limits():
    """Under an identity matrix, each chosen row earns 1."""
    objective, groups = FacilityLocation(np.eye(200), "given"), [0] * 199 + [1]
    assert baselines(objective, 1, 150)["random"] == 150
    assert baselines(objective, 3, None, groups=groups, group_total=3)["random"] == 4
    assert baselines(objective, 1, 9, costs=[2] * 200, minimum=[1] + [0] * 199)["random"] == 4
    alike = FacilityLocation(np.ones((200, 2)), neighbours=1)
    assert baselines(alike, 1, 2)["random"] == pytest.approx(200)
    weighted = FacilityLocation(np.diag(np.arange(200.0)), "given")
    assert baselines(weighted, 1, 50)["random"] == pytest.approx(50 * 99.5, rel=0.05)


@pytest.mark.slow
def test_a_long_ranking_is_compiled_and_gives_the_same_order(monkeypatch):
    monkeypatch.setattr(ranking, "_WORTH_COMPILING", 0)
    monkeypatch.setenv("DRSUB_COMPILE", "always")
    objective = FacilityLocation(ROWS, "gaussian", neighbours=4)
    picks, expected = list(ranking.ranked(objective, GIVEN)), in_order(objective.value, GIVEN)
    assert [pick.element for pick in picks] == [e for e, _ in expected]
    assert [pick.gain for pick in picks] == pytest.approx([gain for _, gain in expected])
