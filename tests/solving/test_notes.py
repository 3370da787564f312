"""What is said when a default or an unused column decides the answer, or the plan is better."""

import warnings
from pathlib import Path

import networkx as nx
import pytest

from drsub_cli import Profit, Revenue, baselines, maximize, read_graph
from drsub_cli.sweeps.plan import make_plan
from tests.helpers import write

pytestmark = pytest.mark.usefixtures("plainly")
FAULTS = Path(__file__).parents[1] / "faults"


def test_ignored_weights_and_a_default_cost_under_a_budget_are_said_aloud(drsub):
    def run(more):
        words = f"run --bipartite --objective profit -p 0.5 -B 1 --total 1 -a greedy {more}"
        return drsub(f"{words} --solution -", FAULTS / "tables" / "weighted.csv")

    _, out, err = run("")
    assert "web,1" in out and "--weights file" in err and "--cost 0" in err
    _, out, err = run("--weights file --cost 0")
    assert "tv,1" in out and "Note" not in err
    assert "Note" not in run("--weights unit --cost 0.5").err
    assert "--weights file" in drsub("run -B 1", FAULTS / "tables" / "weighted.csv").err
    assert "Note" not in drsub("run les-miserables --objective profit -B 1").err
    with pytest.warns(UserWarning, match="default cost of 0.5"):
        maximize(Profit(nx.star_graph(3), 0.5), 1, total=1)


def test_columns_that_were_given_roles_are_used_or_named():
    graph = read_graph(
        FAULTS / "answers" / "reach.csv",
        bipartite=True,
        vertices=FAULTS / "answers" / "people.csv",
        vertex_columns={"value": "worth", "cap": "most"},
    )
    with pytest.warns(UserWarning, match=r"values=dict") as values:
        profit = Profit(graph, 0.5, cost=0)
    with pytest.warns(UserWarning, match=r"caps=dict") as caps:
        maximize(profit, 5, total=3)

    def as_advised(caught):
        return eval(
            f"dict({str(caught[0].message).partition('passed: ')[2][:-1]})", {"graph": graph}
        )

    with warnings.catch_warnings(action="error"):
        profit = Profit(graph, 0.5, cost=0, **as_advised(values))
        result = maximize(profit, total=2, **as_advised(caps))
    assert result.value == pytest.approx(100 * 0.5 + 200 * 0.75 + 300 * 0.5)


def test_unused_costs_chances_and_minimums_are_named_too():
    write("v.csv", "vertex,cost,p,min\n0,2,0.5,1\n")
    graph = read_graph("karate", vertices="v.csv", vertex_columns="p=p,min=min")
    with pytest.warns(UserWarning, match="p=dict"):
        revenue = Revenue(graph)
    with pytest.warns(UserWarning) as caught:
        baselines(revenue, 1, 2)
    assert [str(each.message).split("passed: ")[1][:5] for each in caught] == ["costs", "minim"]
    with pytest.warns(UserWarning, match="on the nodes of karate are not used"):
        make_plan({"graphs": graph})


def test_a_method_that_earns_less_than_the_plan_says_to_keep_it(drsub):
    drsub("run karate -p 0.5 -B 5 -a priced --set kicks=20 --solution plan.csv")
    _, out, err = drsub("run karate -p 0.5 -B 5 --plan plan.csv")
    assert "Keep the plan" in out and "Largest changes" not in out and "keep the plan" in err


@pytest.mark.parametrize("minimum", [None, [1, 0, 0, 0]])
def test_priced_starts_from_a_plan_that_fits_and_from_no_other(minimum):
    best = [1, 7, 2, 5]  # No search would find this one point.

    def needle(x):
        return 100.0 * (x.tolist() == best) - x.sum()

    def run(total, **more):
        return maximize(needle, [9] * 4, "priced", total=total, minimum=minimum, kicks=0, **more)

    assert run(15).value <= 0 and run(15).plan_value is None
    assert (run(15, plan=best).x.tolist(), run(15, plan=best).plan_value) == (best, 85)
    with pytest.warns(UserWarning, match="over the total of 14"):
        assert run(14, plan=best).value <= 0
