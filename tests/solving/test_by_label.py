"""A dict or a Series of caps, costs or groups goes by label."""

import networkx as nx
import pandas as pd
import pytest

from drsub_cli import DrsubError, Profit, Revenue, baselines, check, maximize
from tests.objectives.naive import plain

pytestmark = pytest.mark.filterwarnings("error", "ignore:costs do not change the answer")
CHANNELS = plain(Revenue(nx.path_graph(["mail", "radio", "tv", "web"])))
SHUFFLED = plain(Revenue(nx.path_graph([2, 0, 1])))
CAPS = {"web": 0, "tv": 20, "radio": 30, "mail": 40}


def seen(objective, caps, **limits):
    """Return the task that a method gets."""
    tasks = []
    maximize(objective, caps, lambda task: tasks.append(task) or task.caps * 0, **limits)
    return tasks[0]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_each_goes_to_its_vertex_and_one_left_out_gets_the_default(kind):
    task = seen(CHANNELS, kind(CAPS), costs=kind({"tv": 5}), groups=kind({"web": "a", "mail": "b"}))
    assert task.caps.tolist() == [40, 30, 20, 0]
    assert (task.costs.tolist(), task.groups) == ([1, 1, 5, 1], ("b", None, None, "a"))
    assert maximize(CHANNELS, kind(CAPS)).x.tolist() == [40, 30, 20, 0]
    listed = baselines(CHANNELS, [40, 30, 20, 0], 50, costs=[1, 1, 5, 1])
    assert baselines(CHANNELS, kind(CAPS), 50, costs=kind({"tv": 5})) == listed
    assert check(CHANNELS, kind(CAPS), samples=5).monotone


@pytest.mark.parametrize("index", [[1, 2, 0], ["1", "2", "0"]])
def test_numbers_are_labels_too(index):
    assert seen(SHUFFLED, pd.Series([11, 12, 10], index)).caps.tolist() == [12, 10, 11]


def test_the_default_index_goes_by_position_and_warns_only_if_that_matters():
    with pytest.warns(UserWarning, match="by position.*to_dict") as caught:
        assert seen(SHUFFLED, pd.Series([10, 11, 12])).caps.tolist() == [10, 11, 12]
    assert caught[0].filename == __file__
    assert seen(SHUFFLED, pd.Series([7, 7, 7])).caps.tolist() == [7, 7, 7]
    assert seen(CHANNELS, pd.Series([1, 2, 3, 4])).caps.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("objective", [SHUFFLED, sum])
@pytest.mark.parametrize("index", [[0, 1, 7], ["a", "b", "c"]])
def test_any_other_series_goes_by_position_with_a_warning(objective, index):
    with pytest.warns(UserWarning, match="by position"):
        assert seen(objective, pd.Series([1, 2, 3], index)).caps.tolist() == [1, 2, 3]


def test_a_plain_functions_elements_go_by_number():
    task = seen(sum, {1: 5, 0: 4}, costs={1: 2.5})
    assert (task.caps.tolist(), task.costs.tolist()) == ([4, 5], [1, 2.5])


def test_profits_targets_are_passed_over():
    profit = Profit(nx.complete_bipartite_graph(2, 3))
    assert seen(profit, 1, costs={v: v + 1 for v in (4, 3, 1, 0)}).costs.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("caps", "words"),
    [
        (CAPS | {"mails": 1}, "'mails', which is no vertex. Did you mean 'mail'"),
        (pd.Series(CAPS).rename({"tv": "TV"}), "'TV', which is no vertex. Did you mean 'tv'"),
        ({"mail": 1, "tv": 1}, "lacks the vertex 'radio', and 1 more"),
        (pd.Series([1, 2, 3, 4], ["tv", "tv", "web", "mail"]), "'tv' twice"),
    ],
)
def test_what_does_not_fit_is_named(caps, words):
    with pytest.raises(DrsubError, match=words):
        maximize(CHANNELS, caps)
