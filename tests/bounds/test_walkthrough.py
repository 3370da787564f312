"""How much is proven on the walk-through's data."""

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.slow
FRIENDS = ROOT / "examples" / "friends.csv"


def test_with_two_costs_and_two_groupings_nearly_all_is_proven(drsub):
    budgets = "--total 1500 --group-total north=300 --limit hours=30 --limit channel:tv=300"
    words = f"run -p 0.01 -B 200 {budgets} --bound --json --vertices"
    (record,) = drsub(words, ROOT / "examples" / "customers.csv", FRIENDS).records
    assert 0 <= record["gap"] <= 0.02


def test_a_target_costs_within_a_hundredth_of_the_least_total(drsub):
    columns = "--vertex-columns p=response,value=worth,min=committed"
    words = f"run -B 200 --group-total north=300 --target 7000 {columns} --bound --json --vertices"
    (record,) = drsub(words, ROOT / "examples" / "accounts.csv", FRIENDS).records
    assert record["least_total"] <= record["spent_cost"] <= 1.01 * record["least_total"]
